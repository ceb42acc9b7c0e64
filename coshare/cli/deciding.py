"""`coshare decide`: what the desk does to the selection, from a terminal."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option, Typer

from coshare.cli.deliveries import echo_notes
from coshare.cli.effects import echo_effect, echo_entry
from coshare.cli.forecasts import amount, echo_forecast, echo_grade, fine_amount, score_of
from coshare.cli.opening import adopted, configured, editor_named, existing_store, suggest
from coshare.cli.options import ByOption, NoteOption, PublicationArgument, StoreOption
from coshare.cli.voice import (
    MOST_LISTED,
    decimal,
    tell,
    telling_of_compilation,
    warn,
)
from coshare.messages import Message

if TYPE_CHECKING:
    from coshare.assessment.selection.comparison import Comparison
    from coshare.campaign.log import Editor
    from coshare.campaign.selection import Outcome
    from coshare.config import Config
    from coshare.graph_store.model import Dataset
    from coshare.graph_store.selection import DecisionCost

Author = Annotated[
    str | None, Argument(metavar="[RESEARCHER]", help="An author's id. Default: all its authors.")
]

_DECISIONS = {
    "pin": "File a product, under one author or under any. No Shapley value moves.",
    "exclude": "Keep a product out of the selection, or from one author. No Shapley value moves.",
    "ineligible": "Take a product, or one authorship, out of the selection and out of the game.",
    "eligible": "Admit a product, or one authorship, that is marked as not eligible.",
}
_GUESSING = "review", "withdraw_review", "chances", "assume"

decide_app = Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Steer the selection, and see what that costs.\n\nExample: coshare decide pin P0001",
)


def _deciding(decision: str) -> Callable[..., None]:
    def command(
        publication: PublicationArgument,
        researcher: Author = None,
        note: NoteOption = None,
        by: ByOption = None,
        store: StoreOption = None,
    ) -> None:
        from coshare.campaign.decisions import decide

        act(decide, store, editor_named(by, note), publication, decision, researcher)

    return command


for _name, _purpose in _DECISIONS.items():
    _help = f"{_purpose}\n\nExample: coshare decide {_name} P0001"
    decide_app.command(_name, help=_help)(_deciding(_name))


@decide_app.command("lift")
def lift_command(
    publication: PublicationArgument,
    researcher: Author = None,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Take back the decisions on a product, or on one authorship.

    Example: coshare decide lift P0001
    """
    from coshare.campaign.decisions import lift

    act(lift, store, editor_named(by, note), publication, researcher)


@decide_app.command("move")
def move_command(
    publication: PublicationArgument,
    department: Annotated[str, Argument(help="The unit that is to file it.")],
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Let only another unit file a product, as REF 2029 allows. No Shapley value moves.

    Example: coshare decide move P0001 "Physics and Astronomy"
    """
    from coshare.campaign.decisions import move

    act(move, store, editor_named(by, note), publication, department)


@decide_app.command("swap")
def swap_command(
    researcher: Annotated[str, Argument(help="Whose product is withdrawn.")],
    old: Annotated[str, Argument(help="The publication to withdraw.")],
    new: Annotated[str, Argument(help="The publication to file.")],
    under: Annotated[str | None, Option("--under", help="File it under another name.")] = None,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Exclude a filed product, and pin another in its place.

    Example: coshare decide swap R001 P0001 P0002
    """
    from coshare.campaign.decisions import swap

    act(swap, store, editor_named(by, note), (old, researcher), (new, under or researcher))


@decide_app.command("grade")
def grade_command(
    publication: PublicationArgument,
    score: Annotated[
        str, Argument(help="A class, a finer mark, a number, or `delivered` to take it back.")
    ],
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Give a product the office's own grade, which stands over every later delivery.

    Example: coshare decide grade P0001 Eccellente
    """
    from coshare.campaign.decisions import grade

    act(grade, store, editor_named(by, note), publication, None if score == "delivered" else score)


@decide_app.command("window")
def window_command(note: NoteOption = None, by: ByOption = None, store: StoreOption = None) -> None:
    """Mark as ineligible every product from outside the years of the rules.

    Example: coshare decide window
    """
    from coshare.campaign.decisions import keep_to_window

    act(keep_to_window, store, editor_named(by, note))


@decide_app.command("unfile")
def unfile_command(note: NoteOption = None, by: ByOption = None, store: StoreOption = None) -> None:
    """Remove the filed list, so that the official scores are the selection's again.

    Example: coshare decide unfile
    """
    from coshare.campaign.choices import remove_filed

    with existing_store(configured(store=store)) as (opened, config):
        effect = remove_filed(opened, editor_named(by, note))
    echo_effect(effect, config)


@decide_app.command("undo")
def undo_command(
    number: Annotated[int, Argument(help="The number of an entry of `coshare log`.")],
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Reverse a decision, a swap or a grade. `coshare undo` reverses the other entries too.

    Example: coshare decide undo 2
    """
    from coshare.campaign.undo import undo_decision

    act(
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
    from coshare.campaign.costs import costs_of
    from coshare.campaign.selection import standing_selection

    with existing_store(configured(store=store)) as (opened, config), telling_of_compilation():
        selection = standing_selection(opened, config.settings().rules, keep=False)
        outcomes, dataset = selection.decisions, selection.dataset
        costs, grade_std = costs_of(opened, selection), selection.forecast.institution.std
    echo_forecast(dataset, selection.rules, selection.forecast.institution)
    for outcome in outcomes:
        note = f" ({outcome.decision.note})" if outcome.decision.note else ""
        state = _state(outcome, dataset, grade_std, exact=selection.exact)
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


def _state(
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


def act(action: Callable[..., "Outcome"], store: str | None, editor: "Editor", *what: Any) -> None:
    """Do an action that selects anew, and print what came of it."""
    with existing_store(configured(store=store)) as (opened, config), telling_of_compilation():
        outcome = action(
            opened, adopted(opened, config.settings().rules, editor.name), editor, *what
        )
    echo_outcome(outcome, config)


def echo_outcome(outcome: "Outcome", config: "Config") -> None:
    """Print a decision's entry, the decisions that it displaced, and what it did."""
    from coshare.assessment.selection.wording import sentence
    from coshare.campaign.wording import author

    echo_entry(outcome.entry)
    echo_notes(outcome.notes)
    if outcome.entry.publication_id and outcome.entry.action in _GUESSING:
        echo_grade(outcome.after.dataset, outcome.entry.publication_id)
    for decision, entry in outcome.displaced:
        said = sentence(decision, outcome.before.dataset)
        if entry:
            said = Message(
                "cli.decide.made_by", said=said, by=author(entry.by), number=entry.number
            )
        tell("cli.decide.displaced", decision=said)
    revises, after = outcome.entry.action in _GUESSING, outcome.after
    echo_comparison(outcome, "revise" if revises else "decide")
    for note in after.notes if revises and after.forecast.institution.given else ():
        if note.code == "partly_guessed":
            warn("cli.warning", note=sentence(note, after.dataset))
    suggest(
        config,
        ("select --out selection", "cli.next.workbooks"),
        (f"decide undo {outcome.entry.number}", "cli.next.undo"),
    )


def echo_comparison(
    change: "Comparison", verb: Literal["decide", "check", "revise"], most: int | None = MOST_LISTED
) -> None:
    """Print the forecast after a change of the selection, its cost, and the rows that move.

    `verb` words it as a decision, as one that is only checked, or as a revised guess.
    """
    from coshare.assessment.selection.wording import relocation, sentence

    after, cost = change.after, change.cost
    effect = "gained" if cost < 0 else "lost" if cost else "same"
    code = f"cli.{verb}.{effect}{'_about' if change.margin else ''}"
    with telling_of_compilation():
        std, earlier_std = (it.forecast.institution.std for it in (after, change.before))
    echo_forecast(after.dataset, after.rules, after.forecast.institution)
    gap = fine_amount(abs(cost), std or earlier_std)
    tell(code, change=gap, total=amount(after.submitted_total, std))
    if change.margin:
        tell("note.costs_not_proven", points=change.margin)
    department = after.assessment.placement.department
    listed = {
        "-": [(row, sentence(row, change.before.dataset)) for row in change.removed],
        "+": [(row, sentence(row, after.dataset)) for row in change.added],
        ">": [(it, relocation(it, after.dataset, department(*it[:2]))) for it in change.relocated],
    }
    for sign, rows in listed.items():
        for row, said in rows[:most]:
            product = (change.before if sign == "-" else after).dataset.publications[row[0]]
            tell("cli.decide.row", sign=sign, row=said, score=score_of(product, row.score))
        if most and len(rows) > most:
            tell("cli.decide.more_rows", sign=sign, count=len(rows) - most)
