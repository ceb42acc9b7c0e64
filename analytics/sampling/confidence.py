"""Confidence sequences: intervals that hold however many samples are drawn, and whenever one looks.

They are empirical Bernstein bounds. Let each observation x lie within a distance R of a centre
c, both fixed before x is seen. For any bet b with 0 <= bR < 1, the inequality of Fan, Grama and
Liu makes

    exp(b sum(x - mean) - psi(bR) sum((x - c)^2) / R^2),   psi(u) = -log(1 - u) - u,

a supermartingale, which by Ville's inequality ever reaches 1/a with probability at most a. The
risk is split over the two sides and a list of bets that is fixed before any sample. Since
psi(bR) / R^2 grows with R, the largest R so far can stand for all the earlier ones.
"""

import math
from typing import NamedTuple

import numpy as np

from coshare.analytics.runtime.compiled import Floats, Longs

BETS = 1.9 / math.sqrt(2) ** np.arange(24)[:, np.newaxis]
"""The bets b, in units of 1 / spread. All are below 2, since R is at least half the spread."""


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


class Estimate(NamedTuple):
    """What samples say about each series. Without any, the radius and the error are infinite."""

    mean: Floats
    radius: Floats
    std_error: Floats

    @classmethod
    def of(
        cls,
        sums: SampleSums,
        spread: Floats,
        risk: float | Floats,
        reach: Floats | None = None,
        unseen: Floats | None = None,
    ) -> "Estimate":
        """The estimate that these sums give. All arguments but `unseen` are those of `radius`.

        A series that has never varied is still not exact. So the standard error is at least what
        one more observation would change, were it `unseen` from the mean: by default the spread.
        """
        least = spread if unseen is None else unseen
        error = np.maximum(np.sqrt(sums.squares), least) / np.maximum(sums.observations, 1)
        error = np.where(np.greater(sums.observations, 0), error, np.inf)
        return cls(sums.mean, radius(sums, spread, risk, reach), error)


def radius(
    sums: SampleSums, spread: Floats, risk: float | Floats, reach: Floats | None = None
) -> Floats:
    """How far each mean can be off, except with probability `risk` for each.

    `spread` is the width of a series' range, and must not depend on the samples. `reach` is the
    farthest that any observation could have been from its centre, and by default the spread.
    So an event that has never been seen still counts:

    >>> radius(SampleSums(1000, np.zeros(1), np.zeros(1)), np.ones(1), 0.01).round(4)
    array([0.0089])
    """
    bets, costs = _bets(spread, spread if reach is None else reach)
    with np.errstate(invalid="ignore"):
        widths = np.where(np.isinf(costs), np.inf, (_surprise(risk) + costs * sums.squares) / bets)
    least = np.where(spread > 0, widths.min(axis=0), 0.0) / np.maximum(sums.observations, 1)
    return np.where(np.greater(sums.observations, 0), least, np.inf)


def observations_needed(
    sums: SampleSums,
    spread: Floats,
    risk: float | Floats,
    error: Floats,
    reach: Floats | None = None,
) -> Floats:
    """How many observations in all bring each radius down to `error`, at the variance so far."""
    bets, costs = _bets(spread, spread if reach is None else reach)
    surprise, variance = _surprise(risk), sums.variance
    with np.errstate(invalid="ignore", divide="ignore"):
        income = bets * error - costs * variance
        needed = np.where(income > 0, surprise / income, np.inf).min(axis=0)
        # Beyond the smallest bet, the variance alone says how hopeless it is.
        needed = np.where(np.isinf(needed), 2 * surprise * variance / error**2, needed)
    return np.where(spread > 0, needed, 0.0)


def _bets(spread: Floats, reach: Floats) -> tuple[Floats, Floats]:
    """By bet and series: b, and psi(bR) / R^2, which is infinite where bR is 1 or more."""
    scale = np.where(spread > 0, spread, 1.0)
    bets, reach = BETS / scale, np.maximum(reach, scale / 2)
    stake = np.minimum(bets * reach, 1.0)
    with np.errstate(divide="ignore"):
        return bets, (-np.log1p(-stake) - stake) / reach**2


def _surprise(risk: float | Floats) -> Floats:
    surprise: Floats = np.log(2 * BETS.size / np.asarray(risk))
    return surprise
