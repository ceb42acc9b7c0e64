"""Every method from end to end, under any effort, deadline and number of workers."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple, replace
from itertools import count

import numpy as np
import pytest

from coshare.analytics.game.allocation import Game
from coshare.analytics.groups import membership
from coshare.analytics.intervals import BOUNDED, EXACT, SAMPLED, Evidence, conclude
from coshare.analytics.methods.bounds import neighbour_bounds
from coshare.analytics.plan import Effort, Plan, TargetAccuracy, UnsuitableError
from coshare.analytics.reduce.layers import Decomposition
from coshare.analytics.runtime.cache import SolutionCache
from coshare.analytics.runtime.tasks import TaskRunner
from coshare.analytics.sampling import batches, confidence
from coshare.analytics.sampling.survey import open_surveys
from coshare.analytics.solver import solve
from coshare.analytics.unsolved import UnsolvedPart
from coshare.analytics.warm_up import NOTHING_EXACT
from tests.support.games import (
    EMPTY,
    EXAMPLE_1,
    EXAMPLE_2,
    ONLY_SAMPLES,
    as_game,
    assert_valid,
    entangled_instance,
    full_instance,
    pooled_instance,
    random_instance,
)

ROUGH = TargetAccuracy(epsilon=0.05, delta=0.01, tolerance=0.02)
POOLED = [*map(pooled_instance, range(60)), *map(full_instance, range(60))]
WIDE = as_game(entangled_instance(0, agents=150))


class Listener:
    def __init__(self):
        self.notices, self.fractions = [], []
        self.notice = self.notices.append

    def progress(self, stage, fraction, seconds_left=None):
        self.fractions.append(fraction)


def checked(instance, plan, runner=None):
    found = solve(as_game(instance), plan, runner).intervals
    assert_valid(found, instance.shapley, instance.worth(instance.agents))
    return found


def ticking(deadline):
    """A runner whose clock advances a second whenever it is read."""
    return TaskRunner(clock=count().__next__, deadline=deadline)


@pytest.mark.parametrize("method", ["auto", "exact", "bounds", "fpras"])
@pytest.mark.parametrize(
    ("instance", "values"), [(EXAMPLE_1, [2.5, 2.5, 1]), (EXAMPLE_2, [14.5, 14.5, 16]), (EMPTY, [])]
)
def test_the_papers_examples_and_the_empty_game_come_out_right(method, instance, values):
    found = checked(instance, Plan(method, ROUGH))
    assert found.estimate == pytest.approx(values, abs=0.02 if method == "fpras" else 1e-12)


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("small", [0, 10], ids=["layers", "enumeration"])
def test_small_games_are_exact(method, small):
    for instance in [*map(random_instance, range(200)), *POOLED]:
        assert (checked(instance, Plan(method, effort=Effort(small))).kind == EXACT).all()


@pytest.mark.parametrize("tightening", [0, 10_000, 300_000])
def test_with_little_effort_intervals_stay_open_and_hold(tightening):
    plan = Plan(accuracy=ROUGH, effort=replace(NOTHING_EXACT, tightening=tightening))
    still_open = 0
    for instance in [*map(random_instance, range(40)), *map(entangled_instance, range(20))]:
        found = checked(instance, plan)
        assert found.accurate.all()
        allowed = np.maximum(ROUGH.epsilon * instance.shapley, ROUGH.tolerance)
        assert (abs(found.estimate - instance.shapley) <= allowed).all()
        still_open += (found.kind != EXACT).sum()
    assert still_open > 40


def test_pooled_games_are_sampled_inside_proven_bounds():
    plan, sampled = Plan(accuracy=TargetAccuracy(0.05, 0.01, 0.3), effort=NOTHING_EXACT), 0
    for instance in POOLED:
        found = checked(instance, plan)
        assert (found.ci_lower - 1e-9 <= instance.shapley).all()
        assert (instance.shapley <= found.ci_upper + 1e-9).all()
        sampled += (found.kind == SAMPLED).sum()
    assert sampled > 60


def test_confidence_intervals_fail_no_more_often_than_delta(monkeypatch):
    """One good among 200 authors: a marginal is 1 once in 200 times, and otherwise 0."""
    monkeypatch.setattr("coshare.analytics.sampling.permutations.MOST_PAIRS", 64)
    monkeypatch.setattr(
        "coshare.analytics.solver.decompose", lambda part, **_: Decomposition.whole(part)
    )
    crowd = Game.of([1] * 200, [1], [(agent, 0) for agent in range(200)])
    cases = [(crowd, 1 / 200), (as_game(entangled_instance(0)), entangled_instance(0).shapley)]
    for game, truth in cases:
        failures = 0
        for seed in range(60):
            plan = Plan(accuracy=TargetAccuracy(0.01, 0.2, 0.02), seed=seed, effort=ONLY_SAMPLES)
            found = solve(game, plan).intervals
            assert (found.kind == SAMPLED).any()
            failures += ((truth < found.ci_lower) | (found.ci_upper < truth)).any()
        assert failures <= 0.2 * 60


def calls_of(module, name, monkeypatch):
    """The arguments of every call of a function, which goes on doing its work."""
    calls, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: calls.append(given) or function(*given))
    return calls


def test_delta_is_shared_among_all_agents_and_groups_that_are_sampled(monkeypatch):
    calls = calls_of(confidence, "margins", monkeypatch)
    groups = [np.arange(start, start + 30) for start in range(0, 120, 10)]
    solve(WIDE, Plan(accuracy=ROUGH, effort=ONLY_SAMPLES), groups=groups)
    (classes, survey), (agents, follow_up), *_, (sums, group) = (
        (given.total, risk) for given, _, risk in calls
    )
    assert classes.size <= agents.size  # of each class of twins, only one agent is followed up
    assert {call[2] for call in calls} == {survey, follow_up, group}
    assert classes.size * (survey + follow_up) + sums.size * group == pytest.approx(ROUGH.delta)


def test_whoever_the_proofs_leave_just_short_of_accurate_is_known_to_need_samples():
    """The error allowed goes by an interval's lower end, so it is less than the estimate's."""
    part, plan = UnsolvedPart.of([WIDE], np.zeros(WIDE.size)), Plan()
    (survey,) = open_surveys([part], membership([], WIDE.size), plan)
    for _ in range(2):
        survey.absorb(survey.batches(32)[0]())
    guess = survey.estimate().mean
    found = conclude(part, Evidence(0.99005 * guess, 1.00995 * guess), plan.accuracy)
    assert not found.accurate.all()
    assert ((survey.pairs_needed(found) > survey.pairs) == ~found.accurate).all()


def test_no_batch_repeats_the_permutations_of_an_earlier_one(monkeypatch):
    calls = calls_of(batches, "draw_pairs", monkeypatch)
    solve(WIDE, Plan(accuracy=TargetAccuracy(tolerance=0.01), effort=ONLY_SAMPLES))
    seeds = [call[2] for call in calls]
    assert len(set(seeds)) == len(seeds) > 3


def test_an_accurate_estimate_is_near_enough_to_both_ends_of_its_interval():
    accuracy = TargetAccuracy(tolerance=0.01)
    found = solve(WIDE, Plan(accuracy=accuracy, effort=ONLY_SAMPLES)).intervals
    error = np.maximum(found.estimate - found.ci_lower, found.ci_upper - found.estimate)
    assert found.accurate.all()
    assert (error <= np.maximum(0.01 * found.ci_lower, 0.01) + 1e-12).all()


def test_tight_bounds_end_sampling_early():
    game, accuracy = as_game(entangled_instance(0)), TargetAccuracy(0.002, 0.01, 0.001)
    bounded = solve(game, Plan(accuracy=accuracy, effort=NOTHING_EXACT))
    sampled = solve(game, Plan(accuracy=accuracy, effort=ONLY_SAMPLES))
    assert bounded.intervals.accurate.all()
    assert SAMPLED not in bounded.intervals.kind
    assert bounded.work["permutations"] < sampled.work["permutations"] / 2


@pytest.mark.parametrize("method", ["auto", "bounds", "fpras"])
def test_the_answer_depends_on_the_seed_and_not_on_the_workers(method):
    game = as_game(entangled_instance(0, agents=40))
    effort = replace(NOTHING_EXACT, tightening=200_000, neighbours=6)
    plan = Plan(method, TargetAccuracy(0.5, 0.2, 0.02), 1, effort)
    alone = solve(game, plan)
    with ThreadPoolExecutor(3) as threads:
        together = solve(game, plan, TaskRunner(threads))
    np.testing.assert_equal(astuple(together.intervals), astuple(alone.intervals))
    assert together.work == alone.work
    reseeded = solve(game, replace(plan, seed=2)).intervals
    assert (reseeded.estimate == alone.intervals.estimate).all() == (method == "bounds")


@pytest.mark.parametrize("method", ["auto", "exact", "bounds", "fpras"])
@pytest.mark.parametrize("deadline", [0, 2, 5, 12])
def test_any_deadline_leaves_a_valid_answer(method, deadline):
    plan = Plan(method, TargetAccuracy(1e-3, 0.01, 1e-4), effort=NOTHING_EXACT)
    for seed in range(4):
        found = checked(entangled_instance(seed), plan, ticking(deadline))
        assert deadline or not found.accurate.all()


def test_time_left_over_goes_into_the_bounds():
    plan = Plan(accuracy=TargetAccuracy(0.5, 0.5, 0.5), effort=ONLY_SAMPLES)
    untimed, timed = (solve(WIDE, plan, runner).intervals for runner in (TaskRunner(), ticking(80)))
    assert timed.accurate.all()
    assert (timed.upper - timed.lower).sum() < 0.5 * (untimed.upper - untimed.lower).sum()


def test_a_long_run_says_how_long_it_will_take():
    listener = Listener()
    runner = TaskRunner(observer=listener, clock=count(step=60).__next__)
    solve(WIDE, Plan(accuracy=TargetAccuracy(0.02, 0.01, 0.005), effort=ONLY_SAMPLES), runner)
    assert len(listener.notices) == 1
    assert listener.notices[0].code == "solver.long_run"
    assert listener.notices[0].fields["count"] >= 2
    assert 0 <= min(listener.fractions) < max(listener.fractions) <= 1


def test_a_second_run_reuses_the_work_and_goes_on_if_asked_for_more():
    plan = Plan(accuracy=ROUGH, effort=Effort(tightening=100_000))
    first_cache = SolutionCache()
    first = solve(WIDE, plan, cache=first_cache)

    class NoWorkers:
        def submit(self, task):
            raise AssertionError("nothing should be solved again")

    cache = SolutionCache(first_cache.kept)
    again = solve(WIDE, plan, TaskRunner(NoWorkers()), cache)
    np.testing.assert_equal(astuple(again.intervals), astuple(first.intervals))
    assert (again.work, cache.kept, cache.reused) == (first.work, first_cache.kept, len(cache.kept))

    finer = solve(
        WIDE,
        replace(plan, accuracy=TargetAccuracy(0.02, 0.01, 0.01)),
        cache=SolutionCache(cache.kept),
    )
    assert finer.intervals.accurate.all()
    assert finer.work["permutations"] > first.work["permutations"]


def test_bounds_is_never_looser_than_algorithm_2_on_the_unpruned_game():
    kinds = set()
    for instance in [*map(random_instance, range(100)), *map(entangled_instance, range(20))]:
        found = checked(instance, Plan("bounds"))
        lower, upper = neighbour_bounds(as_game(instance))
        assert (lower - 1e-9 <= found.lower).all()
        assert (found.upper <= upper + 1e-9).all()
        kinds |= set(found.kind)
    assert kinds == {EXACT, BOUNDED}


def test_fpras_states_its_cost_first_and_keeps_its_promise():
    instance, listener = entangled_instance(1), Listener()
    plan = Plan("fpras", TargetAccuracy(0.2, 0.05, 0.001))
    solution = solve(as_game(instance), plan, TaskRunner(observer=listener))
    assert solution.intervals.estimate == pytest.approx(instance.shapley, rel=0.02)
    assert listener.notices[0].code == "solver.fpras_cost"
    assert listener.notices[0].fields["permutations"] == solution.work["permutations"]
    assert 0 < solution.work["marginals_by_shortcut"] < solution.work["marginals"]


@pytest.mark.parametrize(("method", "reason"), [("exact", "entangled"), ("fpras", "too_slow")])
def test_a_hopeless_method_refuses_and_names_the_piece(method, reason):
    with pytest.raises(UnsuitableError) as refusal:
        solve(WIDE, Plan(method))
    assert refusal.value.code == f"solver.unsuitable.{reason}"
    assert len(refusal.value.agents) > 100


def test_a_refusal_can_still_be_worded_in_another_process():
    with pytest.raises(UnsuitableError) as refusal:
        solve(WIDE, Plan("fpras"))
    sent, received = refusal.value, pickle.loads(pickle.dumps(refusal.value))
    assert (received.code, received.agents) == (sent.code, sent.agents)
    assert received.fields["duration"].code in ("solver.duration.days", "solver.duration.years")
    assert received.worded("it") == sent.worded("it") != str(received)


@pytest.mark.parametrize("method", ["bounds", "fpras"])
def test_methods_that_need_submodularity_refuse_pools(method):
    with pytest.raises(UnsuitableError) as refusal:
        solve(as_game(pooled_instance(0)), Plan(method))
    assert refusal.value.code == "solver.unsuitable.pooled"


def test_a_paper_with_300_authors_is_shared_equally():
    edges = [(agent, good) for agent in range(300) for good in range(3)]
    found = solve(Game.of([2] * 300, [1, 0.7, 0.4], edges), Plan()).intervals
    assert_valid(found, np.full(300, 2.1 / 300), 2.1)
    assert (found.kind == EXACT).all()


def test_a_chain_of_20000_co_authors_overflows_nothing():
    size = 20_000
    edges = [(good + step, good) for good in range(size - 1) for step in (0, 1)]
    plan = Plan(accuracy=TargetAccuracy(0.2, 0.01, 0.2), effort=Effort(tightening=2000))
    found = solve(Game.of([1] * size, [1] * (size - 1), edges), plan).intervals
    assert found.accurate.all()
    assert found.estimate.sum() == pytest.approx(size - 1)
    assert (found.lower <= 1 - 1 / size).all()
    assert (found.upper >= 1 - 1 / size).all()
