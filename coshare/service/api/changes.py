"""The routes that correct records, read the log, and undo its entries."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated

from fastapi import APIRouter, Body, Query
from pydantic import BaseModel, ConfigDict, Field

from coshare.campaign import choices, corrections
from coshare.campaign.core.log import entries, undone
from coshare.campaign.core.wording import summary
from coshare.errors import InputError
from coshare.graph_store.office import LogEntry
from coshare.graph_store.protocol import OFFICE_ONLY, SETTINGS_ONLY
from coshare.ingest.problems import Note
from coshare.messages import Message
from coshare.service.api.context import TheEditor, TheLanguage, TheService, TheWindow
from coshare.service.api.listing import Page, page_of
from coshare.service.service import Service

router = APIRouter(prefix="/v1")


class RecordCorrection(BaseModel):
    """A correction of a researcher or a product, or with both ids of their authorship."""

    model_config = ConfigDict(extra="forbid")

    researcher_id: str | None = Field(None, examples=["R1"])
    publication_id: str | None = Field(None, examples=[None])
    values: dict[str, str | int | float | bool | None] = Field(
        {}, description="By column, as in a file. Null clears one.", examples=[{"quota": 1}]
    )
    add: bool = Field(False, description="The researcher or the product is missing, so add it.")
    authors: list[str] = Field([], description="The ids of a product's authors on the staff.")
    exists: bool = Field(True, description="False takes an authorship away.")


class StandingCorrection(BaseModel):
    researcher_id: str | None
    publication_id: str | None
    column: str = Field(description="`exists` for a record or an authorship that was added.")
    value: str | bool | int | float | None


class LoggedChange(BaseModel):
    number: int
    at: str
    by: str
    action: str
    publication_id: str | None
    researcher_id: str | None
    note: str | None
    undoes: int | None = Field(description="The number of the entry that it reverses.")
    undone_by: int | None = Field(description="The number of the entry that has reversed it.")
    description: str
    login: str | None = Field(description="The author's, if the institution has verified it.")


class ChangeReceipt(BaseModel):
    log_entry: int | None = Field(description="The number to give to /v1/undo.")
    notes: list[str] = Field(description="What follows from the change.")
    run_request_id: str = Field(description="Once it is finished, the values include the change.")


@router.get("/corrections")
def list_corrections(service: TheService, window: TheWindow) -> Page[StandingCorrection]:
    """The corrections that stand, with the office's own grades as those of `score`."""
    rows = corrections.corrections_of(service.store.snapshot(SETTINGS_ONLY).office)
    return page_of(
        rows, window, lambda it: StandingCorrection(**asdict(it) | {"value": json.loads(it.value)})
    )


@router.post("/corrections")
def correct(
    given: RecordCorrection, language: TheLanguage, service: TheService, editor: TheEditor
) -> ChangeReceipt:
    """Add or correct a person, a product or an authorship. That stands over later deliveries.

    Give the `values` of a `researcher_id` or of a `publication_id`, with `add` for a new one and
    `authors` for a product. With both ids it adds the authorship, or with `"exists": false` removes
    it. A field that does not go with the ids is refused with 422.
    """
    person, product, store = given.researcher_id, given.publication_id, service.store
    if person and product:
        _refuse_others(given, "exists")
        effect = corrections.set_authorship(store, editor, person, product, exists=given.exists)
    elif person:
        _refuse_others(given, "values", "add")
        effect = corrections.correct_researcher(
            store, editor, service.read_options, person, given.values, add=given.add
        )
    else:
        _refuse_others(given, "values", "add", "authors")
        effect = corrections.correct_publication(
            store, editor, service.read_options, product or "", given.values,
            add=given.add, authors=given.authors,
        )  # fmt: skip
    return receipt(language, service, effect.entry, effect.notes)


@router.delete("/corrections")
def lift_corrections(
    language: TheLanguage,
    service: TheService,
    editor: TheEditor,
    researcher_id: Annotated[
        str | None, Query(description="Lift those of this researcher.")
    ] = None,
    publication_id: Annotated[
        str | None, Query(description="Of this product, or with both ids of the authorship.")
    ] = None,
    column: Annotated[str | None, Query(description="Only that of this column.")] = None,
) -> ChangeReceipt:
    """Return a person, a product or with both ids an authorship to what was delivered."""
    ids = {"researcher_id": researcher_id, "publication_id": publication_id}
    effect = corrections.lift_corrections(service.store, editor, **ids, column=column)
    return receipt(language, service, effect.entry, effect.notes)


@router.delete("/filed")
def remove_filed(language: TheLanguage, service: TheService, editor: TheEditor) -> ChangeReceipt:
    """Remove the filed list, so that the official scores are the selection's again.

    Runs then divide all products. Undoing this, or sending a new list, brings back runs of the
    filed products alone, unless `"filed_only": false` was asked for meanwhile. `notes` says so.
    """
    return receipt(language, service, choices.remove_filed(service.store, editor).entry, ())


@router.get("/log")
def list_log(language: TheLanguage, service: TheService, window: TheWindow) -> Page[LoggedChange]:
    """Every change, newest first, with its author and its reason."""
    office = service.store.snapshot(OFFICE_ONLY).office
    undone_by = undone(office)

    def described(entry: LogEntry) -> LoggedChange:
        description = summary(entry).worded(language)
        return LoggedChange(
            **asdict(entry), undone_by=undone_by.get(entry.number), description=description
        )

    return page_of(entries(office), window, described)


@router.post("/undo")
def undo_entry(
    number: Annotated[int, Body(embed=True, strict=True, description="Of an entry of the log.")],
    language: TheLanguage,
    service: TheService,
    editor: TheEditor,
) -> ChangeReceipt:
    """Reverse any entry of the log, an import included, and ask for a run.

    If a later entry is in the way, the failure says which.
    """
    result = service.undo(editor, number)
    return receipt(language, service, result.entry, result.notes)


def _refuse_others(given: RecordCorrection, *meant: str) -> None:
    """Refuse the fields that do not go with the ids given, which would be dropped in silence."""
    filled = given.model_dump(exclude_defaults=True).keys()
    if others := sorted(filled - {"researcher_id", "publication_id", *meant}):
        raise InputError.coded("http.fields_unused", names=others)


def receipt(
    language: str, service: Service, entry: LogEntry | None, notes: Sequence[Note]
) -> ChangeReceipt:
    """Ask for the run that will include a change, and return the answer that names both."""
    told: list[Note | Message] = [*notes, *service.run_queue.change_of_kind()]
    run = service.run_queue.request(delay=service.config.service.delay_seconds)
    return ChangeReceipt(
        log_entry=entry.number if entry else None,
        notes=[note.worded(language) for note in told],
        run_request_id=run.id,
    )
