"""The routes that explain a value, as data and as a page of the report. They work on request."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, lru_cache
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from fastapi import APIRouter, Response
from fastapi.responses import HTMLResponse
from pydantic import BaseModel

from coshare.assessment.breakdown import Breakdown, SubjectKind
from coshare.assessment.explanation import Explainer, subjects
from coshare.graph_store.results import Results, Value
from coshare.reports.explanation import Presenter, page_beside
from coshare.service.api.context import TheView, finished_run
from coshare.service.api.failures import HttpError
from coshare.service.api.listing import declared, model_of, unknown
from coshare.service.api.queries import Row
from coshare.service.current import View
from coshare.service.desk.banner import with_banner
from coshare.service.desk.visit import PageReader, TheReader, is_browser

router = APIRouter()

Result = TypeVar("Result")

# An explanation may take seconds, so it has threads that no other reader waits for.
_THREADS = ThreadPoolExecutor(2, "coshare-explain")


class _Explanations:
    """What is kept of one run from one request to the next."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self.explain = lru_cache(1024)(Explainer(results).explain)
        self.presenter = lru_cache(4)(lambda options: Presenter(results, options))

    @cached_property
    def by_page(self) -> dict[str, tuple[SubjectKind, str]]:
        return {page_beside(*subject): subject for subject in subjects(self._results, ["all"])}


_kept = WeakKeyDictionary[View, _Explanations]()
_keeping = threading.Lock()


def explained(view: View, kind: SubjectKind, key: str) -> Breakdown:
    """Explain one value of a run. It blocks, and its answer is kept as long as the view lives."""
    return _of(view).explain(kind, key)


def _of(view: View) -> _Explanations:
    with _keeping:
        if view not in _kept:
            _kept[view] = _Explanations(view.results)
        return _kept[view]


def _model(name: str, key: str) -> type[BaseModel]:
    """The schema of an explanation whose subject and overlaps are named by the field `key`."""
    named = {key: str, "name": str | None}
    line = {"points": float, "exact": bool, "margin": float, "publications": list[str]}
    lines: Any = list.__class_getitem__(model_of(f"{name}Overlap", named | line))
    terms = {"run_id": str, "alone": float, "overlaps": lines, "others": float}
    accuracy = {"others_margin": float, **declared(Value), "exact": bool, "confidence": float}
    return model_of(f"{name}Explanation", named | terms | accuracy | {"scores_estimated": bool})


@router.get(
    "/v1/explanations/researchers/{id:path}", response_model=_model("Researcher", "researcher_id")
)
async def explain_researcher(id: str, view: TheView) -> Row:
    """Why a researcher's value is what it is. It is worked out on request.

    `alone`, the `points` of each overlap and `others` add up to `shapley`. 404 for an unknown id.
    """
    if id not in view.results.researchers:
        raise unknown(view, "researchers", id)
    return (await _in_thread(explained, view, "researcher", id)).record()


@router.get(
    "/v1/explanations/departments/{name:path}", response_model=_model("Department", "department")
)
async def explain_department(name: str, view: TheView) -> Row:
    """Why a department's value is what it is, with an overlap for each other department.

    It is worked out on request. 404 for an unknown name.
    """
    if name not in view.results.departments:
        raise unknown(view, "departments", name)
    return (await _in_thread(explained, view, "department", name)).record()


@router.get("/reports/explanations/{page}", include_in_schema=False)
async def read_explanation_page(page: str, view: TheView, reader: TheReader) -> Response:
    """The page to which a name in the report links."""
    return await _in_thread(_page, view, page, reader)


@router.get("/reports/runs/{run}/explanations/{page}", include_in_schema=False)
async def read_explanation_page_of_run(run: str, page: str, reader: TheReader) -> Response:
    return await _in_thread(lambda: _page(finished_run(reader.service, run), page, reader))


def _page(view: View, page: str, reader: PageReader) -> Response:
    kept, for_person = _of(view), is_browser(reader.request)
    if page not in kept.by_page:
        raise HttpError(404, "http.no_page", page=page)
    language = reader.lang if for_person else reader.service.config.report.lang
    presenter = kept.presenter(reader.desk.report_options(language))
    html = presenter.page(kept.explain(*kept.by_page[page]), link=page_beside, in_report=True)
    if for_person:
        return with_banner(reader, html, view.results.run, for_office=True)
    return HTMLResponse(html)


async def _in_thread(work: Callable[..., Result], *arguments: object) -> Result:
    return await asyncio.get_running_loop().run_in_executor(_THREADS, work, *arguments)
