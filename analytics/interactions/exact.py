"""Exact interactions in one piece. Each way mirrors one in which the solver finds exact values.

`of_first_comer_goods` and `by_elimination` give, for each agent, its interactions with a set of
members added up. `by_enumeration` gives every pair's. The fourth way, for a single agent of a
wide piece, is `bounds.branching.exact_interactions`.
"""

import math
from collections.abc import Iterator

import numpy as np

from coshare.analytics.exact.elimination import Budget, circuit_of, expected_marginals, outcomes
from coshare.analytics.exact.quadrature import exact_nodes, quadrature
from coshare.analytics.game.allocation import Game
from coshare.analytics.interactions.replay import replay
from coshare.analytics.runtime.compiled import Floats, Mask

CHUNK_AGENTS = 15
"""Enumeration holds the coalitions of so many agents in memory at once."""
IMAGINARY_STEP = 1e-30


def of_first_comer_goods(game: Game, members: Mask) -> Floats:
    """In a game where each good goes to whichever of its agents comes first.

    Any two of the k agents that want a good then interact by -1/k of its value.

    >>> shared = Game.of([1, 1, 1], [6], [(0, 0), (1, 0), (2, 0)])
    >>> of_first_comer_goods(shared, np.array([True, False, False])).tolist()
    [0.0, -2.0, -2.0]
    """
    agent, good = game.edge_agent, game.edge_good
    others = np.bincount(good, members[agent], game.value.size)[good] - members[agent]
    terms = -others * game.value[good] / game.demand[good]
    return np.bincount(agent, terms, game.size).astype(np.float64)


def by_elimination(game: Game, members: Mask, budget: Budget) -> Floats | None:
    """In one layer of a game without pools. None if it is too wide for the budget.

    The circuit gives each agent's expected marginal as a polynomial in everybody's chance of
    being present. Its derivative along the members' chances is their expected second
    difference, and a complex step finds that in one pass, without cancellation.

    >>> chain = Game.of([1, 1, 1], [6, 6], [(0, 0), (1, 0), (1, 1), (2, 1)])
    >>> by_elimination(chain, np.array([True, False, False]), Budget()).round(9)[1:].tolist()
    [-1.0, -1.0]
    """
    circuit = circuit_of(game, budget)[0]
    if circuit is None:
        return None
    points, weights = quadrature(exact_nodes(game.size))
    at_once = int(np.clip(budget.memory // (64 * outcomes(circuit)), 1, 16))
    found = np.zeros(game.size)
    for first in range(0, points.size, at_once):
        chance, weight = points[first : first + at_once], weights[first : first + at_once]
        presence = chance + 1j * IMAGINARY_STEP * members[:, np.newaxis]
        differences = expected_marginals(circuit, presence).imag / IMAGINARY_STEP
        found += differences @ ((1 - chance) * weight)
    return found * float(game.value[0])


def by_enumeration(game: Game) -> Floats:
    """The matrix of all interactions, from the worth of every coalition of any game.

    >>> by_enumeration(Game.of([1, 1], [3, 2], [(0, 0), (0, 1), (1, 0)])).tolist()
    [[0.0, -0.5], [-0.5, 0.0]]
    """
    agents = game.size
    # A coalition of t agents enters c(i, j) with the weight of t less those of i and j in it.
    weight = np.zeros(agents + 3)
    weight[2:-1] = [1 / (agents * math.comb(agents - 1, size)) for size in range(agents)]
    neither, one, both = weight[2:], -weight[1:-1], weight[:-2]
    found = np.zeros((agents, agents))
    for inside, worth in _coalitions(game):
        size, outside = inside.sum(axis=1).astype(np.int64), 1 - inside
        mixed = (inside.T * (worth * one[size])) @ outside
        found += (inside.T * (worth * both[size])) @ inside + mixed + mixed.T
        found += (outside.T * (worth * neither[size])) @ outside
    np.fill_diagonal(found, 0.0)
    return found


def _coalitions(game: Game) -> Iterator[tuple[Floats, Floats]]:
    """All coalitions in chunks: a row of 0 and 1 for each, and its worth."""
    fast = min(game.size, CHUNK_AGENTS)
    counter = np.arange(1 << fast)
    gray = (counter ^ counter >> 1)[:, np.newaxis] >> np.arange(fast) & 1
    turn, mover = np.nonzero(np.diff(gray, axis=0))
    direction = 2 * gray[turn + 1, mover] - 1
    for chunk in range(1 << (game.size - fast)):
        slow = chunk >> np.arange(game.size - fast) & 1
        standing = fast + np.flatnonzero(slow)
        marginals = replay(game, np.concatenate((standing, mover)))
        changes = np.append(
            marginals[: standing.size].sum(), marginals[standing.size :] * direction
        )
        inside = np.hstack((gray, np.tile(slow, (counter.size, 1))), dtype=np.float64)
        yield inside, np.cumsum(changes)
