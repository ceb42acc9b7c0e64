"""The report's budget: a sum divided by one figure, beside its division by the official scores.

It is the simplest case of `assessment.budget`, with one part and no limits. What it adds is the row
of withheld departments, and a share for the people who have no department.

Amounts are rounded down to the cent, and the spare cents go to the largest remainders, ties by
name, so they add up exactly. A negative figure counts as 0.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from coshare.assessment.budget.apportionment import Apportionment
from coshare.assessment.budget.figures import measured
from coshare.assessment.budget.model import MEASURES, Budget, Figures, Part, money
from coshare.assessment.budget.ranges import Interval, Ranges, scores_of
from coshare.assessment.budget.records import checked_sum
from coshare.assessment.figures.spreads import INDEPENDENT, Correlations, Spread
from coshare.assessment.figures.standings import Standing
from coshare.assessment.figures.values import scaled
from coshare.errors import InputError
from coshare.graph_store.results import GroupResult, Value

Basis = Literal["score", "r", "i"]
"""What an amount is in proportion to: the score, or one of its two indices times the staff."""

_FAIR = {"score": "shapley", "r": "r", "i": "i"}
_OFFICIAL = {"score": "official", "r": "official_r", "i": "official_i"}


@dataclass(frozen=True)
class GroupAmount:
    """What one row of departments gets of a budget."""

    group: Standing
    weight: Value
    """The figure that `amount` is in proportion to."""
    amount: Decimal
    likely: Interval
    """The confidence interval of the amount by the true Shapley values."""
    proven: Interval
    """The proven interval of the same."""
    official: Decimal | None
    """The amount by this selection's official scores; None if none of them is positive."""
    official_range: Interval
    """The interval outside which no equally good selection takes `official`."""
    by_grades: Spread | None = None
    """How the grades move `amount`. None where no guess moves any department."""


def bases(rows: Sequence[Standing]) -> list[Basis]:
    """The ways in which a budget can be divided over these departments.

    The indices need a `means` table, and R a mean for every department that owes products.
    Neither goes with a row of withheld departments: a second sum of their values, with other
    weights, would let a reader solve for each.
    """
    assessed = [row for row in rows if row.result.expected]
    with_means = any(row.result.without_mean is not None for row in assessed)
    if not with_means or any(row.name is None for row in rows):
        return ["score"]
    return ["score", "r", "i"] if all(row.normalised for row in assessed) else ["score", "i"]


def divide(
    budget: Decimal,
    departments: Mapping[str, GroupResult],
    rows: Sequence[Standing],
    basis: Basis = "score",
    together: Correlations = INDEPENDENT,
) -> list[GroupAmount]:
    """Divide a sum over these rows of departments, and return their amounts, the largest first.

    The row of withheld departments gets the sum of theirs. Raises `InputError` if no figure is
    positive, or if a withheld one may be negative: counting that as 0 would give it away.
    """
    fair, official = (_one_part(checked_sum(budget), it[basis]) for it in (_FAIR, _OFFICIAL))
    if not (cents := _cents(fair, departments)):
        raise InputError.coded("report.nothing_positive")
    withheld = departments.keys() - {row.name for row in rows}
    hidden = [Standing("departments", name, departments[name]) for name in withheld]
    if any(min(row.result.value.lower, row.official.lower) < -1e-9 for row in hidden):
        raise InputError.coded("report.withheld_negative")

    # The intervals are worked out from the rows alone, so they tell nothing of who is withheld.
    shown = {str(place): row.result for place, row in enumerate(rows)}
    of_rows, official_cents = _ranges(fair, shown), _cents(official, departments)
    likely, proven, swayed = of_rows.likely(), of_rows.proven(), _ranges(official, shown).proven()
    members = [withheld if row.name is None else {row.name} for row in rows]
    by_grades = _ranges(fair, departments).by_grades(together, members)
    amounts = [
        GroupAmount(
            group=row,
            weight=scaled(row.result.value, of_rows.point_worth(fair.parts[0], key)),
            amount=_amount(cents, names),
            likely=likely[key],
            proven=proven[key],
            official=_amount(official_cents, names) if official_cents else None,
            official_range=swayed[key],
            by_grades=spread,
        )
        for key, row, names, spread in zip(shown, rows, members, by_grades, strict=True)
    ]
    return sorted(amounts, key=lambda it: (not it.group.name, -it.amount))


def _one_part(amount: Decimal, figure: str) -> Budget:
    """A budget that goes by one figure alone.

    An index is multiplied by the staff, and is 0 for a department that owes nothing.
    """
    part = Part({figure: Decimal(1)}, times=("staff",) if MEASURES[figure].index else ())
    return Budget("", amount, (part,), missing={figure: Decimal(0)})


def _figures(budget: Budget, groups: Mapping[str, GroupResult]) -> Figures:
    names = tuple(sorted(groups))
    return Figures(names, {it: measured(MEASURES[it], groups, names) for it in budget.figures})


def _cents(budget: Budget, groups: Mapping[str, GroupResult]) -> Mapping[str, int] | None:
    """Each group's amount in cents, or None if no group has a positive figure."""
    try:
        return Apportionment(budget, _figures(budget, groups)).cents
    except InputError:
        return None


def _ranges(budget: Budget, groups: Mapping[str, GroupResult]) -> Ranges:
    return Ranges(budget, _figures(budget, groups), scores_of(budget, lambda _: groups))


def _amount(cents: Mapping[str, int], names: Collection[str]) -> Decimal:
    return money(sum(cents[name] for name in names))
