"""The routes that export and erase what is stored about one person. All are the office's."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query
from pydantic import BaseModel, ConfigDict, Field

from coshare.campaign.personal.dossier import dossier_of
from coshare.campaign.personal.erasure import plan_erasure
from coshare.messages import worded
from coshare.service.api.context import TheEditor, TheLanguage, TheService

router = APIRouter(prefix="/v1")

_WHO = "A researcher's id, or else a login, a whole name or an author id."
Who = Annotated[str, Query(description=_WHO)]


class PersonalData(BaseModel):
    tables: dict[str, list[dict[str, Any]]] = Field(
        description="The sheets of the workbook, by name. A row has the columns that are filled."
    )


class ErasurePreview(BaseModel):
    known_as: dict[str, list[str]] = Field(
        description="The `ids`, `names`, `logins`, `author_ids` and `spellings` that would go."
    )
    places: dict[str, int] = Field(
        description="How many `runs`, `deliveries`, `log` entries and rows of each table name them."
    )
    warnings: list[str]


class ErasureRequest(BaseModel):
    model_config = ConfigDict(extra="forbid")

    id: str = Field(description=_WHO)
    confirm: Literal[True] = Field(description="An erasure cannot be undone.")


class ErasureReceipt(BaseModel):
    entry: int = Field(description="Of the log. It does not name the person.")
    notes: list[str]


@router.get("/personal-data")
def export_personal_data(id: Who, service: TheService, language: TheLanguage) -> PersonalData:
    """Everything that is stored about one person, past runs and the log included."""
    return PersonalData(tables=dossier_of(service.store, id).worded(language))


@router.get("/personal-data/erasure")
def preview_erasure(id: Who, service: TheService, language: TheLanguage) -> ErasurePreview:
    """What erasing a person would touch. It changes nothing."""
    person, places, warnings = plan_erasure(service.store, id)
    said = [worded(it, language) for it in warnings]
    return ErasurePreview(known_as=person.known_as, places=places, warnings=said)


@router.post("/personal-data/erasure")
def erase_person(
    request: ErasureRequest, service: TheService, editor: TheEditor, language: TheLanguage
) -> ErasureReceipt:
    """Put a nameless stand-in in a person's place in every run, delivery and entry, for good.

    A run that is under way is stopped, and made afterwards.
    """
    entry, notes = service.erase(editor, request.id)
    return ErasureReceipt(entry=entry.number, notes=[worded(it, language) for it in notes])
