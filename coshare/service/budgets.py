"""Which amounts of a budget the service shows, at the desk and over HTTP alike."""

from coshare.assessment.budget.model import Budget
from coshare.assessment.budget.statement import Statement, settled_statement, statement_of
from coshare.errors import InputError
from coshare.graph_store.results import Results
from coshare.service.api.failures import HttpError
from coshare.service.current import Current
from coshare.service.desk.campaign import CampaignView
from coshare.service.desk.runs import RunStatus


def shown_statement(
    budget: Budget, run: str | None, campaign: CampaignView, current: Current
) -> Statement:
    """Work out a budget's amounts: by `run`, or else as settled, or else by the current run."""
    if run is None and (settled := settled_statement(budget)):
        return settled
    results, stale = chosen_results(run, campaign, current)
    return statement_of(budget, results, campaign.dataset.office, stale=stale)


def chosen_results(
    run: str | None, campaign: CampaignView, current: Current
) -> tuple[Results, bool]:
    """The results of a run, by default the newest, and whether they are stale."""
    if view := (current.view if run is None else current.view_of(run)):
        return view.results, RunStatus.of(view.results.run, campaign, current).is_stale
    if run is None:
        raise InputError.coded("budgets.no_run")
    raise HttpError(404, "http.no_finished_run", run=run)
