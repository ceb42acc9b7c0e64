"""The routes that start runs and tell how they went."""

from dataclasses import asdict, replace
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
from coshare.service.api.values import Page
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
    total: float | None
    accuracy_met: bool
    input_fingerprint: str
    settings: dict[str, Any]
    work: dict[str, int]
    reused: int = Field(description="Pieces whose solution was taken from the run before.")
    seconds: dict[str, float]
    version: str
    name: str | None = Field(description="A run that has one never expires.")


class JobStatus(BaseModel):
    running: bool
    last_success: datetime | None
    error: str | None = Field(description="Why the latest attempt failed.")
    next_time: datetime | None


class Status(BaseModel):
    run_id: str | None = Field(description="The run that the API shows.")
    reports_run_id: str | None = Field(description="The run that the reports show.")
    running: RunRequest | None
    queued: RunRequest | None
    jobs: dict[str, JobStatus]
    shown_run_id: str | None = Field(description="The run that the read token sees.")
    accuracy: Accuracy | None = Field(description="What was chosen over the configuration.")


@router.post("/runs", status_code=202)
def request_run(
    service: TheService,
    language: TheLanguage,
    response: Response,
    options: RunOptions | None = None,
) -> RunRequest:
    """Ask for a run now. It finishes with the current run's id if nothing has changed."""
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
    """How far a request has come. It is finished once its results are stored and readable."""
    if request := service.run_queue.requests.get(id):
        return _worded(request, language)
    raise _unknown_request(id)


@router.delete("/run-requests/{id}", status_code=202)
def cancel_run_request(id: str, service: TheService, language: TheLanguage) -> RunRequest:
    """Cancel a request, for everyone who shares it. The next run goes on from its work."""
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
    """Choose that run. Comparing two runs can reveal one person's grade, so change it seldom."""
    warning = service.show_run(editor, choice.run_id)
    return ShownRun(run_id=service.current.profile.shown_run, warning=worded(warning, language))


@router.get("/runs")
async def list_runs(service: TheService, language: TheLanguage, window: TheWindow) -> Page[Run]:
    """The history, newest first."""
    runs = service.current.runs
    items = [_run(run, language) for run in window.of(runs)]
    return Page(count=len(runs), items=items, **asdict(window))


@router.get("/runs/{id}")
async def read_run(id: str, service: TheService, language: TheLanguage) -> Run:
    """One run's settings, timings and outcome. A finished one is found by name or number too."""
    entry = service.current.entry_of(id)
    for run in service.current.runs:
        if run.id == (entry.id if entry else id):
            return _run(run, language)
    raise HttpError(404, "http.no_run", run=id)


@router.get("/status")
async def read_status(service: TheService, language: TheLanguage) -> Status:
    """What the service shows, what it is doing, and which of its jobs fail."""
    view, shown = service.current.view, service.current.shown
    running, queued = service.run_queue.running, service.run_queue.queued
    return Status(
        run_id=view.results.run.id if view else None,
        reports_run_id=service.reports.run_id,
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
