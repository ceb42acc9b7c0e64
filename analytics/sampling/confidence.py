"""Confidence intervals that hold however many samples are drawn, and whenever one looks.

They are empirical Bernstein bounds. For observations x within a range R, centres c in
that range chosen before each x is seen, and any bet 0 <= b < 1, the inequality of Fan,
Grama and Liu makes

    exp(b sum(x - mean) / R - psi(b) sum((x - c)^2) / R^2),   psi(b) = -log(1 - b) - b,

a supermartingale, which by Ville's inequality ever reaches 1/a with probability at most
a. The risk is split over the two sides and a fixed list of bets.
"""

import math
from typing import NamedTuple

import numpy as np

from coshare.analytics.runtime.compiled import Floats

BETS = 0.9 / 1.5 ** np.arange(20)[:, np.newaxis]
PSI = -np.log1p(-BETS) - BETS


class SampleSums(NamedTuple):
    """Sums over observations, by agent."""

    observations: int
    total: Floats
    squares: Floats
    """Of the distances from centres that were chosen beforehand."""

    @classmethod
    def empty(cls, agents: int) -> "SampleSums":
        return cls(0, np.zeros(agents), np.zeros(agents))

    def plus(self, other: "SampleSums") -> "SampleSums":
        count = self.observations + other.observations
        return SampleSums(count, self.total + other.total, self.squares + other.squares)

    @property
    def mean(self) -> Floats:
        return self.total / self.observations


def radius(sums: SampleSums, spread: Floats, risk: float) -> Floats:
    """How far each mean can be off, except with probability `risk` for each.

    An event that has never been seen still counts, since `spread` is the whole range:

    >>> radius(SampleSums(1000, np.zeros(1), np.zeros(1)), np.ones(1), 0.01).round(4)
    array([0.0092])
    """
    scaled_squares = sums.squares / np.maximum(spread, np.finfo(float).tiny)
    widths = (_surprise(risk) * spread + PSI * scaled_squares) / BETS
    least: Floats = widths.min(axis=0)
    return least / sums.observations


def observations_needed(sums: SampleSums, spread: Floats, risk: float, error: Floats) -> Floats:
    """About how many observations in all bring each radius down to `error`."""
    variance = sums.squares / sums.observations
    return _surprise(risk) * (2 * variance + 4 / 3 * spread * error) / error**2


def _surprise(risk: float) -> float:
    return math.log(2 * BETS.size / risk)
