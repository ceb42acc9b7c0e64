"""The route that takes new data."""

from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel, ConfigDict, Field

from coshare.errors import InputError
from coshare.graph_store.changes import TableChanges
from coshare.ingest.columns import OWN_HEADERS
from coshare.ingest.config import ReadOptions
from coshare.ingest.delivery import Delivery
from coshare.ingest.reading import read_records
from coshare.messages import Message
from coshare.service.api.context import TheEditor, TheLanguage, TheService
from coshare.service.api.failures import HttpError, UnusableRequestError

router = APIRouter(prefix="/v1")

Rows = list[dict[str, Any]]

_OFFICE_TABLES = ("decisions", "filed", "means", "matches", *OWN_HEADERS)
"""The tables that no pull deletes, so that a mirror of the warehouse takes them too."""


class Submission(BaseModel):
    """Rows with the columns and the checks of the input files.

    An absent key keeps the stored value, and null clears it.
    """

    model_config = ConfigDict(extra="forbid")

    researchers: Rows = Field([], examples=[[{"id": "R1", "department": "Physics"}]])
    publications: Rows = Field([], examples=[[{"id": "P1", "score": 0.7}]])
    authorships: Rows = Field([], examples=[[{"researcher_id": "R1", "publication_id": "P1"}]])
    committees: Rows = Field([], examples=[[{"committee": "Optics", "researcher_id": "R1"}]])
    decisions: Rows = Field([], examples=[[{"publication_id": "P1", "decision": "pin"}]])
    filed: Rows = Field([], examples=[[{"publication_id": "P1", "researcher_id": "R1"}]])
    means: Rows = Field([], examples=[[{"sector": "FIS/01", "mean": 0.7}]])
    matches: Rows = []
    reviews: Rows = Field([], examples=[[{"publication_id": "P1", "grade": "3*+"}]])
    chances: Rows = Field(
        [], examples=[[{"publication_id": "P1", "class": "4*", "probability": 1}]]
    )
    assumptions: Rows = Field([], examples=[[{"assumption": "hit_rate", "value": 0.6}]])
    journals: Rows = Field([], examples=[[{"issn": "0028-0836", "percentile": 99}]])
    indicators: Rows = Field(
        [], examples=[[{"indicator": "ISPD", "value": 95.5, "department": "Physics"}]]
    )

    @property
    def tables(self) -> dict[str, Rows]:
        """The tables that have rows, by name."""
        return {name: rows for name, rows in self if rows}

    def delivery(self, options: ReadOptions) -> Delivery:
        """Read the rows as a delivery. Refuse an empty one, or a list or object in a cell."""
        if not self.tables:
            raise InputError.coded("http.no_rows", tables=", ".join(Submission.model_fields))
        problems = [
            Message("http.nested_cell", table=name, row=number, column=key)
            for name, rows in self.tables.items()
            for number, row in enumerate(rows, 1)
            for key, cell in row.items()
            if isinstance(cell, list | dict)
        ]
        if problems:
            raise UnusableRequestError(problems)
        return read_records(self.tables, options)


class Counts(BaseModel):
    added: int
    changed: int


class Receipt(BaseModel):
    """How many rows a submission added and changed in each table."""

    researchers: Counts
    publications: Counts
    authorships: Counts
    committees: Counts
    decisions: Counts
    filed: Counts
    means: Counts
    matches: Counts
    reviews: Counts
    chances: Counts
    assumptions: Counts
    journals: Counts
    indicators: Counts
    notes: list[str] = Field(description="What was assumed or left out.")
    log_entry: int | None = Field(
        description="The number to give to /v1/undo. Null if nothing changed."
    )
    run_request_id: str = Field(description="Once it is finished, the values include this data.")


@router.post("/submissions")
def submit(
    submission: Submission, service: TheService, editor: TheEditor, language: TheLanguage
) -> Receipt:
    """Add and update records, all or nothing, and ask for a run.

    The answer comes only once they are stored. Sending a submission again is harmless, so do that
    whenever an answer is lost. Bad data is 422, with each problem's table and row. Under
    `service.replace`, any table but the office's own is 409.
    """
    if service.config.service.replace and submission.tables.keys() - _OFFICE_TABLES:
        raise HttpError(409, "http.mirrored")
    try:
        delivery = submission.delivery(service.read_options)
        report, request = service.submit(delivery, editor, "http")
    except InputError:
        service.metrics.submissions.labels("http", "rejected").inc()
        raise
    office = report.changes.office
    return Receipt(
        **{name: _counts(office.get(name, TableChanges())) for name in _OFFICE_TABLES},
        researchers=_counts(report.changes.researchers),
        publications=_counts(report.changes.publications),
        authorships=_counts(report.changes.authorships),
        committees=_counts(report.changes.seats),
        notes=[note.worded(language) for note in report.notes],
        log_entry=report.number,
        run_request_id=request.id,
    )


def _counts(changes: TableChanges[Any]) -> Counts:
    return Counts(added=len(changes.added), changed=len(changes.changed))
