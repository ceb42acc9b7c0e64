"""The office's budgets, divided before and after a change."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from itertools import product

from coshare.assessment.budget import Budget, amounts, budgets_of
from coshare.assessment.budget.model import MEASURES
from coshare.assessment.figures.values import is_exact, known
from coshare.assessment.scenarios.comparison import AmountChange, BudgetEffect, Difference, Pair
from coshare.assessment.scenarios.values import Revaluation
from coshare.errors import InputError
from coshare.graph_store.office import Office
from coshare.graph_store.results import GroupResult, Results, Value

_Differences = Mapping[str, Mapping[str, Difference]]
"""By kind of group, and by department."""
_CORNERS = tuple(product((False, True), repeat=2))
"""The `high` and `rising` of `_at_corner`."""


def budget_changes(
    before: Results, after: Revaluation, offices: Pair[Office]
) -> dict[str, BudgetEffect]:
    """By budget: each department's amounts, or why they cannot be worked out."""
    differences = {it: after.differences(it) for it in ("departments", "hires_by_department")}
    found = {}
    for name, budget in budgets_of(offices.before).items():
        reads_scores = any(MEASURES[it].is_score for it in budget.figures if it in MEASURES)
        effect = BudgetEffect(budget.settled is not None, reads_scores and after.is_guessed)
        try:
            changes = _changes(budget, Pair(before, after.results), offices, differences)
            found[name] = replace(effect, amounts=changes)
        except InputError as error:
            found[name] = replace(effect, problem=error)
    return found


def _changes(
    budget: Budget, results: Pair[Results], offices: Pair[Office], differences: _Differences
) -> dict[str, AmountChange]:
    """By department: its two amounts, and how far the sampling error could move their difference.

    An amount rises with its department's value and falls with the others'. So the change is tried
    with those at opposite ends of their intervals: both the values before, whose errors mostly
    cancel, and their changes.
    """

    def divided(sides: Pair[Results]) -> list[Mapping[str, Decimal]]:
        return [amounts(budget, *side) for side in zip(sides, offices, strict=True)]

    rows = [it for named in differences.values() for it in named.values()]
    corners = () if all(is_exact(it.before) and is_exact(it.change) for it in rows) else _CORNERS
    estimated, found = divided(results), {}
    for name in sorted({key for side in estimated for key in side}):
        tried = estimated, *(divided(_at_corner(results, differences, name, *it)) for it in corners)
        estimate, *others = (Pair(*(it.get(name, Decimal(0)) for it in both)) for both in tried)
        changes = [float(it.after - it.before) for it in (estimate, *others)]
        found[name] = AmountChange(estimate, (min(changes), max(changes)))
    return found


def _at_corner(
    results: Pair[Results], differences: _Differences, own: str, high: bool, rising: bool
) -> Pair[Results]:
    """Both sides' results, with the departments' values at the ends of their intervals.

    The department `own` has its value before at the upper end if `high`, and its change if
    `rising`. The other departments have the opposite ends.
    """
    old: dict[str, dict[str, float]] = {kind: {} for kind in differences}
    new: dict[str, dict[str, float]] = {kind: {} for kind in differences}
    for kind, named in differences.items():
        for name, it in named.items():
            old[kind][name] = _end(it.before, high == (name == own))
            new[kind][name] = old[kind][name] + _end(it.change, rising == (name == own))
    return Pair(_with_values(results.before, old), _with_values(results.after, new))


def _end(value: Value, upper: bool) -> float:
    return value.ci_upper if upper else value.ci_lower


def _with_values(results: Results, values: Mapping[str, Mapping[str, float]]) -> Results:
    """The results with these exact values, given by kind of group and by name."""

    def valued(kind: str) -> dict[str, GroupResult]:
        groups = results.groups(kind).items()
        return {name: replace(it, value=known(values[kind][name])) for name, it in groups}

    others = dict(results.other_groups)
    others |= {kind: valued(kind) for kind in values if kind != "departments"}
    return replace(results, departments=valued("departments"), other_groups=others)
