"""The routes that start runs and tell how they went."""

from dataclasses import asdict, replace
from datetime import datetime
from typing import Any, Literal

from fastapi import APIRouter, HTTPException, Response
from pydantic import BaseModel, ConfigDict, Field

from coshare.service.api.context import TheService, TheWindow
from coshare.service.api.values import Page
from coshare.service.computing import RunRequest

router = APIRouter(prefix="/v1")


class RunOptions(BaseModel):
    model_config = ConfigDict(extra="forbid")

    full: bool = Field(default=False, description="Solve everything again, changed or not.")
    pull: bool = Field(default=False, description="Read the warehouse first.")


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


@router.post("/runs", status_code=202)
async def request_run(
    service: TheService, response: Response, options: RunOptions | None = None
) -> RunRequest:
    """Ask for a run now. It finishes with the current run's id if nothing has changed."""
    options = options or RunOptions()
    if options.pull and not service.config.warehouse.source:
        raise HTTPException(409, "There is no warehouse to pull from. Set warehouse.source.")
    request = service.run_queue.request(full=options.full, pull=options.pull)
    response.headers["Location"] = f"/v1/run-requests/{request.id}"
    return replace(request)


@router.get("/run-requests/{id}")
async def read_run_request(id: str, service: TheService) -> RunRequest:
    """How far a request has come. It is finished once its results are stored and readable."""
    if request := service.run_queue.requests.get(id):
        return replace(request)
    raise HTTPException(404, f"The request {id!r} is unknown, or from before a restart. Ask anew.")


@router.get("/runs")
async def list_runs(service: TheService, window: TheWindow) -> Page[Run]:
    """The history, newest first."""
    runs = service.current.runs
    items = list(map(Run.model_validate, window.of(runs)))
    return Page(count=len(runs), items=items, **asdict(window))


@router.get("/runs/{id}")
async def read_run(id: str, service: TheService) -> Run:
    """One run's settings, timings and outcome."""
    for run in service.current.runs:
        if run.id == id:
            return Run.model_validate(run)
    raise HTTPException(404, f"No run {id!r} is kept. /v1/runs lists them.")


@router.get("/status")
async def read_status(service: TheService) -> Status:
    """What the service shows, what it is doing, and which of its jobs fail."""
    view = service.current.view
    return Status(
        run_id=view.results.run.id if view else None,
        reports_run_id=service.reports.run_id,
        running=service.run_queue.running,
        queued=service.run_queue.queued,
        jobs={
            name: JobStatus(**asdict(job.state), next_time=service.timetable.next_time(job))
            for name, job in service.jobs.items()
        },
    )
