"""The forms that steer the selection. Each answers with what it did to the total."""

from collections.abc import Callable
from functools import partial
from typing import Any, get_args

from fastapi import APIRouter, HTTPException, Response

from coshare.campaign import choices, decisions
from coshare.campaign.selection import Outcome
from coshare.errors import InputError
from coshare.service.desk.outcomes import decided, edited
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import TheVisit, Visit

KEEP = "keep"
"""What the form of a grade sends while no other is chosen."""

router = APIRouter()


@router.post("/decide")
def decide(visit: TheVisit) -> Response:
    person = visit.form.get("researcher") or None
    return _act(visit, decisions.decide, visit.field("publication"), _ruling(visit), person)


@router.post("/lift")
def lift(visit: TheVisit) -> Response:
    person = visit.form.get("researcher") or None
    kind = "move" if visit.field("decision") == "move" else _ruling(visit)
    return _act(visit, decisions.lift, visit.field("publication"), person, kind)


@router.post("/move")
def move(visit: TheVisit) -> Response:
    department = visit.form.get("department", "")
    return _act(visit, decisions.move, visit.field("publication"), department)


@router.post("/swap")
def swap(visit: TheVisit) -> Response:
    """The new product goes under the same name, unless `under` gives another."""
    holder = visit.field("researcher")
    added = visit.field("add"), visit.form.get("under") or holder
    return _act(visit, decisions.swap, (visit.field("remove"), holder), added)


@router.post("/grade")
def grade(visit: TheVisit) -> Response:
    """Takes `points` or a class. `KEEP` saves only the note, and `lift` ends the office's grade."""
    publication = visit.field("publication")
    given = grade_given(visit)
    if "lift" in visit.form or not given:
        return _act(visit, decisions.grade, publication, None)
    if given != KEEP:
        return _act(visit, decisions.grade, publication, given)
    entry = decisions.annotate(visit.service.store, visit.editor, publication)
    return visit.back(Notice("done", visit.words.entry(entry)))


@router.post("/window")
def keep_to_window(visit: TheVisit) -> Response:
    return _act(visit, decisions.keep_to_window)


@router.post("/unfile")
def remove_filed(visit: TheVisit) -> Response:
    return edited(visit, partial(choices.remove_filed, visit.service.store, visit.editor))


def grade_given(visit: Visit) -> str:
    """What a form's two fields for a grade say. Only one may be filled."""
    points, chosen = visit.form.get("points", "").strip(), visit.form.get("grade", "")
    if points and chosen not in ("", KEEP):
        raise InputError.coded("desk.product.class_and_points")
    return points or chosen


def _ruling(visit: Visit) -> str:
    if (ruling := visit.field("decision")) in get_args(decisions.Ruling):
        return ruling
    raise HTTPException(422)


def _act(visit: Visit, action: Callable[..., Outcome], *arguments: Any) -> Response:
    campaign, store = visit.campaign, visit.service.store
    outcome = action(store, campaign.rules, visit.editor, *arguments, current=campaign.selection)
    return decided(visit, outcome)
