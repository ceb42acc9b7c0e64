"""From a paper's rank by citations, and its journal's, to its chances over the classes.

The quality of a field's papers follows a standard bell curve, which the cuts divide into classes.
A rank is a noisy reading of that quality. Each one moves the paper's own curve and narrows it.

The correlations are assumptions, and are fitted to no data. They keep the estimates within the
agreement that is reported between metrics and peers on single papers, a weighted kappa of 0.42.

With both ranks at their strongest, the model implies about 0.35. With no evidence, it gives the
base rates. Citations say less about a young paper, so its journal weighs more.
"""

from collections.abc import Iterable
from itertools import pairwise
from statistics import NormalDist
from typing import NamedTuple

from coshare.assessment.grades.chances import Distribution

CITATIONS_CORRELATION = (0.2, 0.3, 0.4, 0.45)
"""The correlation of quality with the rank by citations, by age in years. The last one stays."""
JOURNAL_CORRELATION = 0.4
"""The correlation of quality with the journal's rank, at any age."""

_BELL = NormalDist()
_STEP = 0.05
"""The grain of a curve's mean and width. A finer one would let each new paper move all scores."""


class Band(NamedTuple):
    """The ranks that a paper shares with those that tie with it, from 0 to 1."""

    low: float
    high: float

    @classmethod
    def around(cls, percentile: float) -> "Band":
        """The band of a percentile from 0 to 100, which is taken to be rounded to a whole one."""
        return cls(max(percentile - 0.5, 0) / 100, min(percentile + 0.5, 100) / 100)


def quality(age: int, cited: Band | None, journal: Band | None) -> NormalDist:
    """The curve of a paper's quality, with the two readings weighed by their precision.

    A tie of the whole cohort says nothing:

    >>> quality(3, Band(0, 1), None)
    NormalDist(mu=0.0, sigma=1.0)
    """
    by_age = CITATIONS_CORRELATION[min(age, len(CITATIONS_CORRELATION) - 1)]
    ranks = (cited, by_age), (journal, JOURNAL_CORRELATION)
    readings = [_reading(band, correlation) for band, correlation in ranks if band]
    precision = 1 + sum(1 / variance - 1 for _, variance in readings)
    mean = sum(mean / variance for mean, variance in readings) / precision
    return NormalDist(_STEP * round(mean / _STEP), _STEP * round(precision**-0.5 / _STEP))


def chances_between(curve: NormalDist, cuts: Iterable[float]) -> Distribution:
    """The part of the curve that falls into each class, given the percentiles where they begin.

    >>> [round(chance, 2) for chance in chances_between(NormalDist(), (50, 60, 80))]
    [0.5, 0.1, 0.2, 0.2]
    """
    below = (curve.cdf(_BELL.inv_cdf(cut / 100)) for cut in cuts)
    return tuple(high - low for low, high in pairwise((0.0, *below, 1.0)))


def _reading(band: Band, correlation: float) -> tuple[float, float]:
    """The mean and the variance of quality among the papers of one band.

    The band stands at its middle on the bell curve. The spread within it is left unexplained, so a
    wide tie narrows the curve very little.
    """
    (low, at_low), (high, at_high) = map(_point, band)
    share = band.high - band.low
    middle = (at_low - at_high) / share
    within = 1 + (low * at_low - high * at_high) / share - middle**2
    return correlation * middle, 1 - correlation**2 * (1 - within)


def _point(rank: float) -> tuple[float, float]:
    """Where a rank lies on the bell curve, and the height there. Either end adds nothing."""
    if rank in (0, 1):
        return 0.0, 0.0
    place = _BELL.inv_cdf(rank)
    return place, _BELL.pdf(place)
