"""Keep, settle, reopen and remove budgets. Each is one setting, so undo needs nothing more."""

from collections.abc import Callable
from dataclasses import replace

from coshare.assessment.budget.figures import check_previous, indicator
from coshare.assessment.budget.model import BUDGET, INDICATOR, Budget
from coshare.assessment.budget.records import budget_named, budgets_of, encoded
from coshare.assessment.budget.statement import statement_of
from coshare.campaign.core.edit import Edit, commit
from coshare.campaign.core.log import Action, Editor, refuse_stale, settings_of, tables_of
from coshare.errors import InputError
from coshare.graph_store.office import LogEntry, Office
from coshare.graph_store.protocol import OFFICE_ONLY, Store
from coshare.graph_store.results import Results


def set_budget(
    store: Store, editor: Editor, budget: Budget, *, new: bool = False
) -> LogEntry | None:
    """Store a budget. Returns the log's entry, or None if it is stored just so already.

    It replaces an open budget of the same name, unless it must be `new`.

    The indicators and the earlier budget that it names must exist. Whether its limits can hold
    depends on the run, and shows when it is divided.
    """

    def change(office: Office) -> Budget:
        kept = budgets_of(office).get(budget.name)
        if kept and new:
            raise InputError.coded("budgets.exists", name=budget.name)
        if kept and kept.settled:
            raise InputError.coded("budgets.is_settled", name=budget.name)
        for figure in budget.figures:
            if figure.startswith(INDICATOR):
                indicator(office, figure)
        check_previous(budget, office)
        return replace(budget, settled=None)

    return _change(store, editor, Action("budget", detail={"name": budget.name}), change)


def settle_budget(
    store: Store, editor: Editor, name: str, results: Results, *, stale: bool, chosen: bool
) -> LogEntry | None:
    """Make a budget's amounts by this run final, together with the figures that they rest on.

    A `stale` run may pay departments that have closed since, so the user must have `chosen` it.
    """

    def change(office: Office) -> Budget:
        if (budget := budget_named(office, name)).settled:
            raise InputError.coded("budgets.is_settled", name=name)
        if stale and not chosen:
            raise InputError.coded("budgets.settle_stale", run=results.run.id)
        read = ["indicators", budget.previous]  # or other amounts are settled than were seen
        refuse_stale(office, editor, read, lambda entry: tables_of(entry) | settings_of(entry))
        statement = statement_of(budget, results, office, stale=stale)
        return replace(budget, settled=statement.settlement)

    detail = {"name": name, "run": results.run.id}
    return _change(store, editor, Action("budget_settled", detail=detail), change)


def reopen_budget(store: Store, editor: Editor, name: str) -> LogEntry | None:
    """Let a settled budget follow the runs again, and be changed."""

    def change(office: Office) -> Budget:
        if not (budget := budget_named(office, name)).settled:
            raise InputError.coded("budgets.is_open", name=name)
        _refuse_followers(office, name)
        return replace(budget, settled=None)

    return _change(store, editor, Action("budget_reopened", detail={"name": name}), change)


def remove_budget(store: Store, editor: Editor, name: str) -> LogEntry | None:
    """Remove a budget that is not settled, and that no open one takes for last time's."""

    def change(office: Office) -> None:
        if budget_named(office, name).settled:
            raise InputError.coded("budgets.is_settled", name=name)
        _refuse_followers(office, name)

    return _change(store, editor, Action("budget_removed", detail={"name": name}), change)


def _refuse_followers(office: Office, name: str) -> None:
    """Raise if an open budget takes last time's amounts from this one.

    A settled budget has its own copy of them.
    """
    budgets = budgets_of(office).values()
    if followers := [it.name for it in budgets if it.previous == BUDGET + name and not it.settled]:
        raise InputError.coded("budgets.followed", name=name, followers=followers)


def _change(
    store: Store, editor: Editor, logged_as: Action, change: Callable[[Office], Budget | None]
) -> LogEntry | None:
    """Replace the budget that the action names by what `change` gives. None removes it."""
    key = BUDGET + logged_as.detail["name"]

    def action(edit: Edit) -> LogEntry | None:
        office = edit.graph.office
        refuse_stale(office, editor, [key], settings_of)
        value = encoded(budget) if (budget := change(office)) else None
        if value == office.setting(key):
            return None
        edit.set_tables(office.with_setting(key, value))
        return edit.log(editor, logged_as)

    return commit(store, action, OFFICE_ONLY)
