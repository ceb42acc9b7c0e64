"""Lay a scenario over a store's data as it is now.

It is made of the office's ordinary edits: corrections, a change of rules, and one delivery. A trial
makes them on an `Edit` that is never written, and an adoption makes the very same and writes it.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

from coshare.analytics.runtime.progress import SILENT, Observer
from coshare.assessment.budget.model import BUDGET
from coshare.assessment.budget.records import budgets_of
from coshare.assessment.profile import with_rules
from coshare.assessment.rules.model import Rules
from coshare.assessment.scenarios.comparison import Pair, SelectionEffect, ValueEffect
from coshare.assessment.scenarios.model import Scenario, scenario_named
from coshare.assessment.scenarios.selections import selection_effect
from coshare.assessment.scoring import under_rules
from coshare.assessment.selection.choice import Choice, select
from coshare.assessment.settings import Settings
from coshare.campaign.core.edit import Edit
from coshare.campaign.core.log import Action, Editor
from coshare.campaign.deliveries import lay_delivery
from coshare.campaign.notes.side_effects import on_side_effects
from coshare.campaign.scenarios import files as scenario_files
from coshare.campaign.storage.replay import rederive
from coshare.graph_store.model import Dataset, Seat
from coshare.graph_store.office import EXISTS, Correction, LogEntry, Office
from coshare.graph_store.protocol import Store
from coshare.ingest.config import ReadOptions
from coshare.ingest.delivery import Delivery
from coshare.ingest.problems import WHOLE_INPUT, Findings, Note
from coshare.ingest.records.gathering import Records
from coshare.ingest.topics import with_rows
from coshare.text import spelling


@dataclass(frozen=True)
class Trial:
    """A scenario, and the selections without it and with it."""

    scenario: Scenario
    selections: Pair[Choice]
    notes: tuple[Note, ...]
    refusal: Note | None = None
    """Why adopting it needs `force`."""
    entry: LogEntry | None = None
    """The log's entry for the scenario's delivery, if one was logged."""

    @cached_property
    def effect(self) -> SelectionEffect:
        return selection_effect(self.selections, self.scenario.mergers)


def try_scenario(store: Store, rules: Rules, name: str) -> Trial:
    """Select as if a scenario had been adopted. The store is only read."""
    edit = Edit(store)
    return lay_scenario(edit, rules, scenario_named(edit.graph.office, name))


def values_of(
    store: Store,
    trial: Trial,
    configured: Settings,
    workers: Executor | None = None,
    observer: Observer = SILENT,
    **asked: Any,
) -> ValueEffect:
    """A scenario's effect on the Shapley values. The store is only read.

    It takes the current run's settings, or else the configured ones, and `asked` stands over those.
    """
    # Imported late, as it loads the solver.
    from coshare.assessment.scenarios.effects import current_run_of, value_effect

    run = current_run_of(store)
    settings = Settings.from_record(run.results.run.settings) if run else configured
    filed_only = settings.filed_only and all(it.dataset.office.filed for it in trial.selections)
    settings = replace(settings, filed_only=filed_only, **asked)
    return value_effect(trial.selections, trial.scenario.mergers, settings, run, workers, observer)


def lay_scenario(
    edit: Edit,
    rules: Rules,
    scenario: Scenario,
    *,
    unread: Mapping[str, Delivery] = MappingProxyType({}),
    logged_as: tuple[Editor, Action] | None = None,
) -> Trial:
    """Make a scenario's changes on an edit of a store that is under these rules.

    `unread` has the deliveries that the store does not keep yet, by the name of their archive. With
    `logged_as`, the scenario's delivery is logged and kept.
    """
    edit.presume(rules)
    live, later = under_rules(edit.graph, rules), scenario.rules or rules
    before = select(live, rules, edit.source.selection())
    delivery = _delivery(edit, scenario, later, unread)
    own = list(_corrections(scenario, live, delivery))
    tables = replace(edit.tables, corrections=with_rows(edit.tables.corrections, own))
    tables = tables if delivery else with_rules(tables, later)  # a delivery brings its rules
    notes = rederive(edit, tables) if tables != edit.tables else ()
    refusal = entry = None
    if delivery:
        editor, action = logged_as or (Editor(""), Action(""))
        laid = lay_delivery(edit, delivery, editor, keep=bool(logged_as), logged_as=action)
        # A row that seemed to lack its record may be about somebody whom the delivery brings.
        earlier = (it for it in notes if it.code != "office_rows_orphaned")
        notes = (*earlier, *_without_intended(laid.notes, own))
        refusal, entry = laid.refusal, laid.entry
    notes += (*on_side_effects(live, edit.graph), *_on_idle(scenario, live, delivery))
    notes += tuple(_on_merged_away(scenario, edit.graph.office, later))
    after = select(under_rules(edit.graph, later), later, before.submissions)
    if approved := sorted(
        after.departments.keys() & {it.department for it in live.office.approvals}
    ):
        notes += (Note.coded("", "scenario_keeps_approved", departments=approved),)
    return Trial(scenario, Pair(before, after), tuple(dict.fromkeys(notes)), refusal, entry)


def _delivery(
    edit: Edit, scenario: Scenario, rules: Rules, unread: Mapping[str, Delivery]
) -> Delivery | None:
    """The scenario's files, oldest first, and its committees, as one delivery."""
    files = sorted(
        (it for it in scenario.changes if it.kind == "files"), key=lambda it: it.value["after"]
    )
    deliveries = [
        unread.get(it.value["archive"]) or scenario_files.delivery_of(edit.source, it, rules)
        for it in files
    ]
    if not scenario.has_delivery:
        return None
    nothing = Delivery(Records(), Findings(), ReadOptions(rules))
    delivery = scenario_files.combined(deliveries or [nothing], rules, edit.graph.office)
    return _with_seats(delivery, scenario, edit)


def _with_seats(delivery: Delivery, scenario: Scenario, edit: Edit) -> Delivery:
    """The delivery with the scenario's seats. Only a whole list can take one away."""
    records, whole = delivery.records, delivery.options.whole
    present, leaving = _people(edit.graph, delivery), scenario.seats("unseat")
    joining = [Seat(*it) for it in scenario.seats("seat") if it[1] in present]
    if not (joining or leaving):
        return delivery
    kept = sorted(_held_seats(edit)) if leaving and "committees" not in whole else []
    seats = dict.fromkeys((*kept, *joining), WHOLE_INPUT) | records.seats
    seats = {seat: place for seat, place in seats.items() if seat[:2] not in leaving}
    return replace(
        delivery,
        records=replace(records, kinds=records.kinds | {"committees"}, seats=seats),
        options=replace(delivery.options, whole=whole | {"committees"} if leaving else whole),
    )


def _held_seats(edit: Edit) -> set[Seat]:
    """The present seats, and those that people who have left would have again on returning."""
    delivered = edit.basis.delivered
    listed = (it for it in delivered.seats if it.researcher_id in delivered.researchers)
    return {*edit.graph.seats, *listed}


def _people(graph: Dataset, delivery: Delivery | None) -> set[str]:
    """Everybody whom the data or the scenario's files have, external members included."""
    records = delivery.records if delivery else Records()
    return {*graph.researchers, *records.researchers, *records.members}


def _corrections(
    scenario: Scenario, graph: Dataset, delivery: Delivery | None
) -> Iterator[Correction]:
    """The departures, and a department for everyone who is transferred or whose own is merged."""
    homes = {key: person.department for key, person in graph.researchers.items()}
    corrected = {it.researcher_id for it in graph.office.corrections if it.column == "department"}
    for key, (_, values) in delivery.records.researchers.items() if delivery else ():
        if key not in corrected:
            homes[key] = values.get("department", homes.get(key))
    leaving, transfers = scenario.of_kind("without"), scenario.of_kind("transfer")
    mergers = scenario.mergers
    for key, home in homes.items():
        new = transfers.get(key, home)
        new = mergers.get(new or "", new)
        if key in leaving:
            yield Correction(EXISTS, "false", key)
        elif new != home:
            yield Correction("department", json.dumps(new), key)


def _without_intended(notes: Iterable[Note], own: Iterable[Correction]) -> Iterator[Note]:
    """A delivery's notes, less the warnings that the scenario's `own` corrections stand over it."""
    people = {it.researcher_id for it in own}
    for note in notes:
        if note.code not in ("departed_listed", "overruled"):
            yield note
        elif ids := [key for key in note.fields["ids"] if key not in people]:
            yield Note.coded("", note.code, count=len(ids), ids=ids)


def _on_idle(scenario: Scenario, graph: Dataset, delivery: Delivery | None) -> Iterator[Note]:
    """Warn of names that the scenario uses in vain, and of the departments that it would found."""
    newcomers = delivery.records.researchers if delivery else {}
    named = {it.subject for it in scenario.changes if it.researcher_id}
    known = {person.department for person in graph.researchers.values()}
    known |= {values.get("department") for _, values in newcomers.values()}
    targets = {*scenario.of_kind("transfer").values(), *scenario.of_kind("merge").values()}
    absent = named - _people(graph, delivery) | scenario.mergers.keys() - known - targets
    if absent:
        yield Note.coded("", "scenario_absent", count=len(absent), names=sorted(absent))
    if ids := sorted({key for _, key in scenario.seats("seat")} & set(scenario.of_kind("without"))):
        yield Note.coded("", "seated_leaves", ids=ids)
    if names := sorted(targets - known - scenario.mergers.keys()):
        yield Note.coded("", "departments_new", count=len(names), names=names)


def _on_merged_away(scenario: Scenario, office: Office, rules: Rules) -> Iterator[Note]:
    """Warn of what is kept under a merged department's old name, since only its people move."""
    if not (gone := {spelling(name): name for name in scenario.mergers}):
        return

    def warned(code: str, departments: Iterable[str], **fields: str) -> Iterator[Note]:
        if names := sorted(gone[it] for it in gone.keys() & map(spelling, departments)):
            yield Note.coded("", code, names=names, **fields)

    rated = {it.department for it in office.indicators if it.department and not it.researcher_id}
    yield from warned("merged_indicators", rated)
    yield from warned("merged_reduction", rules.pool.reductions if rules.pool else ())
    budgets = budgets_of(office)
    settled = {BUDGET + name: it.settled.cents for name, it in budgets.items() if it.settled}
    for name, budget in budgets.items():
        if not budget.settled:
            yield from warned("merged_without", budget.without, budget=name)
            yield from warned(
                "merged_previous", settled.get(budget.previous or "", ()), budget=name
            )
