"""The sampling of one part: what is tallied, what the tallies say, and what to draw next.

There is a tally, or *series*, for each class of twins and for each group. A class observes the
mean of its members' marginals, and a group the sum of theirs along one permutation, in which
most of their errors cancel. Whatever a batch needs is fixed before it is drawn, from earlier
batches alone. That is all that the confidence sequences ask, so a later run can carry on.

Each batch is seeded from the plan's seed, the part's content and the batch's number. A run that
carries on takes the next number, so it draws no permutation twice and the two runs are one
sequence. The cache's key holds neither the accuracy nor the groups.

Seven tenths of delta are split over the classes of twins, and three tenths over the groups.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from coshare.analytics.game.allocation import digest
from coshare.analytics.intervals import Intervals
from coshare.analytics.plan import Plan
from coshare.analytics.runtime.cache import Arrays, SolutionCache
from coshare.analytics.runtime.compiled import Floats, Indices
from coshare.analytics.sampling.batches import (
    Batch,
    BatchPlan,
    Series,
    Tallies,
    draw_batch,
    draw_pooled_batch,
)
from coshare.analytics.sampling.confidence import Estimate, observations_needed
from coshare.analytics.sampling.permutations import batch_size
from coshare.analytics.sampling.pooled.arrivals import Arrivals
from coshare.analytics.sampling.pooled.controls import Controls, no_history
from coshare.analytics.sampling.pooled.places import Circles
from coshare.analytics.sampling.rounding import Rounding
from coshare.analytics.unsolved import UnsolvedPart

GROUPS_RISK = 0.3
"""The share of delta that is set aside for groups, whether or not there are any."""
PILOT = 32
"""The pairs of permutations in the first batch, which only finds the centres for the next."""
MOST_BATCHES = 256
"""The most batches in one round."""
EDGE_WORK = 40
"""What a pair of permutations costs for each edge, counted as `ResourceLimit.work` is."""
FORMAT = "samples 4"
"""The version in the cache's key. It changes with the meaning of what is kept."""


class _SurveyState(NamedTuple):
    """What a survey has drawn so far.

    It is replaced as a whole, so that an interrupt never leaves half a batch counted.
    """

    batches: int
    pairs: int
    pilot: Floats
    """By class: the mean of the first batch."""
    history: Floats
    """What the control variates have learnt."""
    classes: Tallies
    groups: Tallies


@dataclass(eq=False)
class Survey:
    """The sampling of one part along whole permutations, which serve all its agents at once."""

    part: UnsolvedPart
    plan: Plan
    groups: Indices
    """The groups that have some of the part's agents, but not all."""
    members: csr_array
    """A matrix of `groups` by the part's agents, with a 1 for each member."""
    risk: float
    """The chance allowed for one class's interval to miss."""
    group_risk: float
    """The chance allowed for one group's interval to miss."""

    def __post_init__(self) -> None:
        classes = self.part.twins.sizes.size
        empty = Tallies.empty(classes), Tallies.empty(self.groups.size)
        history = no_history(self.part.twins) if self.part.joint.pools else np.zeros(0)
        self._state = _SurveyState(0, 0, np.zeros(classes), history, *empty)

    @property
    def pairs(self) -> int:
        """The antithetic pairs drawn, in this run and those that it carries on."""
        return self._state.pairs

    @property
    def pair_work(self) -> int:
        """The work of drawing one pair of permutations."""
        return EDGE_WORK * max(self.part.joint.edge_good.size, self.part.joint.size)

    @cached_property
    def group_range(self) -> tuple[Floats, Floats]:
        """By group: the proven limits on the sum of its members' marginals along a permutation."""
        return self.part.group_range(self.members)

    def estimate(self) -> Estimate:
        """By agent: what the samples say of its value in the open pieces."""
        tallies, (least, most) = self._state.classes, self._class_range
        found = Estimate.of(tallies.sums, tallies.reach, self.risk, most - least)
        return found.at(self.part.twins.number)

    def group_estimate(self) -> Estimate:
        """By group: what the samples say of its members' value in the open pieces."""
        tallies, (least, most) = self._state.groups, self.group_range
        # What has not been seen is likely to be one member's doing, not all of theirs at once.
        unseen = np.minimum(most - least, np.ptp(self._class_range, axis=0).max())
        return Estimate.of(tallies.sums, tallies.reach, self.group_risk, unseen)

    def next_round(
        self, found: Intervals, most_work: float | None = None
    ) -> tuple[list[Callable[[], Batch]], float]:
        """The next batches to draw, and the work that seems to be left until all are accurate.

        Without `most_work` a round at most doubles the samples, since it rests on their forecast.
        """
        if found.accurate.all():
            return [], 0.0
        if not self._state.batches:
            return self.batches(PILOT), PILOT * self.pair_work
        missing = max(self.pairs_needed(found)[~found.accurate].max() - self.pairs, self.pairs / 32)
        most = self.pairs if most_work is None else most_work / self.pair_work
        return self.batches(min(missing, most)), missing * self.pair_work

    def pairs_needed(self, found: Intervals) -> Floats:
        """By agent: about how many pairs in all it takes to meet the accuracy."""
        twins, tallies = self.part.twins, self._state.classes
        if not tallies.observations.any():
            return np.zeros(found.estimate.size)
        error = found.margin_wanted(self.plan.accuracy)
        error = twins.intersect(error, error)[1][twins.first]
        needed = observations_needed(tallies.sums, tallies.reach, self.risk, error)
        return np.where(found.accurate, 0.0, needed[twins.number])

    def batches(self, pairs: float) -> list[Callable[[], Batch]]:
        """Tasks for about so many pairs. Their results must be absorbed in this order."""
        state, twins = self._state, self.part.twins
        # An even number of equal batches keeps two workers busy to the end of the round.
        count = 2 * math.ceil(pairs / batch_size(self.part.joint) / 2)
        size = min(max(math.ceil(pairs / max(count, 1)), PILOT), batch_size(self.part.joint))
        count = min(math.ceil(pairs / size), MOST_BATCHES) if state.batches else 1
        draw, widening = self._sampler()
        guess = state.classes.sums.mean if state.classes.observations.any() else state.pilot
        classes = Series.around(guess, self._averaging, self._class_range, widening[0])
        own, members = state.groups.sums.mean, self.members @ guess[twins.number]
        guess = np.where(state.groups.observations > 0, own, members)
        groups = Series.around(guess, self.members, self._observed_group_range, widening[1])
        stream = self.plan.seed, int.from_bytes(self.part.digest[:16])
        seeds = ((*stream, state.batches + number) for number in range(count))
        plans = (BatchPlan(classes, groups, seed, size) for seed in seeds)
        return [partial(draw, plan) for plan in plans]

    def _sampler(self) -> tuple[Callable[[BatchPlan], Batch], list[Floats]]:
        """How to draw the next batches, and how far that widens the classes' and groups' ranges."""
        if self._pooled is None:
            return partial(draw_batch, self.part.pieces), [np.zeros(2)] * 2
        (arrivals, circles), twins = self._pooled, self.part.twins
        controls = Controls.learnt(arrivals.pools, circles, twins, self._state.history)
        classes = controls.widening(self._averaging.sign()) / twins.sizes
        widening = [classes, controls.widening(self.members)]
        return partial(draw_pooled_batch, arrivals, controls), widening

    def absorb(self, batch: Batch) -> None:
        """Count a batch in. The first is the pilot, which only sets centres and controls."""
        batches, pairs, pilot, history, classes, groups = self._state
        if batches:
            classes, groups = classes.plus(batch.classes), groups.plus(batch.groups)
        else:
            pilot = batch.classes.sums.mean
        history = history + batch.history
        self._state = _SurveyState(
            batches + 1, pairs + batch.pairs, pilot, history, classes, groups
        )

    def resume(self, cache: SolutionCache) -> None:
        """Carry on from the cache, and leave the samples there. A new group starts with none."""
        key = digest((self.part.digest, f"{FORMAT} {self.plan.seed}".encode()))
        if arrays := cache.recall(key):
            (batches, pairs), pilot, history, names, *tallies = arrays
            place = {name: row for row, name in enumerate(names.tolist())}
            rows = [place.get(name, len(names)) for name in self._group_names.tolist()]
            classes, known = Tallies(*tallies[:5]), tallies[5:]
            padded = (np.insert(column, len(names), 0, axis=-1) for column in known)
            groups = Tallies(*(column.take(rows, axis=-1) for column in padded))
            self._state = _SurveyState(int(batches), int(pairs), pilot, history, classes, groups)
        cache.follow(key, self._arrays)

    def _arrays(self) -> Arrays:
        batches, pairs, pilot, history, classes, groups = self._state
        return [np.array([batches, pairs]), pilot, history, self._group_names, *classes, *groups]

    @cached_property
    def _group_names(self) -> Indices:
        """By group: a hash of its members, by which a later run finds its tally."""
        rows = (self.members.indices[start:end] for start, end in pairwise(self.members.indptr))
        hashes = (digest([np.sort(row).astype(np.int64)])[:8] for row in rows)
        return np.frombuffer(b"".join(hashes), np.int64)

    @cached_property
    def _pooled(self) -> tuple[Arrivals, Circles] | None:
        game, pools = self.part.joint, self.part.joint.pools
        return pools and (Arrivals(game, pools, Rounding.of(game.value)), Circles.of(game, pools))

    @cached_property
    def _averaging(self) -> csr_array:
        """The matrix that turns a figure by agent into its mean by class of twins."""
        twins = self.part.twins
        ends = twins.number, np.arange(twins.number.size)
        return csr_array((1 / twins.sizes[twins.number], ends))

    @cached_property
    def _class_range(self) -> tuple[Floats, Floats]:
        """By class: the least and the most that an observation can be, before control variates.

        That is the mean of its members' ranges, which differ where rounding errors are taken off.
        """
        ends = self._pooled[0].ranges.of_agents if self._pooled else self.part.marginals
        least, most = (self._averaging @ self.part.add_up(end) for end in ends)
        return least, most

    @cached_property
    def _observed_group_range(self) -> tuple[Floats, Floats]:
        """By group: the range of an observation, which rounding makes wider than `group_range`."""
        if self._pooled:
            return self._pooled[0].ranges.of_groups(self.members, self.part.worth)
        return self.group_range


def open_surveys(parts: Sequence[UnsolvedPart], members: csr_array, plan: Plan) -> list[Survey]:
    """A survey of each part, with delta shared among all their series."""
    by_agent, cuts = members.tocsc(), []
    for part in parts:
        inside = csr_array(by_agent[:, part.agents])
        sizes = np.diff(inside.indptr)
        groups = np.flatnonzero((sizes > 0) & (sizes < part.agents.size))
        cuts.append((groups, csr_array(inside[groups])))
    delta = plan.accuracy.delta
    risk = (1 - GROUPS_RISK) * delta / max(sum(part.twins.sizes.size for part in parts), 1)
    group_risk = GROUPS_RISK * delta / max(sum(groups.size for groups, _ in cuts), 1)
    return [
        Survey(part, plan, *cut, risk, group_risk) for part, cut in zip(parts, cuts, strict=True)
    ]
