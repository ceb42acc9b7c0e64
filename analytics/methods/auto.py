"""The method `auto` on open pieces: tighten and sample side by side until that is enough."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from coshare.analytics.bounds.tightening import (
    LOWER_REGION,
    ROUND_WORK,
    SEARCH,
    Finding,
    Proof,
    plan_round,
    priorities,
    record,
)
from coshare.analytics.game.allocation import digest
from coshare.analytics.intervals import Evidence, Intervals, conclude
from coshare.analytics.plan import Plan
from coshare.analytics.runtime.cache import SolutionCache
from coshare.analytics.runtime.compiled import Floats, Mask
from coshare.analytics.runtime.tasks import TaskRunner
from coshare.analytics.sampling.confidence import SampleSums, observations_needed
from coshare.analytics.sampling.permutations import batch_size, sample_batch
from coshare.analytics.unsolved import UnsolvedPart

STAGE = "Bounding and sampling"
ROUNDS = 32
"""The work on bounds is planned in about so many rounds, each knowing the ones before."""
EDGE_WORK = 40
"""What an observation costs for each edge, in the units of `Budget.work`."""
MOST_BATCHES = 256
WATCHED = 1 / 32
"""The share of agents whose variance is worth cutting, at several times the cost."""
LONG_RUN = 90
"""Seconds. A run that will take longer says so."""

Task = Callable[[], Finding | SampleSums]


@dataclass
class _Case:
    """The work on one part."""

    part: UnsolvedPart
    plan: Plan
    risk: float
    proof: Proof
    sums: SampleSums

    def intervals(self) -> Intervals:
        evidence = Evidence(self.proof.lower, self.proof.upper, self.sums, self.risk)
        return conclude(self.part, evidence, self.plan.accuracy)

    def absorb(self, result: Finding | SampleSums) -> None:
        if isinstance(result, SampleSums):
            self.sums = self.sums.plus(result)
        else:
            record(self.proof, result)

    @property
    def allowance(self) -> int:
        return self.plan.effort.tightening * self.part.joint.size

    @property
    def observation_work(self) -> int:
        return EDGE_WORK * self.part.joint.edge_good.size

    @property
    def work_done(self) -> int:
        return int(self.proof.spent.sum()) + self.sums.observations * self.observation_work

    def priorities(self, *, endless: bool) -> Floats:
        return priorities(self.part, self.proof, self.plan.accuracy, endless=endless)

    def next_round(self) -> tuple[list[Task], float]:
        """Tasks towards the accuracy and within the allowance, and the work that seems left."""
        unspent = max(0, self.allowance - int(self.proof.spent.sum()))
        round_work = max(ROUND_WORK, self.allowance / ROUNDS)
        priority = self.priorities(endless=False)
        moves = plan_round(self.part, self.proof, priority, min(unspent, round_work))
        found, drawn = self.intervals(), self.sums.observations
        needed = self._observations_needed(found)
        missing = np.maximum(needed - drawn, drawn / 32)[~found.accurate].max(initial=0.0)
        # Until the bounds have had their turn, samples may turn out to be needless.
        pace = round_work / self.observation_work if moves else drawn + 1
        work_left = unspent * bool(moves) + missing * self.observation_work
        return [*moves, *self._batches(min(missing, pace), self._watched(needed))], work_left

    def _observations_needed(self, found: Intervals) -> Floats:
        """By agent: about how many in all it takes to meet the accuracy."""
        if not self.sums.observations:
            return np.ones(found.estimate.size)
        allowed = self.plan.accuracy.allowed(found.estimate, found.estimate)
        # A proven bound near the estimate leaves the other side more room.
        nearest = np.minimum(found.upper - found.estimate, found.estimate - found.lower)
        error = np.maximum(allowed, 2 * allowed - nearest)
        least, most = self.part.marginals
        spread = self.part.add_up(most - least)
        needed = observations_needed(self.sums, spread, self.risk, error)
        return np.where(found.upper - found.lower > 2 * allowed, needed, 0.0)

    def _watched(self, needed: Floats) -> Mask:
        """The few agents that would keep everyone waiting, until they have some to spare."""
        return needed > max(float(np.quantile(needed, 1 - WATCHED)), 0.8 * self.sums.observations)

    def _batches(self, observations: float, watched: Mask) -> list[Task]:
        pieces, drawn = self.part.pieces, self.sums.observations
        size = batch_size(self.part.joint)
        least, most = map(self.part.add_up, self.part.marginals)
        centre = np.clip(self.sums.mean, least, most) if drawn else (least + most) / 2
        stream = self.plan.seed, int.from_bytes(self.part.digest[:16])
        return [
            partial(sample_batch, pieces, centre, (*stream, drawn // size + batch), size, watched)
            for batch in range(min(math.ceil(observations / size), MOST_BATCHES))
        ]


def refine(
    parts: Sequence[UnsolvedPart],
    plan: Plan,
    runner: TaskRunner,
    cache: SolutionCache,
    work: Counter[str],
) -> list[Intervals]:
    """Reach the accuracy, carrying on from the cache. Any time left goes to the widest bounds."""
    risk = plan.accuracy.delta / sum(part.agents.size for part in parts)
    terms = str((plan.seed, plan.effort, runner.timed)).encode()
    keys = [digest((part.digest, terms)) for part in parts]
    cases = [
        _Case(part, plan, risk, *_recall(part, cache, key))
        for part, key in zip(parts, keys, strict=True)
    ]
    _reach_accuracy(cases, runner)
    if runner.timed:
        _use_up_time(cases, runner)
    for case, key in zip(cases, keys, strict=True):
        cache.keep(key, [*case.proof, *map(np.asarray, case.sums)])
        work["searches"] += int(case.proof.level[SEARCH].sum())
        work["regions"] += int(case.proof.level[LOWER_REGION:].sum())
        work["permutations"] += 2 * case.sums.observations
    return [case.intervals() for case in cases]


def _recall(part: UnsolvedPart, cache: SolutionCache, key: bytes) -> tuple[Proof, SampleSums]:
    arrays = cache.recall(key)
    if arrays is None:
        return Proof.begin(part), SampleSums.empty(part.agents.size)
    *proof, observations, total, squares = arrays
    return Proof(*proof), SampleSums(int(observations), total, squares)


def _reach_accuracy(cases: list[_Case], runner: TaskRunner) -> None:
    inherited = sum(case.work_done for case in cases)
    busy, warned, pace = cases, runner.timed, _Pace(runner)
    while busy and not runner.late():
        rounds = [(case, *case.next_round()) for case in busy]
        done = sum(case.work_done for case in cases) - inherited
        left = sum(work_left for _, _, work_left in rounds)
        runner.report(STAGE, done / max(done + left, 1))
        if not warned and (seconds := pace.seconds_for(left, done)) > LONG_RUN:
            warned = True
            runner.observer.notice(
                f"This will take about {math.ceil(seconds / 60)} more minutes. "
                "A larger tolerance or epsilon, or a time limit, would shorten it."
            )
        _work(runner, [(case, task) for case, tasks, _ in rounds for task in tasks])
        busy = [case for case, tasks, _ in rounds if tasks]


def _use_up_time(cases: list[_Case], runner: TaskRunner) -> None:
    began = runner.clock()
    while not runner.late():
        runner.report("Tightening bounds", (runner.clock() - began) / (runner.deadline - began))
        ranked = [(case, case.priorities(endless=True)) for case in cases]
        floor = max(priority.max() for _, priority in ranked) / 4
        tasks: list[tuple[_Case, Task]] = []
        for case, priority in ranked:
            most_work = max(ROUND_WORK, case.proof.spent.sum() / ROUNDS)
            if priority.max() >= floor:
                moves = plan_round(case.part, case.proof, priority, most_work)
                tasks += [(case, move) for move in moves]
        if not tasks:
            return
        _work(runner, tasks)


def _work(runner: TaskRunner, tasks: list[tuple[_Case, Task]]) -> None:
    for (case, _), result in zip(tasks, runner.run(task for _, task in tasks), strict=False):
        case.absorb(result)


class _Pace:
    """Times the work from its second round on: the first may have had to compile."""

    def __init__(self, runner: TaskRunner) -> None:
        self._clock = runner.clock
        self._mark: tuple[float, float] | None = None

    def seconds_for(self, work: float, done: float) -> float:
        """0 until a few seconds have been watched."""
        if self._mark is None:
            self._mark = (self._clock(), done) if done else None
            return 0.0
        seconds, watched = self._clock() - self._mark[0], done - self._mark[1]
        return seconds * work / watched if seconds > 3 and watched else 0.0
