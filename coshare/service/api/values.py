"""The routes that read the values of a run. Fields are named as the columns of the CSV files."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import datetime
from typing import Annotated, Any, Generic

from fastapi import APIRouter, HTTPException, Query
from pydantic import BaseModel, Field

from coshare.assessment.membership import Kind
from coshare.graph_store.results import GroupResult, Method, ResearcherResult
from coshare.service.api.context import AggregatesOnly, Item, TheView, TheWindow, Window
from coshare.service.current import View

router = APIRouter(prefix="/v1")

_ESTIMATED = Field(description="Some scores of the run were inferred from citations.")


class Page(BaseModel, Generic[Item]):
    count: int = Field(description="Items on all pages.")
    offset: int
    limit: int
    items: list[Item]


class Institution(BaseModel):
    run_id: str
    finished: datetime
    rules: str
    total: float | None
    researchers: int
    delta: float = Field(description="The chance that any confidence interval misses.")
    accuracy_met: bool
    scores_estimated: bool = _ESTIMATED


class Figures(BaseModel):
    run_id: str
    shapley: float
    lower: float = Field(description="Proven.")
    upper: float = Field(description="Proven.")
    ci_lower: float = Field(description="Holds for all at once with probability 1 - delta.")
    ci_upper: float = Field(description="Holds for all at once with probability 1 - delta.")
    expected: float
    official: float
    alone: float
    marginal: float
    scores_estimated: bool = _ESTIMATED


class Researcher(Figures):
    id: str
    name: str | None
    department: str | None
    method: Method
    component: str


class Group(Figures):
    name: str
    researchers: int


@router.get("/institution")
async def read_institution(view: TheView, aggregates_only: AggregatesOnly) -> Institution:
    """The total score, and how far the values can be relied on."""
    results, run = view.results, view.results.run
    return Institution(
        run_id=run.id,
        finished=run.finished,
        rules=run.settings["rules"]["name"],
        total=run.total if view.disclosure.total or not aggregates_only else None,
        researchers=len(results.researchers),
        delta=run.settings["delta"],
        accuracy_met=run.accuracy_met,
        scores_estimated=view.scores_estimated,
    )


@router.get("/researchers")
async def list_researchers(
    view: TheView,
    window: TheWindow,
    department: Annotated[str | None, Query(description="Only its members.")] = None,
    committee: Annotated[str | None, Query(description="Only its members.")] = None,
) -> Page[Researcher]:
    """Researchers in order of their ids."""
    ids = view.researcher_ids
    filters: Mapping[Kind, str | None] = {"departments": department, "committees": committee}
    for kind, name in filters.items():
        if name is not None:
            if name not in view.members[kind]:
                raise _unknown(view, kind, name)
            ids = sorted(view.members[kind][name].intersection(ids))
    items = [_researcher(view, key) for key in window.of(ids)]
    return Page(count=len(ids), items=items, **asdict(window))


@router.get("/researchers/{id:path}")
async def read_researcher(id: str, view: TheView) -> Researcher:
    """One researcher's value."""
    if id not in view.results.researchers:
        raise _unknown(view, "researchers", id)
    return _researcher(view, id)


@router.get("/departments")
async def list_departments(
    view: TheView, window: TheWindow, aggregates_only: AggregatesOnly
) -> Page[Group]:
    """Departments in order of their names. People without one are under the empty name."""
    return _groups(view, "departments", window, aggregates_only)


@router.get("/departments/{name:path}")
async def read_department(name: str, view: TheView, aggregates_only: AggregatesOnly) -> Group:
    """One department's value."""
    return _group(view, "departments", name, aggregates_only)


@router.get("/committees")
async def list_committees(
    view: TheView, window: TheWindow, aggregates_only: AggregatesOnly
) -> Page[Group]:
    """Committees in order of their names."""
    return _groups(view, "committees", window, aggregates_only)


@router.get("/committees/{name:path}")
async def read_committee(name: str, view: TheView, aggregates_only: AggregatesOnly) -> Group:
    """One committee's value."""
    return _group(view, "committees", name, aggregates_only)


def _researcher(view: View, key: str) -> Researcher:
    person, result = view.results.dataset.researchers[key], view.results.researchers[key]
    return Researcher(id=key, name=person.name, department=person.department, **_flat(view, result))


def _groups(view: View, kind: Kind, window: Window, aggregates_only: bool) -> Page[Group]:
    names = sorted(view.disclosure.shown[kind] if aggregates_only else view.members[kind])
    items = [_group(view, kind, name, aggregates_only) for name in window.of(names)]
    return Page(count=len(names), items=items, **asdict(window))


def _group(view: View, kind: Kind, name: str, aggregates_only: bool) -> Group:
    groups = view.results.departments if kind == "departments" else view.results.committees
    if name not in (view.disclosure.shown[kind] if aggregates_only else groups):
        raise _unknown(view, kind, name)
    return Group(name=name, **_flat(view, groups[name]))


def _flat(view: View, result: ResearcherResult | GroupResult) -> dict[str, Any]:
    figures = asdict(result)
    of_run = {"run_id": view.results.run.id, "scores_estimated": view.scores_estimated}
    return {**of_run, **figures.pop("value"), **figures}


def _unknown(view: View, kind: str, key: str) -> HTTPException:
    return HTTPException(
        404, f"Run {view.results.run.id} shows no {key!r} among its {kind}. /v1/{kind} lists them."
    )
