"""Step 5: start a run at a chosen accuracy, follow it, cancel it, and open what it gave."""

from fastapi import APIRouter, HTTPException, Response

from coshare.export.tables import TABLES
from coshare.service.desk.campaign import CampaignView
from coshare.service.desk.paging import paged
from coshare.service.desk.runs import Margins, RunProgress, accuracies, newest_status
from coshare.service.desk.sessions import Notice
from coshare.service.desk.steps import is_computing
from coshare.service.desk.visit import Flag, Text, TheVisit, Visit
from coshare.service.requests import Accuracy
from coshare.service.service import Service

router = APIRouter()


@router.get("/divide")
def show_runs(visit: TheVisit, run: str | None = None, page: int = 1) -> Response:
    """The Divide page, with the results of the newest run, or of the one that `run` names."""
    service = visit.service
    view = service.current.view_of(run)
    if run and view is None:
        raise HTTPException(404)
    offered, newest = accuracies(visit.campaign), newest_status(visit.campaign, service.current)
    as_good = (name for name, it in offered.items() if newest is None or it <= newest.tolerance)
    return visit.step_page(
        "divide",
        "divide",
        tolerances=offered,
        newest=newest,
        keeps_to_filed=service.run_queue.keeps_to_filed,
        preselected=next(as_good, "full"),  # so that a click loses no accuracy
        progress=_progress(visit),
        failure=_failure(service),
        estimated=view and view.scores_estimated,
        results=view and view.results,
        margins=view and Margins.of(view.results),
        tables=TABLES,
        runs=paged(service.current.runs, page, 10),
    )


@router.get("/divide/progress")
def read_progress(visit: TheVisit) -> dict[str, object]:
    return _progress(visit)._asdict()


@router.get("/divide/forecast")
def read_duration(visit: TheVisit, accuracy: str, filed_only: bool = False) -> dict[str, str]:
    """The likely time of a run, which desk.js fetches so that the page need not wait for it."""
    campaign = visit.campaign
    filed_only &= bool(campaign.dataset.office.filed)
    seconds = visit.desk.durations.seconds(campaign, _tolerance(campaign, accuracy), filed_only)
    if seconds is None:
        return {"text": ""}
    return {"text": visit.text("divide.likely", time=visit.words.duration(seconds))}


@router.post("/divide")
def start_run(visit: TheVisit, accuracy: Text, filed_only: Flag = False) -> Response:
    tolerance = _tolerance(visit.campaign, accuracy)
    was_offered = bool(visit.campaign.dataset.office.filed)
    if filed_only and not was_offered:
        return visit.refuse(visit.text("divide.no_filed_list"))
    visit.log("run", tolerance=tolerance, **({"filed_only": True} if filed_only else {}))
    wanted = Accuracy() if accuracy == "full" else Accuracy(tolerance=tolerance)
    visit.service.run_queue.request(accuracy=wanted, filed_only=filed_only if was_offered else None)
    return visit.back()


@router.post("/divide/cancel")
def cancel_run(visit: TheVisit) -> Response:
    queue = visit.service.run_queue
    if not queue.running and not queue.queued:
        return visit.refuse(visit.text("divide.too_late"))
    queue.cancel()
    visit.log("cancel")
    return visit.back(Notice("done", visit.text("divide.cancelled")))


def _tolerance(campaign: CampaignView, accuracy: str) -> float:
    if tolerance := accuracies(campaign).get(accuracy):
        return tolerance
    raise HTTPException(422)


def _progress(visit: Visit) -> RunProgress:
    queue = visit.service.run_queue
    running = queue.running
    if running is None:
        stage = visit.text("stage.queued" if queue.queued else "stage.reports")
        return RunProgress(is_computing(visit.service), stage, 0 if queue.queued else 1, "")
    return visit.words.progress(running.stage, running.progress or 0, running.seconds_left)


def _failure(service: Service) -> str | None:
    """Why the last run or its report failed. A cancelled run or an empty store is no failure."""
    return service.jobs["compute"].state.error or service.jobs["reports"].state.error
