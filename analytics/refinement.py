"""The method `auto` on open pieces: tighten and sample side by side until that is enough."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from analytics.cluster import Cluster
from analytics.compiled import Floats, Mask
from analytics.confidence import Tally, observations_needed
from analytics.crew import Crew
from analytics.game import digest
from analytics.intervals import Evidence, Intervals, conclude
from analytics.memo import Memo
from analytics.plan import Plan
from analytics.sampling import batch_size, sample_batch
from analytics.tightening import (
    LOWER_REGION,
    ROUND_WORK,
    SEARCH,
    Finding,
    Proof,
    plan_round,
    priorities,
    record,
)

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

Task = Callable[[], Finding | Tally]


@dataclass
class _Case:
    """The work on one cluster."""

    cluster: Cluster
    plan: Plan
    risk: float
    proof: Proof
    tally: Tally

    def intervals(self) -> Intervals:
        evidence = Evidence(self.proof.lower, self.proof.upper, self.tally, self.risk)
        return conclude(self.cluster, evidence, self.plan.accuracy)

    def absorb(self, result: Finding | Tally) -> None:
        if isinstance(result, Tally):
            self.tally = self.tally.plus(result)
        else:
            record(self.proof, result)

    @property
    def allowance(self) -> int:
        return self.plan.effort.tightening * self.cluster.joint.size

    @property
    def observation_work(self) -> int:
        return EDGE_WORK * self.cluster.joint.edge_good.size

    @property
    def work_done(self) -> int:
        return int(self.proof.spent.sum()) + self.tally.observations * self.observation_work

    def priorities(self, *, endless: bool) -> Floats:
        return priorities(self.cluster, self.proof, self.plan.accuracy, endless=endless)

    def next_round(self) -> tuple[list[Task], float]:
        """Tasks towards the accuracy and within the allowance, and the work that seems left."""
        unspent = max(0, self.allowance - int(self.proof.spent.sum()))
        round_work = max(ROUND_WORK, self.allowance / ROUNDS)
        priority = self.priorities(endless=False)
        moves = plan_round(self.cluster, self.proof, priority, min(unspent, round_work))
        found, drawn = self.intervals(), self.tally.observations
        needed = self._observations_needed(found)
        missing = np.maximum(needed - drawn, drawn / 32)[~found.accurate].max(initial=0.0)
        # Until the bounds have had their turn, samples may turn out to be needless.
        pace = round_work / self.observation_work if moves else drawn + 1
        work_left = unspent * bool(moves) + missing * self.observation_work
        return [*moves, *self._batches(min(missing, pace), self._watched(needed))], work_left

    def _observations_needed(self, found: Intervals) -> Floats:
        """By agent: about how many in all it takes to meet the accuracy."""
        if not self.tally.observations:
            return np.ones(found.estimate.size)
        allowed = self.plan.accuracy.allowed(found.estimate, found.estimate)
        # A proven bound near the estimate leaves the other side more room.
        nearest = np.minimum(found.upper - found.estimate, found.estimate - found.lower)
        error = np.maximum(allowed, 2 * allowed - nearest)
        least, most = self.cluster.marginals
        spread = self.cluster.add_up(most - least)
        needed = observations_needed(self.tally, spread, self.risk, error)
        return np.where(found.upper - found.lower > 2 * allowed, needed, 0.0)

    def _watched(self, needed: Floats) -> Mask:
        """The few agents that would keep everyone waiting, until they have some to spare."""
        return needed > max(float(np.quantile(needed, 1 - WATCHED)), 0.8 * self.tally.observations)

    def _batches(self, observations: float, watched: Mask) -> list[Task]:
        pieces, drawn = self.cluster.pieces, self.tally.observations
        size = batch_size(self.cluster.joint)
        least, most = map(self.cluster.add_up, self.cluster.marginals)
        centre = np.clip(self.tally.mean, least, most) if drawn else (least + most) / 2
        stream = self.plan.seed, int.from_bytes(self.cluster.digest[:16])
        return [
            partial(sample_batch, pieces, centre, (*stream, drawn // size + batch), size, watched)
            for batch in range(min(math.ceil(observations / size), MOST_BATCHES))
        ]


def refine(
    clusters: Sequence[Cluster], plan: Plan, crew: Crew, memo: Memo, work: Counter[str]
) -> list[Intervals]:
    """Reach the accuracy, carrying on from the memo. Any time left goes to the widest bounds."""
    risk = plan.accuracy.delta / sum(cluster.agents.size for cluster in clusters)
    terms = str((plan.seed, plan.effort, crew.timed)).encode()
    keys = [digest((cluster.digest, terms)) for cluster in clusters]
    cases = [
        _Case(cluster, plan, risk, *_recall(cluster, memo, key))
        for cluster, key in zip(clusters, keys, strict=True)
    ]
    _reach_accuracy(cases, crew)
    if crew.timed:
        _use_up_time(cases, crew)
    for case, key in zip(cases, keys, strict=True):
        memo.keep(key, [*case.proof, *map(np.asarray, case.tally)])
        work["searches"] += int(case.proof.level[SEARCH].sum())
        work["regions"] += int(case.proof.level[LOWER_REGION:].sum())
        work["permutations"] += 2 * case.tally.observations
    return [case.intervals() for case in cases]


def _recall(cluster: Cluster, memo: Memo, key: bytes) -> tuple[Proof, Tally]:
    arrays = memo.recall(key)
    if arrays is None:
        return Proof.begin(cluster), Tally.empty(cluster.agents.size)
    *proof, observations, total, squares = arrays
    return Proof(*proof), Tally(int(observations), total, squares)


def _reach_accuracy(cases: list[_Case], crew: Crew) -> None:
    inherited = sum(case.work_done for case in cases)
    busy, warned, pace = cases, crew.timed, _Pace(crew)
    while busy and not crew.late():
        rounds = [(case, *case.next_round()) for case in busy]
        done = sum(case.work_done for case in cases) - inherited
        left = sum(work_left for _, _, work_left in rounds)
        crew.report(STAGE, done / max(done + left, 1))
        if not warned and (seconds := pace.seconds_for(left, done)) > LONG_RUN:
            warned = True
            crew.observer.notice(
                f"This will take about {math.ceil(seconds / 60)} more minutes. "
                "A larger tolerance or epsilon, or a time limit, would shorten it."
            )
        _work(crew, [(case, task) for case, tasks, _ in rounds for task in tasks])
        busy = [case for case, tasks, _ in rounds if tasks]


def _use_up_time(cases: list[_Case], crew: Crew) -> None:
    began = crew.clock()
    while not crew.late():
        crew.report("Tightening bounds", (crew.clock() - began) / (crew.deadline - began))
        ranked = [(case, case.priorities(endless=True)) for case in cases]
        floor = max(priority.max() for _, priority in ranked) / 4
        tasks: list[tuple[_Case, Task]] = []
        for case, priority in ranked:
            most_work = max(ROUND_WORK, case.proof.spent.sum() / ROUNDS)
            if priority.max() >= floor:
                moves = plan_round(case.cluster, case.proof, priority, most_work)
                tasks += [(case, move) for move in moves]
        if not tasks:
            return
        _work(crew, tasks)


def _work(crew: Crew, tasks: list[tuple[_Case, Task]]) -> None:
    for (case, _), result in zip(tasks, crew.run(task for _, task in tasks), strict=False):
        case.absorb(result)


class _Pace:
    """Times the work from its second round on: the first may have had to compile."""

    def __init__(self, crew: Crew) -> None:
        self._clock = crew.clock
        self._mark: tuple[float, float] | None = None

    def seconds_for(self, work: float, done: float) -> float:
        """0 until a few seconds have been watched."""
        if self._mark is None:
            self._mark = (self._clock(), done) if done else None
            return 0.0
        seconds, watched = self._clock() - self._mark[0], done - self._mark[1]
        return seconds * work / watched if seconds > 3 and watched else 0.0
