"""The routes that read the values of a run. Fields are named as the columns of the CSV files."""

from datetime import datetime
from functools import partial
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from coshare.assessment.selection.proof import optimality_gap, shortfall_in
from coshare.graph_store.columns import flatten
from coshare.graph_store.results import GroupResult, ResearcherResult
from coshare.service.api.context import AggregatesOnly, TheView, TheWindow, Window
from coshare.service.api.listing import Listing, declared, model_of, people_in, unknown
from coshare.service.api.queries import Row, Sort
from coshare.service.current import View

router = APIRouter(prefix="/v1")

Members = Annotated[str | None, Query(description="Only its members.")]
_Kind = Literal["departments", "committees"]


class Institution(BaseModel):
    run_id: str
    finished: datetime
    rules: str
    total: float | None = Field(
        description="The score that the run divides. Null for the read-only token where that "
        "would reveal too small a group."
    )
    researchers: int = Field(description="How many the run has.")
    delta: float = Field(description="The chance that any confidence interval misses.")
    accuracy_met: bool = Field(description="The run reached the accuracy that was asked for.")
    scores_estimated: bool = Field(
        description="Some scores of the run were estimated from citations or journals."
    )
    submitted_total: float | None = Field(
        description="The selection's score. Null for the read-only token."
    )
    optimality_gap: float | None = Field(
        description="0 if the selection is proven the best. Otherwise the most that it may fall "
        "short, as a share of the proven bound. Null for the read-only token."
    )
    scores_expected: bool = Field(
        description="Some grades are guesses, so the total is an expected one: see /v1/forecast."
    )
    filed_only: bool = Field(description="The run divides the filed products alone.")
    rules_provisional: bool = Field(
        description="The round has no decree yet, so these are the last round's rules."
    )


def _of_run(view: View) -> dict[str, Any]:
    return {"run_id": view.results.run.id, **view.caveats}


def _researchers(view: View) -> dict[str, Row]:
    people, results = view.results.dataset.researchers, view.results.researchers
    return {
        key: {"id": key, "name": people[key].name, "department": people[key].department}
        | flatten(results[key])
        | _of_run(view)
        for key in view.researcher_ids
    }


def _groups(kind: _Kind, view: View) -> dict[str, Row]:
    groups = view.results.departments if kind == "departments" else view.results.committees
    return {
        name: {"name": name, **flatten(groups[name]), **_of_run(view)} for name in sorted(groups)
    }


_RUN = {"run_id": str, "scores_estimated": bool, "scores_expected": bool, "filed_only": bool}
_PERSON = {"id": str, "name": str | None, "department": str | None}
_RESEARCHERS = Listing(
    "researchers", model_of("Researcher", _PERSON | declared(ResearcherResult) | _RUN), _researchers
)
_GROUP = model_of("Group", {"name": str} | declared(GroupResult) | _RUN)
_GROUPS = {
    "departments": Listing("departments", _GROUP, partial(_groups, "departments")),
    "committees": Listing("committees", _GROUP, partial(_groups, "committees")),
}


@router.get("/institution")
async def read_institution(view: TheView, aggregates_only: AggregatesOnly) -> Institution:
    """The total score, and how far the values can be relied on.

    The read token gets the run on show, and 403 for any other `run_id`. That holds for departments
    and committees too.
    """
    results, run = view.results, view.results.run
    submitted = run.total if run.submitted_total is None else run.submitted_total
    shortfall = shortfall_in(results.advice.notes if results.advice else ())
    return Institution(
        run_id=run.id,
        finished=run.finished,
        rules=run.settings["rules"]["name"],
        rules_provisional=run.settings["rules"].get("provisional", False),
        total=run.total if view.disclosure.total or not aggregates_only else None,
        researchers=len(results.researchers),
        delta=run.settings["delta"],
        accuracy_met=run.accuracy_met,
        **view.caveats,
        # Its distance from the total can be what one pin costs, and so tell of one grade.
        submitted_total=None if aggregates_only else submitted,
        optimality_gap=None if aggregates_only else optimality_gap(submitted or 0, shortfall),
    )


@router.get("/researchers", response_model=_RESEARCHERS.page_model)
async def list_researchers(
    view: TheView,
    window: TheWindow,
    department: Members = None,
    committee: Members = None,
    sort: Sort = None,
) -> Row:
    """Researchers and their values, in order of their ids. An unknown group is 404."""
    people = people_in(view, department=department, committee=committee)
    keep = None if people is None else lambda row: row["id"] in people
    return await _RESEARCHERS.page(view, window, sort, keep)


@router.get("/researchers/{id:path}", response_model=_RESEARCHERS.model)
async def read_researcher(id: str, view: TheView) -> Row:
    """One researcher's value. 404 for an unknown id."""
    return await _RESEARCHERS.one(view, id)


@router.get("/departments", response_model=_GROUPS["departments"].page_model)
async def list_departments(
    view: TheView, window: TheWindow, aggregates_only: AggregatesOnly, sort: Sort = None
) -> Row:
    """Departments and their values, in order of their names.

    People without one are under the empty name. The read token gets the groups of a public report:
    none below `report.min_group`, and none that would reveal a smaller one by subtraction.
    """
    return await _page(view, "departments", window, sort, aggregates_only)


@router.get("/departments/{name:path}", response_model=_GROUP)
async def read_department(name: str, view: TheView, aggregates_only: AggregatesOnly) -> Row:
    """One department's value. 404 if it is unknown, or withheld from the read token."""
    return await _one(view, "departments", name, aggregates_only)


@router.get("/committees", response_model=_GROUPS["committees"].page_model)
async def list_committees(
    view: TheView, window: TheWindow, aggregates_only: AggregatesOnly, sort: Sort = None
) -> Row:
    """PhD committees and their values, in order of their names.

    The read token gets only those that a public report shows.
    """
    return await _page(view, "committees", window, sort, aggregates_only)


@router.get("/committees/{name:path}", response_model=_GROUP)
async def read_committee(name: str, view: TheView, aggregates_only: AggregatesOnly) -> Row:
    """One committee's value. 404 if it is unknown, or withheld from the read token."""
    return await _one(view, "committees", name, aggregates_only)


async def _page(
    view: View, kind: _Kind, window: Window, sort: str | None, aggregates_only: bool
) -> Row:
    shown = view.disclosure.shown[kind]
    keep = (lambda row: row["name"] in shown) if aggregates_only else None
    return await _GROUPS[kind].page(view, window, sort, keep)


async def _one(view: View, kind: _Kind, name: str, aggregates_only: bool) -> Row:
    if aggregates_only and name not in view.disclosure.shown[kind]:
        raise unknown(view, kind, name)
    return await _GROUPS[kind].one(view, name)
