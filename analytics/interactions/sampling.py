"""Unbiased estimates of the interactions in one piece, as batches of independent observations.

Without pools a marginal only falls as others arrive, and does so a few times: `by_arrivals`
credits each fall to whoever caused it, which estimates all of an agent's interactions at once.
With pools it moves at nearly every arrival, so `by_second_differences` measures chosen pairs.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from coshare.analytics.game.allocation import Game
from coshare.analytics.interactions.replay import PASS, replay_detours
from coshare.analytics.runtime.compiled import Floats, Indices

BATCH_MOVES = 100_000
MOST_WALKS = 128
"""In one batch."""
LOOKS = 128
"""The coalitions of one permutation at which second differences are measured."""


class Batch(NamedTuple):
    observations: Floats
    """One row for each, with a column for each agent: its interactions with the members."""
    moves: int
    """The work that it took."""


def by_arrivals(game: Game, members: Indices, random: Generator) -> Iterator[Batch]:
    """In a game without pools.

    In one observation everybody joins and then leaves in the same order, which passes through
    the prefixes of a permutation and of its antithetic one. The members' marginals are read
    after each block of moves, and then after every move of the blocks in which they changed.
    """
    agents, block = game.size, math.isqrt(game.size)
    walks = int(np.clip(BATCH_MOVES // (4 * agents + 12 * block * members.size), 1, MOST_WALKS))
    starts = agents * np.arange(2 * walks)[:, np.newaxis] + np.arange(0, agents, block)
    ends = np.append(starts, 2 * walks * agents)
    # The arrival in place t has on average 1 - p = (n - t) / (n + 1) of the way ahead of it.
    ahead = (agents - np.arange(agents)) / (agents + 1)
    weight = np.concatenate((ahead, -ahead[::-1])) / 2
    while True:
        walk = np.tile(random.permuted(np.tile(np.arange(agents), (walks, 1)), axis=1), 2).ravel()
        coarse = _marginals(game, walk, ends[:, np.newaxis], members)
        blocks, changed = np.nonzero(np.diff(coarse, axis=0))
        places = ends[blocks, np.newaxis] + np.arange(block + 1)
        places = np.minimum(places, ends[blocks + 1, np.newaxis])
        changes = np.diff(_marginals(game, walk, places, members[changed, np.newaxis]), axis=1)
        move, change = places[:, :-1][changes != 0], changes[changes != 0]
        observation, place = np.divmod(move, 2 * agents)
        found = np.zeros((walks, agents))
        np.add.at(found, (observation, walk[move]), change * weight[place])
        yield Batch(found, 2 * (walk.size + coarse.size + places.size))


def _marginals(game: Game, walk: Indices, places: Indices, agents: Indices) -> Floats:
    """Each agent's marginal to the others at each place of a walk. The two are broadcast."""
    places, agents = np.broadcast_arrays(places, agents)
    there_and_back = np.repeat(agents.reshape(-1, 1), 2, axis=1)
    return replay_detours(game, walk, places.ravel(), there_and_back)[:, 0].reshape(places.shape)


def by_second_differences(game: Game, pairs: Indices, random: Generator) -> Iterator[Batch]:
    """In any game, for the given rows of (member, other agent) alone.

    One observation follows a permutation, and stops at stratified values of p with density
    2 (1 - p). Where the pairs are few their agents are drawn afresh at each stop, since who of
    them is present accounts for most of the variance. Where they are many they take turns.
    """
    involved, local = np.unique(pairs, return_inverse=True)
    local, size = local.reshape(pairs.shape), len(pairs)
    # Detours may cost a few times what the permutation itself does.
    affordable = 4 * max(game.size, 1024)
    turns = min(LOOKS, 1 << max(0, math.ceil(math.log2(4 * size * LOOKS / affordable))))
    redrawn = involved if involved.size * LOOKS <= affordable else involved[:0]
    walking = np.setdiff1d(np.arange(game.size), redrawn)
    looks = np.arange(LOOKS)[:, np.newaxis]
    while True:
        arrival = random.random(game.size)
        chance = 1 - np.sqrt(1 - (looks + random.random((LOOKS, 1))) / LOOKS)
        draws = random.random((LOOKS, involved.size)) if redrawn.size else arrival[involved]
        present = draws < chance
        flips = np.diff(present[:, : redrawn.size], axis=0, prepend=False)

        turn = random.permutation(-(-size // turns) * turns).reshape(turns, -1)
        turn = np.tile(turn, (LOOKS // turns, 1))
        real, pair = turn < size, np.minimum(turn, size - 1)
        # Member, other, member, other: both marginals, and the coalition is as it was.
        cycles = np.where(real[..., np.newaxis], np.tile(pairs[pair], 2), PASS)
        detours = np.hstack((np.where(flips, redrawn, PASS), cycles.reshape(LOOKS, -1)))
        walk = walking[np.argsort(arrival[walking])]
        places = np.searchsorted(arrival[walk], chance.ravel())
        marginals = replay_detours(game, walk, places, detours)[:, redrawn.size :]

        sign = np.where(present[looks, local[pair, 1]], 1, -1)
        differences = sign * (marginals[:, 0::4] - marginals[:, 2::4])
        found = np.bincount(pairs[pair, 1].ravel(), differences.ravel(), game.size)
        yield Batch(
            found[np.newaxis] * turns / (2 * LOOKS), game.size + np.count_nonzero(detours != PASS)
        )
