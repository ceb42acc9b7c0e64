"""Making a change that selects anew, and printing its cost and the rows that it moves."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

from coshare.cli.changes import echo_entry, echo_notes
from coshare.cli.forecasts import amount, echo_forecast, echo_grade, fine_amount, score_of
from coshare.cli.next_steps import suggest
from coshare.cli.opening import adopted, configured, existing_store
from coshare.cli.printing import (
    MOST_LISTED,
    tell,
    telling_of_compilation,
    warn,
)
from coshare.messages import Message

if TYPE_CHECKING:
    from coshare.assessment.selection.comparison import Comparison
    from coshare.campaign.core.log import Editor
    from coshare.campaign.core.selection import Outcome
    from coshare.config import Config


_GUESS_ACTIONS = "review", "withdraw_review", "chances", "assume"
"""The actions of the log that revise a guess at a grade, and decide nothing."""


def change_selection(
    action: Callable[..., "Outcome"], store: str | None, editor: "Editor", *what: Any
) -> None:
    """Carry out an action of the campaign on the store, and print its outcome.

    It is called as `action(store, rules, editor, *what)`.
    """
    with existing_store(configured(store=store)) as (opened, config), telling_of_compilation():
        outcome = action(
            opened, adopted(opened, config.settings().rules, editor.name), editor, *what
        )
    echo_outcome(outcome, config)


def echo_outcome(outcome: "Outcome", config: "Config") -> None:
    """Print an action's log entry, the decisions that it displaced, and how the selection moved."""
    from coshare.assessment.selection.wording import sentence
    from coshare.campaign.core.wording import author

    echo_entry(outcome.entry)
    echo_notes(outcome.notes)
    if outcome.entry.publication_id and outcome.entry.action in _GUESS_ACTIONS:
        echo_grade(outcome.after.dataset, outcome.entry.publication_id)
    for decision, entry in outcome.displaced:
        said = sentence(decision, outcome.before.dataset)
        if entry:
            said = Message(
                "cli.decide.made_by", said=said, by=author(entry.by), number=entry.number
            )
        tell("cli.decide.displaced", decision=said)
    revises, after = outcome.entry.action in _GUESS_ACTIONS, outcome.after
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
