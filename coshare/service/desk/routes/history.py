"""The history: its runs and their names, the trends, and the comparison of any two runs."""

from typing import Literal

from fastapi import APIRouter, HTTPException, Response

from coshare.assessment.trends import Trends
from coshare.campaign.run_names import LONGEST_NAME, keep_run, release_run
from coshare.export.trends import trends_table
from coshare.export.workbook import sheets_bytes
from coshare.graph_store.office import LogEntry
from coshare.reports.companions import changes_table
from coshare.reports.movement import MovedKind, RunPair
from coshare.service.current import Current
from coshare.service.desk.paging import WordSearch, paged, searchable
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import Text, TheVisit, Visit, download

router = APIRouter()

_RUNS_A_PAGE, _CHARTS_A_PAGE = 10, 6


@router.get("/history")
def show_history(visit: TheVisit, named: bool = False, page: int = 1) -> Response:
    current = visit.service.current
    return _page(
        visit,
        "history",
        runs=paged([it for it in current.runs if it.name or not named], page, _RUNS_A_PAGE),
        only_named=named,
        shown_run=current.profile.shown_run,
        keep_runs=visit.service.config.keep_runs,
        longest_name=LONGEST_NAME,
    )


@router.post("/history/name")
def name_run(visit: TheVisit, run: Text = "", name: Text = "") -> Response:
    if (entry := visit.service.current.entry_of(run)) is None:
        return visit.refuse(visit.text("history.unknown", run=run))
    logged = keep_run(visit.service.store, visit.editor, name, entry.id)
    was = [visit.language.text("history.was_called", name=entry.name)] if entry.name else []
    return _named(visit, logged, *was)


@router.post("/history/release")
def remove_name(visit: TheVisit) -> Response:
    logged = release_run(visit.service.store, visit.editor, visit.field("run"))
    expiry = visit.language.text("history.may_expire", count=visit.service.config.keep_runs)
    return _named(visit, logged, expiry)


@router.get("/history/trends")
def show_trends(
    visit: TheVisit,
    kind: Literal["department", "committee"] = "department",
    q: str = "",
    page: int = 1,
) -> Response:
    view, search = visit.service.current.view, WordSearch(q)
    names = [it for it in view.trends.names(kind) if search.finds(searchable(it))] if view else []
    charts = paged(names, page, _CHARTS_A_PAGE)
    return _page(
        visit, "history-trends", trends=view and view.trends, kind=kind, query=q, names=charts
    )


@router.get("/history/trends.xlsx")
def download_trends(visit: TheVisit) -> Response:
    if (view := visit.service.current.view) is None:
        raise HTTPException(404)
    trends = Trends.up_to(visit.service.store, view.results.run, most=None)
    return download("trends.xlsx", sheets_bytes({"trends": trends_table(trends)}))


@router.get("/history/compare")
def show_comparison(
    visit: TheVisit,
    before: str = "",
    after: str = "",
    kind: MovedKind = "departments",
    page: int = 1,
) -> Response:
    current = visit.service.current
    unknown = [it for it in (before, after) if it and current.entry_of(it) is None]
    comparison = None if unknown else _comparison(current, before, after)
    return _page(
        visit,
        "history-compare",
        asked={"before": before, "after": after},
        unknown=unknown,
        comparison=comparison,
        kind=kind,
        changes=comparison and paged(comparison.movements[kind].changes(), page),
    )


@router.get("/history/changes.csv")
def download_comparison(visit: TheVisit, before: str = "", after: str = "") -> Response:
    if (found := _comparison(visit.service.current, before, after)) is None:
        raise HTTPException(404)
    name = f"changes {found.earlier.number}-{found.later.number}.csv"
    return download(name, changes_table(found.totals, found.movements).encode())


def _page(visit: Visit, template: str, /, **context: object) -> Response:
    current = visit.service.current
    newest = current.view.results.run if current.view else None
    named_runs = [run for run in current.runs if run.name]
    return visit.step_page("history", template, newest=newest, named_runs=named_runs, **context)


def _named(visit: Visit, entry: LogEntry | None, *remarks: str) -> Response:
    """The answer to naming a run or removing its name. Without an entry, nothing had to change."""
    if entry is None:
        return visit.refuse(visit.text("history.unchanged"))
    visit.service.current.refresh()
    return visit.back(Notice("done", visit.words.entry(entry), remarks, undo=entry.number))


def _comparison(current: Current, one: str, other: str) -> RunPair | None:
    """The comparison of two runs, given in either order. `other` is by default the current one."""
    views = [view for view in (current.view_of(one), current.view_of(other or None)) if view]
    if len(views) < 2:
        return None
    return RunPair.of(*sorted((view.results for view in views), key=lambda it: it.run.number))
