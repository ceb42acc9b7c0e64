"""The log of every change: what, when, by which name and why, with a way to undo it."""

from itertools import chain

from fastapi import APIRouter, Response

from coshare.campaign.core.history import History
from coshare.campaign.core.log import detail_of, entries, publications_of
from coshare.campaign.core.selection import Outcome
from coshare.export.cells import csv_text
from coshare.graph_store.office import LogEntry
from coshare.service.desk.outcomes import change_of_kind, decided, undone_entry
from coshare.service.desk.paging import WordSearch, paged, searchable
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import TheVisit, Visit, download

router = APIRouter()


@router.get("/log")
def show_log(visit: TheVisit, q: str = "", page: int = 1) -> Response:
    office, search = visit.campaign.dataset.office, WordSearch(q)
    found = [it for it in entries(office) if not q or search.finds(_searched(visit, it))]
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
def undo_entry(visit: TheVisit) -> Response:
    number, words = visit.number(), visit.words
    result = visit.service.undo(visit.editor, number, visit.campaign.known_selection)
    if isinstance(result, Outcome):
        visit.desk.campaigns.follow(visit.campaign, result.after)
        return decided(visit, result)
    holdings = words.holdings(visit.desk.campaigns.current().dataset)
    text = visit.text("entry.undo", number=number)
    notes = *words.warnings(result.notes), *change_of_kind(visit)
    return visit.back(Notice("done", text, (undone_entry(visit, number), holdings, *notes)))


@router.get("/log.csv")
def download_log(visit: TheVisit) -> Response:
    columns = "number", "at", "by", "action", "publication_id", "researcher_id", "note"
    rows = [
        [
            *(getattr(entry, column) for column in columns),
            visit.words.entry(entry),
            *map(detail_of(entry).get, ("cost", "was")),
            entry.login,
        ]
        for entry in reversed(entries(visit.campaign.dataset.office))
    ]
    header = [*columns, "description", "cost", "previous_grade", "login"]
    return download("log.csv", csv_text([header, *rows]).encode())


def _searched(visit: Visit, entry: LogEntry) -> str:
    """The text that a search of the log looks through for one entry.

    It has the entry's sentence, author and note, and the ids, titles and DOIs of its subjects.
    """
    campaign, detail = visit.campaign, detail_of(entry)
    people = [entry.researcher_id, *detail.get("researcher", ()), detail.get("subject")]
    products = [
        (key, campaign.title_of(key), getattr(campaign.dataset.publications.get(key), "doi", None))
        for key in publications_of(entry)
    ]
    said = (
        entry.number,
        visit.words.entry(entry),
        *visit.words.particulars(entry),
        entry.by,
        entry.note,
    )
    return searchable(*said, *people, *chain(*products))
