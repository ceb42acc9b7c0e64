"""What agents and coalitions are worth, read off one optimal allocation."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coshare.analytics.game.allocation import Game, Graph, Lists
from coshare.analytics.game.coalition import enter, join, join_pool, leave
from coshare.analytics.game.matching import (
    HOLDER,
    NOBODY,
    PRESENT,
    SPARE,
    Matching,
    empty_matching,
    supply,
    withdraw,
)
from coshare.analytics.runtime.compiled import Floats, Indices, Ints, as_int, kernel, routine


class Contributions(NamedTuple):
    """What coalitions add when first and when last. Without pools, their values lie between."""

    alone: Floats
    """By coalition S: its worth on its own, opt(S)."""
    marginal: Floats
    """By coalition S: what it adds to everyone else, opt(N) - opt(N without S)."""


def allocation(game: Game) -> Ints:
    """The holder of each good in an optimal allocation, or -1.

    Among optimal allocations it fills as many slots as it can, with goods worth 0 if
    need be. With pools, it also fills as many as it can of the agents' own slots.

    >>> allocation(Game.of([1, 1], [3, 2, 1], [(0, 0), (0, 1), (0, 2), (1, 0)])).tolist()
    [1, 0, -1]
    """
    holder = _everyone(game).state[HOLDER, : game.value.size]
    return np.where(holder < game.size, holder, NOBODY).astype(np.int32)


def optimum(game: Game) -> float:
    """The worth of the grand coalition, net of any penalty."""
    charged = game.pools.penalty * game.pools.owed() if game.pools else 0.0
    return float(game.value[allocation(game) != NOBODY].sum()) - charged


def nobody(game: Game) -> Matching:
    """The allocation of the empty coalition, which agents can `join`."""
    return empty_matching(game.graph)


def contributions(game: Game, coalitions: Sequence[Indices] | None = None) -> Contributions:
    """The worth and the marginal contribution of each coalition, by default of each agent.

    >>> contributions(Game.of([1, 1], [3, 2], [(0, 0), (0, 1), (1, 0), (1, 1)]))
    Contributions(alone=array([3., 3.]), marginal=array([2., 2.]))
    """
    if coalitions is None:
        lists = Lists.grouping(np.arange(game.size), np.arange(game.size), game.size)
    else:
        keys = np.repeat(np.arange(len(coalitions)), [len(members) for members in coalitions])
        lists = Lists.grouping(keys, np.concatenate([keys[:0], *coalitions]), len(coalitions))
    found = Contributions(np.zeros(lists.start.size - 1), np.zeros(lists.start.size - 1))
    _measure(game.graph, nobody(game), _everyone(game), lists, found)
    return found


def least_gains(game: Game) -> Floats:
    """What each agent's last slot adds to the grand coalition, in a game without pools.

    By submodularity each of its slots adds at least as much to every coalition. The
    result is one of the game's own values, or 0, so it can be compared with them exactly.
    """
    levels = np.zeros(game.size, np.int32)
    _try_withdrawing(game.graph, _everyone(game), levels)
    return game.graph.worth[levels]


def _everyone(game: Game) -> Matching:
    matching = nobody(game)
    fill(game.graph, matching)
    return matching


@kernel
def fill(graph: Graph, matching: Matching) -> None:
    """Turn the empty coalition into the grand one. Own slots go first, and are never given up."""
    for agent in range(graph.quota.size):
        if not matching.state[PRESENT, agent]:  # as a keeper is
            enter(graph, matching, agent)
    for agent in range(graph.quota.size):
        join_pool(graph, graph.pools, matching, agent)


@kernel
def _measure(
    graph: Graph, empty: Matching, everyone: Matching, coalitions: Lists, found: Contributions
) -> None:
    for index in range(found.alone.size):
        members = coalitions.items[coalitions.start[index] : coalitions.start[index + 1]]
        found.alone[index] = _join_all(graph, empty, members)
        _leave_all(graph, empty, members)
        found.marginal[index] = _leave_all(graph, everyone, members)
        _join_all(graph, everyone, members)


@routine
def _join_all(graph: Graph, matching: Matching, members: Ints) -> float:
    gain = 0.0
    for agent in members:
        gain += join(graph, matching, as_int(agent))
    return gain


@routine
def _leave_all(graph: Graph, matching: Matching, members: Ints) -> float:
    loss = 0.0
    for agent in members:
        loss += leave(graph, matching, as_int(agent))
    return loss


@kernel
def _try_withdrawing(graph: Graph, everyone: Matching, levels: Ints) -> None:
    for agent in range(graph.quota.size):
        if graph.quota[agent] > 0:
            levels[agent] = withdraw(graph, everyone, agent)
            if supply(graph, everyone, agent, 0) == 0:
                everyone.state[SPARE, agent] += 1
