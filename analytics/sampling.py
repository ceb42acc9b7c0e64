"""Marginal contributions along random permutations, each one a single incremental matching."""

from typing import NamedTuple

import numpy as np

from analytics.compiled import Floats, Ints, Longs, kernel, step
from analytics.confidence import Tally
from analytics.flow import Matching, clear, empty_matching
from analytics.game import Game, Graph
from analytics.matching import join

BATCH_EDGES = 2_000_000
"""Pairs times edges in one task: about a tenth of a second."""
MOST_PAIRS = 4096


def batch_size(game: Game) -> int:
    """Observations in a batch. It depends on the game alone, and never on the workers."""
    return int(np.clip(BATCH_EDGES // (game.edge_good.size + 4 * game.size), 1, MOST_PAIRS))


def sample_batch(game: Game, centre: Floats, seed: tuple[int, ...], count: int) -> Tally:
    """Draw `count` observations, each the mean over a permutation and its reverse.

    Agents that share a label have their marginals added.

    >>> game = Game.of([1, 1], [3, 2], [(0, 0), (0, 1), (1, 0)])
    >>> sample_batch(game, np.zeros(2), seed=(1,), count=10).total.tolist()
    [25.0, 25.0]
    """
    draws = np.random.default_rng(seed).random((count, game.size))
    batch = Tally(count, np.zeros(centre.size), np.zeros(centre.size))
    scratch = _Scratch(np.arange(game.size), np.zeros(centre.size))
    labels = game.labels.astype(np.int32)
    _observe(game.graph, empty_matching(game.graph), labels, draws, centre, scratch, batch)
    return batch


class _Scratch(NamedTuple):
    order: Longs
    gains: Floats


@kernel
def _observe(
    graph: Graph,
    matching: Matching,
    labels: Ints,
    draws: Floats,
    centre: Floats,
    scratch: _Scratch,
    batch: Tally,
) -> None:
    order, gains = scratch
    for pair in range(batch.observations):
        shuffle(order, draws[pair])
        for direction in (1, -1):
            clear(matching)
            for agent in order[::direction]:
                gains[labels[agent]] += join(graph, matching, agent)
        for label in range(gains.size):
            observation = gains[label] / 2
            batch.total[label] += observation
            batch.squares[label] += (observation - centre[label]) ** 2
            gains[label] = 0.0


@step
def shuffle(order: Longs, draws: Floats) -> None:
    """Fisher and Yates's shuffle, from uniform numbers in [0, 1)."""
    for last in range(order.size - 1, 0, -1):
        other = int(draws[last] * (last + 1))
        order[last], order[other] = order[other], order[last]
