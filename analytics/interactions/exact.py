"""One player's exact interactions with each of the other players, in one piece.

Each way mirrors one in which the solver finds exact values.
"""

import math
from collections.abc import Iterator

import numpy as np

from coshare.analytics.bounds.branching import TreeSearch, closed_leaves
from coshare.analytics.exact.elimination import (
    ResourceLimit,
    circuit_of,
    expected_marginals,
    outcomes,
)
from coshare.analytics.exact.quadrature import exact_nodes, quadrature
from coshare.analytics.game.allocation import Game
from coshare.analytics.interactions.replay import replay_blocks
from coshare.analytics.runtime.compiled import Floats, Indices

CHUNK_PLAYERS = 15
"""The most players whose coalitions enumeration holds in memory at once."""
IMAGINARY_STEP = 1e-30
"""The step of the complex derivative, so small that its square vanishes in the sums."""


def of_first_comer_goods(game: Game, block: Indices, own: int) -> Floats:
    """The interactions of player `own`, where each good goes to whoever wants it first.

    Any two of the k players that want a good then interact by -1/k of its value. `block` is each
    agent's player.

    >>> shared = Game.of([1, 1, 1], [6], [(0, 0), (1, 0), (2, 0)])
    >>> of_first_comer_goods(shared, np.arange(3), 0).tolist()
    [0.0, -2.0, -2.0]
    """
    wanted = np.isin(game.edge_good, game.edge_good[block[game.edge_agent] == own])
    claims = np.stack((block[game.edge_agent[wanted]], game.edge_good[wanted]))
    player, good = np.unique(claims, axis=1)
    terms = np.where(player == own, 0.0, -game.value[good] / np.bincount(good)[good])
    return np.bincount(player, terms, block.max() + 1).astype(np.float64)


def by_elimination(game: Game, agent: int, budget: ResourceLimit) -> Floats | None:
    """An agent's interactions in one layer of a game without pools, or None if it is too wide.

    The circuit gives each agent's expected marginal as a polynomial in everybody's chance of
    being present. Its derivative by one agent's chance is their expected second difference,
    and a complex step finds that in one pass, without cancellation.

    >>> chain = Game.of([1, 1, 1], [6, 6], [(0, 0), (1, 0), (1, 1), (2, 1)])
    >>> by_elimination(chain, 0, ResourceLimit()).round(9)[1:].tolist()
    [-1.0, -1.0]
    """
    circuit = circuit_of(game, budget)[0]
    if circuit is None:
        return None
    points, weights = quadrature(exact_nodes(game.size))
    at_once = int(np.clip(budget.memory // (64 * outcomes(circuit)), 1, 16))
    step = 1j * IMAGINARY_STEP * (np.arange(game.size) == agent)[:, np.newaxis]
    found = np.zeros(game.size)
    for first in range(0, points.size, at_once):
        chance, weight = points[first : first + at_once], weights[first : first + at_once]
        differences = expected_marginals(circuit, chance + step).imag / IMAGINARY_STEP
        found += differences @ ((1 - chance) * weight)
    return found * float(game.value[0])


def by_branching(game: Game, agent: int, most_steps: int) -> Floats | None:
    """An agent's interactions in a game without pools, from the leaves of its `branching` tree.

    Returns None unless a search of `most_steps` closes every gap. Were a rival always present, the
    leaves that put it after the agent would vanish, and those that put it before would gain weight.

    >>> by_branching(Game.of([1, 1], [6], [(0, 0), (1, 0)]), 0, 1000).tolist()
    [0.0, -3.0]
    """
    leaves = closed_leaves(game, TreeSearch(agent, most_steps=most_steps))
    if leaves is None:
        return None
    depth, rivals = np.diff(leaves.decided.start), leaves.decided.items
    worth, odds = leaves.chance * leaves.lower, (depth - leaves.before + 1) / leaves.before.clip(1)
    credit = np.where(rivals >= 0, np.repeat(worth * odds, depth), -np.repeat(worth, depth))
    return np.bincount(np.maximum(rivals, ~rivals), credit, game.size).astype(np.float64)


def by_enumeration(game: Game, block: Indices, own: int) -> Floats:
    """The interactions of player `own` in any game, from the worth of every coalition of players.

    `block` is each agent's player.

    >>> by_enumeration(Game.of([1, 1], [3, 2], [(0, 0), (0, 1), (1, 0)]), np.arange(2), 0).tolist()
    [0.0, -0.5]
    """
    players = int(block.max()) + 1
    # A coalition enters c(i, j) with the weight of its size less those of i and j in it.
    weight = np.zeros(players + 3)
    weight[2:-1] = [1 / (players * math.comb(players - 1, size)) for size in range(players)]
    found = np.zeros(players)
    for inside, worth in _coalitions(game, block):
        rest = inside.sum(axis=1) - inside[:, own]
        signed = np.where(inside[:, own], worth, -worth)
        found += (signed * weight[rest + 1]) @ inside - (signed * weight[rest + 2]) @ (1 - inside)
    found[own] = 0.0
    return found


def enumeration_moves(block: Indices) -> int:
    """About how often `by_enumeration` has an agent join or leave."""
    sizes = np.sort(np.bincount(block))[::-1].tolist()
    return sum(size << rank for rank, size in enumerate(sizes))


def _coalitions(game: Game, block: Indices) -> Iterator[tuple[Indices, Floats]]:
    """All coalitions in chunks: a row of 0 and 1 for each, and its worth.

    They come in Gray code order, in which the smallest blocks move most often.
    """
    by_size = np.argsort(np.bincount(block), kind="stable")
    fast, slow = by_size[:CHUNK_PLAYERS], by_size[CHUNK_PLAYERS:]
    counter = np.arange(1 << fast.size)
    inside = np.zeros((counter.size, by_size.size), np.int64)
    inside[:, fast] = (counter ^ counter >> 1)[:, np.newaxis] >> np.arange(fast.size) & 1
    turn, mover = np.nonzero(np.diff(inside, axis=0))
    direction = 2 * inside[turn + 1, mover] - 1
    for chunk in range(1 << slow.size):
        inside[:, slow] = chunk >> np.arange(slow.size) & 1
        standing = np.flatnonzero(inside[0])
        marginals = replay_blocks(game.graph, block, np.concatenate((standing, mover)))
        first, changes = marginals[: standing.size].sum(), marginals[standing.size :] * direction
        yield inside, np.cumsum(np.append(first, changes))
