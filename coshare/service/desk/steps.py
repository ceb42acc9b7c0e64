"""The desk's navigation: how far each step of the campaign has come, and each role's pages."""

from typing import Literal, NamedTuple

from coshare.campaign.core.access import Roles
from coshare.graph_store.users import Role
from coshare.service.desk.addresses import address
from coshare.service.desk.campaign import CampaignView
from coshare.service.desk.runs import newest_status
from coshare.service.service import Service

State = Literal["waiting", "open", "busy", "attention", "done", "optional", "aside"]
"""An `optional` step is never urged as the next one. A page that is `aside` is no step."""
_Status = tuple[State, str, int]


class StepStatus(NamedTuple):
    """One entry of the navigation. `number` is the count in its message."""

    name: str
    state: State
    message: str
    """A key of `[desk.state]`."""
    number: int

    @property
    def page(self) -> str:
        return "" if self.name == "start" else self.name


class OwnPage(NamedTuple):
    """Where one of a person's roles leads."""

    role: Role
    address: str
    department: str | None = None


def own_pages(roles: Roles) -> list[OwnPage]:
    """The pages of somebody's roles, other than the office's. They arrive at the first."""
    pages = [OwnPage("director", address("director", name=it), it) for it in roles.departments]
    pages += [OwnPage("researcher", address("me"))] * (roles.researcher_id is not None)
    return pages + [OwnPage("reader", "public-reports/")] * roles.reader


def steps_of(campaign: CampaignView, service: Service, uploading: bool) -> list[StepStatus]:
    """The steps of the usual job in order, and then the pages that serve at any time."""
    return [
        StepStatus("start", *_start(campaign)),
        StepStatus("upload", *_upload(campaign, uploading)),
        StepStatus("review", *_review(campaign)),
        StepStatus("select", *_select(campaign, service)),
        StepStatus("divide", *_divide(campaign, service)),
        StepStatus("budget", "optional", "budget", 0),
        StepStatus("share", *_share(campaign, service)),
        StepStatus("answers", *_answers(campaign)),
        StepStatus("monitor", "aside", "monitor", 0),
        StepStatus("scenarios", "aside", "scenarios", 0),
        StepStatus("committees", "aside", "committees", len(campaign.index.committees)),
        StepStatus("history", "aside", "history", 0),
        StepStatus("users", "aside", "users", 0),
        StepStatus("log", "aside", "entries", len(campaign.dataset.office.log)),
    ]


def is_computing(service: Service) -> bool:
    """Whether a run was asked for whose report cannot be opened yet."""
    queue, view = service.run_queue, service.current.view
    unwritten = view and view.results.run.id != service.sites.confidential.run_id
    failing = service.jobs["reports"].state.error
    return bool(queue.running or queue.queued or (unwritten and not failing))


def _start(campaign: CampaignView) -> _Status:
    return ("done", "rules_chosen", 0) if campaign.started else ("open", "choose_rules", 0)


def _upload(campaign: CampaignView, uploading: bool) -> _Status:
    dataset = campaign.dataset
    if uploading:
        return "attention", "unconfirmed", 0
    if dataset.publications:
        return "done", "publications", len(dataset.publications)
    if staff := len(dataset.staff_only().researchers):
        return ("done" if _proposed(campaign) else "open"), "staff", staff
    return ("open" if campaign.started else "waiting"), "no_files", 0


def _review(campaign: CampaignView) -> _Status:
    if proposed := _proposed(campaign):
        return "attention", "to_review", proposed
    if campaign.ungraded:
        all_count = all(it.chances for it in campaign.ungraded)  # as not yet graded
        return "done" if all_count else "attention", "ungraded", len(campaign.ungraded)
    return ("done", "reviewed", 0) if campaign.dataset.publications else ("waiting", "no_data", 0)


def _select(campaign: CampaignView, service: Service) -> _Status:
    if not campaign.can_select:
        return _waiting(campaign)
    if decisions := len(campaign.dataset.office.decisions):
        return "done", "decisions", decisions
    return ("done" if service.current.view else "open"), "proposed", 0


def _divide(campaign: CampaignView, service: Service) -> _Status:
    if not campaign.can_select:
        return _waiting(campaign)
    if is_computing(service):
        return "busy", "running", 0
    if (newest := newest_status(campaign, service.current)) is None:
        return "open", "not_run", 0
    number = newest.run.number
    return ("attention", "stale", number) if newest.is_stale else ("done", "fresh", number)


def _share(campaign: CampaignView, service: Service) -> _Status:
    shown = service.current.shown
    if shown and shown is not service.current.view:
        return "done", "shows_earlier", shown.results.run.number
    if active := sum(link.revoked is None for link in campaign.dataset.office.links):
        return "done", "links", active
    return ("open" if service.current.view else "waiting"), "no_links", 0


def _answers(campaign: CampaignView) -> _Status:
    office = campaign.dataset.office
    if waiting := sum(claim.status == "open" for claim in office.claims):
        return "aside", "open_claims", waiting
    return "aside", "approved" if office.approvals else "answers", len(office.approvals)


def _waiting(campaign: CampaignView) -> _Status:
    return "waiting", "after_review" if _proposed(campaign) or campaign.ungraded else "no_data", 0


def _proposed(campaign: CampaignView) -> int:
    return sum(match.status == "proposed" for match in campaign.dataset.office.matches)
