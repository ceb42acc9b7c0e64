"""Where an agent comes in a permutation, among its pool and among its closest rivals.

Those two *circles* account for much of the variance of its marginal. In its pool, what matters is
how early it is, and whether the pool's total is then rounded in its favour. Among those who want
its best shared good, what matters is how many come before it. The places in each circle are sorted
into *cells* by those things. Each place is equally likely, so each cell's chance is known exactly.
"""

from typing import NamedTuple

import numpy as np

from coshare.analytics.game.allocation import Game, Lists
from coshare.analytics.game.pools import WHOLE, Pools
from coshare.analytics.runtime.compiled import Floats, Indices, Ints, kernel

STRATA = 6
"""How many stretches the places are cut into, from the two ends of a pool's order to its middle."""
CELLS = 2 * STRATA


class Circles(NamedTuple):
    """The circles of a pooled game, and the cell of each place in them.

    The pools come first. Then comes a circle for each good that is somebody's best shared one, of
    all who want it, and last a circle of one for each agent that shares no good.
    """

    own: Ints
    """By agent: its pool, and the circle of its closest rivals."""
    of_agent: Lists
    """By agent: every circle that it is in."""
    first_place: Ints
    """By circle: where its places begin in `cell`."""
    cell: Ints
    """By place, for one circle after another: its cell."""

    @classmethod
    def of(cls, game: Game, pools: Pools) -> "Circles":
        # An agent that shares no good is alone in a circle, as if it had a good of its own.
        agents = np.arange(game.size)
        best = game.value.size + agents
        start, goods = game.graph.goods_of
        shared = np.flatnonzero(game.demand[goods[: start[game.size]]] > 1)
        sharers, first = np.unique(game.edge_agent[shared], return_index=True)
        best[sharers] = goods[shared[first]]

        chosen, rivals = np.unique(best, return_inverse=True)
        good = np.concatenate((game.edge_good, game.value.size + agents))
        counted = np.isin(good, chosen)
        agent = np.concatenate((agents, np.concatenate((game.edge_agent, agents))[counted]))
        circle = np.concatenate((pools.pool, pools.size + np.searchsorted(chosen, good[counted])))
        sizes = np.bincount(circle)
        return cls(
            np.column_stack((pools.pool, pools.size + rivals)).astype(np.int32),
            Lists.grouping(agent.astype(np.int32), circle.astype(np.int32), game.size),
            (np.cumsum(sizes) - sizes).astype(np.int32),
            _cells(sizes, pools).astype(np.int32),
        )

    @property
    def chances(self) -> Floats:
        """By agent, own circle and cell: the probability that its place is in the cell."""
        sizes = np.diff(self.first_place, append=self.cell.size)
        circle = np.repeat(np.arange(sizes.size), sizes)
        counts = np.bincount(circle * CELLS + self.cell, minlength=sizes.size * CELLS)
        chances: Floats = (counts.reshape(-1, CELLS) / sizes[:, np.newaxis])[self.own]
        return chances

    def cells_along(self, orders: Ints) -> Ints:
        """By agent, permutation and own circle: the cell of the agent's place."""
        cells = np.empty((*orders.T.shape, 2), np.int32)
        _count_off(self, orders, np.tile(self.first_place, (len(orders), 1)), cells)
        return cells


def _cells(sizes: Indices, pools: Pools) -> Indices:
    """The cell of each place, for one circle after another, given the circles' sizes."""
    circle = np.repeat(np.arange(sizes.size), sizes)
    place = np.arange(circle.size) - (np.cumsum(sizes) - sizes)[circle]
    # A pair holds a place and its mirror image, so those two share a cell.
    early = np.minimum(place, sizes[circle] - 1 - place)
    in_pool, among_rivals = np.split(early, [pools.pool.size])
    pool = circle[: in_pool.size]
    share = np.bincount(pools.pool, pools.unreserved)[pool] / sizes[pool] / WHOLE
    before = (pools.rounding - pools.reductions()[pool]) / WHOLE + in_pool * share
    rounded_up = np.floor(before + share) - np.floor(before) > share
    stratum = in_pool * STRATA // ((sizes[pool] + 1) // 2)
    return np.append(2 * stratum + rounded_up, np.minimum(among_rivals, CELLS - 1))


@kernel
def _count_off(circles: Circles, orders: Ints, places: Ints, cells: Ints) -> None:
    """Fill in `cells`. By permutation and circle, `places` holds the next place to be taken."""
    own, (start, items), _, cell = circles
    for row in range(orders.shape[0]):
        for turn in range(orders.shape[1]):
            agent = orders[row, turn]
            for kind in range(2):
                cells[agent, row, kind] = cell[places[row, own[agent, kind]]]
            for entry in range(start[agent], start[agent + 1]):
                places[row, items[entry]] += 1
