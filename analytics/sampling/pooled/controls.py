"""Control variates for a pooled game, from each agent's place among the members of its pool.

Much of the variance of a marginal comes from how early the agent arrives in its pool, and from
whether the pool's total is then rounded in its favour. Places are sorted into *cells* by those
two things. Each place is equally likely, so the chance of each cell is known exactly. Any table
by cell whose mean under those chances is 0 can thus be subtracted from the observations without
bias. The table used is the class's mean in each cell, from earlier batches.
"""

from dataclasses import dataclass

import numpy as np

from coshare.analytics.game.pools import WHOLE, Pools
from coshare.analytics.game.twins import Twins
from coshare.analytics.runtime.compiled import Floats, Indices

STRATA = 6
"""Stretches of places, from the two ends of a pool's order to its middle."""
CELLS = 2 * STRATA
SHRINKAGE = 16
"""A cell's mean is drawn towards its class's, as if by so many observations."""


@dataclass(frozen=True, eq=False)
class Cells:
    """A *history* is an array of the counts and the sums of marginals, by class and cell."""

    of_place: Indices
    """For the places of one pool after another."""
    first_place: Indices
    """By agent: where its pool's places begin."""
    first_cell: Indices
    """By agent: where its class's cells begin."""
    chance: Floats
    """By class and cell."""

    @classmethod
    def of(cls, pools: Pools, twins: Twins) -> "Cells":
        sizes = np.bincount(pools.pool)
        starts, pool = np.cumsum(sizes) - sizes, np.repeat(np.arange(sizes.size), sizes)
        place = np.arange(pool.size) - starts[pool]
        # A pair holds a place and its mirror image, so those two share a cell.
        early = np.minimum(place, sizes[pool] - 1 - place)
        share = (np.bincount(pools.pool, pools.unreserved) / sizes)[pool] / WHOLE
        before = (pools.rounding - pools.reductions()[pool]) / WHOLE + early * share
        rounded_up = np.floor(before + share) - np.floor(before) > share
        cell = 2 * (early * STRATA // ((sizes[pool] + 1) // 2)) + rounded_up
        counts = np.bincount(pool * CELLS + cell, minlength=sizes.size * CELLS).reshape(-1, CELLS)
        chance = (counts / sizes[:, np.newaxis])[pools.pool[twins.first]]
        return cls(cell, starts[pools.pool], twins.number * CELLS, chance)

    def table(self, history: Floats) -> Floats:
        """By class and cell: what to subtract. Its mean over the places is 0."""
        counts, sums = history
        table = (sums - counts * plain_means(history)[:, np.newaxis]) / (counts + SHRINKAGE)
        table -= (table * self.chance).sum(axis=1, keepdims=True)
        return np.where(self.chance > 0, table, 0.0)

    def apply(self, table: Floats, marginals: Floats, places: Indices) -> tuple[Floats, Floats]:
        """The marginals less their controls, and their history."""
        cells = self.of_place[self.first_place + places] + self.first_cell
        counts = np.bincount(cells.ravel(), minlength=table.size)
        sums = np.bincount(cells.ravel(), marginals.ravel(), table.size)
        return marginals - table.ravel()[cells], np.reshape([counts, sums], (2, *table.shape))


def plain_means(history: Floats) -> Floats:
    """By class: the mean marginal, without any control."""
    counts, sums = history.sum(axis=2)
    means: Floats = sums / np.maximum(counts, 1)
    return means
