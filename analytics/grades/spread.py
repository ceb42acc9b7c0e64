"""How far the Shapley values move with the true scores, when all is allocated by expected ones.

Let every coalition take what is best by the expected scores, and then get the true ones. The
Shapley values of that game have those of the expected scores as their mean, and are linear in the
true scores. The coefficient is an agent's *share* of a good: how often its arrival brings the good
in, less how often it ousts it. So the shares are sampled, and no score is ever drawn.

A variance that is worked out from sampled shares includes their noise. The product of two
independent halves of the sample does not.

Allocating anew for each draw of the scores would answer another question: it would choose with
hindsight, and overstate every value. Large games are sampled along 128 to 4,096 permutations, the
fewer the larger their pools, so a spread is good to two figures at most.
"""

import math
from dataclasses import replace
from functools import partial
from itertools import chain, permutations
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array

from coshare.analytics.game.allocation import Game
from coshare.analytics.grades.moves import count_moves
from coshare.analytics.grades.outcomes import KNOWN, Outcomes
from coshare.analytics.runtime.compiled import Floats, Indices
from coshare.analytics.runtime.tasks import TaskRunner
from coshare.analytics.sampling.permutations import draw_orders
from coshare.messages import Message

MOST_ENUMERATED = 6
"""The most agents of a game whose permutations are all walked, which makes its spreads exact."""
BATCHES = 16
FEWEST_PAIRS, MOST_PAIRS = 4, 128
"""The limits on the pairs of permutations in one batch."""
BATCH_WORK = 600_000
"""The size of a batch, in pairs times edges and pairs of colleagues: about 1/30 of a second."""


class SplitEstimates(NamedTuple):
    """Two independent estimates of the shares, by agent or group and by uncertain score."""

    outcomes: Outcomes
    halves: tuple[csc_array, ...]

    @property
    def std(self) -> Floats:
        """The standard deviation of each value."""
        std: Floats = np.sqrt(self.outcomes.variances(*self.halves).clip(0))
        return std

    @property
    def correlations(self) -> Floats:
        """The matrix of correlations between the values. A fixed one has 0 with all others."""
        covariances = self.outcomes.covariances(self.halves[0] + self.halves[1])
        std = np.sqrt(covariances.diagonal().clip(0))
        found = covariances / np.outer(*[np.where(std > 0, std, 1)] * 2)
        np.fill_diagonal(found, 1)
        return found

    def of_groups(self, members: csr_array) -> "SplitEstimates":
        """The spread of the groups' sums, given a matrix of groups by agents."""
        return self._replace(halves=tuple(csc_array(members @ half) for half in self.halves))


def spread_of(
    game: Game, score_of: Indices, outcomes: Outcomes, seed: int, runner: TaskRunner
) -> SplitEstimates:
    """Estimate each agent's share of each uncertain score, from which the spreads follow.

    `score_of` gives each good its number among the `outcomes`, or `KNOWN`. The copies of a good
    share one number. The runner's deadline cuts the sample short, though never below a batch for
    each half.

    >>> coin = Outcomes(np.array([0.0, 2]), np.array([[0.5, 0.5]]), *np.zeros((2, 1), int))
    >>> shared = Game.of([1, 1], [1], [(0, 0), (1, 0)])
    >>> spread_of(shared, np.array([0]), coin, 0, TaskRunner()).std
    array([0.5, 0.5])
    """
    game = _without_ties(game, score_of)
    if game.size <= MOST_ENUMERATED:
        orders = np.array(list(permutations(range(game.size))), np.int32)
        halves = [_mean([count_moves(game, orders)], len(orders))] * 2
    else:
        halves = _sampled_halves(game, seed, runner)
    goods = np.flatnonzero(score_of != KNOWN)
    shape = score_of.size, outcomes.kind.size
    scores = csr_array((np.ones(goods.size), (goods, score_of[goods])), shape=shape)
    return SplitEstimates(outcomes, tuple(csc_array(half @ scores) for half in halves))


def _without_ties(game: Game, score_of: Indices) -> Game:
    """The game in which, of two uncertain goods of one value, every coalition prefers the first.

    Taking turns among equals would average their errors, which no real selection does.
    """
    keys = np.column_stack((game.value, -score_of))
    ranks = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    return replace(game, value=(1 + ranks).astype(float))


def _sampled_halves(game: Game, seed: int, runner: TaskRunner) -> list[csr_array]:
    """Two independent estimates of the shares, by agent and good, each from half of the batches."""
    colleagues = (np.bincount(game.pools.pool) ** 2).sum() if game.pools else 0
    work = game.size + game.edge_good.size + colleagues
    pairs = int(np.clip(BATCH_WORK // work, FEWEST_PAIRS, MOST_PAIRS))
    tasks = [partial(_draw_batch, game, (seed, number), pairs) for number in range(BATCHES)]
    first = replace(runner, deadline=math.inf).run(tasks[:2])
    batches: list[csr_array] = []
    for batch in chain(first, runner.run(tasks[2:])):
        batches.append(batch)
        runner.report(Message("solver.spreading"), len(batches) / BATCHES)
    return [_mean(batches[::2], pairs), _mean(batches[1::2], pairs)]


def _mean(batches: list[csr_array], pairs: int) -> csr_array:
    """The moves in one permutation, from their counts in batches of so many pairs."""
    return csr_array(sum(batches[1:], batches[0]) / (2 * pairs * len(batches)))


def _draw_batch(game: Game, seed: tuple[int, ...], pairs: int) -> csr_array:
    return count_moves(game, draw_orders(np.random.default_rng(seed), pairs, game.size))
