"""`coshare decide`: the office's decisions on what is filed, and what each costs."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Typer

from coshare.cli.changes import echo_effect
from coshare.cli.forecasts import echo_forecast, fine_amount
from coshare.cli.next_steps import suggest
from coshare.cli.opening import configured, editor_named, existing_store
from coshare.cli.options import (
    ByOption,
    NoteOption,
    PublicationArgument,
    StoreOption,
    flag,
)
from coshare.cli.printing import (
    decimal,
    tell,
    telling_of_compilation,
)
from coshare.cli.selection_changes import change_selection
from coshare.messages import Message

if TYPE_CHECKING:
    from coshare.graph_store.model import Dataset
    from coshare.graph_store.selection import DecisionCost

Author = Annotated[
    str | None, Argument(metavar="RESEARCHER", help="An author's id. Default: all its authors.")
]

_NO_VALUE_MOVES = "No Shapley value moves, since those depend on what could be filed."
_DECISIONS = {
    "pin": ("File a product, under one author or under any.", _NO_VALUE_MOVES),
    "exclude": ("Keep a product from the selection, or from one author.", _NO_VALUE_MOVES),
    "ineligible": (
        "Mark a product, or one authorship, as not eligible.",
        "It leaves both the selection and the game, so Shapley values move too.",
    ),
    "eligible": (
        "Admit a product or authorship marked as not eligible.",
        "It joins both the selection and the game, so Shapley values move too.",
    ),
}
"""The summary and the further help of the commands that differ only in their decision."""

decide_app = Typer(
    no_args_is_help=True,
    help="Steer the selection, and see what that costs.\n\nExample: coshare decide pin P0001",
)


def _command_for(decision: str) -> Callable[..., None]:
    """Make the command that takes this decision on a product."""

    def command(
        publication: PublicationArgument,
        researcher: Author = None,
        note: NoteOption = None,
        by: ByOption = None,
        store: StoreOption = None,
    ) -> None:
        from coshare.campaign.decisions import decide

        change_selection(decide, store, editor_named(by, note), publication, decision, researcher)

    return command


for _name, _paragraphs in _DECISIONS.items():
    _help = "\n\n".join([*_paragraphs, f"Example: coshare decide {_name} P0001"])
    decide_app.command(_name, help=_help)(_command_for(_name))


@decide_app.command("lift")
def lift_command(
    publication: PublicationArgument,
    researcher: Author = None,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Take back the decisions on a product or authorship.

    Example: coshare decide lift P0001
    """
    from coshare.campaign.decisions import lift

    change_selection(lift, store, editor_named(by, note), publication, researcher)


@decide_app.command("move")
def move_command(
    publication: PublicationArgument,
    department: Annotated[str, Argument(metavar="DEPARTMENT", help="The unit that is to file it.")],
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Let only another unit file a product.

    REF 2029 allows that. No Shapley value moves.

    Example: coshare decide move P0001 "Physics and Astronomy"
    """
    from coshare.campaign.decisions import move

    change_selection(move, store, editor_named(by, note), publication, department)


@decide_app.command("swap")
def swap_command(
    researcher: Annotated[
        str, Argument(metavar="RESEARCHER", help="The id of the researcher who files OLD.")
    ],
    old: Annotated[str, Argument(metavar="OLD", help="The id of the product to withdraw.")],
    new: Annotated[str, Argument(metavar="NEW", help="The id of the product to file.")],
    under: Annotated[
        str | None, flag("--under", "ID", "File the new product under this researcher instead.")
    ] = None,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Exclude a filed product, and pin another in its place.

    Example: coshare decide swap R001 P0001 P0002
    """
    from coshare.campaign.decisions import swap

    change_selection(
        swap, store, editor_named(by, note), (old, researcher), (new, under or researcher)
    )


@decide_app.command("grade")
def grade_command(
    publication: PublicationArgument,
    score: Annotated[
        str,
        Argument(
            metavar="GRADE", help="A class, a finer mark, a number, or `delivered` to take it back."
        ),
    ],
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Give a product the office's own grade.

    It stands over every later import.

    Example: coshare decide grade P0001 Eccellente
    """
    from coshare.campaign.grades import grade

    change_selection(
        grade, store, editor_named(by, note), publication, None if score == "delivered" else score
    )


@decide_app.command("window")
def window_command(note: NoteOption = None, by: ByOption = None, store: StoreOption = None) -> None:
    """Mark products outside the rules' years as ineligible.

    Example: coshare decide window
    """
    from coshare.campaign.decisions import keep_to_window

    change_selection(keep_to_window, store, editor_named(by, note))


@decide_app.command("unfile")
def unfile_command(note: NoteOption = None, by: ByOption = None, store: StoreOption = None) -> None:
    """Remove the list of what was filed.

    The official scores are then the selection's again.

    Example: coshare decide unfile
    """
    from coshare.campaign.choices import remove_filed

    with existing_store(configured(store=store)) as (opened, config):
        effect = remove_filed(opened, editor_named(by, note))
    echo_effect(effect, config)


@decide_app.command("undo")
def undo_command(
    number: Annotated[
        int, Argument(metavar="NUMBER", help="The number of an entry of `coshare log`.")
    ],
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Reverse a decision, a swap or a grade.

    `coshare undo` reverses the other entries of the log too.

    Example: coshare decide undo 2
    """
    from coshare.campaign.undo import undo_decision

    change_selection(
        lambda opened, _, editor: undo_decision(opened, editor, number),
        store,
        editor_named(by, note),
    )


@decide_app.command("list")
def list_command(store: StoreOption = None) -> None:
    """Show the decisions that stand, and what each costs.

    Example: coshare decide list
    """
    from coshare.assessment.selection.wording import sentence
    from coshare.campaign.core.selection import standing_selection
    from coshare.campaign.costs import costs_of

    with existing_store(configured(store=store)) as (opened, config), telling_of_compilation():
        selection = standing_selection(opened, config.settings().rules, keep=False)
        outcomes, dataset = selection.decisions, selection.dataset
        costs, grade_std = costs_of(opened, selection), selection.forecast.institution.std
    echo_forecast(dataset, selection.rules, selection.forecast.institution)
    for outcome in outcomes:
        note = f" ({outcome.decision.note})" if outcome.decision.note else ""
        state = _cost_of(outcome, dataset, grade_std, exact=selection.exact)
        tell(
            "cli.decide.standing",
            decision=sentence(outcome.decision, dataset),
            note=note,
            state=state,
        )
    for grade in sorted(dataset.office.grades, key=lambda grade: grade.publication_id):
        given = grade.merit_class or decimal(grade.score)
        tell("cli.decide.graded", id=grade.publication_id, grade=given)
    if not outcomes and not dataset.office.grades:
        tell("cli.decide.none")
    else:
        lost = {"total": costs.total, **costs.by_kind}
        lost = {kind: round(it, 2) if grade_std else it for kind, it in lost.items()}
        tell("cli.decide.in_all", **lost)
        if costs.moves:
            tell("cli.decide.in_all_moves", moves=lost["moves"])
        if costs.approvals:
            tell("note.approvals_cost", points=lost["approvals"])
        if costs.margin:
            tell("note.costs_not_proven", points=costs.margin)
    suggest(config, ("select --out selection", "cli.next.reselect"))


def _cost_of(
    outcome: "DecisionCost", dataset: "Dataset", grade_std: float, *, exact: bool
) -> Message:
    """What a standing decision costs, or why it has no cost of its own."""
    from coshare.assessment.selection.wording import sentence

    if outcome.conflict:
        return Message("cli.decide.suspended", conflict=sentence(outcome.conflict, dataset))
    if outcome.status == "gone":
        return Message("cli.decide.gone")
    if outcome.cost is None:
        return Message("cli.decide.needed")
    if outcome.cost < 0:
        code = "cli.decide.gains" if exact else "cli.decide.gains_at_most"
    else:
        code = "cli.decide.costs" if exact else "cli.decide.costs_at_least"
    return Message(code, points=fine_amount(abs(outcome.cost), grade_std))
