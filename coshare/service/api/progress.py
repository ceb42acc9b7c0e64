"""The route that follows a running round. It names people, so it needs the full token."""

from datetime import date
from typing import Annotated, Literal

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from coshare.assessment.monitoring.calendar import Stage
from coshare.assessment.monitoring.records import Obstacle, Tally
from coshare.assessment.monitoring.wording import caveats, on_pace
from coshare.service.api.context import TheCampaigns, TheLanguage
from coshare.service.api.failures import HttpError
from coshare.service.progress import progress_of

router = APIRouter(prefix="/v1")


class WithoutProduct(BaseModel):
    id: str
    name: str | None
    department: str | None
    reason: Obstacle | Literal["none"] = Field(description="The most hopeful of the obstacles.")
    products: dict[Obstacle, int] = Field(description="How many each obstacle holds back.")
    empty_slots: int = Field(description="Of those that only this person can fill.")


class RoundProgress(BaseModel):
    """The state of a running round. Each `projected_shortfall` assumes what `pace` says."""

    rules: str
    rules_provisional: bool
    years: tuple[int, int] | None
    until: date = Field(description="The day up to which the data is taken to be complete.")
    stage: Stage = Field(description="Of the round on that day.")
    pace: str = Field(description="What the projection assumes, or why there is none.")
    caveats: list[str]
    institution: Tally
    departments: dict[str, Tally]
    without_product: list[WithoutProduct]


@router.get("/progress")
def read_progress(
    campaigns: TheCampaigns,
    language: TheLanguage,
    until: Annotated[
        str | None,
        Query(description="The day up to which the data is complete, or a year. Default: today."),
    ] = None,
) -> RoundProgress:
    """Who has no product yet, the output by year, and the shortfall now and at the present pace.

    It answers for the data as it is now, and needs no run. 409 while there is no staff.
    """
    if not (campaign := campaigns.current()).index.members:
        raise HttpError(409, "monitor.no_staff")
    progress = progress_of(campaign, until)
    return RoundProgress(
        rules=progress.rules.name,
        rules_provisional=progress.rules.provisional,
        years=progress.calendar.years,
        until=progress.calendar.until,
        stage=progress.calendar.stage,
        pace=on_pace(progress).worded(language),
        caveats=[it.worded(language) for it in caveats(progress)],
        institution=progress.institution,
        departments=dict(progress.departments),
        without_product=[
            WithoutProduct(
                id=it.person.id,
                name=it.person.name,
                department=it.person.department,
                reason=it.reason,
                products=dict(it.products),
                empty_slots=it.empty_slots,
            )
            for it in progress.people
        ],
    )
