"""Marginal contributions along random permutations, each one a single incremental matching."""

from collections.abc import Sequence

import numpy as np

from coshare.analytics.game.allocation import Game, Graph
from coshare.analytics.game.coalition import join
from coshare.analytics.game.matching import Matching, clear
from coshare.analytics.game.worth import nobody
from coshare.analytics.runtime.compiled import Floats, Indices, Ints, Longs, kernel, step
from coshare.analytics.sampling.confidence import SampleSums

BATCH_EDGES = 1_000_000
"""The size of one task, in pairs of permutations times edges: about a twentieth of a second."""
MOST_PAIRS = 4096


def batch_size(game: Game) -> int:
    """The observations in one batch, which depend on the game alone and never on the workers."""
    return int(np.clip(BATCH_EDGES // (game.edge_good.size + 4 * game.size), 1, MOST_PAIRS))


def draw_pairs(pieces: Sequence[Game], labels: int, seed: tuple[int, ...], count: int) -> Floats:
    """By antithetic pair and label: the mean marginal over a permutation and its reverse.

    Agents that share a label have their marginals added. Each row adds up to the total.

    >>> game = Game.of([1, 1], [3, 2], [(0, 0), (0, 1), (1, 0)])
    >>> draw_pairs([game], labels=2, seed=(1,), count=2).tolist()
    [[2.5, 2.5], [2.5, 2.5]]
    """
    random, marginals = np.random.default_rng(seed), np.zeros((count, labels))
    for piece in pieces:
        order, draws = np.arange(piece.size), random.random((count, piece.size))
        _observe(piece.graph, nobody(piece), order, piece.labels.astype(np.int32), draws, marginals)
    return marginals


def draw_orders(random: np.random.Generator, count: int, agents: int) -> Ints:
    """Rows of random permutations, drawn several times faster than by `Generator.permuted`."""
    orders = np.tile(np.arange(agents, dtype=np.int32), (count, 1))
    _shuffle_rows(orders, random.random(orders.shape))
    return orders


def sample_batch(
    pieces: Sequence[Game], centre: Floats, seed: tuple[int, ...], count: int
) -> SampleSums:
    """The sums of `draw_pairs`, by label."""
    return SampleSums.of(draw_pairs(pieces, centre.size, seed, count), centre)


@kernel
def _observe(
    graph: Graph, matching: Matching, order: Longs, labels: Ints, draws: Floats, marginals: Floats
) -> None:
    """Add to each row of `marginals` the observation along the permutation of a row of `draws`."""
    for pair in range(len(draws)):
        shuffle(order, draws[pair])
        for direction in range(1, -2, -2):
            clear(matching)
            for agent in order[::direction]:
                marginals[pair, labels[agent]] += join(graph, matching, agent) / 2


@kernel
def _shuffle_rows(orders: Ints, draws: Floats) -> None:
    for row in range(len(orders)):
        shuffle(orders[row], draws[row])


@step
def shuffle(order: Indices, draws: Floats) -> None:
    """Fisher and Yates's shuffle, from uniform numbers in [0, 1)."""
    for last in range(order.size - 1, 0, -1):
        other = int(draws[last] * (last + 1))
        order[last], order[other] = order[other], order[last]
