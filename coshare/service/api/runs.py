"""The routes that start runs and tell how they went."""

from dataclasses import replace
from datetime import datetime
from typing import Any, Literal

from fastapi import APIRouter, Response
from pydantic import BaseModel, ConfigDict, Field

from coshare.assessment.shown import disclosure_warning
from coshare.graph_store import results
from coshare.messages import worded
from coshare.scheduler.jobs import Job
from coshare.service.api.context import TheEditor, TheLanguage, TheService, TheWindow
from coshare.service.api.failures import HttpError
from coshare.service.api.listing import Page, page_of
from coshare.service.computing import has_filed
from coshare.service.requests import Accuracy, RunRequest
from coshare.service.service import Service

router = APIRouter(prefix="/v1")


class RunOptions(BaseModel):
    model_config = ConfigDict(extra="forbid")

    full: bool = Field(default=False, description="Solve everything again, changed or not.")
    pull: bool = Field(default=False, description="Read the warehouse first.")
    accuracy: Accuracy | None = Field(
        default=None, description="For this run and the later ones. `{}` is the configured one."
    )
    filed_only: bool | None = Field(
        default=None, description="Divide the filed products alone. Null: as the current run does."
    )


class RunChoice(BaseModel):
    model_config = ConfigDict(extra="forbid")

    run_id: str | None = Field(description="A run's name, number or id, or null for every new one.")


class ShownRun(BaseModel):
    run_id: str | None = Field(description="The chosen run, or null if every new one is shown.")
    warning: str


class Run(BaseModel):
    """One entry of the history."""

    model_config = ConfigDict(from_attributes=True)

    id: str
    number: int
    outcome: Literal["finished", "failed"]
    error: str | None
    started: datetime
    finished: datetime
    total: float | None = Field(description="The score that it divides.")
    accuracy_met: bool = Field(description="It reached the accuracy that was asked for.")
    input_fingerprint: str = Field(description="Identifies the data that it saw.")
    settings: dict[str, Any]
    work: dict[str, int] = Field(description="Counts of the solver's work.")
    reused: int = Field(description="Pieces whose solution was taken from the run before.")
    seconds: dict[str, float] = Field(description="The time of each stage.")
    version: str = Field(description="The release of coshare that made it.")
    name: str | None = Field(description="A run that has one never expires.")


class JobStatus(BaseModel):
    running: bool
    last_success: datetime | None
    error: str | None = Field(description="Why the latest attempt failed.")
    next_time: datetime | None = Field(
        description="When it is next due. Null if it runs only on request."
    )


class Status(BaseModel):
    run_id: str | None = Field(description="The run that the API shows.")
    reports_run_id: str | None = Field(description="The run that the reports show.")
    running: RunRequest | None = Field(description="The request that is being carried out.")
    queued: RunRequest | None = Field(description="The request that waits for its turn.")
    jobs: dict[str, JobStatus] = Field(
        description="By name: compute, pull, watch, reports, and if configured push and inbox."
    )
    shown_run_id: str | None = Field(description="The run that the read token sees.")
    accuracy: Accuracy | None = Field(
        description="The accuracy that a request has chosen over the configured one."
    )


@router.post("/runs", status_code=202)
def request_run(
    service: TheService,
    language: TheLanguage,
    response: Response,
    options: RunOptions | None = None,
) -> RunRequest:
    """Ask for a run now. The answer is 202, with the request's address in `Location`.

    Everyone who asks before the work begins shares one request. It finishes with the current run's
    id if nothing has changed.

    A chosen `accuracy` restarts a run that chose none, keeping its request's id and its work so
    far. Once finished it stands for later runs, across restarts, until a request gives `{}` or the
    configured one changes. Without `filed_only`, a run is of the same kind as the current one.

    409 for `pull` with no warehouse, or for `filed_only` with no filed list.
    """
    options = options or RunOptions()
    if options.pull and not service.config.warehouse.source:
        raise HttpError(409, "http.no_warehouse")
    if options.filed_only and not has_filed(service.store):
        raise HttpError(409, "http.nothing_filed")
    request = service.run_queue.request(**dict(options))
    top = service.config.service.public_url or ""
    response.headers["Location"] = f"{top}/v1/run-requests/{request.id}"
    return _worded(request, language)


@router.get("/run-requests/{id}")
async def read_run_request(id: str, service: TheService, language: TheLanguage) -> RunRequest:
    """How far a request has come.

    It is `queued`, `running` with `stage`, `progress` and `seconds_left`, `finished` with `run_id`,
    or `failed` with `error`. It is finished only once its results are stored and readable, and the
    reports follow a little later.

    The last 1,000 requests are kept, and the open ones go on after a restart. Any other id is 404.
    """
    if request := service.run_queue.requests.get(id):
        return _worded(request, language)
    raise _unknown_request(id)


@router.delete("/run-requests/{id}", status_code=202)
def cancel_run_request(id: str, service: TheService, language: TheLanguage) -> RunRequest:
    """Cancel a request, for everyone who shares it. The next run goes on from its work.

    The answer is 202. The request ends as `failed` with `cancelled`, and leaves nothing in the
    history. Neither a restart nor the schedule starts a run until the data or the rules change. 409
    if it has already ended otherwise, and 404 for an unknown id.
    """
    if (request := service.run_queue.requests.get(id)) is None:
        raise _unknown_request(id)
    if not request.is_open and not request.cancelled:
        raise HttpError(409, "http.request_over", id=id, state=request.state)
    service.run_queue.cancel(id)
    return _worded(request, language)


def _unknown_request(id: str) -> HttpError:
    return HttpError(404, "http.unknown_request", id=id)


@router.get("/shown-run")
async def read_shown_run(service: TheService, language: TheLanguage) -> ShownRun:
    """Which run the read token and the public reports show."""
    chosen = service.current.profile.shown_run
    return ShownRun(run_id=chosen, warning=worded(disclosure_warning(chosen), language))


@router.put("/shown-run")
def choose_shown_run(
    choice: RunChoice, service: TheService, language: TheLanguage, editor: TheEditor
) -> ShownRun:
    """Choose the run that the read token and the public reports show, or with null every new one.

    The store keeps that run however many follow. Whoever sees two runs can subtract them, and so
    learn the grade of the one product that changed, so change it seldom.
    """
    warning = service.show_run(editor, choice.run_id)
    return ShownRun(run_id=service.current.profile.shown_run, warning=worded(warning, language))


@router.get("/runs")
async def list_runs(service: TheService, language: TheLanguage, window: TheWindow) -> Page[Run]:
    """The history of finished and failed runs, newest first."""
    return page_of(service.current.runs, window, lambda run: _run(run, language))


@router.get("/runs/{id}")
async def read_run(id: str, service: TheService, language: TheLanguage) -> Run:
    """One run's settings, timings and outcome.

    `id` may also be a finished run's name or number. 404 if there is no such run.
    """
    entry = service.current.entry_of(id)
    for run in service.current.runs:
        if run.id == (entry.id if entry else id):
            return _run(run, language)
    raise HttpError(404, "http.no_run", run=id)


@router.get("/status")
async def read_status(service: TheService, language: TheLanguage) -> Status:
    """The current run, the requests at hand, and the state of each job with why it fails."""
    view, shown = service.current.view, service.current.shown
    running, queued = service.run_queue.running, service.run_queue.queued
    return Status(
        run_id=view.results.run.id if view else None,
        reports_run_id=service.sites.confidential.run_id,
        running=running and _worded(running, language),
        queued=queued and _worded(queued, language),
        shown_run_id=shown.results.run.id if shown else None,
        accuracy=service.run_queue.accuracy,
        jobs={name: _job(job, service, language) for name, job in service.jobs.items()},
    )


def _job(job: Job, service: Service, language: str) -> JobStatus:
    state = replace(job.state, error=job.state.error and worded(job.state.error, language))
    return JobStatus(**vars(state), next_time=service.timetable.next_time(job))


def _worded(request: RunRequest, language: str) -> RunRequest:
    """A copy of a request, which a worker may be changing, with its sentences in this language."""
    stage, error = (it and worded(it, language) for it in (request.stage, request.error))
    return replace(request, stage=stage, error=error)


def _run(run: results.Run, language: str) -> Run:
    return Run.model_validate(replace(run, error=run.error_in(language)))
