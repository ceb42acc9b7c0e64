"""The scores that some goods may turn out to have, and how their errors move together.

Each score is cut from a standard normal variable, at the points that give it its chances. The
variables of one *circle*, such as the goods that one department has judged, share a common term,
which gives any two of them the stated correlation. That is a Gaussian copula with one factor.

The correlation is that of the normal variables. The scores' own is somewhat lower, and no expected
score depends on it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array

from coshare.analytics.runtime.compiled import Floats, Indices

Weights = Floats | csc_array
"""By sum and good: how often the good's score counts in that sum."""

KNOWN = -1
"""Stands in for the number among the `Outcomes` of a good whose score is certain."""

_COMMON_TERMS = np.linspace(-6, 6, 61)
"""The values of a circle's common term over which expectations are summed."""
_DENSITY = np.exp(-(_COMMON_TERMS**2) / 2) / np.exp(-(_COMMON_TERMS**2) / 2).sum()


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The chances of each score for some goods, and the correlation of their errors.

    Goods that share their chances are of one *kind*, so that much is worked out once for each kind.

    >>> coins = Outcomes(np.array([0.0, 1]), np.array([[0.5, 0.5]]), *np.zeros((2, 4), int))
    >>> coins.variances(np.array([[1.0, 1, 1, 1], [2, 0, 0, 0]]))
    array([1., 1.])
    """

    scores: Floats
    """By class: its score. They are in increasing order."""
    chances: Floats
    """By kind and class: the probability that a good of the kind gets the class."""
    kind: Indices
    """By good: its row of `chances`."""
    circle: Indices
    """By good: the number of its circle."""
    correlation: float = 0.0
    """The correlation between any two goods of one circle, at least 0 and below 1."""

    def only(self, goods: Indices) -> "Outcomes":
        """The outcomes of some of the goods, which are numbered afresh."""
        return replace(self, kind=self.kind[goods], circle=self.circle[goods])

    @cached_property
    def means(self) -> Floats:
        """By good: its expected score."""
        return (self.chances @ self.scores)[self.kind]

    @cached_property
    def cuts(self) -> Floats:
        """By kind: the values of the normal variable at which each class but the lowest begins."""
        from scipy.special import ndtri  # slow to import, and independent goods do without it

        below = np.cumsum(self.chances, axis=1)
        cuts: Floats = ndtri(below[:, :-1] / below[:, -1:])
        return cuts

    def variances(self, weights: Weights, others: Weights | None = None) -> Floats:
        """The variance of each sum, or its covariance with the same row of `others`."""
        others = weights if others is None else others
        pairs = zip(self._common_parts(weights), self._common_parts(others), strict=True)
        common = sum((one * other).sum(axis=1) for one, other in pairs)
        return np.asarray((weights * others) @ self._own_variance + common)

    def covariances(self, weights: csc_array) -> Floats:
        """The matrix of covariances between the sums, which are the rows of `weights`."""
        own = ((weights * self._own_variance) @ weights.T).toarray()
        return np.asarray(own + sum(part @ part.T for part in self._common_parts(weights)))

    def value_of_knowing(self, thresholds: Floats) -> Floats:
        """By good: the expected gain from learning its score before choosing it or its threshold.

        That is E[max(score, threshold)] - max(mean, threshold), with all other goods as they are.
        So the gains of several goods do not add up.
        """
        better = np.maximum(self.scores, thresholds[:, np.newaxis])
        informed = (self.chances[self.kind] * better).sum(axis=1)
        gains: Floats = informed - np.maximum(self.means, thresholds)
        return gains

    def _common_parts(self, weights: Weights) -> Iterator[Floats]:
        """For each circle, the `_loadings` of each sum on that circle's common term."""
        for circle in np.unique(self.circle) if self.correlation else ():
            goods = np.flatnonzero(self.circle == circle)
            yield weights[:, goods] @ self._loadings[self.kind[goods]]

    @cached_property
    def _loadings(self) -> Floats:
        """By kind and common term: the mean's shift, scaled so that products are covariances."""
        from scipy.special import ndtr

        common = np.sqrt(self.correlation) * _COMMON_TERMS[:, np.newaxis]
        above = ndtr((common - self.cuts[:, np.newaxis]) / np.sqrt(1 - self.correlation))
        means = above @ np.diff(self.scores)
        loadings: Floats = (means - (means @ _DENSITY)[:, np.newaxis]) * np.sqrt(_DENSITY)
        return loadings

    @cached_property
    def _own_variance(self) -> Floats:
        """By good: the variance that its circle's common term leaves unexplained."""
        deviations = self.scores - (self.chances @ self.scores)[:, np.newaxis]
        whole: Floats = (self.chances * deviations**2).sum(axis=1)
        return (whole - (self._loadings**2).sum(axis=1) if self.correlation else whole)[self.kind]
