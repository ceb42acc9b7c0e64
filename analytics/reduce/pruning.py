"""The paper's preprocessing (sections 4 and 7.2), for any quotas. It changes no Shapley value.

`prune` runs all of it. `separate` is Theorem 4 for one given coalition.

An agent's *least gain* p is what its last slot adds to the grand coalition. By submodularity, each
of its slots adds at least p to every coalition. Two results follow.

Good removal. The agent never holds a good worth less than p in an optimal allocation of any
coalition, since that slot would add less than p. So the edge can go.

Separability. The finest partition into coalitions with opt(C) + opt(rest) = opt(N) is the set of
components over the edges whose good is worth more than the agent's least gain. The least gains are
optimal prices of the matching's dual programme. If no good is above them on both sides, the dual
solution splits, and bounds opt(C) + opt(rest) by opt(N). If one is, each side needs it to reach its
own optimum.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from coshare.analytics.game.allocation import Game
from coshare.analytics.game.limits import NO_FAMILY
from coshare.analytics.game.pools import Pools
from coshare.analytics.game.worth import least_gains
from coshare.analytics.runtime.compiled import Floats, Indices, Mask


class PruningStep(NamedTuple):
    """The size of what is still to be solved after one step of pruning."""

    step: str
    agents: int
    goods: int
    edges: int
    components: int
    largest_component: int


@dataclass(frozen=True)
class Pruned:
    """What pruning makes of a game: the values that it settles, and the parts left to solve."""

    settled: Floats
    """By agent: its Shapley value if it is in no part, else 0."""
    parts: list[Game]
    """Games that can be solved apart. No coalition within one of them is separable."""
    steps: list[PruningStep]


def prune(game: Game) -> Pruned:
    """Settle the agents that nobody competes with, and split the rest as finely as is possible.

    Pruning a part again changes nothing, so one pass is enough: what is separable or
    removable depends only on what coalitions are worth, and no step alters that.

    >>> pruned = prune(Game.of([1, 1, 1], [3, 2, 1], [(0, 0), (1, 0), (1, 1), (2, 2)]))
    >>> pruned.settled.tolist(), [part.labels.tolist() for part in pruned.parts]
    ([0.0, 0.0, 1.0], [[0, 1]])
    """
    everyone = np.ones(game.size, bool)
    steps = [_count("input", game, everyone)._replace(goods=game.value.size)]
    if game.pools:
        return _prune_pooled(game, game.pools, steps)

    active = (game.degree > 0) & (game.quota > 0)
    game = game.keeping(active[game.edge_agent])
    steps.append(_count("without products", game, active))

    game = without_null_goods(game)
    steps.append(_count("null goods", game, active))

    least = least_gains(game)
    part = separable_parts(game, least)
    active = np.bincount(part)[part] > 1
    settled = np.where(active, 0.0, game.best_goods(game.quota))
    game = game.keeping(active[game.edge_agent])
    steps.append(_count("separability", game, active))

    # Section 7.2 drops a good that cannot be among an agent's best in any coalition. Its
    # test implies this one, which compares single values and so needs no rounded sums.
    game = game.keeping(game.value[game.edge_good] >= least[game.edge_agent])
    steps.append(_count("good removal", game, active))
    steps.append(_count("separable coalitions", game, active, part))
    return Pruned(settled, list(game.split(part, active)), steps)


def without_null_goods(game: Game) -> Game:
    """Drop the goods worth nothing (the paper's Fact 2)."""
    return game.keeping(game.value[game.edge_good] > 0)


def separable_parts(game: Game, least: Floats) -> Indices:
    """Number the finest partition into separable coalitions, given `least_gains(game)`.

    Agents compete only for goods above their least gains: they can always do as well
    without the others. Such goods hold a part together.
    """
    return game.keeping(game.value[game.edge_good] > least[game.edge_agent]).components()


def separate(game: Game, coalition: Mask) -> tuple[Game, Game] | None:
    """Theorem 4: the games of a coalition and of the rest, if opt(C) + opt(rest) = opt(N).

    Each keeps all the goods that its agents want, and gives them the same Shapley values.

    >>> game = Game.of([1, 1], [1, 1, 1], [(0, 0), (0, 1), (1, 1), (1, 2)])
    >>> [half.labels.tolist() for half in separate(game, np.array([True, False]))]
    [[0], [1]]
    """
    if game.pools:
        raise ValueError("Theorem 4 needs a submodular game, and one with pools is not")
    with_slots = game.keeping(game.quota[game.edge_agent] > 0)
    part = separable_parts(with_slots, least_gains(with_slots))
    if np.intersect1d(part[coalition], part[~coalition]).size:
        return None
    return game.subgame(np.flatnonzero(coalition)), game.subgame(np.flatnonzero(~coalition))


def _prune_pooled(game: Game, pools: Pools, steps: list[PruningStep]) -> Pruned:
    """Prune a pooled game, in which no coalition is separable and an agent with no good may count.

    Give everybody the maximum as an individual quota, and let p be an agent's least gain in that
    game. It is submodular, so each of the agent's slots can have a good worth p at nobody's cost,
    however many slots the others use. The agent's goods worth no more than p are therefore replaced
    by private ones worth p. No coalition's worth changes, and searches get shorter.
    """
    most = game.quota + pools.extra
    game = without_null_goods(game.keeping(most[game.edge_agent] > 0))
    active = (pools.share > 0) | (pools.reserved > 0) | (game.degree > 0)
    steps.append(_count("null goods", game, active))

    # What an agent's slots are sure of when everybody files the maximum, they are always sure of.
    sure = least_gains(game.without_pools(most))[: game.size] * (game.degree >= most)
    game = game.keeping(game.value[game.edge_good] > sure[game.edge_agent])
    steps.append(_count("good removal", game, active))
    game = _with_stand_ins(game, sure, most)
    return Pruned(np.zeros(game.size), list(game.split(game.components(), active)), steps)


def _with_stand_ins(game: Game, value: Floats, slots: Indices) -> Game:
    """Give each agent private goods of the given value, until it has one for each slot."""
    own = np.bincount(game.edge_agent[game.private[game.edge_good]], minlength=game.size)
    owner = np.repeat(np.arange(game.size), np.maximum(slots - own, 0) * (value > 0))
    agents = np.concatenate((game.edge_agent, owner), dtype=np.int32)
    goods = np.concatenate((game.edge_good, game.value.size + np.arange(owner.size)))
    order, added = np.argsort(agents, kind="stable"), (0, owner.size)
    limits = game.limits
    if limits:
        limits = limits._replace(family=np.pad(limits.family, added, constant_values=NO_FAMILY))
    return replace(
        game,
        value=np.concatenate((game.value, value[owner])),
        edge_agent=agents[order],
        edge_good=goods[order].astype(np.int32),
        good_labels=np.pad(game.good_labels, added, constant_values=-1),
        limits=limits,
    )


def _count(step: str, game: Game, active: Mask, part: Indices | None = None) -> PruningStep:
    """The size of the game between the `active` agents, after the named step."""
    part = game.components() if part is None else part
    sizes = np.unique(part[active], return_counts=True)[1]
    goods, edges = int(np.count_nonzero(game.demand)), game.edge_good.size
    return PruningStep(step, int(active.sum()), goods, edges, sizes.size, int(sizes.max(initial=0)))
