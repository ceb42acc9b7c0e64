"""Control variates for a pooled game, from each agent's place among the members of its pool.

Much of the variance of a marginal comes from how early the agent arrives in its pool, and from
whether the pool's total is then rounded in its favour. Places are sorted into *cells* by those
two things. Each place is equally likely, so the chance of each cell is known exactly. Any table
by cell whose mean under those chances is 0 can thus be subtracted from the observations without
bias. The table used is the class's mean in each cell, from earlier batches.

Marginals largely cancel within a pool, and controls would not. So what is taken from a pool's
members in one observation is handed back to them, in proportion to the sizes of their controls.
That has mean 0 as well, and leaves the pool's sum and the total as they were.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from coshare.analytics.game.pools import WHOLE, Pools
from coshare.analytics.game.twins import Twins
from coshare.analytics.runtime.compiled import Floats, Indices

STRATA = 6
"""How many stretches the places are cut into, from the two ends of a pool's order to its middle."""
CELLS = 2 * STRATA
SHRINKAGE = 16
"""How strongly a cell's mean is drawn towards its class's, as a number of observations."""


@dataclass(frozen=True, eq=False)
class Cells:
    """The cell of each place in each pool, and each cell's chance for each class of twins.

    A *history* is an array of the counts and the sums of marginals, by class and cell.
    """

    of_place: Indices
    """By place, for one pool after another: its cell."""
    first_place: Indices
    """By agent: where its pool's places begin."""
    first_cell: Indices
    """By agent: where its class's cells begin."""
    chance: Floats
    """By class and cell: the probability that a member's place is in the cell."""
    pool: Indices
    """By agent: its pool."""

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
        return cls(cell, starts[pools.pool], twins.number * CELLS, chance, pools.pool)

    def controls(self, history: Floats) -> "Controls":
        """The controls that these earlier observations suggest."""
        counts, sums = history
        means = sums.sum(axis=1, keepdims=True) / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        table = (sums - counts * means) / (counts + SHRINKAGE)
        table -= (table * self.chance).sum(axis=1, keepdims=True)
        return Controls(self, np.where(self.chance > 0, table, 0.0))


@dataclass(frozen=True, eq=False)
class Controls:
    cells: Cells
    table: Floats
    """By class and cell: what to subtract. Its mean over the places is 0."""

    def apply(self, marginals: Floats, places: Indices) -> tuple[Floats, Floats]:
        """The marginals less their controls, and their history."""
        cells, table = self.cells, self.table
        cell = cells.of_place[cells.first_place + places] + cells.first_cell
        taken = table.ravel()[cell]
        handed_back = (taken @ self._in_pool)[:, cells.pool] * self._weight
        counts = np.bincount(cell.ravel(), minlength=table.size)
        sums = np.bincount(cell.ravel(), marginals.ravel(), table.size)
        return marginals - taken + handed_back, np.reshape([counts, sums], (2, *table.shape))

    def widening(self, members: csr_array) -> Floats:
        """The most by which the controls can move the sum over each row of `members`.

        Members with a part w of their pool's controls keep 1 - w of their own and get w of the
        others'. Each of those is at most w(1 - w) times the size of all the pool's controls.
        """
        parts = (members @ self._in_pool.multiply(self._weight[:, np.newaxis])).toarray()
        widening: Floats = 2 * np.maximum(parts * (1 - parts), 0.0) @ self._pool_size
        return widening

    @cached_property
    def _size(self) -> Floats:
        """By agent: the largest that its control can be."""
        size: Floats = np.abs(self.table).max(axis=1)[self.cells.first_cell // CELLS]
        return size

    @cached_property
    def _pool_size(self) -> Floats:
        return np.bincount(self.cells.pool, self._size).astype(np.float64)

    @cached_property
    def _weight(self) -> Floats:
        weight: Floats = (
            self._size / np.maximum(self._pool_size, np.finfo(float).tiny)[self.cells.pool]
        )
        return weight

    @cached_property
    def _in_pool(self) -> csr_array:
        pool = self.cells.pool
        return csr_array((np.ones(pool.size), (np.arange(pool.size), pool)))
