"""The tasks that workers run: draw a batch of permutations, and add up each series over it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from coshare.analytics.game.allocation import Game
from coshare.analytics.runtime.compiled import Floats, Longs
from coshare.analytics.sampling.confidence import Reach, SampleSums
from coshare.analytics.sampling.permutations import draw_orders, draw_pairs
from coshare.analytics.sampling.pooled.arrivals import Arrivals
from coshare.analytics.sampling.pooled.controls import Controls


class Tallies(NamedTuple):
    """The sums of several series, and their `Reach`. The series are the last axis of each array."""

    observations: Longs
    total: Floats
    squares: Floats
    first_reach: Floats
    farthest_reach: Floats

    @classmethod
    def empty(cls, series: int) -> "Tallies":
        return cls(np.zeros(series, np.int64), *np.zeros((2, series)), *np.zeros((2, 2, series)))

    @property
    def sums(self) -> SampleSums:
        return SampleSums(self.observations, self.total, self.squares)

    @property
    def reach(self) -> Reach:
        return Reach(self.first_reach, self.farthest_reach)

    def plus(self, later: "Tallies") -> "Tallies":
        count, total, squares = self.sums.plus(later.sums)
        return Tallies(np.asarray(count), total, squares, *self.reach.then(later.reach))


class Series(NamedTuple):
    """Weighted sums of marginals, with what is fixed about them before a batch is drawn."""

    weights: csr_array
    """By series and agent: the weight of the agent's marginal in the sum."""
    centre: Floats
    reach: Reach

    @classmethod
    def around(
        cls, guess: Floats, weights: csr_array, ends: tuple[Floats, Floats], widening: Floats
    ) -> "Series":
        """Series that lie between `ends`, centred as near to `guess` as those allow.

        `widening` is how far control variates can take an observation beyond each end.
        """
        least, most = ends
        centre = np.clip(guess, least, most)
        return cls(weights, centre, Reach.around(centre, least - widening[0], most + widening[1]))

    def tally(self, marginals: Floats) -> Tallies:
        """The tallies over a batch of marginals, which has a row for each pair."""
        count, total, squares = SampleSums.of((self.weights @ marginals.T).T, self.centre)
        return Tallies(np.full(total.size, count), total, squares, *self.reach)


class BatchPlan(NamedTuple):
    """A request for one batch: how many antithetic pairs to draw, and which series to tally."""

    classes: Series
    groups: Series
    seed: tuple[int, ...]
    pairs: int


class Batch(NamedTuple):
    """The tallies of the classes of twins and of the groups, over one batch of pairs."""

    pairs: int
    classes: Tallies
    groups: Tallies
    history: Floats | float
    """The counts and sums by class and cell that control variates learn from, or 0 without any."""


def draw_batch(pieces: Sequence[Game], plan: BatchPlan) -> Batch:
    """Draw and tally one batch of a part with individual quotas."""
    observed = draw_pairs(pieces, plan.classes.weights.shape[1], plan.seed, plan.pairs)
    return Batch(plan.pairs, plan.classes.tally(observed), plan.groups.tally(observed), 0.0)


def draw_pooled_batch(arrivals: Arrivals, controls: Controls, plan: BatchPlan) -> Batch:
    """Draw and tally one batch of a pooled part, with rounded values and control variates."""
    random, agents = np.random.default_rng(plan.seed), plan.classes.weights.shape[1]
    orders = draw_orders(random, plan.pairs, agents)
    marginals = arrivals.marginals(orders, random.random((plan.pairs, 1)))
    observed, history = controls.apply(marginals, orders)
    return Batch(plan.pairs, plan.classes.tally(observed), plan.groups.tally(observed), history)
