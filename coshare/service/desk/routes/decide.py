"""The forms that steer the selection. Each answers with what it did to the total."""

from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Form, Response

from coshare.campaign import decisions
from coshare.campaign.selection import Outcome
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import TheVisit, Visit

router = APIRouter()

Id = Annotated[str, Form()]
Kind = Annotated[decisions.Ruling, Form()]


@router.post("/decide")
def decide(visit: TheVisit, publication: Id, decision: Kind, researcher: Id = "") -> Response:
    return _act(visit, decisions.decide, publication, decision, researcher or None)


@router.post("/lift")
def lift(visit: TheVisit, publication: Id, decision: Kind, researcher: Id = "") -> Response:
    return _act(visit, decisions.lift, publication, researcher or None, decision)


@router.post("/swap")
def swap(visit: TheVisit, researcher: Id, remove: Id, add: Id) -> Response:
    return _act(visit, decisions.swap, (remove, researcher), (add, researcher))


@router.post("/grade")
def grade(visit: TheVisit, publication: Id, grade: Annotated[str, Form()] = "") -> Response:
    """A class of the rules, or else a number. No grade at all returns to the delivered one."""
    return _act(visit, decisions.grade, publication, grade or None)


def _act(visit: Visit, action: Callable[..., Outcome], *arguments: Any) -> Response:
    campaign, store = visit.campaign, visit.service.store
    outcome = action(store, campaign.rules, visit.editor, *arguments, current=campaign.selection)
    return answer(visit, outcome)


def answer(visit: Visit, outcome: Outcome) -> Response:
    """Return to the form's page with what a decision did, and a button to undo it."""
    entry, words = outcome.entry, visit.words
    visit.desk.campaigns.follow(visit.campaign, outcome.after)
    undo = None if entry.undoes else entry.number
    return visit.back(Notice("done", words.entry(entry), words.effects(outcome), undo))
