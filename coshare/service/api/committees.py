"""The routes that check the PhD committees, and those for their requirements.

They name people, so they stay clear of /v1/committees, which the read token may ask for.
"""

import math
from typing import Annotated, Any

from fastapi import APIRouter, Body, Query
from pydantic import BaseModel, Field

from coshare.assessment.committees import CommitteeCheck, check_committees
from coshare.assessment.committees.contributions import BEST_LISTED, Contribution, Examiner, Outcome
from coshare.assessment.committees.requirements import (
    Requirements,
    from_record,
    requirements_of,
    usual_requirements,
)
from coshare.assessment.committees.roles import Role
from coshare.campaign.requirements import set_requirements
from coshare.errors import InputError
from coshare.graph_store.committees import Requirement, Status
from coshare.graph_store.results import Value
from coshare.service.api.changes import ChangeReceipt, receipt
from coshare.service.api.context import TheCampaigns, TheEditor, TheLanguage, TheService, TheWindow
from coshare.service.api.failures import HttpError
from coshare.service.api.listing import Page, page_of
from coshare.service.desk.runs import newest_status

router = APIRouter(prefix="/v1")

_Keys = Annotated[dict[str, Any], Body(examples=[{"members": 12, "professor_share": 0.5}])]


class CheckedRequirement(BaseModel):
    requirement: Requirement
    status: Status
    needed: int = Field(description="The members who must qualify.")
    found: int = Field(description="Those who are known to.")
    unknown: int = Field(description="Those whose role or indicators are missing.")
    short: int = Field(description="How many more must, even if all the unknown ones do.")
    finding: str


class CheckedCommittee(BaseModel):
    name: str
    status: Status = Field(description="Also `unknown` if no requirement is in force.")
    requirements: list[CheckedRequirement]


class CommitteePerson(BaseModel):
    id: str
    name: str | None
    role: str | None = Field(description="In the office's words.")
    counts_as: Role | None
    coordinator: bool
    external: bool
    other_seats: list[str]
    thresholds: Status | None
    indicators: dict[str, tuple[float | None, float]] = Field(description="Value and minimum.")
    changes: dict[Requirement, Outcome] = Field(description="Without a member; with a candidate.")
    status: Status = Field(description="The committee's, in that case.")
    value: Value | None


class ExaminedCommittee(CheckedCommittee):
    run_id: str | None = Field(description="The run that the values are from.")
    run_stale: bool = Field(description="The data has changed since that run.")
    value: Value | None
    members: list[CommitteePerson]
    candidates: list[CommitteePerson]


@router.get("/committee-checks")
def list_checks(
    campaigns: TheCampaigns, window: TheWindow, language: TheLanguage
) -> Page[CheckedCommittee]:
    """How each committee stands against the requirements now. It needs no run."""
    campaign = campaigns.current()
    checks = list(check_committees(campaign.dataset, campaign.rules).items())
    return page_of(checks, window, lambda it: _checked(*it, language))


@router.get("/committee-checks/{name:path}")
def read_check(
    name: str,
    service: TheService,
    campaigns: TheCampaigns,
    language: TheLanguage,
    candidate: Annotated[
        list[str] | None, Query(description="An id. May be repeated. Default: the best.")
    ] = None,
    best: Annotated[
        int, Query(ge=0, le=1000, description="How many candidates, if none is named.")
    ] = BEST_LISTED,
) -> ExaminedCommittee:
    """One committee, with what each member adds and what each candidate would.

    The values are the current run's, and null without one. 404 for an unknown committee.
    """
    campaign, view = campaigns.current(), service.current.view
    examiner = Examiner(campaign.dataset, campaign.rules, view.results if view else None)
    try:
        found = examiner.examine(name, candidate or (), best)
    except InputError as error:
        if error.code == "committees.no_committee":
            raise HttpError(404, error.code, **error.fields) from error
        raise
    status = newest_status(campaign, service.current)
    return ExaminedCommittee(
        **dict(_checked(found.name, found.check, language)),
        run_id=view.results.run.id if view else None,
        run_stale=bool(status and status.is_stale),
        value=found.value,
        members=list(map(_person, found.members)),
        candidates=list(map(_person, found.candidates)),
    )


@router.get("/committee-requirements")
def read_requirements(campaigns: TheCampaigns) -> Requirements:
    """What is required of a PhD committee, under the keys of the TOML file."""
    campaign = campaigns.current()
    return requirements_of(campaign.dataset.office, campaign.rules)


@router.put("/committee-requirements")
def replace_requirements(
    keys: _Keys,
    service: TheService,
    campaigns: TheCampaigns,
    editor: TheEditor,
    language: TheLanguage,
) -> ChangeReceipt:
    """Replace the requirements. What is left out is not required."""
    rules = campaigns.current().rules
    entry = set_requirements(service.store, rules, editor, base=from_record(keys))
    return receipt(language, service, entry, ())


@router.patch("/committee-requirements")
def amend_requirements(
    keys: _Keys,
    service: TheService,
    campaigns: TheCampaigns,
    editor: TheEditor,
    language: TheLanguage,
) -> ChangeReceipt:
    """Change some of the requirements. Null turns a figure off, and an empty list a list."""
    entry = set_requirements(service.store, campaigns.current().rules, editor, keys)
    return receipt(language, service, entry, ())


@router.delete("/committee-requirements")
def reset_requirements(
    service: TheService, campaigns: TheCampaigns, editor: TheEditor, language: TheLanguage
) -> ChangeReceipt:
    """Return to the requirements that go with the rules: Italy's under a VQR, or else none."""
    rules = campaigns.current().rules
    entry = set_requirements(service.store, rules, editor, base=usual_requirements(rules))
    return receipt(language, service, entry, ())


def _checked(name: str, check: CommitteeCheck, language: str) -> CheckedCommittee:
    requirements = [
        CheckedRequirement(
            requirement=it.requirement,
            status=it.status,
            needed=math.ceil(it.needed),
            found=it.found,
            unknown=it.unknown,
            short=it.short,
            finding=sentence.worded(language),
        )
        for it, sentence in check.lines
    ]
    return CheckedCommittee(name=name, status=check.status, requirements=requirements)


def _person(one: Contribution) -> CommitteePerson:
    return CommitteePerson(
        id=one.person.id,
        name=one.person.name,
        role=one.person.role,
        counts_as=one.role,
        coordinator=one.is_coordinator,
        external=bool(one.person.external),
        other_seats=list(one.other_seats),
        thresholds=one.thresholds,
        indicators={it.indicator: (it.value, it.minimum) for it in one.readings},
        changes=dict(one.changes),
        status=one.status,
        value=one.value,
    )
