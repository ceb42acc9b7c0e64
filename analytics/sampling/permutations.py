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
from coshare.analytics.game.matching import PRESENT, Matching, clear
from coshare.analytics.game.worth import nobody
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


class Marginals(NamedTuple):
    """By pair and label: the mean over a permutation and its reverse (antithetic sampling)."""

    on_arrival: Floats
    """Each row adds up to the total."""
    observed: Floats
    """The same, but for the watched agents, who have the mean of their looks."""


def draw_pairs(
    pieces: Sequence[Game], watched: Mask, seed: tuple[int, ...], count: int
) -> Marginals:
    """Draw `count` antithetic pairs. Agents that share a label have their marginals added.

    >>> game = Game.of([1, 1], [3, 2], [(0, 0), (0, 1), (1, 0)])
    >>> draw_pairs([game], np.zeros(2, bool), seed=(1,), count=2).on_arrival.tolist()
    [[2.5, 2.5], [2.5, 2.5]]
    """
    random = np.random.default_rng(seed)
    on_arrival, looks = np.zeros((2, count, watched.size))
    for piece in pieces:
        labels = piece.labels.astype(np.int32)
        walk = _Walk(np.arange(piece.size), labels, np.flatnonzero(watched[labels]))
        draws = random.random((count, piece.size))
        _observe(piece.graph, nobody(piece), walk, draws, Marginals(on_arrival, looks))
    return Marginals(on_arrival, np.where(watched, looks, on_arrival))


def sample_batch(
    pieces: Sequence[Game],
    centre: Floats,
    seed: tuple[int, ...],
    count: int,
    watched: Mask | None = None,
) -> SampleSums:
    """The sums of `draw_pairs`, by label."""
    watched = np.zeros(centre.size, bool) if watched is None else watched
    return SampleSums.of(draw_pairs(pieces, watched, seed, count).observed, centre)


class _Walk(NamedTuple):
    order: Longs
    labels: Ints
    watched: Longs


@kernel
def _observe(
    graph: Graph, matching: Matching, walk: _Walk, draws: Floats, found: Marginals
) -> None:
    for pair in range(len(draws)):
        shuffle(walk.order, draws[pair])
        shift = int(draws[pair, 0] * (walk.order.size + 1))  # the shuffle leaves this draw unused
        for direction in (1, -1):
            _follow(graph, matching, walk, direction, shift, found, pair)


@step
def _follow(
    graph: Graph,
    matching: Matching,
    walk: _Walk,
    direction: int,
    shift: int,
    found: Marginals,
    pair: int,
) -> None:
    """Add half of each marginal along one permutation, stopping to look at the watched agents."""
    clear(matching)
    order, arrived = walk.order[::direction], 0
    for look in range(LOOKS + 1):
        stop = min((look * (order.size + 1) + shift) // LOOKS, order.size)
        for agent in order[arrived:stop]:
            found.on_arrival[pair, walk.labels[agent]] += join(graph, matching, agent) / 2
        arrived = stop
        if look < LOOKS:
            for agent in walk.watched:
                marginal = _marginal(graph, matching, agent)
                found.observed[pair, walk.labels[agent]] += marginal / (2 * LOOKS)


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
