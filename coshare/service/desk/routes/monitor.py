"""The page of a running round: the shortfall, the output by year, and who has no product."""

from collections import Counter

from fastapi import APIRouter, HTTPException, Response

from coshare.assessment.monitoring.calendar import Calendar
from coshare.assessment.monitoring.wording import caveats, obstacles, on_pace
from coshare.errors import InputError
from coshare.export.progress import WORKBOOK, progress_workbook
from coshare.service.desk.paging import paged
from coshare.service.desk.visit import TheVisit, download
from coshare.service.progress import progress_of, today_for

router = APIRouter()


@router.get("/monitor")
def show_progress(
    visit: TheVisit, until: str = "", reason: str = "", page: int = 1, people: int = 1
) -> Response:
    campaign, refusal = visit.campaign, None
    if not campaign.index.members:
        return visit.step_page("monitor", "monitor", progress=None)
    today = today_for(campaign)
    try:
        Calendar.typed(campaign.rules.years, today, until)
    except InputError as error:
        until, refusal = "", error
    progress = progress_of(campaign, until)
    reasons = Counter[str](it.reason for it in progress.people)
    reason = reason if reason in reasons else ""
    return visit.step_page(
        "monitor",
        "monitor",
        progress=progress,
        today=today,
        until=progress.calendar.until if progress.calendar.stated else None,
        refusal=refusal,
        pace=on_pace(progress),
        caveats=list(caveats(progress)),
        departments=paged(list(progress.departments.items()), page),
        reasons=reasons.most_common(),
        reason=reason,
        people=paged([it for it in progress.people if reason in ("", it.reason)], people),
        obstacles=obstacles,
    )


@router.get(f"/files/{WORKBOOK}")
def download_progress(visit: TheVisit, until: str = "") -> Response:
    if not visit.campaign.index.members:
        raise HTTPException(404)
    return download(WORKBOOK, progress_workbook(progress_of(visit.campaign, until), visit.lang))
