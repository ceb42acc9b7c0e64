"""Suppose a change under a name, take it back, and adopt a scenario.

Until it is adopted, a scenario is only rows of the office's settings and the archives of its files.
No figure of the store depends on those.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from coshare.assessment.moves import spelled_as_known
from coshare.assessment.rules.model import Rules
from coshare.assessment.scenarios.model import (
    Scenario,
    ScenarioChange,
    scenario_named,
    scenario_of_key,
    with_scenario,
)
from coshare.assessment.selection.choice import Choice
from coshare.campaign import scenario_files
from coshare.campaign.edit import Edit, Effect, commit, commit_slow
from coshare.campaign.log import Action, Editor, last_number, refuse_stale, settings_of
from coshare.campaign.trials import Trial, tried
from coshare.errors import InputError
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import LogEntry, Office
from coshare.graph_store.protocol import OFFICE_ONLY, Store
from coshare.ingest.delivery import Delivery
from coshare.text import printable


@dataclass(frozen=True)
class Supposed:
    """Changes for a scenario, as a user gives them."""

    rules: Rules | None = None
    files: Delivery | None = None
    without: Sequence[str] = ()
    """The researchers who leave."""
    transfers: Mapping[str, str] = field(default_factory=dict)
    """By researcher: their new department."""
    mergers: Mapping[str, str] = field(default_factory=dict)
    """By department: the one that it joins, which may be new."""
    committees: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """By committee: all its members. With none it is abolished."""


class Added(NamedTuple):
    trial: Trial
    entry: LogEntry


def add_changes(
    store: Store,
    editor: Editor,
    rules: Rules,
    name: str,
    supposed: Supposed,
    current: Choice | None = None,
) -> Added:
    """Add to a scenario, which need not exist yet. It is tried first, and kept only if that works."""
    edit = Edit(store)
    old = scenario_named(edit.graph.office, name, or_new=True)
    changes = list(_checked(supposed, old, edit))
    archives, unread = {}, {}
    if delivery := supposed.files:
        archive, content = scenario_files.packed(delivery)
        kept = {"archive": archive, "after": last_number(edit.graph.office)}
        subject = ", ".join(delivery.sources) or f"#{kept['after']}"
        changes.append(ScenarioChange("files", subject, kept))
        archives[archive], unread[archive] = content, delivery
    if not changes:
        raise InputError.coded("scenarios.no_change")
    if (scenario := old.with_changes(changes)) == old:
        raise InputError.coded("scenarios.supposed_already", name=old.name)
    trial = tried(edit, rules, scenario, current=current, unread=unread)

    def action(edit: Edit) -> LogEntry:
        now = scenario_named(edit.graph.office, name, or_new=True)
        edit.archives |= archives
        return _keep(edit, editor, now.with_changes(changes), "scenario", changes)

    return Added(trial, commit(store, action, OFFICE_ONLY))


def remove_changes(
    store: Store, editor: Editor, name: str, topics: Collection[str] | None = None
) -> LogEntry:
    """Take the changes on these topics out of a scenario, or with None remove all of it."""

    def action(edit: Edit) -> LogEntry:
        scenario = _unchanged(edit.graph.office, editor, name)
        gone = [it for it in scenario.changes if topics is None or it.topic in topics]
        if topics is not None and len(gone) < len(set(topics)):
            raise InputError.coded("scenarios.no_such_change", name=scenario.name)
        rest = Scenario(scenario.name, tuple(it for it in scenario.changes if it not in gone))
        return _keep(edit, editor, rest, "unsuppose" if rest.changes else "drop_scenario", gone)

    return commit(store, action, OFFICE_ONLY)


def adopt_scenario(
    store: Store,
    editor: Editor,
    rules: Rules,
    name: str,
    *,
    force: bool = False,
    rules_fixed: bool = False,
) -> Effect:
    """Really make a scenario's changes, and remove it. One undo reverses all of that.

    `force` is for files that would delete over a tenth of the store, and `rules_fixed` says that
    the configuration names the rules.
    """

    def action(edit: Edit) -> Effect:
        scenario = _unchanged(edit.graph.office, editor, name)
        new_rules = scenario.rules not in (None, rules)
        if rules_fixed and new_rules:
            raise InputError.coded("campaign.rules_fixed", rules=rules.name)
        edit.presume(rules)
        edit.set_tables(with_scenario(edit.graph.office, Scenario(scenario.name)))
        detail = {"name": scenario.name, "adopts": True, "adopts_rules": new_rules}
        trial = tried(edit, rules, scenario, logged_as=(editor, Action("import", detail=detail)))
        effect = trial.effect
        if effect.refusal and not force:
            raise InputError(effect.refusal)
        edit.selection = trial.selections.after.submissions
        entry = effect.entry or edit.log(editor, Action("adopt", detail=detail))
        return effect._replace(entry=entry, refusal=None)

    return commit_slow(store, action)


def _keep(
    edit: Edit, editor: Editor, scenario: Scenario, action: str, changes: Sequence[ScenarioChange]
) -> LogEntry:
    edit.set_tables(with_scenario(edit.graph.office, scenario))
    return edit.log(editor, Action(action, detail={"name": scenario.name, "count": len(changes)}))


def _unchanged(office: Office, editor: Editor, name: str) -> Scenario:
    """The scenario of that name, unless somebody has changed it since the editor looked."""
    scenario = scenario_named(office, name)
    refuse_stale(
        office,
        editor,
        [scenario.name],
        lambda it: {*filter(None, map(scenario_of_key, settings_of(it)))},
    )
    return scenario


def _checked(supposed: Supposed, scenario: Scenario, edit: Edit) -> Iterator[ScenarioChange]:
    """The changes but the files, with names as the data spells them. An unknown one is refused."""
    homes = _homes(edit, scenario, supposed)
    targets = {*scenario.of_kind("transfer").values(), *scenario.of_kind("merge").values()}
    departments = {*filter(None, homes.values()), *targets}
    members = (key for keys in supposed.committees.values() for key in keys)
    for key in (*supposed.without, *supposed.transfers, *members):
        if key not in homes:
            raise InputError.coded("campaign.no_researcher", id=key)
    if both := sorted(supposed.transfers.keys() & supposed.without):
        raise InputError.coded("scenarios.leaves_and_moves", id=both[0])

    def spelt(name: str, known: set[str]) -> str:
        if not (name := " ".join(printable(name).split())):
            raise InputError.coded("scenarios.name_needed")
        known.add(name := spelled_as_known(name, known))
        return name

    if supposed.rules:
        yield ScenarioChange.of_rules(supposed.rules)
    yield from (ScenarioChange("without", key) for key in supposed.without)
    for key, department in supposed.transfers.items():
        if (department := spelt(department, departments)) == homes[key]:
            raise InputError.coded("scenarios.there_already", id=key, department=department)
        yield ScenarioChange("transfer", key, department)
    for name, target in supposed.mergers.items():
        if (name := spelled_as_known(name.strip(), departments)) not in departments:
            raise InputError.coded("scenarios.no_department", name=name, known=sorted(departments))
        yield ScenarioChange("merge", name, spelt(target, departments))
    committees = {*(it.committee for it in edit.graph.seats), *scenario.of_kind("committee")}
    for name, keys in supposed.committees.items():
        if not keys and spelled_as_known(name.strip(), committees) not in committees:
            raise InputError.coded("scenarios.no_members", name=name)
        yield ScenarioChange("committee", spelt(name, committees), sorted(set(keys)))


def _homes(edit: Edit, scenario: Scenario, supposed: Supposed) -> dict[str, str | None]:
    """The department of everyone whom a change may name: the staff, and those in its files."""
    graph: Dataset = edit.graph
    homes = {key: person.department for key, person in graph.researchers.items()}
    files = (it for it in scenario.changes if it.kind == "files")
    deliveries = [scenario_files.unpacked(edit.source, it, Rules("none", 1)) for it in files]
    for delivery in (*deliveries, *filter(None, [supposed.files])):
        for key, (_, values) in delivery.records.researchers.items():
            homes[key] = values.get("department", homes.get(key))
    return homes
