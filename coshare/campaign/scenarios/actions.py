"""Suppose a change under a name, take it back, and adopt a scenario.

Until it is adopted, a scenario is only rows of the office's settings and the archives of its files.
No figure of the store depends on those.
"""

from collections.abc import Collection
from typing import NamedTuple

from coshare.assessment.rules.model import Rules
from coshare.assessment.scenarios.model import (
    Scenario,
    ScenarioChange,
    scenario_named,
    scenario_of_key,
    with_scenario,
)
from coshare.campaign.core.edit import Edit, Effect, commit, commit_slow
from coshare.campaign.core.log import Action, Editor, last_number, refuse_stale, settings_of
from coshare.campaign.scenarios import files as scenario_files
from coshare.campaign.scenarios.supposed import Supposed
from coshare.campaign.scenarios.trials import Trial, lay_scenario
from coshare.errors import InputError
from coshare.graph_store.office import LogEntry, Office
from coshare.graph_store.protocol import OFFICE_ONLY, Store


class Added(NamedTuple):
    """A scenario's trial with the changes just added, and their entry in the log."""

    trial: Trial
    entry: LogEntry


def add_changes(store: Store, editor: Editor, rules: Rules, name: str, supposed: Supposed) -> Added:
    """Add changes to a scenario, which need not exist yet. They are kept only if a trial works."""
    edit = Edit(store)
    old = scenario_named(edit.graph.office, name, or_new=True)
    changes = supposed.changes(old, edit)
    archives, unread = {}, {}
    if delivery := supposed.files:
        archive, content = scenario_files.archive_of(delivery)
        kept = {"archive": archive, "after": last_number(edit.graph.office)}
        subject = ", ".join(delivery.sources) or f"#{kept['after']}"
        changes.append(ScenarioChange("files", subject, kept))
        archives[archive], unread[archive] = content, delivery
    if not changes:
        raise InputError.coded("scenarios.no_change")
    if (scenario := old.with_changes(changes)) == old:
        raise InputError.coded("scenarios.supposed_already", name=old.name)
    trial = lay_scenario(edit, rules, scenario, unread=unread)

    def action(edit: Edit) -> LogEntry:
        now = scenario_named(edit.graph.office, name, or_new=True)
        edit.archives |= archives
        return _keep(edit, editor, now.with_changes(changes), "scenario")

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
        return _keep(edit, editor, rest, "unsuppose" if rest.changes else "drop_scenario")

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
    """Make a scenario's changes in the store, and remove it. One undo reverses all of that.

    `force` is for files that would delete over a tenth of the store, and `rules_fixed` says that
    the configuration names the rules.
    """

    def action(edit: Edit) -> Effect:
        scenario = _unchanged(edit.graph.office, editor, name)
        new_rules = scenario.rules not in (None, rules)
        if rules_fixed and new_rules:
            raise InputError.coded("campaign.rules_fixed", rules=rules.name)
        edit.presume(rules)
        before = edit.graph
        edit.set_tables(with_scenario(edit.graph.office, Scenario(scenario.name)))
        detail = {"name": scenario.name, "adopts": True, "adopts_rules": new_rules}
        trial = lay_scenario(
            edit, rules, scenario, logged_as=(editor, Action("import", detail=detail))
        )
        if trial.refusal and not force:
            raise InputError(trial.refusal)
        edit.selection = trial.selections.after.submissions
        entry = trial.entry or edit.log(editor, Action("adopt", detail=detail))
        return Effect(edit.changes_since(before), trial.notes, entry)

    return commit_slow(store, action)


def _keep(edit: Edit, editor: Editor, scenario: Scenario, action: str) -> LogEntry:
    edit.set_tables(with_scenario(edit.graph.office, scenario))
    return edit.log(editor, Action(action, detail={"name": scenario.name}))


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
