"""The tasks that workers run: draw a batch of permutations, and add up each series over it."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from coshare.analytics.runtime.compiled import Floats, Longs
from coshare.analytics.sampling.confidence import SampleSums
from coshare.analytics.sampling.permutations import draw_pairs
from coshare.analytics.sampling.pooled.arrivals import draw_arrivals, draw_places, suits
from coshare.analytics.sampling.pooled.controls import Controls
from coshare.analytics.sampling.pooled.flow import PooledNetwork
from coshare.analytics.unsolved import UnsolvedPart

Draw = Callable[[tuple[int, ...], int], Floats]
"""A sampler: from a seed and a count of antithetic pairs, to the marginals by pair and agent."""


class Tallies(NamedTuple):
    """The sums of several series, and how far an observation could have been from its centre."""

    observations: Longs
    total: Floats
    squares: Floats
    reach: Floats

    @classmethod
    def empty(cls, series: int) -> "Tallies":
        return cls(np.zeros(series, np.int64), *np.zeros((3, series)))

    @property
    def sums(self) -> SampleSums:
        return SampleSums(self.observations, self.total, self.squares)

    def plus(self, other: "Tallies") -> "Tallies":
        count, total, squares = self.sums.plus(other.sums)
        return Tallies(np.asarray(count), total, squares, np.maximum(self.reach, other.reach))


class Series(NamedTuple):
    """Weighted sums of marginals, with what is fixed about them before a batch is drawn."""

    weights: csr_array
    """By series and agent: the weight of the agent's marginal in the sum."""
    centre: Floats
    reach: Floats

    @classmethod
    def around(
        cls,
        guess: Floats,
        weights: csr_array,
        ends: tuple[Floats, Floats],
        widening: Floats | float,
    ) -> "Series":
        """Series centred near `guess`. They lie between `ends`, or `widening` beyond them."""
        least, most = ends
        centre = np.clip(guess, least, most)
        return cls(weights, centre, np.maximum(centre - least, most - centre) + widening)

    def tally(self, marginals: Floats) -> Tallies:
        count, total, squares = SampleSums.of((self.weights @ marginals.T).T, self.centre)
        return Tallies(np.full(total.size, count), total, squares, self.reach)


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


def draw_batch(draw: Draw, controls: Controls | None, plan: BatchPlan) -> Batch:
    observed = draw(plan.seed, plan.pairs)
    history: Floats | float = 0.0
    if controls:
        places = draw_places(controls.cells.pool, plan.seed, plan.pairs)
        observed, history = controls.apply(observed, places)
    return Batch(plan.pairs, plan.classes.tally(observed), plan.groups.tally(observed), history)


def sampler_for(part: UnsolvedPart) -> Draw:
    """The fastest way to draw the part's marginals."""
    if suits(part.joint):
        return partial(draw_arrivals, PooledNetwork.of(part.joint))
    return partial(draw_pairs, part.pieces, part.agents.size)
