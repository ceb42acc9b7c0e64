"""How much of a score is an accident of which equally good filing was chosen.

The filings of the greatest value form a face of the flow polytope. A score that is linear in the
flow reaches its extremes there by two more least-cost circulations, each begun where the last
one ended.
"""

from typing import TYPE_CHECKING

import numpy as np

from coshare.analytics.filing.network import Network, Problem
from coshare.analytics.filing.optimum import Filing, best_filing
from coshare.analytics.runtime.compiled import Floats, Indices, Longs

if TYPE_CHECKING:
    from coshare.analytics.game.allocation import Game

_LARGEST_COST = 2.0**40
"""Leaves room to add up millions of costs in 64 bits, and resolves 12 digits of a score."""


class Ties:
    """All filings as good as one. Contested goods stay with their holders."""

    def __init__(self, filing: Filing) -> None:
        self._face = filing.circulation.optimal_face()
        self.free = self._face.state.lower < self._face.state.upper
        """By arc: False where its flow is certainly the same in all of them."""

    def extreme_flows(self, arcs: Indices, weights: Floats) -> tuple[Longs, Longs]:
        """The flow on these distinct arcs where its weighted sum is least, and where greatest."""
        free = self.free[arcs] & (weights != 0)
        if not free.any():
            return self._face.flow[arcs], self._face.flow[arcs]
        scale = 2.0 ** np.floor(np.log2(_LARGEST_COST / np.abs(weights[free]).max()))
        cost = np.rint(weights[free] * scale).astype(np.int64)
        self._face.minimise(cost, arcs[free])
        least = self._face.flow[arcs]
        self._face.minimise(-cost, arcs[free])
        return least, self._face.flow[arcs]

    def range_of(self, arcs: Indices, weights: Floats) -> tuple[float, float]:
        """The least and the greatest weighted sum of the flow on these distinct arcs."""
        least, most = self.extreme_flows(arcs, weights)
        return float(weights @ least), float(weights @ most)


def assigned_ranges(game: "Game", group: Indices, groups: int) -> Floats:
    """The least and the most that each group's agents hold, over a game's optimal allocations."""
    order, once = np.argsort(game.edge_good, kind="stable"), np.ones(game.value.size, np.int64)
    none = np.zeros(game.size, np.int64)
    pools = game.pools
    terms = (pools.extra, pools.pool, pools.capacities()) if pools else (none, none, none[:1])
    edges = game.edge_agent[order], game.edge_good[order]
    network = Network(Problem(game.quota, *terms, game.value, once, once, *edges))
    bounds = network.bounds(np.ones(order.size, bool))
    ties = Ties(best_filing(network, bounds, (), bounds.lower))
    value, owner = game.value[edges[1]], group[edges[0]]
    return np.array([ties.range_of(network.half, value * (owner == one)) for one in range(groups)])
