"""The allocation game of a filing problem: its best flow is the game's optimal allocation."""

import numpy as np

from coshare.analytics.filing.network import FilingProblem
from coshare.analytics.game.allocation import Game
from coshare.analytics.game.limits import NO_FAMILY, FamilyLimits
from coshare.analytics.game.pools import Pools
from coshare.analytics.runtime.compiled import Indices, Mask


def game_of(problem: FilingProblem, edges: Mask, pools: Pools | None) -> tuple[Game, Indices]:
    """The game on these edges, and for each of its goods the problem's good that it stands for.

    A good that several pools may take becomes a copy for each pool that wants it. Where that is
    more pools than may take it, the copies are a family with a limit. A good that fills two slots
    is all of this twice, so the game lets its halves go to different agents. No edge may be
    away, since an agent of the game uses the slots of its own pool alone.
    """
    agent, good = problem.edge_agent[edges], problem.edge_good[edges]
    span = max(1, problem.lendable.size)
    keys = good * span + np.where(problem.most_pools[good] > 1, problem.pool[agent], 0)
    unwanted = np.setdiff1d(np.arange(problem.value.size), good)
    copies = np.union1d(keys, unwanted * span)
    copy, origin = np.searchsorted(copies, keys), copies // span

    halves = problem.halves[origin]
    first = np.cumsum(halves) - halves
    origins = np.repeat(origin, halves)
    doubled = halves[copy] > 1
    wanted = np.column_stack(
        (np.append(agent, agent[doubled]), np.append(first[copy], first[copy][doubled] + 1))
    )

    limits = None
    limited = (np.bincount(origin, minlength=problem.value.size) > problem.most_pools)[origins]
    if limited.any():
        half = np.arange(origins.size) - np.repeat(first, halves)
        family = np.full(origins.size, NO_FAMILY, np.int32)
        families, family[limited] = np.unique((2 * origins + half)[limited], return_inverse=True)
        limits = FamilyLimits(family, problem.most_pools[families // 2].astype(np.int32))
    return Game.of(problem.own, problem.value[origins], wanted, pools, limits), origins
