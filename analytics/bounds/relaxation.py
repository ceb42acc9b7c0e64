"""A narrower game than a given layer, whose values bound the layer's from one side.

No marginal contribution rises when a good is taken away. None falls when everybody who
wants a good gets a private copy of it, or when another agent stays away.
"""

from typing import NamedTuple

import numpy as np

from coshare.analytics.exact.cover import Cover, cover_among, entries
from coshare.analytics.game.allocation import Game, Graph
from coshare.analytics.game.coalition import enter
from coshare.analytics.game.matching import HOLDER, PRICE, Matching, empty_matching
from coshare.analytics.runtime.compiled import Floats, Ints, Mask, kernel, step


class Relaxation(NamedTuple):
    upper: bool
    """Whether the goods that are not kept become private copies, or are gone."""
    agents: Mask
    """Those who do not stay away. For lower bounds that must be everyone."""
    goods: Mask


class Relaxed(NamedTuple):
    """An agent's value, in goods, is what is settled plus its value in the cover's game."""

    settled: Floats
    cover: Cover


class _Left(NamedTuple):
    """What the reductions leave. They count the slots down in the graph's own quotas."""

    agents: Mask
    goods: Mask
    degree: Ints
    settled: Floats


def relax(game: Game, relaxation: Relaxation) -> Relaxed:
    """The relaxed game, after the reductions of `layers.reduce_layer`.

    >>> chain = Game.of([1, 1, 1], [6, 6], [(0, 0), (1, 0), (1, 1), (2, 1)])
    >>> first_good = np.ones(3, bool), np.array([True, False])
    >>> [relax(chain, Relaxation(upper, *first_good)).settled.tolist() for upper in (False, True)]
    [[0.5, 0.5, 0.0], [1.0, 1.0, 1.0]]
    """
    # One more agent, who never arrives, holds the goods that are not kept.
    graph = game.graph._replace(quota=np.append(game.graph.quota, np.int32(0)))
    degree, settled = np.zeros(game.size, np.int32), np.zeros(game.size)
    left = _Left(relaxation.agents.copy(), relaxation.goods.copy(), degree, settled)
    _reduce(graph, empty_matching(graph), relaxation.upper, left)
    return Relaxed(settled, cover_among(graph, left.agents, left.goods))


@kernel
def _reduce(graph: Graph, matching: Matching, upper: bool, left: _Left) -> None:
    for good in range(left.goods.size):
        if left.goods[good]:
            for entry in entries(graph.agents_of, good):
                left.degree[graph.agents_of.items[entry]] += 1
        else:
            matching.state[HOLDER, good] = left.agents.size
    for agent in range(left.agents.size):
        wanted = graph.goods_of.start[agent + 1] - graph.goods_of.start[agent]
        copies = min(graph.quota[agent], wanted - left.degree[agent]) * upper
        left.settled[agent] = copies
        graph.quota[agent] = min(graph.quota[agent] - copies, left.degree[agent])
        left.agents[agent] &= graph.quota[agent] > 0
        if left.agents[agent]:
            enter(graph, matching, agent)
    # Whom no failed search has reached is full in the grand coalition, and so in every one.
    for agent in range(left.agents.size):
        if left.agents[agent] and matching.state[PRICE, agent] > 0:
            left.settled[agent] += graph.quota[agent]
            left.agents[agent] = False
    for good in range(left.goods.size):
        if left.goods[good]:
            _share_out(graph, left, good)


@step
def _share_out(graph: Graph, left: _Left, good: int) -> None:
    """Settle a good that goes to whoever comes first: it has one agent, or all have room."""
    demand, crowded = 0, False
    for entry in entries(graph.agents_of, good):
        agent = graph.agents_of.items[entry]
        if left.agents[agent]:
            demand += 1
            crowded |= left.degree[agent] > graph.quota[agent]
    if demand > 1 and crowded:
        return
    left.goods[good] = False
    for entry in entries(graph.agents_of, good):
        agent = graph.agents_of.items[entry]
        if left.agents[agent]:
            left.settled[agent] += 1 / demand
            left.degree[agent] -= 1
            graph.quota[agent] -= 1
            left.agents[agent] = left.degree[agent] > 0
