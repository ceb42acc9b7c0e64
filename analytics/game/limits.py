"""Families of goods of which only so many may be taken, such as the copies of one product.

A limit needs no new kind of arc. A family of n goods, of which c may be taken, gets a *keeper*:
a hidden agent that is in every coalition, wants the whole family and always holds n - c of it.
An augmenting path can change which goods a keeper holds, but never how many.

A keeper starts full, so at most c goods of the family are ever taken. Any c of them can be, since
the keeper wants them all.
"""

from typing import NamedTuple

import numpy as np

from coshare.analytics.runtime.compiled import Indices, Ints, Mask

NO_FAMILY = -1


class Keepers(NamedTuple):
    """The hidden agents that enforce limits: one for each family with more goods than allowed."""

    quota: Indices
    """By keeper: how many goods of its family it holds."""
    edge_keeper: Indices
    """By edge between a keeper and a good: the keeper, from 0 and in increasing order."""
    edge_good: Indices

    @classmethod
    def none(cls) -> "Keepers":
        return cls(*np.zeros((3, 0), np.int32))


class FamilyLimits(NamedTuple):
    """Families of goods of one value each. At most `most[f]` goods of family f may be taken."""

    family: Ints
    """By good: its family, or NO_FAMILY."""
    most: Ints

    def of(self, goods: Indices) -> "FamilyLimits":
        """The limits on some of the goods, which are numbered afresh."""
        return FamilyLimits(self.family[goods], self.most)

    def keepers(self, wanted: Mask) -> Keepers:
        """The keepers that enforce these limits on the goods that somebody wants.

        >>> limits = FamilyLimits(np.array([0, 0, 0, 1, -1]), np.array([1, 1]))
        >>> [column.tolist() for column in limits.keepers(np.ones(5, bool))]
        [[2], [0, 0, 0], [0, 1, 2]]
        """
        goods = np.flatnonzero(wanted & (self.family != NO_FAMILY))
        excess = np.bincount(self.family[goods], minlength=self.most.size) - self.most
        goods = goods[excess[self.family[goods]] > 0]
        goods = goods[np.argsort(self.family[goods], kind="stable")]
        families, keeper = np.unique(self.family[goods], return_inverse=True)
        return Keepers(excess[families], keeper, goods)
