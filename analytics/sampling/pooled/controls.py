"""Control variates for a pooled game, from each agent's `places` in its two circles.

Any table by cell whose mean under the cells' chances is 0 can be subtracted from the observations
without bias. Each class of twins has one for each circle: its mean in each cell, from earlier
batches, of what the other table left unexplained.

Marginals largely cancel within a pool, and controls would not. So what is taken from a pool's
members in one observation is handed back to them, in proportion to the sizes of their controls.
That has mean 0 as well, and leaves the pool's sum and the total as they were.

Controls widen the range of an observation, and the confidence sequences are told the wider range.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from coshare.analytics.game.pools import Pools
from coshare.analytics.game.twins import Twins
from coshare.analytics.runtime.compiled import Floats, Indices, Ints, kernel
from coshare.analytics.sampling.pooled.places import CELLS, Circles

SHRINKAGE = 16
"""How strongly a cell's mean is drawn towards its class's, as a number of observations."""


def no_history(twins: Twins) -> Floats:
    """An empty *history* for controls to learn from: by class, circle and cell, count and sum."""
    return np.zeros((twins.sizes.size, 2, CELLS, 2))


@dataclass(frozen=True, eq=False)
class Controls:
    """The control variates for one round of batches, fixed before those are drawn."""

    pools: Pools
    circles: Circles
    twins: Twins
    table: Floats
    """By class, circle and cell: what to subtract. Its mean over a circle's places is 0."""

    @classmethod
    def learnt(cls, pools: Pools, circles: Circles, twins: Twins, history: Floats) -> "Controls":
        """The controls that the history of earlier batches suggests."""
        (counts, sums), chances = np.moveaxis(history, -1, 0), circles.chances[twins.first]
        means = sums.sum(-1, keepdims=True) / np.maximum(counts.sum(-1, keepdims=True), 1)
        table = (sums - counts * means) / (counts + SHRINKAGE)
        table -= (table * chances).sum(-1, keepdims=True)
        return cls(pools, circles, twins, np.where(chances > 0, table, 0.0))

    def apply(self, marginals: Floats, orders: Ints) -> tuple[Floats, Floats]:
        """The marginals along `orders` less their controls, and what they add to the history."""
        left, history = marginals.copy(), no_history(self.twins)
        cells = self.circles.cells_along(orders)
        taken = np.zeros((len(orders), self.pools.size))
        _subtract(self.table, self.twins.number, self.pools.pool, cells, left, taken, history)
        left += taken[:, self.pools.pool] * self._weight
        return left, history

    def widening(self, members: csr_array) -> Floats:
        """By side: the most by which the controls can move the sum over each row of `members`.

        Members with a part w of their pool's controls keep 1 - w of their own and get w of the
        others'. That is all of their own and w of the whole pool's, less w² of both its extremes.
        """
        part, whole = self.pools.sums(self._weight, members), self.pools.totals(self._extremes)
        cancelled = part.power(2) @ whole.sum(axis=0)
        widening = (members @ self._extremes.T + part @ whole[::-1].T).T - cancelled
        return np.asarray(widening.clip(0))

    @cached_property
    def _extremes(self) -> Floats:
        """By agent: the most that its controls can take, and the most that they can give."""
        ends = np.array([self.table.max(axis=-1), -self.table.min(axis=-1)])
        extremes: Floats = ends.sum(axis=-1)[:, self.twins.number]
        return extremes

    @cached_property
    def _weight(self) -> Floats:
        """By agent: its part of what is handed back in its pool."""
        size = self._extremes.sum(axis=0)
        whole = np.maximum(self.pools.totals(size), np.finfo(float).tiny)
        weight: Floats = size / whole[self.pools.pool]
        return weight


@kernel
def _subtract(
    table: Floats,
    twins: Indices,
    pool: Ints,
    cells: Ints,
    left: Floats,
    taken: Floats,
    history: Floats,
) -> None:
    """Move each agent's controls from `left` to its pool in `taken`, and add to `history`."""
    for agent in range(twins.size):
        twin = twins[agent]
        for row in range(left.shape[0]):
            control = table[twin, 0, cells[agent, row, 0]] + table[twin, 1, cells[agent, row, 1]]
            left[row, agent] -= control
            taken[row, pool[agent]] += control
            for kind in range(2):
                cell = cells[agent, row, kind]
                history[twin, kind, cell, 0] += 1
                history[twin, kind, cell, 1] += left[row, agent] + table[twin, kind, cell]
