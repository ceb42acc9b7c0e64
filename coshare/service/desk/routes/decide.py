"""The forms that steer the selection. Each answers with what it did to the total."""

from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Form, Response

from coshare.assessment.log import StaleEditError
from coshare.assessment.selection import actions
from coshare.assessment.selection.conflicts import ConflictError
from coshare.errors import InputError
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import TheVisit, Visit

router = APIRouter()

Id = Annotated[str, Form()]
Kind = Annotated[actions.Kind, Form()]


@router.post("/decide")
def decide(visit: TheVisit, publication: Id, decision: Kind, researcher: Id = "") -> Response:
    return _act(visit, actions.decide, publication, decision, researcher or None)


@router.post("/lift")
def lift(visit: TheVisit, publication: Id, decision: Kind, researcher: Id = "") -> Response:
    return _act(visit, actions.lift, publication, researcher or None, decision)


@router.post("/swap")
def swap(visit: TheVisit, researcher: Id, remove: Id, add: Id) -> Response:
    return _act(visit, actions.swap, (remove, researcher), (add, researcher))


@router.post("/grade")
def grade(visit: TheVisit, publication: Id, grade: Annotated[str, Form()] = "") -> Response:
    """A class of the rules, or else a number. No grade at all returns to the delivered one."""
    return _act(visit, actions.grade, publication, grade or None)


@router.post("/undo")
def undo(visit: TheVisit, number: Annotated[int, Form()]) -> Response:
    return _act(visit, actions.undo, number)


def _act(visit: Visit, action: Callable[..., actions.Outcome], *arguments: Any) -> Response:
    campaign, words = visit.campaign, visit.words
    store, current = visit.service.store, campaign.selection
    try:
        outcome = action(store, campaign.rules, visit.editor, *arguments, current=current)
    except (StaleEditError, ConflictError):
        raise  # `failures` words these, for whichever form meets them
    except InputError:
        return visit.refuse(visit.text(f"refused.{action.__name__}"))
    visit.desk.campaigns.follow(campaign, outcome.after)
    entry = outcome.entry
    undoable = entry.action != "undo" and actions.can_undo(entry, outcome.after.dataset.office)
    notice = Notice(
        "done", words.entry(entry), words.effects(outcome), entry.number if undoable else None
    )
    return visit.back(notice)
