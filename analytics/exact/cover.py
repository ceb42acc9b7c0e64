"""One layer of a game as a covering problem.

By König's theorem, a coalition can take as many goods as its cheapest cover costs. A
cover is a set of goods (1 each) and agents (their quota each, nothing if absent) that
touches every edge.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from coshare.analytics.game.allocation import Game
from coshare.analytics.runtime.compiled import Longs


class Cover(NamedTuple):
    """Binary variables: first the agents, then the bundles of goods that the same agents want."""

    cost: Longs
    edges: Longs
    """Pairs of an agent and a bundle, of which one at least must be in the cover."""
    variable_of_good: Longs


def as_cover(game: Game) -> Cover:
    """Goods with the same agents are covered together, so one variable serves them all.

    >>> as_cover(Game.of([1, 1], [1, 1], [(0, 0), (0, 1), (1, 0), (1, 1)])).cost.tolist()
    [1, 1, 2]
    """
    start, agents = (array.tolist() for array in game.graph.agents_of)
    bundles: dict[tuple[int, ...], int] = {}
    bundle = [bundles.setdefault(tuple(agents[a:b]), len(bundles)) for a, b in pairwise(start)]
    variable = game.size + np.array(bundle, np.int64)
    edges = [(agent, game.size + index) for key, index in bundles.items() for agent in key]
    cost = np.concatenate((game.graph.quota, np.bincount(variable)[game.size :]), dtype=np.int64)
    return Cover(cost, np.array(edges, np.int64).reshape(-1, 2), variable)
