"""Unbiased estimates of one player's interactions in one piece, in batches of observations.

Along a permutation, each change in the player's marginal is credited to whoever has just arrived.
`by_arrivals` does so for an agent without pools, whose marginal only falls, and a few times;
`by_block_arrivals` does so for a block. With pools an agent's marginal moves at nearly every
arrival, so `by_second_differences` measures its interactions with chosen rivals alone.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from coshare.analytics.game.allocation import Game, Graph
from coshare.analytics.interactions.replay import PASS, replay_blocks, replay_detours
from coshare.analytics.runtime.compiled import Floats, Indices
from coshare.analytics.sampling.rounding import Rounding

BATCH_MOVES = 100_000
"""About how many joins and leaves one batch of `by_arrivals` makes."""
MOST_WALKS = 128
"""The most observations in one batch of `by_arrivals`."""
MOST_LOOKS = 128
"""The most coalitions of one permutation at which second differences are measured."""


class TermBatch(NamedTuple):
    """Some observations of one player's interactions, and what they cost."""

    observations: Floats
    """Independent rows, with a column for each player."""
    moves: int
    """The work, as the number of times that an agent joined or left."""


def by_arrivals(game: Game, agent: int, random: Generator) -> Iterator[TermBatch]:
    """Endless observations of an agent's interactions, in a game without pools.

    In one observation everybody joins and then leaves in the same order, which passes through
    the prefixes of a permutation and of its antithetic one. The marginal is read after each
    stretch of moves, and then after every move of the stretches in which it changed.
    """
    agents, stretch = game.size, math.isqrt(game.size)
    walks = int(np.clip(BATCH_MOVES // (4 * agents + 12 * stretch), 1, MOST_WALKS))
    starts = agents * np.arange(2 * walks)[:, np.newaxis] + np.arange(0, agents, stretch)
    ends = np.append(starts, 2 * walks * agents)
    weight = np.concatenate((_way_ahead(agents), -_way_ahead(agents)[::-1])) / 2
    while True:
        walk = np.tile(random.permuted(np.tile(np.arange(agents), (walks, 1)), axis=1), 2).ravel()
        changed = np.flatnonzero(np.diff(_marginals(game, walk, ends, agent)))[:, np.newaxis]
        places = np.minimum(ends[changed] + np.arange(stretch + 1), ends[changed + 1])
        changes = np.diff(_marginals(game, walk, places, agent), axis=1)
        move, change = places[:, :-1][changes != 0], changes[changes != 0]
        observation, place = np.divmod(move, 2 * agents)
        found = np.zeros((walks, agents))
        np.add.at(found, (observation, walk[move]), change * weight[place])
        yield TermBatch(found, 2 * (walk.size + ends.size + places.size))


def by_block_arrivals(
    game: Game, block: Indices, own: int, random: Generator
) -> Iterator[TermBatch]:
    """Endless observations of the interactions of block `own`, in any game.

    The other blocks arrive in a random order, once after this one and once without it.
    """
    others = np.setdiff1d(block, [own])
    for graph in _graphs(game, random):
        order, found = random.permutation(others), np.zeros(others.size + 1)
        for antithetic in (order, order[::-1]):
            beside = replay_blocks(graph, block, np.append(own, antithetic))[1:]
            changes = beside - replay_blocks(graph, block, antithetic)
            found[antithetic] += changes * _way_ahead(others.size) / 2
        yield TermBatch(found[np.newaxis], 4 * game.size)


def by_second_differences(
    game: Game, agent: int, rivals: Indices, random: Generator
) -> Iterator[TermBatch]:
    """Endless observations of an agent's interactions with the `rivals` alone, in any game.

    One observation follows a permutation, and stops at stratified values of p with density
    2 (1 - p). The rivals are drawn afresh at each stop, since which of them are present
    accounts for most of the variance.
    """
    # The stops may cost a few times what the permutation itself does.
    looks = int(np.clip(max(game.size, 1024) // rivals.size, 2, MOST_LOOKS))
    walking = np.setdiff1d(np.arange(game.size), np.append(rivals, agent))
    # Agent, rival, agent, rival: both marginals, and the coalition is as it was.
    cycles = np.tile(np.stack(np.broadcast_arrays(agent, rivals), axis=1), 2).ravel()
    for graph in _graphs(game, random):
        chance = 1 - np.sqrt(1 - (np.arange(looks) + random.random(looks)) / looks)
        places = np.searchsorted(np.sort(random.random(walking.size)), chance)
        present = random.random((looks, rivals.size)) < chance[:, np.newaxis]
        flips = np.where(np.diff(present, axis=0, prepend=False), rivals, PASS)
        detours = np.hstack((flips, np.tile(cycles, (looks, 1))))
        marginals = replay_detours(graph, random.permutation(walking), places, detours)
        as_drawn, flipped = marginals[:, rivals.size :: 4], marginals[:, rivals.size + 2 :: 4]
        found = np.zeros((1, game.size))
        found[0, rivals] = (np.where(present, 1, -1) * (as_drawn - flipped)).mean(axis=0) / 2
        yield TermBatch(found, game.size + int(np.count_nonzero(detours != PASS)))


def _graphs(game: Game, random: Generator) -> Iterator[Graph]:
    """Yield the game's graph for each observation. With pools, its values are rounded afresh."""
    rounding = Rounding.of(game.value)
    exact = game.pools is None or not rounding.excess.any()
    while True:
        yield game.graph if exact else rounding.applied_to(game.graph, random.random())


def _way_ahead(players: int) -> Floats:
    """By place in a permutation: the mean of 1 - p when that player arrives."""
    return (players - np.arange(players, dtype=np.float64)) / (players + 1)


def _marginals(game: Game, walk: Indices, places: Indices, agent: int) -> Floats:
    """The agent's marginal to the others at each place of a walk, whether it is present or not."""
    there_and_back = np.full((places.size, 2), agent)
    marginals = replay_detours(game.graph, walk, places.ravel(), there_and_back)
    return marginals[:, 0].reshape(places.shape)
