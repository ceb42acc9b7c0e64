"""The bounds that cost next to nothing. `tightening` starts from them."""

import numpy as np

from coshare.analytics.game.allocation import Game
from coshare.analytics.game.pools import WHOLE, Pools
from coshare.analytics.game.worth import contributions
from coshare.analytics.reduce.pruning import best_goods
from coshare.analytics.runtime.compiled import Floats


def marginal_range(game: Game) -> tuple[Floats, Floats]:
    """Limits on what each agent can add to any coalition.

    >>> marginal_range(Game.of([1, 1], [3, 2], [(0, 0), (0, 1), (1, 0)]))
    (array([2., 2.]), array([3., 3.]))
    """
    if game.pools:
        return _pooled_range(game, game.pools)
    alone, marginal = contributions(game)
    return marginal, alone


def first_comer_share(game: Game) -> Floats:
    """A lower bound on the value of each agent, apart from the slots that it takes from a pool.

    An agent that arrives before all others who want a good can have it, and can do
    that for a whole quota of goods chosen in advance.
    """
    share = game.value / np.maximum(game.demand, 1)
    edges = np.column_stack((game.edge_agent, game.edge_good))
    return best_goods(Game.of(game.quota, share, edges), game.quota)


def _pooled_range(game: Game, pools: Pools) -> tuple[Floats, Floats]:
    """Each slot that an agent adds to its pool, or takes from it, is worth at most its top good."""
    top = np.zeros(game.size)
    np.maximum.at(top, pools.pool[game.edge_agent], game.value[game.edge_good])
    unreserved = pools.share - pools.reserved * np.int64(WHOLE)
    fewest, most = np.minimum(unreserved // WHOLE, 0), np.maximum(-(-unreserved // WHOLE), 0)
    lending = best_goods(game, game.quota) + most * top[pools.pool]
    borrowing = best_goods(game, game.quota + pools.extra)
    return fewest * top[pools.pool], np.maximum(lending, borrowing)
