"""The routes that name a run, follow trends and compare two runs. All need the full token."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import datetime
from typing import Annotated, Any, Literal, get_args

from fastapi import APIRouter, Query
from pydantic import BaseModel, ConfigDict, Field

from coshare.assessment.trends import Mismatch, Trends
from coshare.campaign.run_names import keep_run, release_run
from coshare.graph_store.columns import flatten
from coshare.graph_store.office import LogEntry
from coshare.graph_store.scores import Score
from coshare.messages import worded
from coshare.reports.movement import MovedKind, MovedValue, RunPair
from coshare.service.api.context import (
    TheEditor,
    TheLanguage,
    TheService,
    TheWindow,
    finished_entry,
    finished_run,
)
from coshare.service.api.listing import Page, declared, model_of
from coshare.service.service import Service

router = APIRouter(prefix="/v1")

_GroupKind = Literal["department", "committee"]
_Score: Any = model_of("Score", {"kind": _GroupKind, "name": str} | declared(Score))
_RUN = "A finished run's name, number or id."


class RunName(BaseModel):
    model_config = ConfigDict(extra="forbid")

    name: str = Field(description="One line that is no other run's name, number or id.")


class NamedRun(BaseModel):
    run_id: str
    name: str | None
    entry: int | None = Field(
        description="The number to give to /v1/undo. Null if nothing changed."
    )


class ScoredRun(BaseModel):
    run_id: str
    name: str | None
    finished: datetime
    differences: list[Mismatch] = Field(
        description="Why it is not comparable with the current run: other `rules`, or another "
        "`scope`, where only one of the two divides the filed products alone."
    )
    scores: list[_Score]


class RunChange(BaseModel):
    kind: MovedKind
    name: str = Field(description="A group's name, or a researcher's id.")
    status: Literal["proven", "likely", "new", "gone"]
    before: float | None
    after: float | None
    change: float | None
    change_lower: float | None = Field(description="Proven.")
    change_upper: float | None = Field(description="Proven.")
    change_ci_lower: float | None
    change_ci_upper: float | None
    grade_std: float = Field(description="The larger of the two values'. No interval includes it.")


class RunComparison(Page[RunChange]):
    before_run_id: str
    after_run_id: str
    steady: dict[MovedKind, int] = Field(
        description="How many are not listed, as their change, if any, may be sampling error."
    )
    confidence: float = Field(description="The least chance that all likely changes are real.")
    differences: list[Mismatch] = Field(description="Why the runs are not comparable.")
    caveats: list[str]


@router.put("/runs/{id}/name")
def name_run(id: str, naming: RunName, service: TheService, editor: TheEditor) -> NamedRun:
    """Name a finished run, which then never expires. A new name replaces the old one.

    `id` is the run's name, number or id. A name with a slash works in a query, but not in a path.
    404 if there is no such finished run.
    """
    run_id = finished_entry(service, id).id
    return _named(service, run_id, keep_run(service.store, editor, naming.name, run_id))


@router.delete("/runs/{id}/name")
def remove_name_of_run(id: str, service: TheService, editor: TheEditor) -> NamedRun:
    """Take a run's name away, so that it expires as any other."""
    run_id = finished_entry(service, id).id
    return _named(service, run_id, release_run(service.store, editor, run_id))


@router.get("/trends")
def list_trends(
    service: TheService,
    window: TheWindow,
    kind: Annotated[_GroupKind | None, Query(description="Default: both.")] = None,
    name: Annotated[str | None, Query(description="Only the group of this name.")] = None,
    named: Annotated[bool, Query(description="Only the runs that have a name.")] = False,
) -> Page[ScoredRun]:
    """The values of departments and committees in each finished run, newest first."""
    view, items = service.current.view, []
    entries = [it for it in service.current.entries if it.finished and (it.name or not named)]
    if view:
        trends = Trends.of(service.store, window.of(entries), view.results.run, len(entries))
        items = list(_scored_runs(trends, kind, name))
    return Page(count=len(entries), items=items, **asdict(window))


@router.get("/comparison")
def compare_runs(
    service: TheService,
    window: TheWindow,
    language: TheLanguage,
    before: Annotated[str, Query(description=_RUN)],
    after: Annotated[str | None, Query(description=f"{_RUN} Default: the current run.")] = None,
    kind: Annotated[MovedKind | None, Query(description="Default: all three.")] = None,
) -> RunComparison:
    """Who is new, gone, or has moved by more than sampling error between two runs."""
    earlier, later = (finished_run(service, it).results for it in (before, after))
    comparison = RunPair.of(earlier, later)
    movements = {it: comparison.movements[it] for it in get_args(MovedKind) if kind in (None, it)}
    changes = [(key, change) for key, it in movements.items() for change in it.changes()]
    return RunComparison(
        count=len(changes),
        items=[_change(*pair) for pair in window.of(changes)],
        **asdict(window),
        before_run_id=earlier.run.id,
        after_run_id=later.run.id,
        steady={key: movement.steady for key, movement in movements.items()},
        confidence=float(comparison.confidence / 100),
        differences=list(comparison.differences),
        caveats=[worded(it, language) for it in comparison.caveats],
    )


def _named(service: Service, run_id: str, entry: LogEntry | None) -> NamedRun:
    service.current.refresh()
    name = finished_entry(service, run_id).name
    return NamedRun(run_id=run_id, name=name, entry=entry.number if entry else None)


def _scored_runs(trends: Trends, kind: str | None, name: str | None) -> Iterator[ScoredRun]:
    for run in reversed(trends.runs):
        scores = [
            {"kind": of_kind, "name": group, **flatten(score)}
            for of_kind, group, score in trends.groups_in(run)
            if kind in (None, of_kind) and name in (None, group)
        ]
        yield ScoredRun(
            run_id=run.id,
            name=run.name,
            finished=run.finished,
            differences=list(trends.differences[run.id]),
            scores=scores,
        )


def _change(kind: MovedKind, row: MovedValue) -> RunChange:
    before, after, change = row.before, row.after, row.move.change if row.move else None
    return RunChange(
        kind=kind,
        name=row.key,
        status=row.status,
        before=before.shapley if before else None,
        after=after.shapley if after else None,
        change=change.shapley if change else None,
        **{
            f"change_{end}": getattr(change, end, None)
            for end in ("lower", "upper", "ci_lower", "ci_upper")
        },
        grade_std=max(value.grade_std for value in (before, after) if value),
    )
