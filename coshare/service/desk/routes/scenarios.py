"""The pages of scenarios: suppose changes, see them beside the data as it is, and adopt them."""

from dataclasses import replace
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Depends, Form, HTTPException, Response

from coshare.assessment.scenarios.model import scenario_named, scenarios_of
from coshare.campaign.scenarios.actions import add_changes, remove_changes
from coshare.campaign.scenarios.supposed import Supposed
from coshare.errors import InputError, RefusalError
from coshare.export.scenario import WORKBOOK, scenario_files, scenario_tables
from coshare.messages import CodedError
from coshare.reports.scenario import ScenarioWording
from coshare.service.desk.addresses import address
from coshare.service.desk.comparisons import ValuesJob, adopt_in
from coshare.service.desk.index import GraphIndex
from coshare.service.desk.outcomes import edited
from coshare.service.desk.paging import paged
from coshare.service.desk.previews import pending
from coshare.service.desk.routes.start import rule_sets
from coshare.service.desk.runs import RunProgress, accuracies
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import Flag, Text, TheVisit, Visit, download

router = APIRouter()


def _existing(visit: TheVisit, name: str = "") -> str:
    if name not in scenarios_of(visit.campaign.dataset.office):
        raise HTTPException(404)
    return name


Existing = Annotated[str, Depends(_existing)]


@router.get("/scenarios")
def show_scenarios(visit: TheVisit) -> Response:
    scenarios = scenarios_of(visit.campaign.dataset.office)
    return visit.step_page("scenarios", "scenarios", scenarios=scenarios.values())


@router.get("/scenario")
def show_scenario(visit: TheVisit, name: str = "", page: int = 1, people: int = 1) -> Response:
    """A scenario's page. A new one has only its forms, and one that does not fit says why."""
    if not name.strip():
        return visit.redirect(address("scenarios"))
    campaign, comparisons = visit.campaign, visit.desk.comparisons
    scenario = scenario_named(campaign.dataset.office, name, or_new=True)
    trial = job = problem = None
    try:
        if scenario.changes:
            trial = comparisons.trial(campaign, scenario.name)
            job = comparisons.job(campaign, scenario.name)
    except (InputError, RefusalError) as error:
        problem = error
    progress = _progress(visit, job)  # first, so that a job that ends just now has its values
    values = job.values if job else None
    say = ScenarioWording(visit.language, scenario, trial.effect, values) if trial else None
    if job and job.error and not isinstance(job.error, CodedError):
        comparisons.cancel(campaign, scenario.name)
        raise job.error
    return visit.step_page(
        "scenarios",
        "scenario",
        scenario=scenario,
        trial=trial,
        problem=problem,
        say=say,
        failure=job and job.error,
        values=values,
        progress=progress,
        refilings=trial and paged(trial.effect.refilings, page, 20),
        movers=values and paged(ScenarioWording.movers(values.researchers), people, 20),
        tolerances=accuracies(campaign),
        rule_sets=rule_sets(visit),
    )


@router.post("/scenario/suppose")
def suppose(visit: TheVisit, name: Text, kind: Text) -> Response:
    field = visit.field
    match kind:
        case "rules" if rules := rule_sets(visit).get(field("rules")):
            supposed = Supposed(rules=rules)
        case "without":
            supposed = Supposed(without=[_person(visit, name)])
        case "transfer":
            supposed = Supposed(transfers={_person(visit, name): field("department")})
        case "merge":
            supposed = Supposed(mergers={field("department"): field("into")})
        case "seat" if visit.form.get("leaves"):
            supposed = Supposed(unseats=[(_person(visit, name), field("committee"))])
        case "seat":
            supposed = Supposed(seats=[(_person(visit, name), field("committee"))])
        case _:
            raise HTTPException(422)
    return _added(visit, name, supposed)


@router.post("/upload/scenario")
def suppose_files(visit: TheVisit, name: Text, stamp: Text) -> Response:
    """Put the files that were previewed into a scenario, in place of importing them."""
    upload = pending(visit)
    seen = upload.checked
    if not (seen and seen.stamp == stamp and seen.preview and seen.preview.delivery):
        return visit.refuse(visit.text("upload.changed"))
    if upload.options.replace:
        raise InputError.coded("scenarios.desk.no_replacing")
    names = tuple(path.name for path in upload.paths if path.name not in seen.workbooks)
    answer = _added(visit, name, Supposed(files=replace(seen.preview.delivery, sources=names)))
    visit.desk.uploads.remove(visit.session.key, names)
    return answer


@router.post("/scenario/remove")
def remove(visit: TheVisit, name: Text, topic: Annotated[str | None, Form()] = None) -> Response:
    entry = remove_changes(visit.service.store, visit.editor, name, [topic] if topic else None)
    notice = Notice("done", visit.words.entry(entry), undo=entry.number)
    return visit.back(notice, to=None if topic else address("scenarios"))


@router.post("/scenario/adopt")
def adopt(visit: TheVisit, name: Text, force: Flag = False) -> Response:
    adoption = partial(adopt_in, visit.service, visit.editor, name, force=force)
    return edited(visit, adoption, to=lambda _: address("select"))


@router.post("/scenario/values")
def compare_values(visit: TheVisit, name: Text, accuracy: Text) -> Response:
    if not (tolerance := accuracies(visit.campaign).get(accuracy)):
        raise HTTPException(422)
    visit.desk.comparisons.start(visit.campaign, name, tolerance)
    return visit.back(to=address("scenario", name=name) + "#values")


@router.post("/scenario/cancel")
def cancel(visit: TheVisit, name: Text) -> Response:
    visit.desk.comparisons.cancel(visit.campaign, name)
    return visit.back()


@router.get("/scenario/progress")
def read_progress(visit: TheVisit, name: Existing) -> dict[str, object]:
    return _progress(visit, visit.desk.comparisons.job(visit.campaign, name))._asdict()


@router.get(f"/scenario/{WORKBOOK}")
def download_comparison(visit: TheVisit, name: Existing) -> Response:
    trial = visit.desk.comparisons.trial(visit.campaign, name)
    job = visit.desk.comparisons.job(visit.campaign, name)
    values = job.values if job else None
    about = ScenarioWording(visit.language, trial.scenario, trial.effect, values).about()
    files = scenario_files(scenario_tables(trial.effect, values, visit.lang), about)
    return download(WORKBOOK, files[WORKBOOK])


def _added(visit: Visit, name: str, supposed: Supposed) -> Response:
    store, rules = visit.service.store, visit.campaign.rules
    trial, entry = add_changes(store, visit.editor, rules, name, supposed)
    notice = Notice("done", visit.words.entry(entry), undo=entry.number)
    return visit.back(notice, to=address("scenario", name=trial.scenario.name))


def _person(visit: Visit, scenario: str) -> str:
    """The id of the person whom the form names. The scenario's own hires can be named too."""
    campaign, index = visit.campaign, visit.campaign.index
    if scenario_named(campaign.dataset.office, scenario, or_new=True).of_kind("files"):
        after = visit.desk.comparisons.trial(campaign, scenario).selections.after.dataset
        people = {**campaign.dataset.researchers, **after.researchers}
        index = GraphIndex(replace(campaign.dataset, researchers=people))
    return index.person_meant(visit.field("person"))


def _progress(visit: Visit, job: ValuesJob | None) -> RunProgress:
    if job is None:
        return RunProgress(False, "", 0, "")
    return visit.words.progress(job.stage, job.fraction, job.seconds_left, busy=job.busy)
