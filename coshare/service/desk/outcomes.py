"""Answer a form with what it did: its entry in the log, its cost, and a way to undo it."""

from collections.abc import Callable
from typing import Any

from fastapi import Response

from coshare.assessment.selection.choice import Choice
from coshare.assessment.selection.comparison import Comparison
from coshare.campaign.core.edit import Effect
from coshare.campaign.core.history import History
from coshare.campaign.core.selection import Outcome
from coshare.errors import RefusalError
from coshare.graph_store.office import LogEntry
from coshare.service.desk.campaign import CampaignView
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import Visit


def acted(
    visit: Visit, action: Callable[..., Outcome], *arguments: Any, **options: Any
) -> Response:
    """Carry out an action of the campaign that selects anew, and answer with what followed."""
    return decided(visit, visit.desk.campaigns.act(action, visit.editor, *arguments, **options))


def decided(visit: Visit, outcome: Outcome, to: str | None = None) -> Response:
    """The answer to a decision, or to the undo of one: its cost, and which products moved."""
    entry, words = outcome.entry, visit.words
    undo = None if entry.undoes else entry.number
    replaced = words.replaced(entry) if entry.action == "review" else ()
    details = (
        *replaced,
        *words.effects(outcome),
        *words.displaced(outcome),
        *words.warnings(outcome.notes),
    )
    if entry.undoes:
        details = (undone_entry(visit, entry.undoes), *details)
    return visit.back(Notice("done", words.entry(entry), details, undo), to)


def edited(
    visit: Visit, action: Callable[[], Effect], *, to: Callable[[LogEntry], str] | None = None
) -> Response:
    """Carry out an action that changes the data, and answer with what followed.

    `to` gives the page to go to, from the action's entry in the log.
    """
    effect, details = with_consequences(visit, action)
    if effect.entry is None:
        return visit.refuse(visit.text("refused.other"))
    words = visit.words_now()
    details = (*words.particulars(effect.entry), *details)
    notice = Notice("done", words.entry(effect.entry), details, effect.number)
    return visit.back(notice, to(effect.entry) if to else None)


def with_consequences(visit: Visit, action: Callable[[], Effect]) -> tuple[Effect, tuple[str, ...]]:
    """Carry out an action. Returns its effect, and sentences on the selection and any warnings."""
    before = _selection(visit.campaign)
    effect = action()
    after, words = _selection(visit.desk.campaigns.current()), visit.words_now()
    details = []
    if isinstance(after, RefusalError):
        details.append(after.worded(visit.lang))
    elif isinstance(before, Choice) and after:
        details += words.effects(Comparison(before, after))
    return effect, (*details, *words.warnings(effect.notes), *change_of_kind(visit))


def change_of_kind(visit: Visit) -> list[str]:
    """The sentence that tells of a switch between dividing the filed products and all, if any.

    The next run switches when the filed list has gone or come back.
    """
    return [note.worded(visit.lang) for note in visit.service.run_queue.change_of_kind()]


def undone_entry(visit: Visit, number: int) -> str:
    """The sentence that quotes an entry of the log which has just been undone."""
    entry = History(visit.desk.campaigns.current().dataset.office).entry(number)
    return visit.text("log.undid_this", entry=visit.words.entry(entry))


def _selection(campaign: CampaignView) -> Choice | RefusalError | None:
    """The selection, or the reason that there can be none, or None without any authorship.

    The refusal is returned and not raised, or bad data would stop the edit that mends it.
    """
    try:
        return campaign.selection if campaign.can_select else None
    except RefusalError as refusal:
        return refusal
