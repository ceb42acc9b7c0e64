"""The routes that approve and reopen a department's selection, and list who has yet to answer."""

from dataclasses import asdict
from typing import Annotated

from fastapi import APIRouter, Body, Query
from pydantic import BaseModel, Field

from coshare.campaign import approvals
from coshare.campaign.answers import Status
from coshare.campaign.core.access import Need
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
    at: str | None = Field(description="When it was approved or reopened.")
    lapsed: list[str] = Field(description="The approved products that can no longer be filed so.")
    directors: list[str] = Field(description="Their logins.")
    asked: int = Field(description="Its present staff who have a product to rank.")
    ranked: int = Field(description="Those of them who have answered.")
    open_claims: int = Field(description="Its staff's reports that wait for an answer.")


class FiledRow(BaseModel):
    publication_id: str
    researcher_id: str
    weight: int = Field(description="The slots that it fills.")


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
    """Which departments have approved, and who has yet to rank their products."""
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
    department: Annotated[str, Query(description="The department's name.")],
    caller: TheCaller,
    campaigns: TheCampaigns,
) -> DepartmentSelection:
    """The rows that a department files, whether it has approved them, and their `stamp`.

    404 for an unknown department.
    """
    caller.roles.require(Need("director", department))
    return _selection(campaigns.current(), department)


@router.post("/approval")
def approve(
    campaigns: TheCampaigns,
    editor: TheEditor,
    department: Annotated[str, Body(description="The department's name.")],
    stamp: Annotated[str | None, Body(description="As read. Other rows are then refused.")] = None,
) -> DepartmentSelection:
    """Approve a department's selection, which then stays as it is until the office reopens it.

    With the `stamp` that was read, just those rows are approved.
    """
    outcome = campaigns.act(approvals.approve, editor, department, stamp)
    return _selection(campaigns.current(), approvals.department_in(outcome.entry))


@router.delete("/approval")
def reopen(
    department: Annotated[str, Query(description="The department's name.")],
    campaigns: TheCampaigns,
    language: TheLanguage,
    service: TheService,
    editor: TheEditor,
) -> ChangeReceipt:
    """Reopen an approved department, so that its selection follows the data again."""
    outcome = campaigns.act(approvals.reopen, editor, department)
    return receipt(language, service, outcome.entry, ())


def _selection(campaign: CampaignView, department: str) -> DepartmentSelection:
    if (answer := campaign.answers.departments.get(department)) is None:
        raise HttpError(404, "approvals.no_department", department=department)
    rows = [FiledRow(**row._asdict()) for row in campaign.selection.filed_by(department)]
    stamp = approvals.stamp_of(campaign.selection, department)
    return DepartmentSelection(**asdict(answer), rows=rows, stamp=stamp)
