"""Confidence sequences: intervals that hold however many samples are drawn, and whenever one looks.

They are empirical Bernstein bounds. Let no observation x fall more than R below a centre c, both
fixed before x is seen. For any bet b with 0 <= bR < 1, the inequality of Fan, Grama and Liu makes

    exp(b sum(x - mean) - psi(bR) sum((x - c)^2) / R^2),   psi(u) = -log(1 - u) - u,

a supermartingale, which by Ville's inequality ever reaches 1/a with probability at most a. That
bounds the mean from below, and the same for -x bounds it from above. The bounds also allow for
outcomes that are too rare to have been seen.

- The centre is the mean so far.
- On each side, R is the distance from the centre to that end of the proven range, and at least an
  eighth of the range. It changes from round to round. Since psi(bR) / R^2 grows with R, the largest
  R so far can stand for all the earlier ones.
- The 24 bets are fixed by the first R, before any observation counts. The boldest has bR = 0.95,
  and each is sqrt(2) times the next.
- The risk is split over the two sides and the bets. The boldest bet gets a third of it.

An array *by side* has two rows: one for below, and one for above.
"""

import math
from typing import NamedTuple

import numpy as np

from coshare.analytics.runtime.compiled import Floats, Indices, Longs

BETS = 0.95 / math.sqrt(2) ** np.arange(24).reshape(-1, 1, 1)
"""The bets b, in units of 1 / `Reach.first`."""
SHARES = np.array([1 / 3] + [2 / 3 / 23] * 23).reshape(BETS.shape)
"""Each bet's share of the risk. The boldest serves every series that varies little in its range."""


class SampleSums(NamedTuple):
    """Sums over observations, for several series at once."""

    observations: int | Longs
    total: Floats
    squares: Floats
    """The sum of squared distances from centres that were chosen beforehand."""

    @classmethod
    def empty(cls, series: int) -> "SampleSums":
        return cls(0, np.zeros(series), np.zeros(series))

    @classmethod
    def of(cls, observations: Floats, centre: Floats) -> "SampleSums":
        """The sums of a matrix with a row for each observation and a column for each series."""
        squares = np.square(observations - centre).sum(axis=0)
        return cls(len(observations), observations.sum(axis=0), squares)

    def plus(self, other: "SampleSums") -> "SampleSums":
        count = self.observations + other.observations
        return SampleSums(count, self.total + other.total, self.squares + other.squares)

    @property
    def mean(self) -> Floats:
        """The mean of each series, or 0 without observations."""
        mean: Floats = self.total / np.maximum(self.observations, 1)
        return mean

    @property
    def variance(self) -> Floats:
        """The mean squared distance from the centres: a little above the variance proper."""
        variance: Floats = self.squares / np.maximum(self.observations, 1)
        return variance


class Reach(NamedTuple):
    """By side and series: how far from its centre an observation could have been."""

    first: Floats
    """The reach of the first observation, which fixes the bets. It is 0 until there is one."""
    farthest: Floats
    """The greatest reach of any observation so far."""

    @classmethod
    def around(cls, centre: Floats, least: Floats, most: Floats) -> "Reach":
        """The reach of observations that lie between `least` and `most`."""
        # A centre at one end would make every bet too bold once it has moved.
        reach = np.maximum([centre - least, most - centre], (most - least) / 8)
        return cls(reach, reach)

    def then(self, later: "Reach") -> "Reach":
        """The reach of these observations followed by later ones."""
        first = np.where(self.first > 0, self.first, later.first)
        return Reach(first, np.maximum(self.farthest, later.farthest))


class Estimate(NamedTuple):
    """What samples say about each series. Without any, the margins and the error are infinite."""

    mean: Floats
    below: Floats
    above: Floats
    """How far below and above `mean` the confidence interval ends."""
    std_error: Floats

    @classmethod
    def of(cls, sums: SampleSums, reach: Reach, risk: float, unseen: Floats) -> "Estimate":
        """The estimate that these sums give.

        A series that has never varied is still not exact. So the standard error is at least what
        one more observation would change, were it `unseen` from the mean.
        """
        error = np.maximum(np.sqrt(sums.squares), unseen) / np.maximum(sums.observations, 1)
        error = np.where(np.greater(sums.observations, 0), error, np.inf)
        below, above = margins(sums, reach, risk)
        return cls(sums.mean, below, above, error)

    @property
    def width(self) -> Floats:
        return self.below + self.above

    def at(self, series: Indices) -> "Estimate":
        return Estimate(*(column[series] for column in self))


def margins(sums: SampleSums, reach: Reach, risk: float) -> Floats:
    """By side: how far each mean can be off, except with probability `risk` for each series.

    An event that has never been seen still counts:

    >>> zeros = SampleSums(1000, np.zeros(1), np.zeros(1))
    >>> margins(zeros, Reach.around(np.zeros(1), np.zeros(1), np.ones(1)), 0.01).round(4).tolist()
    [[0.0008], [0.0067]]
    """
    bets, costs = _bets(reach)
    with np.errstate(invalid="ignore"):
        widths = np.where(np.isinf(costs), np.inf, (_surprise(risk) + costs * sums.squares) / bets)
    least = np.where(reach.first > 0, widths.min(axis=0), 0.0) / np.maximum(sums.observations, 1)
    return np.where(np.greater(sums.observations, 0), least, np.inf)


def observations_needed(sums: SampleSums, reach: Reach, risk: float, error: Floats) -> Floats:
    """About how many observations in all make each interval twice `error` wide.

    It takes the variance so far to last, and both margins to shrink alike.
    """
    bets, costs = _bets(reach)
    surprise, variance = _surprise(risk), sums.variance
    with np.errstate(invalid="ignore", divide="ignore"):
        income = bets * error - costs * variance
        needed = np.where(income > 0, surprise / income, np.inf).min(axis=0)
        # Beyond the smallest bet, the variance alone says how hopeless it is.
        needed = np.where(np.isinf(needed), 2 * surprise[-1] * variance / error**2, needed)
    mean: Floats = np.where(reach.first > 0, needed, 0.0).mean(axis=0)
    return mean


def _bets(reach: Reach) -> tuple[Floats, Floats]:
    """By bet, side and series: b, and psi(bR) / R^2, which is infinite where bR is 1 or more."""
    first, farthest = np.where(reach.first > 0, reach, 1.0)
    bets = BETS / first
    stake = np.minimum(bets * farthest, 1.0)
    with np.errstate(divide="ignore"):
        return bets, (-np.log1p(-stake) - stake) / farthest**2


def _surprise(risk: float) -> Floats:
    """By bet: the logarithm of the level that its supermartingale must reach to reject a mean."""
    surprise: Floats = np.log(2 / (SHARES * risk))
    return surprise
