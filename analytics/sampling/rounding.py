"""Random rounding, which makes a game of many values as quick to sample as one of a few.

A coalition's worth is the integral over t of how many goods worth more than t it can take. Cut the
values into the steps of a grid, draw an *offset* in [0, 1), and round up exactly those that lie
beyond that share of their step. The rounded game reads the integrand at one uniform point of each
step, so its mean over the offsets is the true game, for every coalition.

Rounding never reverses the order of two goods. So an optimal allocation stays optimal.

A pooled search moves prices one level at a time, so only pooled games need this. A game of no more
than MOST_POINTS values is left as it is. Only samples are rounded: totals, exact values and proven
bounds use the true values.
"""

from typing import NamedTuple

import numpy as np

from coshare.analytics.game.allocation import Graph
from coshare.analytics.runtime.compiled import Floats, Indices, Ints

MOST_POINTS = 12
"""The size of a grid. A finer one adds less variance, and makes every search longer."""


class Rounding(NamedTuple):
    """A grid, and where each of some values lies on it. A value on a point is never moved.

    >>> rounding = Rounding.of(np.array([1.0, 2.0, 4.0, 5.0]), most_points=2)
    >>> rounding.at(0.1), rounding.at(0.5)
    (array([1., 5., 5., 5.]), array([1., 1., 5., 5.]))
    """

    points: Floats
    below: Ints
    """By value: the last point that is not above it."""
    excess: Floats
    """By value: the share of the way to the next point, and so its chance of being rounded up."""

    @classmethod
    def of(cls, values: Floats, most_points: int = MOST_POINTS) -> "Rounding":
        """The rounding of these values to a grid of at most `most_points` of them."""
        points = _grid(np.sort(values), most_points)
        below = np.searchsorted(points, values, side="right") - 1
        excess = (values - points[below]) / np.diff(points, append=np.inf)[below]
        return cls(points, below.astype(np.int32), excess)

    def at(self, offset: Floats | float) -> Floats:
        """The rounded values. A column of offsets gives a row for each."""
        return self.points[self.below + (self.excess > offset)]

    @property
    def ends(self) -> tuple[Floats, Floats]:
        """The least and the most that each value can become."""
        return self.at(1.0), self.at(0.0)

    def applied_to(self, graph: Graph, offset: float) -> Graph:
        """The graph of a game with these values, once they are rounded."""
        level = self.below + (self.excess > offset) + np.int32(1)
        return graph._replace(level=level, worth=np.append(0.0, self.points))

    def only(self, chosen: Indices) -> "Rounding":
        """The rounding of some of the values, on the same grid."""
        return Rounding(self.points, self.below[chosen], self.excess[chosen])


def _grid(values: Floats, most_points: int) -> Floats:
    """Choose at most `most_points` of these sorted values as a grid, with the two ends among them.

    Rounding a value w between a and b has the variance (w - a)(b - w). Each point is put where it
    takes most off the sum of those, so crowded stretches and common values get the points.

    >>> _grid(np.array([0.0, 1, 7, 7, 7, 8, 10]), 3)
    array([ 0.,  7., 10.])
    """
    if (distinct := np.unique(values)).size <= most_points:
        return distinct
    places, sums = np.arange(values.size), np.cumsum(values)
    chosen = places[[0, -1]]
    while chosen.size < most_points:
        after = np.searchsorted(chosen, places).clip(1)
        first, last = chosen[after - 1], chosen[after]
        over_first = sums - sums[first] - (places - first) * values[first]
        under_last = (last - places) * values[last] - (sums[last] - sums)
        saved = (values[last] - values) * over_first + (values - values[first]) * under_last
        saved[np.isin(values, values[chosen])] = -np.inf
        chosen = np.union1d(chosen, [saved.argmax()])
    return values[chosen]
