"""Two ways to estimate the same values without coshare, both over SciPy's matchings."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from coshare.analytics.game.allocation import Game
from coshare.analytics.runtime.compiled import Floats, Mask


def worth_by_scipy(game: Game) -> Callable[[Mask], float]:
    """A coalition's worth, from one sparse matching of its slots to goods or to nothing."""
    gains = csr_array((game.value[game.edge_good] + 1, (game.edge_agent, game.edge_good)))
    owner = np.repeat(np.arange(game.size), game.graph.quota)
    slots = csr_array(hstack([gains[owner], eye_array(owner.size)]))
    value = np.concatenate((game.value[: gains.shape[1]], np.zeros(owner.size)))

    def worth(coalition: Mask) -> float:
        rows = slots[np.flatnonzero(coalition[owner])]
        return float(value[min_weight_full_bipartite_matching(rows, maximize=True)[1]].sum())

    return worth


def by_shapiq(game: Game, permutations: int) -> Floats:
    from shapiq.approximator import PermutationSamplingSV

    worth = worth_by_scipy(game)
    found = PermutationSamplingSV(game.size, random_state=0).approximate(
        budget=permutations * (game.size - 1) + 2,
        game=lambda coalitions: np.array([worth(row) for row in np.atleast_2d(coalitions)]),
    )
    return np.array([found[(agent,)] for agent in range(game.size)])


def by_algorithm_1(game: Game, permutations: int) -> Floats:
    """As the paper states it: one solve for each marginal that Fact 3 does not give."""
    worth, random, total = worth_by_scipy(game), np.random.default_rng(0), np.zeros(game.size)
    alone = [worth(row) for row in np.eye(game.size, dtype=bool)]
    neighbours = [game.neighbours(agent) for agent in range(game.size)]
    for _ in range(permutations):
        coalition, before = np.zeros(game.size, bool), 0.0
        for agent in random.permutation(game.size):
            coalition[agent] = True
            connected = coalition[neighbours[agent]].any()
            gain = worth(coalition) - before if connected else alone[agent]
            total[agent] += gain
            before += gain
    return total / permutations
