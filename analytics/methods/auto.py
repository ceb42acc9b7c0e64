"""The method `auto` on open pieces: tighten and sample side by side until that is enough.

Proofs get a fixed allowance of work. A survey of whole permutations serves the many whom they
leave inaccurate, and a follow-up the few who would need far more permutations than the rest.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from coshare.analytics.bounds.tightening import (
    FORMAT,
    LOWER_REGION,
    ROUND_WORK,
    SEARCH,
    Proof,
    TightenedBounds,
    plan_round,
    priorities,
    record,
)
from coshare.analytics.game.allocation import digest
from coshare.analytics.intervals import Evidence, Intervals, conclude
from coshare.analytics.plan import Plan
from coshare.analytics.runtime.cache import SolutionCache
from coshare.analytics.runtime.compiled import Floats
from coshare.analytics.runtime.pace import Pace
from coshare.analytics.runtime.tasks import TaskRunner
from coshare.analytics.sampling.batches import Batch
from coshare.analytics.sampling.followup import FollowUp, Looked, Planted, choose_newcomers
from coshare.analytics.sampling.survey import Survey
from coshare.analytics.unsolved import UnsolvedPart
from coshare.messages import Message

STAGE = Message("stage.estimating")
ROUNDS = 12
"""About how many rounds the work on bounds is planned in, each knowing the ones before."""
GROUP_PAIRS = 40
"""Whoever is followed up, the survey still draws GROUP_PAIRS / epsilon pairs of permutations.

Groups have no other source, since their members' errors cancel only along whole permutations.
"""
PILOT_PAIRS = 256
"""The pairs of permutations drawn before any follow-up: enough to tell who will need many."""

Result = TightenedBounds | Batch | Planted | Looked
Task = Callable[[], Result]


@dataclass
class _Case:
    """One open part, with the three sources of evidence on it: survey, follow-up and proof."""

    survey: Survey
    follow_up: FollowUp
    proof: Proof
    plan: Plan

    @property
    def part(self) -> UnsolvedPart:
        return self.survey.part

    def intervals(self) -> Intervals:
        """The answer for the part's agents, from all the evidence so far."""
        estimates = [self.survey.estimate(), self.follow_up.estimate()]
        evidence = Evidence(self.proof.lower, self.proof.upper, estimates)
        return conclude(self.part, evidence, self.plan.accuracy)

    def absorb(self, result: Result) -> None:
        if isinstance(result, TightenedBounds):
            record(self.proof, result)
        elif isinstance(result, Batch):
            self.survey.absorb(result)
        else:
            self.follow_up.absorb(result)

    @cached_property
    def allowance(self) -> int:
        """The work that the part's proven bounds may take.

        A weighted piece stands for many layers, and gets half as much again as one would.
        """
        pieces = self.part.pieces
        weighted = sum(piece.size for piece in pieces if np.unique(piece.value).size > 1)
        return self.plan.effort.tightening * (self.part.joint.size + weighted // 2)

    @property
    def work_done(self) -> int:
        sampled = self.survey.pairs * self.survey.pair_work + self.follow_up.work_done
        return int(self.proof.spent.sum()) + sampled

    def priorities(self, *, endless: bool) -> Floats:
        return priorities(self.part, self.proof, self.plan.accuracy, endless=endless)

    def next_round(self) -> tuple[list[Task], float]:
        """The next round's tasks, for bounds and samples, and the work that seems to be left."""
        unspent = max(0, self.allowance - int(self.proof.spent.sum()))
        round_work = max(ROUND_WORK, self.allowance / ROUNDS)
        priority = self.priorities(endless=False)
        moves = plan_round(self.part, self.proof, priority, min(unspent, round_work))
        # Until the bounds have had their turn, samples may turn out to be needless.
        samples, sampling_left = self._sampling(round_work / 2 if moves else None)
        return [*samples, *moves], unspent * bool(moves) + sampling_left

    def _sampling(self, most_work: float | None) -> tuple[list[Task], float]:
        """The next round's sampling tasks, and the sampling work that seems left.

        `most_work` is given while the bounds may still change who is needy, so nobody is then
        enrolled in the follow-up.
        """
        survey, found = self.survey, self.intervals()
        if self.part.joint.pools or survey.pairs < PILOT_PAIRS:
            batches, left = survey.next_round(found, most_work)
            return [*batches], left
        fewest = GROUP_PAIRS / self.plan.accuracy.epsilon
        served = found.accurate | self.follow_up.serves(found)
        needed = np.where(served, 0.0, survey.pairs_needed(found))
        newcomers, enrolling = choose_newcomers(needed, survey.pair_work, max(fewest, survey.pairs))
        batches, left = survey.next_round(replace(found, accurate=served | newcomers), most_work)
        if not batches and survey.pairs < fewest and (self.follow_up.enrolled | newcomers).any():
            left = (fewest - survey.pairs) * survey.pair_work
            batches = survey.batches(min(left, most_work or left) / survey.pair_work)
        looks, following = self.follow_up.next_round(found, newcomers & (most_work is None))
        return [*batches, *looks], left + enrolling + following


def refine(
    surveys: Sequence[Survey],
    plan: Plan,
    runner: TaskRunner,
    cache: SolutionCache,
    work: Counter[str],
) -> list[Intervals]:
    """The intervals of each open part, worked on until they are accurate or time is up.

    The work carries on from whatever the cache holds. If the runner has a deadline, the time that
    is left once the accuracy is met goes to the widest proven intervals.
    """
    cases = [_resume(survey, plan, runner, cache) for survey in surveys]
    _reach_accuracy(cases, runner, cache)
    if runner.timed:
        _use_up_time(cases, runner, cache)
    for case in cases:
        work["searches"] += int(case.proof.level[SEARCH].sum())
        work["regions"] += int(case.proof.level[LOWER_REGION:].sum())
        work["permutations"] += 2 * case.survey.pairs
        work["followed_up"] += int(case.follow_up.enrolled.sum())
    return [case.intervals() for case in cases]


def _resume(survey: Survey, plan: Plan, runner: TaskRunner, cache: SolutionCache) -> _Case:
    """A part's case, with what the cache holds of it. A follow-up gets half of the risk."""
    follow_up = FollowUp(survey.part, plan, survey.risk / 2)
    if not survey.part.joint.pools:
        survey.risk -= follow_up.risk
        follow_up.resume(cache)
    survey.resume(cache)
    key = digest((survey.part.digest, str((FORMAT, plan.effort, runner.timed)).encode()))
    arrays = cache.recall(key)
    proof = Proof(*arrays) if arrays else Proof.begin(survey.part)
    cache.follow(key, lambda: proof)
    return _Case(survey, follow_up, proof, plan)


def _reach_accuracy(cases: list[_Case], runner: TaskRunner, cache: SolutionCache) -> None:
    def work_done() -> int:
        return sum(case.work_done for case in cases)

    busy, pace = cases, Pace(runner, STAGE, work_done())
    while busy and not runner.late():
        rounds = [(case, *case.next_round()) for case in busy]
        pace.expect(work_done(), sum(work_left for _, _, work_left in rounds))
        tasks = [(case, task) for case, own, _ in rounds for task in own]
        _work(runner, cache, tasks, lambda: pace.advance(work_done()))
        busy = [case for case, own, _ in rounds if own]


def _use_up_time(cases: list[_Case], runner: TaskRunner, cache: SolutionCache) -> None:
    """Tighten the widest proven intervals, until the deadline or until no move is left."""
    began = runner.clock()
    while not runner.late():
        runner.report(
            Message("stage.tightening"), (runner.clock() - began) / (runner.deadline - began)
        )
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
        _work(runner, cache, tasks)


def _work(
    runner: TaskRunner,
    cache: SolutionCache,
    tasks: list[tuple[_Case, Task]],
    after_each: Callable[[], None] = lambda: None,
) -> None:
    """Run the tasks, and count each result into its case."""
    for (case, _), result in zip(tasks, runner.run(task for _, task in tasks), strict=False):
        case.absorb(result)
        cache.save_if_due()
        after_each()
