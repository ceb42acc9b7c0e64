"""The routes that suppose changes under a name, compare them with the data, and adopt them."""

import asyncio
from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Body, Query, Request
from pydantic import BaseModel, ConfigDict, Field
from starlette.concurrency import run_in_threadpool

from coshare.assessment.rules import built_in, load_rules
from coshare.assessment.scenarios.model import Scenario, scenario_named, scenarios_of
from coshare.campaign.scenarios.actions import add_changes, remove_changes
from coshare.campaign.scenarios.supposed import Supposed
from coshare.errors import InputError
from coshare.export.scenario import scenario_tables
from coshare.graph_store.protocol import SETTINGS_ONLY
from coshare.service.api.changes import ChangeReceipt, receipt
from coshare.service.api.context import TheEditor, TheLanguage, TheService
from coshare.service.api.submissions import Submission
from coshare.service.desk.comparisons import adopt_in
from coshare.service.desk.state import Desk

router = APIRouter(prefix="/v1/scenarios")

Name = Annotated[str, Query(description="The scenario's name.")]
Rows = list[dict[str, Any]]


class SupposedSeat(BaseModel):
    model_config = ConfigDict(extra="forbid")

    researcher_id: str
    committee: str


class Suppositions(BaseModel):
    """Changes for a scenario, which need not exist yet."""

    model_config = ConfigDict(extra="forbid")

    name: str = Field(examples=["A retirement"])
    rules: str | None = Field(None, examples=[None], description="The name of a built-in rule set.")
    records: Submission | None = Field(
        None, examples=[None], description="Rows as in a submission, such as a new hire's."
    )
    without: list[str] = Field([], description="The ids of those who leave.", examples=[["R1"]])
    transfers: dict[str, str] = Field(
        {}, examples=[{}], description="A new department, by researcher's id."
    )
    mergers: dict[str, str] = Field(
        {}, examples=[{}], description="For each department, the one that it joins."
    )
    seats: list[SupposedSeat] = Field([], examples=[[]], description="Who joins a committee.")
    unseats: list[SupposedSeat] = Field([], examples=[[]], description="Who leaves a committee.")


class SupposedChange(BaseModel):
    topic: str = Field(description="Names the change in `DELETE /v1/scenarios`.")
    kind: str
    description: str


class NamedScenario(BaseModel):
    name: str
    changes: list[SupposedChange]


class ScenarioReceipt(NamedScenario):
    log_entry: int = Field(description="The number to give to /v1/undo.")
    notes: list[str]


class ScenarioComparison(NamedScenario):
    """The tables of `coshare scenario compare`. Without `values`, their columns are null."""

    notes: list[str]
    run_id: str | None = Field(description="The run that the values before are from, if any.")
    confidence: float | None
    accuracy_met: bool | None
    filed_only: bool | None = Field(description="Whether the values divide the filed list alone.")
    departments: Rows
    totals: Rows
    researchers: Rows
    committees: Rows
    selection_changes: Rows
    budgets: Rows


@router.get("")
def list_scenarios(service: TheService, language: TheLanguage) -> list[NamedScenario]:
    """The scenarios, with the `topic` of each of their changes."""
    scenarios = scenarios_of(service.store.snapshot(SETTINGS_ONLY).office)
    return [NamedScenario(**_described(it, language)) for it in scenarios.values()]


@router.post("")
def add_to_scenario(
    given: Suppositions, service: TheService, editor: TheEditor, language: TheLanguage
) -> ScenarioReceipt:
    """Make a scenario, or add to one. No figure changes until it is adopted."""
    if given.rules is not None and given.rules not in built_in():  # a path would be the server's
        raise InputError.coded("scenarios.no_such_rules", name=given.rules, known=built_in())
    store, options = service.store, service.read_options
    rules = load_rules(given.rules) if given.rules else None
    scenario = scenario_named(store.snapshot(SETTINGS_ONLY).office, given.name, or_new=True)
    reading = replace(options, rules=rules or scenario.rules or options.rules)
    supposed = Supposed(
        rules=rules,
        files=given.records.delivery(reading) if given.records else None,
        without=given.without,
        transfers=given.transfers,
        mergers=given.mergers,
        seats=[(it.researcher_id, it.committee) for it in given.seats],
        unseats=[(it.researcher_id, it.committee) for it in given.unseats],
    )
    trial, entry = add_changes(store, editor, options.rules, given.name, supposed)
    notes = [note.worded(language) for note in trial.notes]
    return ScenarioReceipt(
        **_described(trial.scenario, language), log_entry=entry.number, notes=notes
    )


@router.delete("")
def remove_scenario(
    name: Name,
    service: TheService,
    editor: TheEditor,
    language: TheLanguage,
    topic: Annotated[str | None, Query(description="Take out only this change.")] = None,
) -> ScenarioReceipt:
    """Remove a scenario, or one of its changes. The answer has what is left of it."""
    entry = remove_changes(service.store, editor, name, None if topic is None else [topic])
    rest = scenario_named(service.store.snapshot(SETTINGS_ONLY).office, name, or_new=True)
    return ScenarioReceipt(**_described(rest, language), log_entry=entry.number, notes=[])


@router.get("/comparison")
async def compare_scenario(
    name: Name,
    request: Request,
    language: TheLanguage,
    values: Annotated[bool, Query(description="Wait for the values and budgets too.")] = False,
    tolerance: Annotated[
        float | None,
        Query(
            gt=0,
            allow_inf_nan=False,
            description="The error allowed in a change. Default: the current run's.",
        ),
    ] = None,
) -> ScenarioComparison:
    """Compare a scenario with the data as it is now: its selection, forecast and committees.

    With `values` or `tolerance` it also waits for the Shapley values and the budgets, which may
    take as long as a run.
    """
    desk: Desk = request.app.state.desk
    campaign = await run_in_threadpool(desk.campaigns.current)
    trial, found = await run_in_threadpool(desk.comparisons.trial, campaign, name), None
    if values or tolerance:
        job = await run_in_threadpool(desk.comparisons.start, campaign, name, tolerance)
        found = await asyncio.shield(asyncio.wrap_future(job.future))  # others may wait for it too
    tables: dict[str, Any] = await run_in_threadpool(
        lambda: scenario_tables(trial.effect, found, language)
    )
    return ScenarioComparison(
        **_described(trial.scenario, language),
        notes=[note.worded(language) for note in trial.notes],
        run_id=found.run_id if found else None,
        confidence=found.confidence if found else None,
        accuracy_met=found.accuracy_met if found else None,
        filed_only=found.filed_only if found else None,
        **tables,
    )


@router.post("/adoption")
def adopt(
    name: Annotated[str, Body(description="The scenario's name.")],
    service: TheService,
    editor: TheEditor,
    language: TheLanguage,
    force: Annotated[bool, Body(description="Even if over a tenth of the data goes.")] = False,
) -> ChangeReceipt:
    """Make a scenario's changes real, remove the scenario, and ask for a run."""
    effect = adopt_in(service, editor, name, force=force)
    return receipt(language, service, effect.entry, effect.notes)


def _described(scenario: Scenario, language: str) -> dict[str, Any]:
    changes = [
        SupposedChange(topic=it.topic, kind=it.kind, description=it.sentence().worded(language))
        for it in scenario.changes
    ]
    return {"name": scenario.name, "changes": changes}
