"""Divide money over departments, to the cent, and say how far each amount could be off."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from operator import attrgetter
from typing import Literal, NamedTuple

from coshare.assessment.figures.spreads import INDEPENDENT, Correlations, Spread, share_spreads
from coshare.assessment.figures.standings import Standing
from coshare.assessment.figures.values import scaled
from coshare.errors import InputError
from coshare.graph_store.results import GroupResult, Value

Basis = Literal["score", "r", "i"]
"""What an amount is in proportion to: the score, or one of its two indices times the staff."""
Interval = tuple[float, float]

_MOST = 10**12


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
    by_grades: Spread | None = None
    """How the grades move `amount`. None where no guess moves any department."""


class _Score(NamedTuple):
    """A department's score, known to lie from `low` to `high`, and the weight of one point."""

    factor: float
    low: float
    high: float


def parse_amount(text: str) -> Decimal:
    """Read a sum of money. `1.500` is refused, since countries disagree on what it means."""
    if not re.fullmatch(r"\d+([.,]\d\d?)?", text.strip(), re.ASCII):
        raise InputError.coded("report.bad_amount", text=text)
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
    together: Correlations = INDEPENDENT,
) -> list[Grant]:
    """A grant for each row. The row of withheld departments gets the sum of theirs."""
    if not (budget.is_finite() and 0 < budget <= _MOST and budget * 100 % 1 == 0):
        raise InputError.coded("report.amount_out_of_range", amount=str(budget), most=_MOST)
    cents = int(budget * 100)
    factors = {name: _factor(group, basis) for name, group in departments.items()}
    fair = apportion(cents, {k: factors[k] * one.value.shapley for k, one in departments.items()})
    official = apportion(cents, {k: factors[k] * one.official for k, one in departments.items()})
    if fair is None:
        raise InputError.coded("report.nothing_positive")
    withheld = departments.keys() - {row.name for row in rows}
    hidden = [Standing("departments", name, departments[name]) for name in withheld]
    if any(min(row.result.value.lower, row.official.lower) < -1e-9 for row in hidden):
        raise InputError.coded("report.withheld_negative")
    row_factors = [_factor(row.result, basis) for row in rows]

    def ranges(values: Sequence[Value], low: str, high: str) -> list[Interval]:
        ends = map(attrgetter(low, high), values)
        scores = [_Score(factor, *pair) for factor, pair in zip(row_factors, ends, strict=True)]
        return _amount_ranges(budget, math.fsum(value.shapley for value in values), scores)

    values = [row.result.value for row in rows]
    proven, likely = ranges(values, "lower", "upper"), ranges(values, "ci_lower", "ci_upper")
    official_range = ranges([row.official for row in rows], "lower", "upper")
    parts = [withheld if row.name is None else {row.name} for row in rows]
    weights = {name: scaled(one.value, factors[name]) for name, one in departments.items()}
    by_grades = _amount_spreads(budget, weights, together, parts)
    grants = []
    for place, (row, names) in enumerate(zip(rows, parts, strict=True)):
        grants.append(
            Grant(
                group=row,
                weight=scaled(values[place], row_factors[place]),
                amount=_amount(fair, names),
                likely=likely[place],
                proven=proven[place],
                official=_amount(official, names) if official else None,
                official_range=official_range[place],
                by_grades=by_grades[place],
            )
        )
    return sorted(grants, key=lambda grant: (not grant.group.name, -grant.amount))


def _factor(group: GroupResult, basis: Basis) -> float:
    """What a department's score is multiplied by: I is the score over the expected products."""
    if basis == "score":
        return 1.0
    benchmark = group.expected * ((group.national_mean or 0.0) if basis == "r" else 1.0)
    return group.staff / benchmark if benchmark else 0.0


def _amount(cents: Mapping[str, int], names: Collection[str]) -> Decimal:
    return Decimal(sum(cents[name] for name in names)).scaleb(-2)


def _amount_spreads(
    budget: Decimal,
    weights: Mapping[str, Value],
    together: Correlations,
    parts: Sequence[Collection[str]],
) -> Sequence[Spread | None]:
    if not any(weight.grade_std for weight in weights.values()):
        return [None] * len(parts)
    shares = share_spreads(weights, together, parts)
    return [Spread(*(float(budget) * figure for figure in share)) for share in shares]


def _amount_ranges(budget: Decimal, total: float, scores: Sequence[_Score]) -> list[Interval]:
    """The least and the most that each gets, if the scores add up to `total` within their ends.

    A department gets least where its own score is lowest, and the points that it lacks go to
    the others whose points weigh most; and the reverse.
    """
    found = []
    for place, own in enumerate(scores):
        others = sorted([*scores[:place], *scores[place + 1 :]], key=lambda score: score.factor)
        # A negative score counts as 0, so the others' positive scores add up to more.
        least = total - own.high + math.fsum(max(0.0, -other.high) for other in others)
        most = total - own.low + math.fsum(max(0.0, -other.low) for other in others)
        low = _share(own.factor * own.low, _weigh(most, others[::-1]))
        high = _share(own.factor * own.high, _weigh(least, others))
        found.append((float(budget) * low, float(budget) * high))
    return found


def _weigh(points: float, scores: Sequence[_Score]) -> float:
    """Their weight in all, when each has its lowest and the rest of the points go in order."""
    points -= math.fsum(max(0.0, score.low) for score in scores)
    weight = 0.0
    for factor, low, high in scores:
        taken = min(max(0.0, points), max(0.0, high) - max(0.0, low))
        points, weight = points - taken, weight + factor * (max(0.0, low) + taken)
    return weight


def _share(own: float, others: float) -> float:
    return own / (own + others) if own > 0 else 0.0
