"""How much of a group's assigned score is an accident of which optimal allocation was filed.

The optimal allocations are the optimal circulations of a network. They all differ by
cycles on which the prices of one linear programme leave nothing to gain, so a group's
range takes two more programmes, over those few arcs.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linprog
from scipy.sparse import coo_array, csc_array
from scipy.sparse.csgraph import connected_components

from analytics.compiled import Floats, Indices, Mask
from analytics.game import Game
from analytics.pruning import without_null_goods

HUB = 0
"""The node that all slots come from and all goods lead to."""


class _Network(NamedTuple):
    """By arc. The first arcs are the game's edges, in order."""

    tail: Indices
    head: Indices
    capacity: Indices

    def incidence(self) -> csc_array:
        arcs = np.tile(np.arange(self.tail.size), 2)
        signs = np.repeat([-1.0, 1.0], self.tail.size)
        return csc_array((signs, (np.concatenate((self.tail, self.head)), arcs)))


def assigned_ranges(game: Game, group: Indices, groups: int) -> Floats:
    """The least and the most that each group's agents hold, over all optimal allocations.

    >>> game = Game.of([1, 1], [3, 2], [(0, 0), (0, 1), (1, 0), (1, 1)])
    >>> assigned_ranges(game, np.array([0, 1]), 2).tolist()
    [[2.0, 3.0], [2.0, 3.0]]
    """
    game = without_null_goods(game)
    edges = game.edge_good.size
    if not edges:
        return np.zeros((groups, 2))
    network = _network(game)
    others = network.tail.size - edges

    # Which allocations are optimal depends only on the order of the values. Their levels
    # keep all prices whole numbers, so that ties are decided exactly.
    gain = np.pad(game.graph.level[game.edge_good].astype(float), (0, others))
    flow, prices = _circulate(network, -gain)
    tied = np.rint(gain + prices[network.head] - prices[network.tail]) == 0
    cycle = _cycles(network, flow, tied)

    value = np.pad(game.value[game.edge_good], (0, others))
    owner = np.pad(group[game.edge_agent], (0, others), constant_values=-1)
    ranges = np.empty((groups, 2))
    for index in range(groups):
        held, foreign = value * (owner == index), (owner != index) & (owner >= 0)
        ranges[index] = held @ flow
        shared = np.intersect1d(cycle[owner == index], cycle[foreign])
        free = np.flatnonzero(np.isin(cycle, shared[shared >= 0]))
        if free.size:
            residual, arcs, signs = _residual(network, flow, free)
            change = signs * held[arcs]
            for side, sign in enumerate((1, -1)):
                moved, _ = _circulate(residual, sign * change / game.value.max())
                ranges[index, side] += change @ moved
    return ranges


def _network(game: Game) -> _Network:
    agents = 1 + np.arange(game.size)
    goods = 1 + game.size + np.arange(game.value.size)
    arcs: list[tuple[ArrayLike, ...]] = [
        (agents[game.edge_agent], goods[game.edge_good], 1),
        (goods, HUB, 1),
        (HUB, agents, game.quota),
    ]
    if game.pools:
        capacities = game.pools.capacities()
        pools = 1 + game.size + game.value.size + np.arange(capacities.size)
        arcs += [(HUB, pools, capacities), (pools[game.pools.pool], agents, game.pools.extra)]
    return _Network(*np.hstack([np.broadcast_arrays(*arc) for arc in arcs]))


def _residual(network: _Network, flow: Floats, free: Indices) -> tuple[_Network, Indices, Floats]:
    """The ways in which the flow on the free arcs can change, each with its arc and its sign.

    A programme over changes starts from the flow at hand, so its pivots stay near the group.
    """
    tail, head, capacity = (column[free] for column in network)
    room = np.concatenate((capacity - flow[free], flow[free])).astype(np.int64)
    usable = room > 0
    ends = np.array([np.concatenate((tail, head)), np.concatenate((head, tail))])[:, usable]
    starts, stops = np.unique(ends, return_inverse=True)[1].reshape(2, -1)
    signs = np.repeat([1.0, -1.0], free.size)
    return _Network(starts, stops, room[usable]), np.tile(free, 2)[usable], signs[usable]


def _circulate(network: _Network, cost: Floats) -> tuple[Floats, Floats]:
    """The cheapest flow by arc, and prices by node. A network's vertices are whole numbers."""
    incidence: Any = network.incidence()
    bounds: Any = np.column_stack((np.zeros(cost.size), network.capacity))
    result: Any = linprog(
        cost,
        A_eq=incidence,
        b_eq=np.zeros(incidence.shape[0]),
        bounds=bounds,
        method="highs-ds",
        options={"presolve": False},
    )
    if not result.success:
        raise ArithmeticError(f"a feasible, bounded programme was not solved: {result.message}")
    return np.rint(result.x), result.eqlin.marginals


def _cycles(network: _Network, flow: Floats, tied: Mask) -> Indices:
    """By arc: a number shared by the arcs whose flows can only change together, or -1 if fixed."""
    tail, head, capacity = network
    rising, falling = tied & (flow < capacity), tied & (flow > 0)
    starts, ends = (
        np.concatenate((a[rising], b[falling])) for a, b in ((tail, head), (head, tail))
    )
    nodes = int(max(tail.max(), head.max())) + 1
    strong = _components(starts, ends, nodes)
    free = (rising | falling) & (strong[tail] == strong[head])
    inner = free & (tail != HUB) & (head != HUB)
    both_ways = (
        np.concatenate((tail[inner], head[inner])),
        np.concatenate((head[inner], tail[inner])),
    )
    return np.where(free, _components(*both_ways, nodes)[np.maximum(tail, head)], -1)


def _components(starts: Indices, ends: Indices, nodes: int) -> Indices:
    links = coo_array((np.ones(starts.size, bool), (starts, ends)), shape=(nodes, nodes))
    return connected_components(links, connection="strong")[1]
