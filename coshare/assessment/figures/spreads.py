"""What the grades do to several values at once: to their sum and to their order.

The values are taken to be jointly normal, with their `grade_std` and the run's correlations.
That is an approximation, and a rough one for a group with few products.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import TYPE_CHECKING, NamedTuple, Self

from coshare.assessment.figures.precision import TAIL
from coshare.assessment.figures.values import NOISE, Rank, exceeds
from coshare.graph_store.results import Results, Value

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import NDArray

_DRAWS = 4000
"""The draws of the grades behind a range of ranks or of a budget's amounts."""
_SUREST = 0.999
"""The highest chance that is given, as a normal curve says little about its far tails."""


class Spread(NamedTuple):
    """The standard deviation of a figure over the grades, and the ends of its 90% range."""

    std: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Correlations:
    """How the values of one kind of group move together. Without a matrix they are independent."""

    places: Mapping[str, int] = field(default_factory=dict)
    """Each group's row and column in the matrix, by name."""
    matrix: Sequence[Sequence[float]] = ()

    @classmethod
    def of(cls, results: Results, kind: str) -> Self:
        """The correlations that a run keeps for this kind of group."""
        names = sorted(results.groups(kind))
        return cls({name: at for at, name in enumerate(names)}, results.correlations.get(kind, ()))

    def between(self, one: str, other: str) -> float:
        if one == other or not self.matrix:
            return float(one == other)
        return self.matrix[self.places[one]][self.places[other]]


INDEPENDENT = Correlations()


def std_of_sum(values: Mapping[str, Value], together: Correlations) -> float:
    """The `grade_std` of the sum of these groups' values."""
    variance = math.fsum(
        values[one].grade_std * values[other].grade_std * together.between(one, other)
        for one in values
        for other in values
    )
    return math.sqrt(max(0.0, variance))


def total_std(results: Results) -> float:
    """The `grade_std` of the total that the Shapley values share."""
    values = {name: it.value for name, it in results.departments.items() if it.value.grade_std}
    return std_of_sum(values, Correlations.of(results, "departments"))


def chance_ahead(one: Value, other: Value, correlation: float) -> float | None:
    """The chance that `one` ends above `other`, over the grades and the computation's error.

    None for two that stay level whatever the grades.

    >>> round(chance_ahead(Value(5, 5, 5, 5, 5, 0, 3), Value(0, 0, 0, 0, 0, 0, 4), 0), 2)
    0.84
    """
    stds, errors = (one.grade_std, other.grade_std), (_error(one), _error(other))
    variance = max(0.0, stds[0] ** 2 + stds[1] ** 2 - 2 * correlation * stds[0] * stds[1])
    # Estimates that share a total err in opposite ways, at worst wholly so.
    variance += sum(errors) ** 2
    if variance > NOISE**2:
        chance = NormalDist(0, math.sqrt(variance)).cdf(one.shapley - other.shapley)
        return round(min(max(chance, 1 - _SUREST), _SUREST), 3)
    ahead, behind = exceeds(one.shapley, other.shapley), exceeds(other.shapley, one.shapley)
    return float(ahead) if ahead or behind else None


def rank_ranges(values: Mapping[str, Value], together: Correlations) -> dict[str, Rank]:
    """The places that each value takes at least 9 times in 10.

    Each draw of the grades shifts the confidence intervals, which then allow a best and a worst
    place as in `values.ranks`. So the range holds the computation's error too.
    """
    import numpy as np

    names = sorted(values)
    shifts = grade_draws(names, together) * [values[name].grade_std for name in names]
    lows = shifts + [values[name].ci_lower for name in names]
    highs = shifts + [values[name].ci_upper for name in names]
    slack = NOISE * max(1.0, np.abs(highs).max())
    best = 1 + _how_many_above(lows, highs + slack)
    worst = 1 + _how_many_above(highs, lows + slack) - (highs > lows + slack)
    first = np.quantile(best, TAIL, axis=0, method="lower").tolist()
    last = np.quantile(worst, 1 - TAIL, axis=0, method="higher").tolist()
    return {name: Rank(int(a), int(b)) for name, a, b in zip(names, first, last, strict=True)}


def _error(value: Value) -> float:
    """The computation's standard error. Where a run has none, half the confidence interval."""
    return (value.ci_upper - value.ci_lower) / 2 if value.std_error is None else value.std_error


def grade_draws(names: Sequence[str], together: Correlations) -> "NDArray[float64]":
    """How far the grades move each group, in standard deviations: a row for each draw.

    Every machine draws the same: NumPy has frozen this generator, and the symmetric root of a
    matrix is unique, unlike its eigenvectors.
    """
    import numpy as np

    half = np.random.RandomState(0).standard_normal((_DRAWS // 2, len(names)))
    if together.matrix:
        matrix = [[together.between(one, other) for other in names] for one in names]
        sizes, axes = np.linalg.eigh(matrix)
        # Estimated correlations may not quite fit together, and then some sizes are negative.
        root = axes * np.sqrt(np.where(sizes > NOISE, sizes, 0)) @ axes.T
        half = half @ (root / np.linalg.norm(root, axis=0))
    return np.vstack((half, -half))


def _how_many_above(numbers: "NDArray[float64]", marks: "NDArray[float64]") -> "NDArray[float64]":
    """For each of the marks, how many numbers of the same row exceed it."""
    import numpy as np

    rows = zip(np.sort(numbers), marks, strict=True)
    return np.array([row.size - row.searchsorted(own, "right") for row, own in rows])
