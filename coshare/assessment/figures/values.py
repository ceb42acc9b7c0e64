"""Arithmetic on Shapley values that carries their intervals along.

A multiple of a value has that multiple of its `grade_std`. The spread of a sum or a difference
depends on how its terms move together, which no `Value` records: a gap between an official score
and a Shapley value moves far less than either. It is then NaN, for moved by an unknown amount.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from coshare.graph_store.results import Value

NOISE = 1e-9
"""Equal sums of scores differ by less than this share, whatever the order of the additions."""


class Rank(NamedTuple):
    """The places that the confidence intervals allow. Equal values share the better place."""

    best: int
    worst: int


class Move(NamedTuple):
    """A value before and after, where each was worked out by itself."""

    before: Value
    after: Value

    @property
    def change(self) -> Value:
        """The later value less the earlier, with intervals as wide as both of theirs together."""
        return difference(self.after, self.before)

    @property
    def grade_std(self) -> float:
        """The larger `grade_std` of the two values."""
        return max(self.before.grade_std, self.after.grade_std)

    @property
    def likely(self) -> bool:
        """Whether the two confidence intervals do not meet."""
        old, new = self
        return exceeds(new.ci_lower, old.ci_upper) or exceeds(old.ci_lower, new.ci_upper)

    @property
    def proven(self) -> bool:
        """Whether the two proven intervals do not meet."""
        old, new = self
        return exceeds(new.lower, old.upper) or exceeds(old.lower, new.upper)


def known(number: float) -> Value:
    """A number as an exact value."""
    return Value(number, number, number, number, number)


def between(number: float, low: float, high: float) -> Value:
    """A number as a value that could as well be anything from `low` to `high`."""
    return Value(number, low, high, low, high)


def is_exact(value: Value) -> bool:
    """Whether the proven interval is a point. A narrow confidence interval is not enough."""
    return not exceeds(value.upper, value.lower)


def is_certain(value: Value) -> bool:
    """Whether a value is exact, and no grade that is a guess moves it."""
    return is_exact(value) and not value.grade_std


def exceeds(one: float, other: float) -> bool:
    """Whether `one` is larger by more than floating-point noise.

    >>> exceeds(0.1 + 0.2, 0.3)
    False
    """
    return one > other + _slack(other)


def divided(value: Value, divisor: float) -> Value:
    """A value over a divisor, which must be positive."""
    return _multiple(value, lambda part: part / divisor)


def scaled(value: Value, factor: float) -> Value:
    """A value times a factor, which must not be negative."""
    return _multiple(value, lambda part: part * factor)


def difference(one: Value, other: Value) -> Value:
    """One value less another, with intervals that hold wherever both of theirs do."""
    return Value(
        one.shapley - other.shapley,
        one.lower - other.upper,
        one.upper - other.lower,
        one.ci_lower - other.ci_upper,
        one.ci_upper - other.ci_lower,
        grade_std=_joint_std((one, other)),
    )


def positive_sum(values: Iterable[Value]) -> Value:
    """The sum of the values that are above 0."""
    return _sum([_value((max(0.0, part) for part in _parts(it)), it.grade_std) for it in values])


def smaller(one: Value, other: Value) -> Value:
    """The lesser of two values, end by end."""
    return _value(map(min, _parts(one), _parts(other)), _joint_std((one, other)))


def part_of(inside: Sequence[Value], outside: Sequence[Value]) -> Value:
    """The sum of the values `inside`, where all the values together have an exact sum.

    They are off by no more than they can be, and no more than the others can be the other way.

    >>> part_of([between(2, 0, 4), between(3, 1, 5)], [between(1, 0.5, 2)]).lower
    4.0
    """
    own, rest = _sum(inside), _sum(outside)
    rest_of_total = difference(known(own.shapley + rest.shapley), rest)
    return Value(
        own.shapley,
        min(own.shapley, max(own.lower, rest_of_total.lower)),
        max(own.shapley, min(own.upper, rest_of_total.upper)),
        min(own.shapley, max(own.ci_lower, rest_of_total.ci_lower)),
        max(own.shapley, min(own.ci_upper, rest_of_total.ci_upper)),
        grade_std=own.grade_std,
    )


def ranks(values: Sequence[Value]) -> list[Rank]:
    """The rank of each value, from 1 for the highest.

    >>> [tuple(rank) for rank in ranks([known(3), Value(2.5, 1, 4, 2, 3.5), known(1), known(1)])]
    [(1, 2), (1, 2), (3, 3), (3, 3)]
    """
    lows = sorted(value.ci_lower for value in values)
    highs = sorted(value.ci_upper for value in values)
    found = []
    for value in values:
        surely_above = len(lows) - bisect_right(lows, value.ci_upper + _slack(value.ci_upper))
        floor = value.ci_lower + _slack(value.ci_lower)
        maybe_above = len(highs) - bisect_left(highs, floor) - (value.ci_upper >= floor)
        found.append(Rank(1 + surely_above, 1 + maybe_above))
    return found


def _sum(values: Sequence[Value]) -> Value:
    rows = [_parts(value) for value in values]
    sums = (math.fsum(row[column] for row in rows) for column in range(5))
    return _value(sums, _joint_std(values))


def _multiple(value: Value, of: Callable[[float], float]) -> Value:
    """A value with each of its parts and spreads scaled by `of`."""
    multiple = _value(map(of, _parts(value)), of(value.grade_std))
    return multiple if not value.std_error else replace(multiple, std_error=of(value.std_error))


def _joint_std(terms: Iterable[Value]) -> float:
    """The `grade_std` of a figure made of these terms: 0 if none has one, and otherwise NaN."""
    return math.nan if any(term.grade_std for term in terms) else 0.0


def _value(parts: Iterable[float], grade_std: float) -> Value:
    shapley, lower, upper, ci_lower, ci_upper = parts
    return Value(shapley, lower, upper, ci_lower, ci_upper, grade_std=grade_std)


def _slack(number: float) -> float:
    return NOISE * max(1.0, abs(number))


def _parts(value: Value) -> tuple[float, float, float, float, float]:
    return value.shapley, value.lower, value.upper, value.ci_lower, value.ci_upper
