"""The routes that approve and reopen a department's selection, and list who has yet to answer."""

from dataclasses import asdict
from typing import Annotated

from fastapi import APIRouter, Body
from pydantic import BaseModel, Field

from coshare.campaign import approvals
from coshare.campaign.access import Need
from coshare.campaign.answers import Status
from coshare.service.api.changes import ChangeReceipt, receipt
from coshare.service.api.context import (
    TheCaller,
    TheCampaigns,
    TheEditor,
    TheLanguage,
    TheService,
)
from coshare.service.api.failures import HttpError
from coshare.service.desk.campaign import CampaignView

router = APIRouter(prefix="/v1")


class DepartmentStatus(BaseModel):
    department: str
    status: Status
    by: str | None = Field(description="Who approved or reopened it.")
    at: str | None
    lapsed: list[str] = Field(description="The approved products that can no longer be filed so.")
    directors: list[str] = Field(description="Their logins.")
    asked: int = Field(description="Its present staff who have a product to rank.")
    ranked: int
    open_claims: int


class FiledRow(BaseModel):
    publication_id: str
    researcher_id: str
    weight: int


class DepartmentSelection(DepartmentStatus):
    rows: list[FiledRow]
    stamp: str = Field(description="Approve with it, and just these rows are approved.")


class Unranked(BaseModel):
    researcher_id: str
    name: str | None
    department: str | None
    login: str | None


class AllAnswers(BaseModel):
    departments: list[DepartmentStatus]
    unranked: list[Unranked] = Field(description="Who can still rank their products, and has not.")


@router.get("/answers")
def read_answers(campaigns: TheCampaigns) -> AllAnswers:
    """Which departments have approved, and who has yet to answer."""
    answers = campaigns.current().answers
    return AllAnswers(
        departments=[DepartmentStatus(**asdict(it)) for it in answers.departments.values()],
        unranked=[
            Unranked(researcher_id=it.id, name=it.name, department=it.department, login=login)
            for it, login in answers.unranked
        ],
    )


@router.get("/approval")
def read_approval(
    department: str, caller: TheCaller, campaigns: TheCampaigns
) -> DepartmentSelection:
    """What a department files, and whether it has approved that. Its director may ask too."""
    caller.roles.require(Need("director", department))
    return _selection(campaigns.current(), department)


@router.post("/approval")
def approve(
    campaigns: TheCampaigns,
    editor: TheEditor,
    department: Annotated[str, Body()],
    stamp: Annotated[str | None, Body(description="Refuses a selection that has changed.")] = None,
) -> DepartmentSelection:
    """Fix a department's selection until the office reopens it. Its director may do so too."""
    outcome = campaigns.act(approvals.approve, editor, department, stamp)
    return _selection(campaigns.current(), approvals.department_in(outcome.entry))


@router.delete("/approval")
def reopen(
    department: str,
    campaigns: TheCampaigns,
    language: TheLanguage,
    service: TheService,
    editor: TheEditor,
) -> ChangeReceipt:
    """Reopen an approved department."""
    outcome = campaigns.act(approvals.reopen, editor, department)
    return receipt(language, service, outcome.entry, ())


def _selection(campaign: CampaignView, department: str) -> DepartmentSelection:
    if (answer := campaign.answers.departments.get(department)) is None:
        raise HttpError(404, "approvals.no_department", department=department)
    rows = [FiledRow(**row._asdict()) for row in campaign.selection.filed_by(department)]
    stamp = approvals.stamp_of(campaign.selection, department)
    return DepartmentSelection(**asdict(answer), rows=rows, stamp=stamp)
