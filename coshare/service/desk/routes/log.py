"""The log of every decision: what, when, by which name, and the note."""

from fastapi import APIRouter, Response

from coshare.assessment.log import entries
from coshare.assessment.selection.actions import can_undo
from coshare.export.cells import csv_text
from coshare.service.desk.paging import WordSearch, paged, searchable
from coshare.service.desk.visit import TheVisit, download

router = APIRouter()


@router.get("/log")
def show_log(visit: TheVisit, q: str = "", page: int = 1) -> Response:
    office, search = visit.campaign.dataset.office, WordSearch(q)
    found = [
        entry
        for entry in entries(office)
        if not q or search.finds(searchable(visit.words.entry(entry), entry.by, entry.note))
    ]
    shown = paged(found, page)
    return visit.step_page(
        "log",
        "log",
        query=q,
        page=shown,
        undoable={entry.number for entry in shown.items if can_undo(entry, office)},
        undone={entry.undoes for entry in office.log},
    )


@router.get("/log.csv")
def download_log(visit: TheVisit) -> Response:
    columns = "number", "at", "by", "action", "publication_id", "researcher_id", "note"
    rows = [
        [*(getattr(entry, column) for column in columns), visit.words.entry(entry)]
        for entry in reversed(entries(visit.campaign.dataset.office))
    ]
    return download("log.csv", csv_text([[*columns, "description"], *rows]).encode("utf-8-sig"))
