"""Ways to estimate the same values without coshare, all over SciPy's matchings.

    python peers.py GAME.npz ESTIMATOR COALITIONS...

prints a line of JSON for each budget of coalitions: the processor seconds and the values. It
imports nothing of coshare's, so it can run under another Python, with a newer shapiq.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import block_diag, csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

ALGORITHM_1 = "Algorithm 1"
SHAPIQ: dict[str, dict[str, object]] = {
    "PermutationSamplingSV": {},
    "LeverageSHAP": {},
    "RegressionMSR": {"index": "SV"},
}
"""Its plain sampler, and its strongest regression estimators, with their options."""


class Problem(NamedTuple):
    """The game as plain arrays: each agent's quota, each good's value, and who wants what."""

    quota: NDArray[np.int32]
    value: NDArray[np.float64]
    edge_agent: NDArray[np.int32]
    edge_good: NDArray[np.int32]


def worth_by_scipy(problem: Problem) -> Callable[[NDArray[np.bool_]], float]:
    """A coalition's worth, as a sum over the steps between values of a largest matching's size.

    With few distinct values that is several times as fast as SciPy's weighted matching.
    """
    quota, value, agent, good = problem
    gains = csr_array((value[good], (agent, good)), shape=(quota.size, value.size))
    owner, levels = np.repeat(np.arange(quota.size), quota), np.union1d(value, [0.0])
    layers = csr_array(block_diag([gains[owner] >= level for level in levels[1:]]))
    owner, step = np.tile(owner, levels.size - 1), np.repeat(np.diff(levels), value.size)

    def worth(coalition: NDArray[np.bool_]) -> float:
        holder = maximum_bipartite_matching(layers[np.flatnonzero(coalition[owner])], "row")
        return float(step[holder >= 0].sum())

    return worth


def by_shapiq(problem: Problem, estimator: str, budget: int) -> NDArray[np.float64]:
    """Estimate the values with one of `SHAPIQ`, from the worths of `budget` coalitions."""
    from shapiq import approximator

    worth, agents = worth_by_scipy(problem), problem.quota.size
    sampler = getattr(approximator, estimator)(agents, random_state=0, **SHAPIQ[estimator])
    found = sampler.approximate(
        budget=budget,
        game=lambda coalitions: np.array([worth(row) for row in np.atleast_2d(coalitions)]),
    )
    return np.array([found[(agent,)] for agent in range(agents)])


def by_algorithm_1(problem: Problem, budget: int) -> NDArray[np.float64]:
    """Estimate the values as the paper does: a solve for each marginal after a co-author came."""
    worth, random, agents = worth_by_scipy(problem), np.random.default_rng(0), problem.quota.size
    alone = [worth(row) for row in np.eye(agents, dtype=bool)]
    edges = np.ones(problem.edge_good.size), (problem.edge_agent, problem.edge_good)
    wants = csr_array(edges, shape=(agents, problem.value.size))
    neighbours = (wants @ wants.T).toarray() > 0
    total, permutations = np.zeros(agents), max(budget // agents, 1)
    for _ in range(permutations):
        coalition, before = np.zeros(agents, bool), 0.0
        for agent in random.permutation(agents):
            connected = coalition[neighbours[agent]].any()
            coalition[agent] = True
            gain = worth(coalition) - before if connected else alone[agent]
            total[agent] += gain
            before += gain
    return total / permutations


def main(path: str, estimator: str, *budgets: str) -> None:
    problem = Problem(**np.load(path))
    if estimator != ALGORITHM_1:
        import shapiq

        if not hasattr(shapiq.approximator, estimator):
            sys.exit(f"not in shapiq {shapiq.__version__}; see --peers")
    for budget in map(int, budgets):
        began = time.process_time()
        if estimator == ALGORITHM_1:
            values = by_algorithm_1(problem, budget)
        else:
            values = by_shapiq(problem, estimator, budget)
        print(json.dumps([time.process_time() - began, values.tolist()]), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
