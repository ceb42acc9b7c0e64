"""Lay a scenario over a store's data as it is now.

It is made of the office's ordinary edits: corrections, a change of rules, and one delivery. A trial
makes them on an `Edit` that is never written, and an adoption makes the very same and writes it.
"""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType

from coshare.assessment.profile import under_rules, with_rules
from coshare.assessment.rules.model import Rules
from coshare.assessment.scenarios.comparison import Pair
from coshare.assessment.scenarios.model import Scenario, scenario_named
from coshare.assessment.selection.choice import Choice, select
from coshare.campaign import scenario_files
from coshare.campaign.consequences import on_side_effects
from coshare.campaign.deliveries import lay_delivery
from coshare.campaign.edit import Edit, Effect
from coshare.campaign.log import Action, Editor
from coshare.campaign.replay import rederive
from coshare.graph_store.changes import Changes
from coshare.graph_store.model import Dataset, Seat
from coshare.graph_store.office import EXISTS, Correction
from coshare.graph_store.protocol import Store
from coshare.ingest.config import ReadOptions
from coshare.ingest.delivery import Delivery
from coshare.ingest.problems import WHOLE_INPUT, Findings, Note
from coshare.ingest.records.gathering import Records
from coshare.ingest.topics import with_rows


@dataclass(frozen=True)
class Trial:
    """A scenario, and the selections without it and with it."""

    scenario: Scenario
    selections: Pair[Choice]
    effect: Effect
    """Its notes, why adopting it needs `force`, and the entry of its files if they were logged."""


def try_scenario(store: Store, rules: Rules, name: str, current: Choice | None = None) -> Trial:
    """Select as if a scenario had been adopted. The store is only read."""
    edit = Edit(store)
    return tried(edit, rules, scenario_named(edit.graph.office, name), current=current)


def tried(
    edit: Edit,
    rules: Rules,
    scenario: Scenario,
    *,
    current: Choice | None = None,
    unread: Mapping[str, Delivery] = MappingProxyType({}),
    logged_as: tuple[Editor, Action] | None = None,
) -> Trial:
    """Make a scenario's changes on an edit of a store that is under these rules.

    `current` is the store's selection, and is used if it still is. `unread` has the deliveries
    that the store does not keep yet, by archive. With `logged_as`, the files are logged and kept.
    """
    edit.presume(rules)
    live, later = under_rules(edit.graph, rules), scenario.rules or rules
    if not (current and current.rules == rules and _is_same(current.dataset, live)):
        current = select(live, rules, edit.source.selection())
    delivery = _delivery(edit, scenario, later, unread)
    corrections = with_rows(edit.tables.corrections, _corrections(scenario, live, delivery))
    tables = replace(edit.tables, corrections=corrections)
    tables = tables if delivery else with_rules(tables, later)  # a delivery brings its rules
    notes = rederive(edit, tables) if tables != edit.tables else ()
    effect = Effect(Changes())
    if delivery:
        editor, action = logged_as or (Editor(""), Action(""))
        effect = lay_delivery(edit, delivery, editor, keep=bool(logged_as), logged_as=action)
    notes += (
        *effect.notes,
        *on_side_effects(live, edit.graph),
        *_on_idle(scenario, live, delivery),
    )
    after = select(under_rules(edit.graph, later), later, current.submissions)
    effect = effect._replace(changes=edit.changes_since(live), notes=tuple(dict.fromkeys(notes)))
    return Trial(scenario, Pair(current, after), effect)


def _is_same(one: Dataset, other: Dataset) -> bool:
    return one.office.log == other.office.log and replace(one, office=other.office) == other


def _delivery(
    edit: Edit, scenario: Scenario, rules: Rules, unread: Mapping[str, Delivery]
) -> Delivery | None:
    """The scenario's files, oldest first, and its committees, as one delivery."""
    files = sorted(
        (it for it in scenario.changes if it.kind == "files"), key=lambda it: it.value["after"]
    )
    deliveries = [
        unread.get(it.value["archive"]) or scenario_files.unpacked(edit.source, it, rules)
        for it in files
    ]
    if not (deliveries or scenario.seats("seat") or scenario.seats("unseat")):
        return None
    nothing = Delivery(Records(), Findings(), ReadOptions(rules))
    delivery = scenario_files.together(deliveries or [nothing], rules, edit.graph.office)
    return _with_seats(delivery, scenario, edit.graph)


def _with_seats(delivery: Delivery, scenario: Scenario, graph: Dataset) -> Delivery:
    """The delivery with the scenario's seats. Only a whole list can take one away."""
    records, whole = delivery.records, delivery.options.whole
    present, leaving = {*graph.researchers, *records.researchers}, scenario.seats("unseat")
    joining = [Seat(*it) for it in scenario.seats("seat") if it[1] in present]
    if not (joining or leaving):
        return delivery
    kept = sorted(graph.seats) if leaving and "committees" not in whole else []
    seats = dict.fromkeys((*kept, *joining), WHOLE_INPUT) | records.seats
    seats = {seat: place for seat, place in seats.items() if seat[:2] not in leaving}
    return replace(
        delivery,
        records=replace(records, kinds=records.kinds | {"committees"}, seats=seats),
        options=replace(delivery.options, whole=whole | {"committees"} if leaving else whole),
    )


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


def _on_idle(scenario: Scenario, graph: Dataset, delivery: Delivery | None) -> Iterator[Note]:
    """Warn of whom the scenario names in vain, and of the departments that it would found."""
    newcomers = delivery.records.researchers if delivery else {}
    members = (key for keys in scenario.of_kind("committee").values() for key in keys)
    named = {*scenario.of_kind("without"), *scenario.of_kind("transfer"), *members}
    known = {person.department for person in graph.researchers.values()}
    known |= {values.get("department") for _, values in newcomers.values()}
    targets = {*scenario.of_kind("transfer").values(), *scenario.of_kind("merge").values()}
    absent = named - {*graph.researchers, *newcomers} | scenario.mergers.keys() - known - targets
    if absent:
        yield Note.coded("", "scenario_absent", count=len(absent), names=sorted(absent))
    if names := sorted(targets - known - scenario.mergers.keys()):
        yield Note.coded("", "departments_new", count=len(names), names=names)
