"""Exact Shapley values from all 2^n coalitions, for any game of up to about twenty agents."""

import math

import numpy as np

from coshare.analytics.game.allocation import Game, Graph
from coshare.analytics.game.coalition import join, leave
from coshare.analytics.game.matching import PRESENT, Matching, empty_matching
from coshare.analytics.runtime.compiled import Floats, kernel


def enumerate_values(game: Game) -> Floats:
    """Every agent's Shapley value.

    >>> enumerate_values(Game.of([1, 1], [3, 2], [(0, 0), (0, 1), (1, 0)])).tolist()
    [2.5, 2.5]
    """
    agents = game.size
    inside, outside = np.zeros((2, agents + 1, agents))
    _add_up_coalitions(game.graph, empty_matching(game.graph), inside, outside)
    marginals = inside[1:] - outside[:-1]
    coalitions = [math.comb(agents - 1, size) for size in range(agents)]
    values: Floats = (marginals / np.reshape(coalitions, (-1, 1))).sum(axis=0) / max(agents, 1)
    return values


@kernel
def _add_up_coalitions(graph: Graph, matching: Matching, inside: Floats, outside: Floats) -> None:
    """Total the worth of the coalitions of each size that each agent is inside or outside.

    In Gray code order, each coalition differs from the one before by a single agent.
    """
    agents = inside.shape[1]
    worth, size = 0.0, 0
    for counter in range(1, 1 << agents):
        mover = 0
        while not counter >> mover & 1:
            mover += 1
        if matching.state[PRESENT, mover]:
            worth, size = worth - leave(graph, matching, mover), size - 1
        else:
            worth, size = worth + join(graph, matching, mover), size + 1
        for agent in range(agents):
            present = matching.state[PRESENT, agent]
            inside[size, agent] += worth * present
            outside[size, agent] += worth * (1 - present)
