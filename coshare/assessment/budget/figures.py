"""What a budget reads for each department: a run's figures, indicators, and last time's amounts."""

from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import TypeVar

from coshare.assessment.budget.model import (
    BUDGET,
    INDICATOR,
    MEASURES,
    Budget,
    Figures,
    Measure,
)
from coshare.assessment.budget.records import MOST_MONEY, budget_named, budgets_of
from coshare.errors import InputError
from coshare.graph_store.office import Indicator, Office
from coshare.graph_store.results import NO_DEPARTMENT, GroupResult, Results
from coshare.text import spelling

Item = TypeVar("Item")


def figures_of(budget: Budget, results: Results, office: Office) -> Figures:
    """The figures of the departments that share a budget.

    People without a department have no share, since there is nobody to pay it to. Nor has a
    department of former staff alone, or a floor would go on paying it once it has closed.
    """
    left_out = {spelling(name) for name in (NO_DEPARTMENT, *budget.without)}
    listed = [name for name in sorted(results.departments) if spelling(name) not in left_out]
    closed = tuple(name for name in listed if _is_closed(name, results))
    if not (names := tuple(name for name in listed if name not in closed)):
        raise InputError.coded("budgets.no_departments")
    values = {}
    for figure in budget.figures:
        if measure := MEASURES.get(figure):
            values[figure] = measured(measure, results.groups(measure.kind), names)
        else:
            imported = indicator(office, figure, names)
            values[figure] = {name: imported[name] for name in names if name in imported}
    unplaced = it.researchers if (it := results.departments.get(NO_DEPARTMENT)) else 0
    return Figures(names, values, previous_cents(budget, office, names), closed, unplaced)


def measured(
    measure: Measure, groups: Mapping[str, GroupResult], names: Collection[str]
) -> dict[str, float]:
    """One of coshare's own figures, for each of these departments that has it.

    A department without new hires counts 0 for them, but has no index of them.
    """
    found = {}
    for name in names:
        if (group := groups.get(name)) is None:
            if not measure.index:
                found[name] = 0.0
        elif per := divisor(measure, group):
            found[name] = _count(measure, group) / per
    return found


def divisor(measure: Measure, group: GroupResult) -> float:
    """What a group's count is divided by. 0 where the index is not defined."""
    if not measure.index:
        return 1.0
    return group.expected * ((group.national_mean or 0.0) if measure.index == "r" else 1.0)


def indicator_names(office: Office) -> list[str]:
    """The names of the indicators that some department has."""
    return sorted(_by_indicator(office.indicators), key=spelling)


def indicator(office: Office, figure: str, names: Collection[str] = ()) -> dict[str, float]:
    """An indicator by department, with the departments spelt as in `names`."""
    tables, wanted = _by_indicator(office.indicators), figure.removeprefix(INDICATOR)
    if (table := _respelt(tables, [wanted]).get(wanted)) is None:
        raise InputError.coded(
            "budgets.unknown_figure", name=wanted, own=list(MEASURES), known=indicator_names(office)
        )
    return _respelt(table, names)


def previous_cents(budget: Budget, office: Office, names: Collection[str] = ()) -> dict[str, int]:
    """Last time's cents, with the departments spelt as in `names`. Empty if a budget names none.

    Departments are known by name, so a renamed one counts as new.
    """
    if not budget.previous:
        return {}
    check_previous(budget, office)
    if budget.previous.startswith(BUDGET):
        earlier = budget_named(office, budget.previous.removeprefix(BUDGET))
        if not earlier.settled:
            raise InputError.coded("budgets.previous_open", name=earlier.name)
        return _respelt(earlier.settled.cents, names)
    amounts = indicator(office, budget.previous, names)
    if wrong := sorted(name for name, amount in amounts.items() if not 0 <= amount <= MOST_MONEY):
        raise InputError.coded("budgets.previous_wrong", departments=wrong, most=MOST_MONEY)
    return {name: round(amount * 100) for name, amount in amounts.items()}


def check_previous(budget: Budget, office: Office) -> None:
    """Refuse a budget that looks for last time's amounts in an unknown budget or indicator."""
    if not (source := budget.previous):
        return
    kind, _, name = source.partition(":")
    indicators = indicator_names(office)
    if source.startswith(BUDGET):
        exists = office.setting(source) is not None
    else:
        exists = spelling(name) in map(spelling, indicators)
    if not exists:
        earlier = [BUDGET + it for it, kept in budgets_of(office).items() if kept.settled]
        raise InputError.coded(
            f"budgets.no_previous_{kind}", name=name, known=[*earlier, *indicators]
        )


def _is_closed(department: str, results: Results) -> bool:
    """Whether a department has only former staff."""
    if results.departments[department].staff:
        return False
    people = results.dataset.researchers.values()
    members = [it for it in people if it.department == department and not it.external]
    return bool(members) and all(it.former for it in members)


def _count(measure: Measure, group: GroupResult) -> float:
    if measure.count == "shapley":
        return group.value.shapley
    return 1.0 if measure.count == "one" else float(getattr(group, measure.count))


@lru_cache(maxsize=2)
def _by_indicator(rows: frozenset[Indicator]) -> dict[str, dict[str, float]]:
    """The departments' values, by indicator.

    It is cached, since the same table may also hold thousands of rows about people.
    """
    tables: dict[str, dict[str, float]] = {}
    for row in rows:
        if row.department and not row.researcher_id:
            tables.setdefault(row.indicator, {})[row.department] = row.value
    return tables


def _respelt(table: Mapping[str, Item], names: Collection[str]) -> dict[str, Item]:
    """The table with each key that differs from a name only in case or spacing spelt as that."""
    unmatched = {spelling(name): name for name in names if name not in table}
    if not unmatched:
        return dict(table)
    return {
        key if key in names else unmatched.pop(spelling(key), key): table[key]
        for key in sorted(table)
    }
