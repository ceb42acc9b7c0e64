"""Divide money over departments, to the cent, and say how far each amount could be off."""

import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from coshare.assessment.figures.standings import Standing
from coshare.assessment.figures.values import known, scaled
from coshare.errors import InputError
from coshare.graph_store.results import GroupResult, Value

Basis = Literal["score", "r", "i"]
"""What an amount is in proportion to: the score, or one of its two indices times the staff."""
Interval = tuple[float, float]

_MOST = 10**12
_REMEDY = "Give an amount such as 1500000 or 1500000.50, without thousands separators."


@dataclass(frozen=True)
class Grant:
    group: Standing
    weight: Value
    """The figure that `amount` is in proportion to."""
    amount: Decimal
    likely: Interval
    proven: Interval
    """Where the amount would lie if every value were known exactly."""
    official: Decimal | None
    """The amount by this selection's official scores; None if none of them is positive."""
    official_range: Interval
    """No equally good selection takes that amount outside it."""


def parse_amount(text: str) -> Decimal:
    """Read a sum of money. `1.500` is refused, since countries disagree on what it means."""
    if not re.fullmatch(r"\d+([.,]\d\d?)?", text.strip(), re.ASCII):
        raise InputError(f"The budget {text!r} is not an amount in whole cents. {_REMEDY}")
    return Decimal(text.replace(",", "."))


def apportion(cents: int, weights: Mapping[str, float]) -> dict[str, int] | None:
    """Whole cents in proportion, by largest remainder. A negative weight counts as 0.

    Equal remainders go by name. None if no weight is positive.

    >>> apportion(100, {"a": 1, "b": 1, "c": 1, "d": -2})
    {'a': 34, 'b': 33, 'c': 33, 'd': 0}
    """
    exact = {name: Fraction(f"{max(0.0, weight):.9f}") for name, weight in sorted(weights.items())}
    if not (whole := sum(exact.values())):
        return None
    quotas = {name: cents * weight / whole for name, weight in exact.items()}
    given = {name: math.floor(quota) for name, quota in quotas.items()}
    by_remainder = sorted(quotas, key=lambda name: given[name] - quotas[name])
    for name in by_remainder[: cents - sum(given.values())]:
        given[name] += 1
    return given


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
) -> list[Grant]:
    """A grant for each row. The row of withheld departments gets the sum of theirs."""
    if not (budget.is_finite() and 0 < budget <= _MOST and budget * 100 % 1 == 0):
        raise InputError(
            f"The budget {budget} is not from 0.01 to {_MOST} in whole cents. {_REMEDY}"
        )
    everyone = {name: Standing("departments", name, group) for name, group in departments.items()}
    weights = {name: _weights(row, basis) for name, row in everyone.items()}
    fair, official = (
        apportion(int(budget * 100), {name: pair[rule].shapley for name, pair in weights.items()})
        for rule in (0, 1)
    )
    if fair is None:
        raise InputError("No department has a positive value to divide by. Leave out --budget.")
    withheld = departments.keys() - {row.name for row in rows}
    if any(weight.lower < -1e-9 for name in withheld for weight in weights[name]):
        raise InputError(
            "A withheld department may have a negative value, which its grant of 0 would give "
            "away. Leave out --budget or --public."
        )
    by_shapley, by_official = zip(*(_weights(row, basis) for row in rows), strict=True)
    proven, likely, official_range = (
        _amount_ranges(float(budget), values, ends, fixed_sum=basis == "score")
        for values, ends in ((by_shapley, _proven), (by_shapley, _likely), (by_official, _proven))
    )
    grants = []
    for place, row in enumerate(rows):
        names = withheld if row.name is None else [row.name]
        grants.append(
            Grant(
                group=row,
                weight=by_shapley[place],
                amount=_amount(fair, names),
                likely=likely[place],
                proven=proven[place],
                official=_amount(official, names) if official else None,
                official_range=official_range[place],
            )
        )
    return sorted(grants, key=lambda grant: (not grant.group.name, -grant.amount))


def _weights(row: Standing, basis: Basis) -> tuple[Value, Value]:
    """By Shapley value, and by official score."""
    if basis == "score":
        return row.result.value, row.official
    fair, official = (
        (row.normalised, row.official_normalised)
        if basis == "r"
        else (row.per_product, row.official_per_product)
    )
    staff = row.result.staff
    return scaled(fair or known(0), staff), scaled(official or known(0), staff)


def _amount(cents: Mapping[str, int], names: Collection[str]) -> Decimal:
    return Decimal(sum(cents[name] for name in names)).scaleb(-2)


def _proven(value: Value) -> Interval:
    return value.lower, value.upper


def _likely(value: Value) -> Interval:
    return value.ci_lower, value.ci_upper


def _amount_ranges(
    budget: float, weights: Sequence[Value], ends: Callable[[Value], Interval], *, fixed_sum: bool
) -> list[Interval]:
    """The least and the most that each gets, while every weight stays between its ends.

    With `fixed_sum` the true weights add up to the same as their estimates.
    """
    total, intervals = math.fsum(weight.shapley for weight in weights), list(map(ends, weights))
    found = []
    for place, (low, high) in enumerate(intervals):
        others = intervals[:place] + intervals[place + 1 :]
        least = math.fsum(max(0.0, end) for end, _ in others)
        most = math.fsum(max(0.0, end) for _, end in others)
        if fixed_sum:  # a negative weight, counted as 0, raises the sum of the others
            least = max(least, total - high + math.fsum(max(0.0, -end) for _, end in others))
            most = min(most, total - low + math.fsum(max(0.0, -end) for end, _ in others))
        found.append((budget * _share(low, most), budget * _share(high, least)))
    return found


def _share(own: float, others: float) -> float:
    return own / (own + max(0.0, others)) if own > 0 else 0.0
