"""The forms that steer the selection. Each answers with what it did to the total."""

from functools import partial
from typing import get_args

from fastapi import APIRouter, HTTPException, Response

from coshare.campaign import choices, decisions, grades
from coshare.errors import InputError
from coshare.service.desk.outcomes import acted, edited
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import TheVisit, Visit

KEEP = "keep"
"""What the form of a grade sends while no other is chosen."""

router = APIRouter()


@router.post("/decide")
def decide(visit: TheVisit) -> Response:
    person = visit.form.get("researcher") or None
    return acted(visit, decisions.decide, visit.field("publication"), _ruling(visit), person)


@router.post("/lift")
def lift(visit: TheVisit) -> Response:
    person = visit.form.get("researcher") or None
    kind = "move" if visit.field("decision") == "move" else _ruling(visit)
    return acted(visit, decisions.lift, visit.field("publication"), person, kind)


@router.post("/move")
def move(visit: TheVisit) -> Response:
    department = visit.form.get("department", "")
    return acted(visit, decisions.move, visit.field("publication"), department)


@router.post("/swap")
def swap(visit: TheVisit) -> Response:
    """Swap two products. The new one goes under the same name, unless `under` gives another."""
    holder = visit.field("researcher")
    added = visit.field("add"), visit.form.get("under") or holder
    return acted(visit, decisions.swap, (visit.field("remove"), holder), added)


@router.post("/grade")
def grade(visit: TheVisit) -> Response:
    """Give the office's own grade. `KEEP` saves only the note, and `lift` withdraws the grade."""
    publication = visit.field("publication")
    given = grade_given(visit)
    if "lift" in visit.form or not given:
        return acted(visit, grades.grade, publication, None)
    if given != KEEP:
        return acted(visit, grades.grade, publication, given)
    entry = decisions.annotate(visit.service.store, visit.editor, publication)
    return visit.back(Notice("done", visit.words.entry(entry)))


@router.post("/product/review")
def review(visit: TheVisit) -> Response:
    reviewer = visit.form.get("reviewer")
    return acted(visit, grades.review, visit.field("publication"), visit.field("mark"), reviewer)


@router.post("/product/withdraw")
def withdraw_review(visit: TheVisit, by: str | None = None, number: int | None = None) -> Response:
    """Withdraw the review by a reviewer, or the one with this number if it names none."""
    return acted(visit, grades.withdraw_review, visit.field("publication"), by, number)


@router.post("/product/chances")
def set_chances(visit: TheVisit) -> Response:
    """State a product's chances, in per cent for each class, or with `clear` withdraw them."""
    classes = visit.campaign.grades.classes
    chances = {name: visit.form.get(f"chance:{name}", "").rstrip("% ") for name in classes}
    given = None if "clear" in visit.form else chances
    return acted(visit, grades.set_chances, visit.field("publication"), given)


@router.post("/window")
def keep_to_window(visit: TheVisit) -> Response:
    """Mark every product outside the rules' years as not eligible."""
    return acted(visit, decisions.keep_to_window)


@router.post("/unfile")
def remove_filed(visit: TheVisit) -> Response:
    return edited(visit, partial(choices.remove_filed, visit.service.store, visit.editor))


def grade_given(visit: Visit) -> str:
    """The grade in a form's fields `grade` and `points`, of which only one may be filled."""
    points, chosen = visit.form.get("points", "").strip(), visit.form.get("grade", "")
    if points and chosen not in ("", KEEP):
        raise InputError.coded("desk.product.class_and_points")
    return points or chosen


def _ruling(visit: Visit) -> str:
    if (ruling := visit.field("decision")) in get_args(decisions.Ruling):
        return ruling
    raise HTTPException(422)
