"""The routes that tell what the panel may award, and which products are worth a review.

They answer for the data as it is now, so that a review shows at once, or else for a named run.
"""

from dataclasses import asdict
from typing import Annotated, Literal, NamedTuple

from fastapi import APIRouter, Depends, Query
from pydantic import BaseModel, Field
from starlette.concurrency import run_in_threadpool

from coshare.export.selection import REVIEW_NEXT, review_next_table
from coshare.graph_store.model import Dataset
from coshare.graph_store.selection import Forecast, SelectedProduct, SelectionAdvice
from coshare.service.api.context import (
    AggregatesOnly,
    TheCampaigns,
    TheService,
    TheWindow,
    view_for,
)
from coshare.service.api.failures import HttpError
from coshare.service.api.listing import Page, model_of
from coshare.service.api.queries import Row
from coshare.service.current import View
from coshare.service.desk.cache import CampaignCache

router = APIRouter(prefix="/v1")


class ForecastReport(BaseModel):
    """What the panel may award.

    It rests on the office's chances, and is neither proven nor a confidence interval.
    """

    run_id: str | None = Field(description="Null for the data as it is now.")
    of: Literal["selection", "filed"]
    hit_rate_assumed: bool = Field(description="Some chances rest on coshare's own assumption.")
    institution: Forecast
    departments: dict[str, Forecast]


class _Subject(NamedTuple):
    """What a forecast or a list to review is about: a run, or the selection as it is now."""

    view: View | None
    """The run, or None for the selection as it is now."""
    dataset: Dataset
    submissions: tuple[SelectedProduct, ...]
    advice: SelectionAdvice

    @property
    def run_id(self) -> str | None:
        return self.view.results.run.id if self.view else None


async def _subject(
    service: TheService,
    campaigns: TheCampaigns,
    aggregates_only: AggregatesOnly,
    run_id: Annotated[
        str | None,
        Query(
            description="A run's name, number or id. Default: the data as it is now, or for the "
            "read token the shown run."
        ),
    ] = None,
) -> _Subject:
    if run_id is None and not aggregates_only:
        return await run_in_threadpool(_standing, campaigns)
    view = await view_for(service, aggregates_only, run_id)
    results = view.results
    if not (results.advice and results.advice.forecast):
        raise HttpError(404, "http.no_forecast", run=results.run.id)
    return _Subject(view, results.dataset, results.selection, results.advice)


def _standing(campaigns: CampaignCache) -> _Subject:
    if not (campaign := campaigns.current()).can_select:
        raise HttpError(409, "http.nothing_to_select")
    chosen = campaign.selection
    return _Subject(None, chosen.dataset, chosen.submissions, chosen.advice)


_TheSubject = Annotated[_Subject, Depends(_subject)]
_KINDS = {"string": str | None, "float64": float, "Int64": int | None, "bool": bool}
_REVIEW = model_of(
    "ReviewNext", {name: _KINDS[it] for name, it in REVIEW_NEXT.items()} | {"run_id": str | None}
)


@router.get("/forecast")
async def read_forecast(
    subject: _TheSubject,
    aggregates_only: AggregatesOnly,
    filed: Annotated[bool, Query(description="Forecast the filed list instead.")] = False,
) -> ForecastReport:
    """The institution's and each department's expected score, 90% range and share of each class.

    It is for the data as it is now, so a review shows before any run, or else for `run_id`. The
    read token gets that of the run on show, as its public report has it, which is the filed list's
    if there is one.

    404 if the run has no forecast, nothing is filed, or the institution is too small to show. 409
    while there is nothing to select.
    """
    advice, view = subject.advice, subject.view
    if (forecasts := advice.filed_forecast if filed else advice.forecast) is None:
        raise HttpError(404, "http.nothing_filed")
    if aggregates_only:
        if not (view and view.public_forecasts):
            raise HttpError(404, "http.too_small_to_show")
        forecasts, filed = view.public_forecasts, advice.filed_forecast is not None
    return ForecastReport(
        run_id=subject.run_id,
        of="filed" if filed else "selection",
        hit_rate_assumed=forecasts.assumed,
        institution=forecasts.institution,
        departments=dict(sorted(forecasts.departments.items())),
    )


@router.get("/review-next", response_model=Page.__class_getitem__(_REVIEW))
def list_review_next(subject: _TheSubject, window: TheWindow) -> Row:
    """The products whose true grade would add most to the expected total, the greatest first.

    It is for the data as it is now, or else for `run_id`. 409 while there is nothing to select.
    """
    types, rows = review_next_table(subject.dataset, subject.submissions, subject.advice)
    items = [dict(zip(types, row, strict=True), run_id=subject.run_id) for row in window.of(rows)]
    return {"count": len(rows), **asdict(window), "items": items}
