"""The sampling of the differences between two games: what is tallied, and what that says.

There is a series for each agent and each group. An agent's has a proven range, and so a confidence
sequence. A group's proven range is its members' added up, which would make its interval hundreds
of times its standard error. So a group's range is *assumed* to be that of the most exposed single
agent, and is widened to hold whatever is observed.

That is no proof, so the tests measure the coverage of groups against enumeration.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from coshare.analytics.differences.paired import PairedGames
from coshare.analytics.differences.slots import SlotShifts
from coshare.analytics.game.allocation import digest
from coshare.analytics.plan import Plan
from coshare.analytics.runtime.compiled import Floats
from coshare.analytics.runtime.pace import Pace
from coshare.analytics.runtime.tasks import TaskRunner
from coshare.analytics.sampling.batches import Tallies
from coshare.analytics.sampling.confidence import Estimate, Reach, SampleSums, observations_needed
from coshare.analytics.sampling.permutations import batch_size, draw_orders
from coshare.analytics.sampling.survey import GROUPS_RISK, MOST_BATCHES
from coshare.messages import Message

PILOT = 64
"""The pairs of permutations that only find the first centres, slopes and ranges."""
FEWEST = 256
"""The pairs that are drawn even if every agent is accurate, for the sake of the groups."""


class _Guess(NamedTuple):
    """The centres and slopes that earlier batches suggest, fixed before the next batch is drawn."""

    centre: Floats
    """By series: the mean so far."""
    slope: Floats
    """By agent: what one more slot adds to its difference."""


class _Batch(NamedTuple):
    """The sums over one batch of pairs."""

    sums: SampleSums
    farthest: Floats
    """By series: the greatest distance of an observation from the centre."""
    moments: Floats
    """By agent, the sums of: its difference, its shift, their product, and the shift's square."""


@dataclass(frozen=True, eq=False)
class _Sampler:
    """What a worker needs to draw a batch of differences."""

    games: PairedGames
    shifts: SlotShifts
    groups: csr_array

    def draw(self, guess: _Guess, seed: tuple[int, ...], pairs: int) -> _Batch:
        random = np.random.default_rng(seed)
        orders = draw_orders(random, pairs, self.games.size)
        marginals = self.games.marginals(orders, random.random((pairs, 1)))
        own, shift = marginals[:, 1] - marginals[:, 0], self.shifts.along(orders)
        of_groups = (self.groups @ marginals.reshape(pairs, -1).T).T
        observed = np.hstack((own - guess.slope * shift, of_groups))
        moments = np.array([term.sum(axis=0) for term in (own, shift, own * shift, shift**2)])
        farthest = np.abs(observed - guess.centre).max(axis=0)
        return _Batch(SampleSums.of(observed, guess.centre), farthest, moments)


class DifferenceSurvey:
    """The sampling of the changes of all agents and groups between two games.

    `groups` has a row for each group, with weights for the first game's agents and then the
    second's.
    """

    def __init__(self, games: PairedGames, groups: csr_array, plan: Plan) -> None:
        self._sampler, self._size = _Sampler(games, SlotShifts.of(games), groups), games.size
        content = digest([part.digest() for _, part in games.parts])
        self._stream = plan.seed, int.from_bytes(content[:16])
        self._most_pairs = min(batch_size(part) for _, part in games.parts)
        self._tallies = Tallies.empty(games.size + groups.shape[0])
        self._guess = _Guess(np.zeros(self._tallies.total.size), np.zeros(games.size))
        self._moments = np.zeros((4, games.size))
        self._uncontrolled = np.zeros(games.size)
        """By agent: the sum of its differences after the pilot, without the control."""
        self._batches = self.pairs = 0
        least, most = games.difference_range
        self._exposure = np.maximum(-least, most)
        self._assumed = np.full(groups.shape[0], self._exposure.max())
        """By group: how far from its centre an observation is taken to lie at most."""
        self._risks = (
            (1 - GROUPS_RISK) * plan.accuracy.delta / games.size,
            GROUPS_RISK * plan.accuracy.delta / max(1, groups.shape[0]),
        )

    def run(self, error: Floats, runner: TaskRunner) -> None:
        """Sample until each agent's interval is at most twice its `error` wide, or time is up."""
        pace, wanted = Pace(runner, Message("stage.differences"), 0), float(PILOT)
        while wanted and not runner.late():
            pace.expect(self.pairs, wanted)
            self._round(min(wanted, max(FEWEST, 2 * self.pairs)), runner, pace)
            wanted = self._missing(error)

    def estimate(self) -> Estimate:
        """What the samples say of each change: the agents' first, and then the groups'."""
        sums, reach = self._tallies.sums, self._tallies.reach
        unseen = np.append(self._exposure, np.full(self._assumed.size, self._exposure.max()))
        agents, groups = (Estimate.of(sums, reach, risk, unseen) for risk in self._risks)
        both = np.hstack((np.array(agents)[:, : self._size], np.array(groups)[:, self._size :]))
        return Estimate(*both)

    def guesses(self) -> Floats:
        """By agent: its mean, with the controls handed back so that each pool's sum is as drawn."""
        controlled = self._tallies.sums.mean[: self._size]
        taken = self._uncontrolled / max(1, self._tallies.observations[0]) - controlled
        pool, weight = self._sampler.shifts.pool, np.abs(self._guess.slope) + np.abs(taken)
        share = weight / np.bincount(pool, weight).clip(np.finfo(float).tiny)[pool]
        guesses: Floats = controlled + np.bincount(pool, taken)[pool] * share
        return guesses

    def _missing(self, error: Floats) -> float:
        """About how many more pairs it takes, or 0 if there are enough."""
        tallies = self._tallies
        if not tallies.observations[0]:
            return FEWEST
        needy = np.flatnonzero(self.estimate().width[: self._size] > 2 * error)
        if not needy.size:
            return 0
        own = Tallies._make(column[..., needy] for column in tallies)
        needed = observations_needed(own.sums, own.reach, self._risks[0], error[needy]).max()
        return float(max(needed - tallies.observations[0], self.pairs / 32))

    def _round(self, pairs: float, runner: TaskRunner, pace: Pace) -> None:
        """Draw about so many pairs, tally them unless they are the pilot, and learn from them."""
        # An even number of equal batches keeps two workers busy to the end of the round.
        count = 2 * math.ceil(pairs / self._most_pairs / 2)
        size, first, is_pilot = math.ceil(pairs / count), self._batches, not self._batches
        self._batches += min(count, MOST_BATCHES)
        draw = partial(self._sampler.draw, self._guess)
        tasks = (partial(draw, (*self._stream, it), size) for it in range(first, self._batches))
        drawn, reach = Tallies.empty(self._tallies.total.size), self._reach()
        for batch in runner.run(tasks):
            farthest = np.maximum(reach.farthest, batch.farthest)
            counts, (_, total, squares) = np.full(farthest.shape[1], size), batch.sums
            drawn = drawn.plus(Tallies(counts, total, squares, reach.first, farthest))
            self._moments += batch.moments
            self._uncontrolled += 0 if is_pilot else batch.moments[0]
            self._assumed = np.maximum(self._assumed, batch.farthest[self._size :])
            self.pairs += size
            pace.advance(self.pairs)
        if not is_pilot:
            self._tallies = self._tallies.plus(drawn)
        self._learn((drawn if is_pilot else self._tallies).sums.mean)

    def _learn(self, mean: Floats) -> None:
        """Take the next centres from the means so far, and the slopes by least squares."""
        own, shift, product, square = self._moments / max(1, self.pairs)
        variance = square - shift**2
        slope = (product - own * shift) / np.where(variance > 1e-9, variance, np.inf)
        self._guess = _Guess(mean, slope)

    def _reach(self) -> Reach:
        """How far from its centre each series' next observations can lie."""
        (least, most), (centre, slope) = self._sampler.games.difference_range, self._guess
        widening, of_groups = np.abs(slope) * self._sampler.shifts.reach, centre[self._size :]
        return Reach.around(
            centre,
            np.append(least - widening, of_groups - self._assumed),
            np.append(most + widening, of_groups + self._assumed),
        )
