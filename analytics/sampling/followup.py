"""Sampling for the few agents who would keep a whole survey waiting, under individual quotas.

Whole permutations serve everybody at once, so their number is set by the neediest agent, often one
whose value is small. Those agents are *enrolled* here instead, where that takes less counted work.
Each gets a `branching` tree in each of its pieces, and a confidence sequence of its own from
`looks` at the trees' leaves. Its looks stop once it is accurate.

An observation is the mean of several stratified looks along one permutation. The sequence has half
of the agent's share of delta and the survey has the other half, so their intervals are intersected.
A tree is fixed before its first look, and looks use permutations of their own, so choosing whom to
enrol from earlier samples costs no risk.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from coshare.analytics.bounds.branching import TreeSearch, leaves_of
from coshare.analytics.game.allocation import Game, digest
from coshare.analytics.intervals import Intervals
from coshare.analytics.plan import Plan
from coshare.analytics.runtime.cache import SolutionCache
from coshare.analytics.runtime.compiled import Floats, Indices, Longs, Mask
from coshare.analytics.sampling.batches import Tallies
from coshare.analytics.sampling.confidence import Estimate, Reach, SampleSums, observations_needed
from coshare.analytics.sampling.looks import Forest, Tree, draw_looks
from coshare.analytics.unsolved import UnsolvedPart

THRESHOLD = 0.1
"""The probability times gap at which a tree stops branching, as a share of the error allowed."""
TREE_STEPS = 1_000_000
"""The most steps of the search that builds one tree."""
TREES_IN_A_TASK = 8
FEWEST_LOOKS, MOST_LOOKS = 2, 24
"""The limits on how many looks one observation averages."""
FIRST_OBSERVATIONS = 128
"""How many observations an agent gets before its variance is known."""
MOST_BATCHES = 256

# Counted as `ResourceLimit.work` is.
TREE_WORK = 3_000_000
LOOK_WORK = 2000
EDGE_WORK = 20
"""The work of one permutation, for each edge."""
TASK_WORK = 20_000_000

FORMAT = "follow-up 2"
"""The version in the cache's key. It must change whenever a search would give another tree."""


class Planted(NamedTuple):
    """What a task that builds trees brings back."""

    trees: list[Tree]
    threshold: Floats
    """By agent: the threshold at which its trees stopped branching."""


class Looked(NamedTuple):
    """What a task that draws looks brings back."""

    tallies: Tallies
    work: int


class _FollowUpState(NamedTuple):
    """What the follow-up has drawn so far, and the trees that it was drawn from.

    It is replaced as a whole, so that an interrupt never leaves half a batch counted.
    """

    batches: int
    threshold: Floats
    """By agent: its trees' threshold, or 0 if it has none. The first twin stands for all."""
    gap: Floats
    """By agent: the width of the interval that its trees prove."""
    tallies: Tallies


@dataclass(eq=False)
class FollowUp:
    """The trees and the confidence sequences of the enrolled agents of one part."""

    part: UnsolvedPart
    plan: Plan
    risk: float
    """The chance allowed for one agent's interval to miss."""

    def __post_init__(self) -> None:
        agents = self.part.agents.size
        self._state = _FollowUpState(0, np.zeros(agents), np.zeros(agents), Tallies.empty(agents))
        self._trees: list[Tree] = []
        self._forest: Forest | None = None
        self._leader = self.part.twins.leader
        self.work_done = 0
        """The work spent in this run, without that of any run that it carries on."""

    @property
    def enrolled(self) -> Mask:
        """By agent: whether it is followed up."""
        return self._state.threshold[self._leader] > 0

    def estimate(self) -> Estimate:
        """By agent: what the looks say of its value in the open pieces."""
        state = self._state
        found = Estimate.of(state.tallies.sums, state.tallies.reach, self.risk, state.gap)
        return found.at(self._leader)

    def serves(self, found: Intervals) -> Mask:
        """By agent: whether the follow-up sees to it, so that the survey can leave it out.

        The survey takes back an agent whose interval here is far narrower than need be. If that
        agent is still not accurate, the two samples contradict each other, and either may be the
        unlucky one.
        """
        allowed = self.plan.accuracy.allowed(found.estimate, found.estimate)
        return self.enrolled & (self.estimate().width > allowed / 2)

    def next_round(
        self, found: Intervals, newcomers: Mask
    ) -> tuple[Sequence[Callable[[], Planted | Looked]], float]:
        """The next tasks, and the work that seems to be left. Missing trees go before any looks."""
        allowed = self.plan.accuracy.allowed(found.estimate, found.estimate)
        waiting = np.zeros(allowed.size, bool)
        waiting[self._leader[(self.enrolled | newcomers) & ~found.accurate]] = True
        bare = waiting.copy()
        bare[[tree.owner for tree in self._trees]] = False
        if bare.any():
            threshold = np.where(self.enrolled, self._state.threshold, THRESHOLD * allowed)
            threshold = threshold.clip(np.finfo(float).tiny)
            owners = np.flatnonzero(bare)
            chunks = np.array_split(owners, math.ceil(owners.size / TREES_IN_A_TASK))
            tasks = [partial(_plant, self.part.pieces, chunk, threshold) for chunk in chunks]
            return tasks, owners.size * TREE_WORK
        return self._batches(found, waiting, allowed) if waiting.any() else ([], 0.0)

    def absorb(self, result: Planted | Looked) -> None:
        """Count a task's result in. Results must come in the order of their tasks."""
        state = self._state
        if isinstance(result, Looked):
            tallies = state.tallies.plus(result.tallies)
            self._state = state._replace(batches=state.batches + 1, tallies=tallies)
            self.work_done += result.work
            return
        new = Forest.of(result.trees, state.gap.size)
        planted = np.isin(np.arange(state.gap.size), [tree.owner for tree in result.trees])
        self._trees, self._forest = self._trees + result.trees, None
        self._state = state._replace(
            threshold=np.where(planted, result.threshold, state.threshold),
            gap=np.where(planted, new.gap, state.gap),
        )
        self.work_done += TREE_WORK * int(planted.sum())

    def resume(self, cache: SolutionCache) -> None:
        """Carry on from the cache, and leave the samples there. Trees are built again if needed."""
        key = digest((self.part.digest, f"{FORMAT} {self.plan.seed}".encode()))
        if arrays := cache.recall(key):
            batches, threshold, gap, *tallies = arrays
            self._state = _FollowUpState(int(batches), threshold, gap, Tallies(*tallies))
        cache.follow(key, lambda: [*map(np.asarray, self._state[:3]), *self._state.tallies])

    def _batches(
        self, found: Intervals, waiting: Mask, allowed: Floats
    ) -> tuple[list[Callable[[], Looked]], float]:
        """Tasks that draw looks for the `waiting` agents, and the work that seems to be left."""
        state, drawn = self._state, self._state.tallies.observations
        forest = self._forest = self._forest or Forest.of(self._trees, waiting.size)
        # The variance of a look grows with the square of the gap, and so does their number.
        looks = np.clip((state.gap / allowed) ** 2 / 200, FEWEST_LOOKS, MOST_LOOKS).astype(np.int64)
        sums, error = state.tallies.sums, found.margin_wanted(self.plan.accuracy)
        needed = observations_needed(sums, state.tallies.reach, self.risk, error)
        missing = waiting * np.where(
            drawn > 0, np.maximum(needed - drawn, drawn / 16 + 1), FIRST_OBSERVATIONS
        )
        wanted = np.minimum(missing, np.maximum(3 * drawn, FIRST_OBSERVATIONS))

        guess = np.where(drawn > 0, sums.mean, found.estimate - self.part.known)
        centre = np.clip(guess, forest.lower, forest.lower + forest.gap)
        permutation = EDGE_WORK * self.part.joint.edge_good.size
        stream = self.plan.seed, int.from_bytes(self.part.digest[16:])
        tasks: list[Callable[[], Looked]] = []
        planned = 0
        while planned < wanted.max() and len(tasks) < MOST_BATCHES:
            own = looks * (wanted > planned)
            each = permutation + LOOK_WORK * int(own.sum())
            count = min(max(TASK_WORK // each, 8), math.ceil(wanted.max() - planned))
            seed = *stream, state.batches + len(tasks)
            tasks.append(partial(_draw, self.part.pieces, forest, own, centre, seed, count, each))
            planned += count
        return tasks, float(permutation * missing.max() + LOOK_WORK * (missing * looks).sum())


def choose_newcomers(needed: Floats, pair_work: int, fewest_pairs: float) -> tuple[Mask, float]:
    """The agents that it pays to enrol, given the pairs that each needs, and the work of doing so.

    The survey draws `fewest_pairs` anyway. An agent takes about as many looks as the median
    one takes pairs, however needy it is itself.

    >>> choose_newcomers(np.array([3e3, 4e3, 5e3, 9e4]), 10_000, 4000)[0].tolist()
    [False, False, False, True]
    """
    ranked = np.sort(needed[needed > 0])[::-1]
    if not ranked.size:
        return np.zeros(needed.size, bool), 0.0
    typical = ranked[ranked.size // 2]
    pairs = np.maximum(np.append(ranked, 0.0), fewest_pairs)
    work = np.arange(pairs.size) * (TREE_WORK + LOOK_WORK * typical)
    work[1:] += pair_work * typical / MOST_LOOKS
    best = np.argmin(work + pair_work * pairs)
    return needed > pairs[best], float(work[best])


def _plant(pieces: Sequence[Game], owners: Indices, threshold: Floats) -> Planted:
    """The task that builds a tree for each of these agents, in each of its pieces."""
    trees = []
    for number, piece in enumerate(pieces):
        agents = np.flatnonzero(np.isin(piece.labels, owners))
        pairs = list(zip(piece.labels[agents].tolist(), agents.tolist(), strict=True))
        searches = [
            TreeSearch(agent, float(threshold[owner]), TREE_STEPS) for owner, agent in pairs
        ]
        found = leaves_of(piece, searches) if searches else []
        for (owner, agent), leaves in zip(pairs, found, strict=True):
            trees.append(Tree(owner, number, agent, leaves))
    return Planted(trees, threshold)


def _draw(
    pieces: Sequence[Game],
    forest: Forest,
    looks: Longs,
    centre: Floats,
    seed: tuple[int, ...],
    count: int,
    work_each: int,
) -> Looked:
    """The task that draws and tallies `count` observations of each agent that has `looks`."""
    owners, tallies = np.flatnonzero(looks), Tallies.empty(looks.size)
    sums = SampleSums.of(draw_looks(pieces, forest, looks, seed, count), centre[owners])
    reach = Reach.around(centre, forest.lower, forest.lower + forest.gap)
    for column, values in zip(tallies, (*sums, *np.take(reach, owners, axis=-1)), strict=True):
        column[..., owners] = values
    return Looked(tallies, count * work_each)
