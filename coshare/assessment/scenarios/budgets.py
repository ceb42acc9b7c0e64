"""The office's budgets, divided before and after a change."""

from collections.abc import Mapping
from decimal import Decimal

from coshare.assessment.budget import Budget, amounts, budgets_of
from coshare.assessment.scenarios.comparison import AmountChange, Pair
from coshare.assessment.scenarios.values import Revaluation
from coshare.errors import InputError
from coshare.graph_store.office import Office
from coshare.graph_store.results import Results


def budget_changes(
    before: Results, after: Revaluation, offices: Pair[Office]
) -> dict[str, Mapping[str, AmountChange] | InputError]:
    """By budget: each department's amounts, or why they cannot be worked out."""
    found: dict[str, Mapping[str, AmountChange] | InputError] = {}
    for name, budget in budgets_of(offices.before).items():
        try:
            found[name] = _changes(budget, before, after, offices)
        except InputError as error:
            found[name] = error
    return found


def _changes(
    budget: Budget, before: Results, after: Revaluation, offices: Pair[Office]
) -> dict[str, AmountChange]:
    old, new = (
        amounts(budget, before, offices.before),
        amounts(budget, after.results, offices.after),
    )
    pairs = {
        name: Pair(old.get(name, Decimal(0)), new.get(name, Decimal(0))) for name in {*old, *new}
    }
    return {name: AmountChange(pairs[name], (0, 0)) for name in sorted(pairs)}
