"""Step 3: confirm or reject name matches and duplicates, and see what lacks a grade or a paper."""

from functools import partial
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Response

from coshare.campaign.verdicts import StaleMatchError, settle
from coshare.export.workbook import sheets_bytes
from coshare.graph_store.matches import MatchStatus
from coshare.ingest.review import (
    Proposal,
    proposals,
    scores_to_fill_in,
    staff_without_publications,
)
from coshare.service.desk.outcomes import with_consequences
from coshare.service.desk.paging import WordSearch, paged, searchable
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import TheVisit, Visit, download

router = APIRouter()

Tab = Literal["author", "duplicate", "ungraded", "unpublished", "settled"]
_VERDICTS: tuple[MatchStatus, ...] = "confirmed", "rejected", "proposed"


@router.get("/review")
def show_review(visit: TheVisit, tab: Tab | None = None, q: str = "", page: int = 1) -> Response:
    dataset, search = visit.campaign.dataset, WordSearch(q)
    lists: dict[Tab, list[Proposal]] = {"author": [], "duplicate": [], "settled": []}
    for proposal in proposals(dataset, status=None):
        lists[proposal.kind if proposal.status == "proposed" else "settled"].append(proposal)
    unpublished = staff_without_publications(dataset)
    counts: dict[Tab, int] = {
        "author": len(lists["author"]),
        "duplicate": len(lists["duplicate"]),
        "ungraded": len(visit.campaign.ungraded),
        "unpublished": len(unpublished),
        "settled": len(lists["settled"]),
    }
    tab = tab or next((name for name, count in counts.items() if count), "author")
    found: list[object]
    if tab == "unpublished":
        found = [p for p in unpublished if search.finds(searchable(p.name, p.id, p.department))]
    elif tab == "ungraded":
        products = visit.campaign.ungraded
        found = [it for it in products if search.finds(searchable(it.title, it.id, it.doi))]
    else:
        found = [item for item in lists[tab] if search.finds(_searched(item))]
    return visit.step_page(
        "review",
        "review",
        tab=tab,
        counts=counts,
        query=q,
        page=paged(found, page),
        clear=sum(item.unambiguous for item in lists["author"]),
    )


@router.get("/review/scores.xlsx")
def download_ungraded(visit: TheVisit) -> Response:
    table = scores_to_fill_in(visit.campaign.ungraded)
    return download("scores.xlsx", sheets_bytes({"scores": table}))


@router.post("/review")
def settle_some(
    visit: TheVisit,
    ticked: Annotated[list[str], Form(default_factory=list)],
    status: Annotated[MatchStatus | None, Form()] = None,
) -> Response:
    """Give a verdict on one proposal, or on the ticked ones.

    A row's own button is named after its verdict and holds the row's id. The buttons below the list
    send a `status`.
    """
    for verdict in _VERDICTS:
        if verdict in visit.form:
            return _settle(visit, [visit.form[verdict]], verdict)
    if not ticked or status is None or status not in _VERDICTS:
        return visit.refuse(visit.text("review.none_ticked"))
    return _settle(visit, ticked, status)


@router.post("/review/clear")
def confirm_unambiguous(visit: TheVisit, count: Annotated[int, Form(gt=0)]) -> Response:
    """Confirm every clear name match, provided that there are still as many as the page showed."""
    clear = [item for item in proposals(visit.campaign.dataset, kind="author") if item.unambiguous]
    if len(clear) != count:
        return visit.refuse(visit.text("review.changed"))
    return _settle(visit, [item.id for item in clear], "confirmed")


def _settle(visit: Visit, ids: list[str], verdict: MatchStatus) -> Response:
    service, editor = visit.service, visit.editor
    verdicts = dict.fromkeys(ids, verdict)
    seen = {key: visit.form.get(f"was-{key}", "proposed") for key in ids}
    try:
        effect, details = with_consequences(
            visit, partial(settle, service.store, editor, verdicts, service.read_options, seen=seen)
        )
    except StaleMatchError:
        return visit.refuse(visit.text("review.changed"))
    holdings = visit.words.holdings(visit.desk.campaigns.current().dataset)
    text = visit.text(f"review.{verdict}", count=len(ids))
    return visit.back(
        Notice("done", text, (holdings, *details), effect.number if len(ids) == 1 else None)
    )


def _searched(item: Proposal) -> str:
    labels = item.subject_label, item.candidate_label, item.department
    return searchable(*labels, item.subject, item.candidate, *(it.doi for it in item.publications))
