"""The intervals of agents and groups cover as often as they claim, also after an interruption."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple, replace
from itertools import count

import numpy as np
import pytest

from coshare.analytics.forecast import forecast_seconds
from coshare.analytics.game.allocation import Game
from coshare.analytics.intervals import EXACT, SAMPLED
from coshare.analytics.plan import Plan, TargetAccuracy
from coshare.analytics.runtime.cache import SolutionCache
from coshare.analytics.runtime.tasks import TaskRunner
from coshare.analytics.sampling import survey
from coshare.analytics.sampling.rounding import Rounding
from coshare.analytics.solver import solve
from tests.support.games import (
    ONLY_SAMPLES,
    as_game,
    assert_valid,
    campus,
    entangled_instance,
    full_instance,
    random_instance,
    real_valued,
)

GAMES = pytest.mark.parametrize(
    ("game", "tolerance"),
    [
        (campus(2, 12), 0.4),
        (as_game(entangled_instance(0, agents=12)), 0.02),
        (real_valued(campus(2, 12)), 0.4),
        (real_valued(as_game(entangled_instance(0, agents=12))), 0.02),
    ],
    ids=["pooled", "individual", "pooled and real-valued", "individual and real-valued"],
)
THIRDS = [np.arange(first, 12, 3) for first in range(3)]
GROUPS = [*THIRDS, np.arange(7), np.array([4]), np.arange(12), np.arange(0)]


class Listener:
    """Interrupts the work at a given report of the sampling stage."""

    def __init__(self, stop_at=None, clock=lambda: 0):
        self.stop_at, self.clock, self.reports = stop_at, clock, []

    def progress(self, stage, fraction, seconds_left=None):
        if "sampling" in stage:
            self.reports.append((self.clock(), seconds_left))
            if len(self.reports) == self.stop_at:
                raise KeyboardInterrupt

    def notice(self, message):
        pass


def interrupted(game, plan, stop_at, groups=GROUPS):
    """The last checkpoint of a run that is stopped."""
    saved, runner = [], TaskRunner(observer=Listener(stop_at))
    with pytest.raises(KeyboardInterrupt):
        solve(game, plan, runner, SolutionCache(checkpoint=saved.append), groups=groups)
    return saved[-1]


def sums(values, groups=GROUPS):
    return np.array([values[members].sum() for members in groups])


def misses(found, truth):
    return ((truth < found.ci_lower - 1e-9) | (found.ci_upper + 1e-9 < truth)).any()


@GAMES
@pytest.mark.parametrize("resumed", [False, True], ids=["fresh", "resumed"])
def test_intervals_cover_and_standard_errors_are_of_the_right_size(game, tolerance, resumed):
    truth, runs, delta = solve(game, Plan("exact")).intervals.estimate, 40, 0.1
    failures, own, shared = 0, [], []
    for seed in range(runs):
        plan = Plan(
            accuracy=TargetAccuracy(0.001, delta, tolerance), seed=seed, effort=ONLY_SAMPLES
        )
        cache = SolutionCache(interrupted(game, plan, 5 + seed % 8) if resumed else {})
        solution = solve(game, plan, cache=cache, groups=GROUPS)
        agents, groups = solution.intervals, solution.groups
        assert bool(cache.reused) == resumed
        assert agents.accurate.all()
        assert (groups.kind[:4] == SAMPLED).all()
        failures += misses(agents, truth) or misses(groups, sums(truth))
        sampled = (agents.kind == SAMPLED) & (agents.std_error > 1e-9)
        own.append((agents.estimate - truth)[sampled] / agents.std_error[sampled])
        shared.append((groups.estimate - sums(truth))[:4] / groups.std_error[:4])
    assert failures <= delta * runs
    for errors in (own, shared):
        assert 0.7 < np.sqrt(np.mean(np.concatenate(errors) ** 2)) < 1.3


@pytest.mark.parametrize("points", [2, 4])
def test_intervals_cover_where_the_values_are_rounded_far_beyond_the_tolerance(points, monkeypatch):
    grid, game, runs, delta = Rounding.of, real_valued(campus(4, 12)), 40, 0.1
    monkeypatch.setattr(Rounding, "of", lambda values: grid(values, points))
    truth = solve(game, Plan("exact")).intervals.estimate
    groups = [*GROUPS, np.flatnonzero(game.pools.pool == 0)]
    failures = 0
    for seed in range(runs):
        plan = Plan(accuracy=TargetAccuracy(0.001, delta, 0.3), seed=seed, effort=ONLY_SAMPLES)
        found = solve(game, plan, groups=groups)
        assert found.intervals.estimate.sum() == pytest.approx(truth.sum())
        failures += misses(found.intervals, truth) or misses(found.groups, sums(truth, groups))
    assert failures <= delta * runs
    nearest = replace(game, value=Rounding.of(game.value).at(0.5))
    assert misses(found.intervals, solve(nearest, Plan("exact")).intervals.estimate)


def test_real_valued_scores_give_the_same_answer_for_any_number_of_workers():
    game, plan = real_valued(campus(0, 60)), Plan(accuracy=TargetAccuracy(tolerance=0.3))
    alone = solve(game, plan, groups=GROUPS)
    with ThreadPoolExecutor(3) as workers:
        together = solve(game, plan, TaskRunner(workers), groups=GROUPS)
    assert (alone.intervals.kind == SAMPLED).any()
    np.testing.assert_equal(astuple(together), astuple(alone))


@pytest.mark.parametrize("method", ["auto", "bounds", "fpras"])
def test_groups_lie_within_their_proven_bounds_and_add_up_like_their_members(method):
    makers = [random_instance, entangled_instance] + [full_instance] * (method == "auto")
    plan = Plan(method, TargetAccuracy(0.5, 0.2, 0.3), effort=replace(ONLY_SAMPLES, neighbours=1))
    for instance in (make(seed) for make in makers for seed in range(15)):
        agents = np.arange(len(instance.quota))
        halves, baseline = [agents[::2], agents[1::2]], -0.5 * np.array(instance.quota)
        solution = solve(as_game(instance), plan, baseline=baseline, groups=halves)
        total = instance.worth(instance.agents) + baseline.sum()
        assert_valid(solution.groups, sums(instance.shapley + baseline, halves), total)
        assert solution.groups.estimate == pytest.approx(sums(solution.intervals.estimate, halves))


@GAMES
def test_everybody_and_nobody_are_exact_and_groups_move_no_agent(game, tolerance):
    plan = Plan(accuracy=TargetAccuracy(tolerance=tolerance), effort=ONLY_SAMPLES)
    solution = solve(game, plan, groups=GROUPS)
    assert solution.groups.kind[-2:].tolist() == [EXACT, EXACT]
    assert solution.groups.std_error[-2:].tolist() == [0, 0]
    np.testing.assert_equal(astuple(solution.intervals), astuple(solve(game, plan).intervals))


def test_a_large_group_is_far_surer_than_its_members_errors_add_up_to():
    game = campus(0, 200)
    members = np.flatnonzero(game.pools.pool == 0)
    solution = solve(game, Plan(accuracy=TargetAccuracy(tolerance=0.2)), groups=[members])
    agents, group = solution.intervals, solution.groups
    added = (agents.ci_upper - agents.ci_lower)[members].sum()
    assert group.ci_upper - group.ci_lower < added / 5
    assert group.std_error < agents.std_error[members].sum() / 10


@pytest.mark.parametrize("method", ["auto", "bounds", "fpras"])
def test_interchangeable_agents_get_the_very_same_answer(method):
    instance = entangled_instance(0, agents=8)
    twin = [(8, good) for agent, good in instance.edges if agent == 0]
    game = Game.of([*instance.quota, instance.quota[0]], instance.value, [*instance.edges, *twin])
    effort = replace(ONLY_SAMPLES, neighbours=2)
    found = solve(game, Plan(method, TargetAccuracy(0.3, 0.1, 0.01), effort=effort)).intervals
    assert found.kind[0] != EXACT
    np.testing.assert_equal(astuple(found.at([0])), astuple(found.at([8])))


@pytest.fixture
def drawn(monkeypatch):
    """The plans of the pooled batches so far."""
    draw, plans = survey.draw_pooled_batch, []
    monkeypatch.setattr(
        survey, "draw_pooled_batch", lambda *given: plans.append(given[-1]) or draw(*given)
    )
    return plans


def test_a_resumed_run_draws_only_what_is_missing_and_no_permutation_twice(drawn):
    game, plan = campus(0, 40), Plan(accuracy=TargetAccuracy(tolerance=0.2))
    cache = SolutionCache(interrupted(game, plan, 30))
    before = sum(batch.pairs for batch in drawn)
    solution = solve(game, plan, cache=cache, groups=GROUPS)
    assert len({batch.seed for batch in drawn}) == len(drawn)
    assert 500 < before < sum(batch.pairs for batch in drawn) == solution.work["permutations"] / 2


def test_a_group_that_is_new_to_a_resumed_run_inherits_no_other_groups_samples():
    game = campus(2, 12)
    truth = solve(game, Plan("exact")).intervals.estimate
    plan, cache = Plan(accuracy=TargetAccuracy(tolerance=0.3), effort=ONLY_SAMPLES), SolutionCache()
    first = solve(game, plan, cache=cache, groups=THIRDS).groups
    groups = [np.arange(5), *THIRDS[::-1]]
    again = solve(game, plan, cache=SolutionCache(cache.kept), groups=groups).groups
    assert not misses(again, sums(truth, groups))
    assert again.std_error[:0:-1].tolist() == first.std_error.tolist()


def test_checkpoints_come_every_half_minute_and_keep_what_an_earlier_run_left():
    saved, clock = [], count(step=10).__next__
    cache = SolutionCache({"older": b""}, checkpoint=saved.append, clock=clock)
    solve(campus(0, 40), Plan(accuracy=TargetAccuracy(tolerance=0.2)), cache=cache)
    assert len(saved) >= 2
    assert saved[0] != saved[1]
    assert saved[-1].keys() == {"older", *cache.kept}


def test_a_failing_checkpoint_does_not_hide_the_interrupt():
    def fail(_):
        raise OSError("the disk is full")

    runner = TaskRunner(observer=Listener(6))
    with pytest.raises(KeyboardInterrupt):
        solve(campus(0, 40), Plan(), runner, SolutionCache(checkpoint=fail))


@pytest.fixture
def work_clock(drawn):
    """A clock that gives each pair of permutations two milliseconds, and all else nothing."""
    return lambda: sum(batch.pairs for batch in drawn) / 500


def test_the_time_left_is_about_right_from_the_first_guess_on(work_clock):
    listener = Listener(clock=work_clock)
    runner = TaskRunner(observer=listener, clock=work_clock)
    solve(campus(0, 60), Plan(accuracy=TargetAccuracy(tolerance=0.1)), runner)
    ends = [now + left for now, left in listener.reports if left is not None]
    assert len(ends) > 5
    assert ends == pytest.approx([work_clock()] * len(ends), rel=0.25)


def test_a_forecast_is_about_right_and_costs_a_fraction_of_the_run(work_clock):
    game, plan = campus(0, 60), Plan(accuracy=TargetAccuracy(tolerance=0.1))
    solve(game, plan)
    run = work_clock()
    assert forecast_seconds(game, plan, clock=work_clock) == pytest.approx(run, rel=0.25)
    assert work_clock() - run < run / 5
    assert forecast_seconds(game, plan, 4, work_clock) < run / 2
