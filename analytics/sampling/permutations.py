"""Marginal contributions along random permutations, each one a single incremental matching.

An agent's marginal is normally read once, as it arrives. Most of its variance then comes
from how early that is. A *watched* agent's is read at evenly spaced places instead, with a
random shift. The mean is the same: if the length of a prefix is uniform on 0..n, the number
of others in it is uniform on 0..n - 1.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coshare.analytics.game.allocation import Game, Graph
from coshare.analytics.game.coalition import join, leave
from coshare.analytics.game.matching import PRESENT, Matching, clear, empty_matching
from coshare.analytics.runtime.compiled import Floats, Ints, Longs, Mask, kernel, routine, step
from coshare.analytics.sampling.confidence import SampleSums

BATCH_EDGES = 2_000_000
"""Pairs times edges in one task: about a tenth of a second."""
MOST_PAIRS = 4096
LOOKS = 8
"""At each watched agent, along each permutation."""


def batch_size(game: Game) -> int:
    """Observations in a batch. It depends on the game alone, and never on the workers."""
    return int(np.clip(BATCH_EDGES // (game.edge_good.size + 4 * game.size), 1, MOST_PAIRS))


def sample_batch(
    pieces: Sequence[Game],
    centre: Floats,
    seed: tuple[int, ...],
    count: int,
    watched: Mask | None = None,
) -> SampleSums:
    """Draw `count` observations. Each is the mean over a permutation and its reverse.

    Agents that share a label have their marginals added. `centre` and `watched` go by label.

    >>> game = Game.of([1, 1], [3, 2], [(0, 0), (0, 1), (1, 0)])
    >>> sample_batch([game], np.zeros(2), seed=(1,), count=10).total.tolist()
    [25.0, 25.0]
    """
    random, observations = np.random.default_rng(seed), np.zeros((count, centre.size))
    watched = np.zeros(centre.size, bool) if watched is None else watched
    for piece in pieces:
        chosen, labels = watched[piece.labels], piece.labels.astype(np.int32)
        walk = _Walk(np.arange(piece.size), labels, chosen, np.flatnonzero(chosen))
        draws = random.random((count, piece.size))
        _observe(piece.graph, empty_matching(piece.graph), walk, draws, observations)
    total = observations.sum(axis=0)
    observations -= centre
    return SampleSums(count, total, np.square(observations, out=observations).sum(axis=0))


class _Walk(NamedTuple):
    order: Longs
    labels: Ints
    is_watched: Mask
    watched: Longs


@kernel
def _observe(
    graph: Graph, matching: Matching, walk: _Walk, draws: Floats, observations: Floats
) -> None:
    for pair in range(len(draws)):
        shuffle(walk.order, draws[pair])
        shift = int(draws[pair, 0] * (walk.order.size + 1))  # the shuffle leaves this draw unused
        for direction in (1, -1):
            _follow(graph, matching, walk, direction, shift, observations[pair])


@step
def _follow(
    graph: Graph, matching: Matching, walk: _Walk, direction: int, shift: int, observation: Floats
) -> None:
    """Add half of each marginal along one permutation, stopping to look at the watched agents."""
    clear(matching)
    order, arrived = walk.order[::direction], 0
    for look in range(LOOKS + 1):
        stop = min((look * (order.size + 1) + shift) // LOOKS, order.size)
        for agent in order[arrived:stop]:
            gain = join(graph, matching, agent)
            if not walk.is_watched[agent]:
                observation[walk.labels[agent]] += gain / 2
        arrived = stop
        if look < LOOKS:
            for agent in walk.watched:
                observation[walk.labels[agent]] += _marginal(graph, matching, agent) / (2 * LOOKS)


@routine
def _marginal(graph: Graph, matching: Matching, agent: int) -> float:
    """To the others who are present, whether the agent is or not. The coalition stays as it is."""
    present = matching.state[PRESENT, agent]
    if not present:
        join(graph, matching, agent)
    loss = leave(graph, matching, agent)
    if present:
        join(graph, matching, agent)
    return loss


@step
def shuffle(order: Longs, draws: Floats) -> None:
    """Fisher and Yates's shuffle, from uniform numbers in [0, 1)."""
    for last in range(order.size - 1, 0, -1):
        other = int(draws[last] * (last + 1))
        order[last], order[other] = order[other], order[last]
