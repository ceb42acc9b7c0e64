"""The PhD committees: who sits on each, and the way to its page of the report."""

from fastapi import APIRouter, Response

from coshare.service.desk.paging import paged
from coshare.service.desk.visit import TheVisit

router = APIRouter()


@router.get("/committees")
def show_committees(visit: TheVisit, page: int = 1) -> Response:
    view = visit.service.current.view
    return visit.step_page(
        "committees",
        "committees",
        page=paged(list(visit.campaign.index.committees.items()), page),
        results=view and view.results,
    )
