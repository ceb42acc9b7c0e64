"""The log of every change: what, when, by which name and why, with a way to undo it."""

from typing import Annotated

from fastapi import APIRouter, Form, Response

from coshare.campaign.history import History
from coshare.campaign.log import entries
from coshare.campaign.selection import Outcome
from coshare.export.cells import csv_text
from coshare.service.desk.paging import WordSearch, paged, searchable
from coshare.service.desk.routes.decide import answer
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import TheVisit, download
from coshare.service.desk.wording import worth_telling

router = APIRouter()


@router.get("/log")
def show_log(visit: TheVisit, q: str = "", page: int = 1) -> Response:
    office, search = visit.campaign.dataset.office, WordSearch(q)
    found = [
        entry
        for entry in entries(office)
        if not q or search.finds(searchable(visit.words.entry(entry), entry.by, entry.note))
    ]
    shown, history = paged(found, page), History(office)
    return visit.step_page(
        "log",
        "log",
        query=q,
        page=shown,
        undoable={entry.number for entry in shown.items if history.can_undo(entry)},
        undone=history.undone,
    )


@router.post("/undo")
def undo_entry(visit: TheVisit, number: Annotated[int, Form()]) -> Response:
    words = visit.words
    result = visit.service.undo(visit.editor, number, visit.campaign.known_selection)
    if isinstance(result, Outcome):
        return answer(visit, result)
    holdings = words.holdings(visit.desk.campaigns.current().dataset)
    warnings = [words.import_note(note) for note in worth_telling(result.notes) if note.warning]
    text = visit.text("log.undid", number=number)
    return visit.back(Notice("done", text, (holdings, *warnings)))


@router.get("/log.csv")
def download_log(visit: TheVisit) -> Response:
    columns = "number", "at", "by", "action", "publication_id", "researcher_id", "note"
    rows = [
        [*(getattr(entry, column) for column in columns), visit.words.entry(entry)]
        for entry in reversed(entries(visit.campaign.dataset.office))
    ]
    return download("log.csv", csv_text([[*columns, "description"], *rows]).encode("utf-8-sig"))
