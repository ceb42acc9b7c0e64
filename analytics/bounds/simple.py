"""The bounds that cost next to nothing. `tightening` starts from them."""

import numpy as np

from coshare.analytics.game.allocation import Game
from coshare.analytics.game.worth import contributions
from coshare.analytics.runtime.compiled import Floats


def marginal_range(game: Game) -> tuple[Floats, Floats]:
    """Limits on what each agent can add to any coalition, in a game without pools.

    >>> marginal_range(Game.of([1, 1], [3, 2], [(0, 0), (0, 1), (1, 0)]))
    (array([2., 2.]), array([3., 3.]))
    """
    alone, marginal = contributions(game)
    return marginal, alone


def first_comer_share(game: Game) -> Floats:
    """A lower bound on each agent's value: the sum of its best goods, each divided by its demand.

    An agent that arrives before all others who want a good can have it, and can do
    that for a whole quota of goods chosen in advance.
    """
    return game.best_goods(game.quota, game.value / np.maximum(game.demand, 1))
