"""What a store remembers of its campaign: the rules, the profile and the run on show."""

from collections.abc import Mapping

from coshare.assessment.history import find_run
from coshare.assessment.profile import profile_of, stored_profile, with_rules
from coshare.assessment.rules.amending import amended, doubtful_figures
from coshare.assessment.rules.model import Rules
from coshare.campaign.core.edit import Edit, Effect, commit, commit_slow
from coshare.campaign.core.log import Action, Editor, refuse_stale, settings_of
from coshare.campaign.notes.side_effects import on_pins
from coshare.campaign.storage.replay import rederive
from coshare.demo import INSTITUTION
from coshare.errors import InputError
from coshare.graph_store.office import DEMO, RULES, SHOWN_RUN, SKIP_UNSCORED
from coshare.graph_store.protocol import OFFICE_ONLY, Store


def adopt_rules(store: Store, rules: Rules, editor: Editor) -> Rules | None:
    """Put a store under these rules. Returns the different ones that it had, if any."""
    earlier = stored_profile(store).rules
    if earlier == rules:
        return None

    def action(edit: Edit) -> None:
        if profile_of(edit.graph.office).rules != rules:
            rederive(edit, with_rules(edit.tables, rules))
            edit.log(editor, Action("rules", detail={"rules": rules.name}))

    commit(store, action)
    return earlier


def amend_rules(store: Store, rules: Rules, editor: Editor, typed: Mapping[str, str]) -> Effect:
    """Change the figures that the rules mark as doubtful. `rules` serve a store that has none."""

    def action(edit: Edit) -> Effect:
        before = edit.graph
        refuse_stale(before.office, editor, [RULES], settings_of)
        earlier = profile_of(before.office).rules or rules
        later = amended(earlier, typed)
        if later == earlier:
            raise InputError.coded("settings.amend.unchanged")
        rederive(edit, with_rules(edit.tables, later))
        old, new = doubtful_figures(earlier), doubtful_figures(later)
        values = {key: figure for key, figure in new.items() if figure != old.get(key)}
        detail = {"rules": later.name, "values": values, "old": {it: old.get(it) for it in values}}
        entry = edit.log(editor, Action("rules", detail=detail))
        return Effect(edit.changes_since(before), tuple(on_pins(before, edit.graph)), entry)

    return commit_slow(store, action)


def set_profile(store: Store, editor: Editor, rules: Rules, **named: str) -> None:
    """Choose the rules, and name the `institution` or its `currency`. An empty text forgets one."""

    def action(edit: Edit) -> None:
        refuse_stale(edit.graph.office, editor, (*named, RULES), settings_of)
        tables = with_rules(edit.tables, rules)
        for key, value in named.items():
            tables = tables.with_setting(key, value or None)
        if tables.setting(DEMO) and tables.setting("institution") != INSTITUTION:
            raise InputError.coded("campaign.demo_loaded")  # its figures would bear a real name
        if tables != edit.tables:
            rederive(edit, tables)
            edit.log(editor, Action("profile", detail={**named, "rules": rules.name}))

    commit(store, action)


def show_run(store: Store, editor: Editor, run: str | None) -> str | None:
    """Show the public one finished run, by name, number or id. Returns its id.

    With None they see each new run as it finishes.
    """
    chosen = None if run is None else find_run(store, run).id
    _set(store, editor, SHOWN_RUN, chosen, Action("show_run", detail={"run": chosen}))
    return chosen


def skip_unscored(store: Store, editor: Editor, *, skip: bool) -> None:
    """Say whether to leave out the publications that others put into Neo4j without a score."""
    action = Action(SKIP_UNSCORED, detail={"skip": skip})
    _set(store, editor, SKIP_UNSCORED, "yes" if skip else None, action)


def _set(store: Store, editor: Editor, key: str, value: str | None, logged_as: Action) -> None:
    def action(edit: Edit) -> None:
        if edit.graph.office.setting(key) != value:
            refuse_stale(edit.graph.office, editor, [key], settings_of)
            edit.set_tables(edit.graph.office.with_setting(key, value))
            edit.log(editor, logged_as)

    commit(store, action, OFFICE_ONLY)
