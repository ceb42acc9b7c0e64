"""Marginal contributions along any sequence of moves, from one incremental matching."""

import numpy as np

from coshare.analytics.game.allocation import Graph, Lists
from coshare.analytics.game.coalition import join, leave
from coshare.analytics.game.matching import Matching, empty_matching
from coshare.analytics.runtime.compiled import Floats, Indices, Longs, Mask, kernel

PASS = -1
"""A move that does nothing, for padding."""


def replay(graph: Graph, moves: Indices) -> Floats:
    """The mover's marginal contribution to the others, at each of a sequence of moves.

    The coalition starts empty. A move names an agent, who joins, or leaves if it is present.

    >>> from coshare.analytics.game.allocation import Game
    >>> graph = Game.of([1, 1], [3, 2], [(0, 0), (0, 1), (1, 0)]).graph
    >>> replay(graph, np.array([0, 1, 0, 1])).tolist()
    [3.0, 2.0, 2.0, 3.0]
    """
    marginals, present = np.zeros(moves.size), np.zeros(graph.quota.size, bool)
    moves = np.ascontiguousarray(moves, np.int64)
    _replay(graph, empty_matching(graph), moves, present, marginals)
    return marginals


def replay_blocks(graph: Graph, block: Indices, moves: Indices) -> Floats:
    """The marginal at each move, where a move names a block whose agents all join or leave."""
    start, agents = Lists.grouping(block, np.arange(block.size), int(block.max()) + 1)
    sizes = np.diff(start)[moves]
    first = np.cumsum(sizes) - sizes
    movers = agents[np.repeat(start[moves] - first, sizes) + np.arange(sizes.sum())]
    marginals: Floats = np.add.reduceat(replay(graph, movers), first)
    return marginals


def replay_detours(graph: Graph, walk: Indices, places: Indices, detours: Indices) -> Floats:
    """Follow a walk, and make the moves in row k of `detours` after `places[k]` of its own.

    Returns the marginals of the detours, in their shape. Those at one place keep their order.
    """
    order, length = np.argsort(places, kind="stable"), detours.shape[1]
    first = np.empty(places.size, np.int64)
    first[order] = places[order] + length * np.arange(places.size)
    slots = first[:, np.newaxis] + np.arange(length)
    walk = walk[: places.max(initial=0)]
    moves = np.empty(walk.size + detours.size, np.int64)
    on_walk = np.ones(moves.size, bool)
    on_walk[slots] = False
    moves[slots], moves[on_walk] = detours, walk
    marginals: Floats = replay(graph, moves)[slots]
    return marginals


@kernel
def _replay(
    graph: Graph, matching: Matching, moves: Longs, present: Mask, marginals: Floats
) -> None:
    for index in range(moves.size):
        agent = moves[index]
        if agent == PASS:
            continue
        if present[agent]:
            marginals[index] = leave(graph, matching, agent)
        else:
            marginals[index] = join(graph, matching, agent)
        present[agent] = not present[agent]
