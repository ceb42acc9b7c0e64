"""The differences of two games, against brute force and against enumeration."""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from coshare.analytics.differences.comparing import Side, compare
from coshare.analytics.exact.enumeration import enumerate_values
from coshare.analytics.groups import membership
from coshare.analytics.intervals import EXACT, Intervals
from coshare.analytics.plan import Plan, TargetAccuracy
from coshare.analytics.runtime.tasks import TaskRunner
from coshare.analytics.solver import solve
from coshare.analytics.warm_up import NOTHING_EXACT
from tests.support.games import (
    as_game,
    campus,
    entangled_instance,
    full_instance,
    random_instance,
    real_valued,
)

PLAN = Plan(accuracy=TargetAccuracy(0.01, 0.05, 0.25), effort=NOTHING_EXACT)


def side(game, agents, size, groups, plan=PLAN):
    """`agents` and the members of `groups` are numbers among the `size` agents of both games."""
    agents = np.asarray(agents, np.int64)
    own = [np.flatnonzero(np.isin(agents, group)) for group in groups]
    solution = solve(game, plan, groups=own)
    values = Intervals.exact(np.zeros(size + len(groups)))
    values.put(agents, solution.intervals)
    values.put(size + np.arange(len(groups)), solution.groups)
    members = membership([agents[each] for each in own], size)
    return Side(replace(game, labels=agents), np.zeros(size), members, values)


def unsampled(plan):
    return replace(plan, accuracy=replace(plan.accuracy, tolerance=math.inf))


def by_row(one, values):
    padded = np.zeros(one.baseline.size)
    padded[one.game.labels] = values
    return one.weights @ padded


def covers(found, truth, ends=("ci_lower", "ci_upper")):
    low, high = (getattr(found, end) for end in ends)
    return bool(((low <= truth + 1e-9) & (truth <= high + 1e-9)).all())


def moved(game, agent):
    """The game with one agent in the next pool."""
    pool = game.pools.pool.copy()
    pool[agent] = (pool[agent] + 1) % game.pools.size
    whole = np.bincount(pool, minlength=game.pools.size).all()
    return replace(game, pools=game.pools._replace(pool=pool)) if whole else game


@pytest.mark.parametrize("seed", range(60))
def test_the_changes_between_any_two_small_games_hold_their_true_values(seed):
    chance = random.Random(seed)
    makers = full_instance, entangled_instance, lambda it: random_instance(it, 6, 8, (0, 1, 2, 5))
    instances = [chance.choice(makers)(seed + 1000 * turn) for turn in range(2)]
    size = max(len(it.quota) for it in instances) + 1
    sides = []
    for instance, plan in zip(instances, (PLAN, unsampled(PLAN)), strict=True):
        agents = sorted(chance.sample(range(size), len(instance.quota)))
        groups = [chance.sample(range(size), chance.randint(0, size)) for _ in range(3)]
        sides.append(side(as_game(instance), agents, size, groups, plan))
    old, new = (by_row(it, known.shapley) for it, known in zip(sides, instances, strict=True))

    change, after, _ = compare(*sides, PLAN, TaskRunner())

    for found, truth in ((change, new - old), (after, new)):
        assert covers(found, truth)
        assert covers(found, truth, ("lower", "upper"))
        nested = [found.lower, found.ci_lower, found.estimate, found.ci_upper, found.upper]
        assert (np.diff(nested, axis=0) >= 0).all()
    assert change.accurate.all()
    assert after.estimate == pytest.approx(sides[0].values.estimate + change.estimate, abs=1e-9)
    assert after.estimate[:size].sum() == pytest.approx(new[:size].sum())


@pytest.mark.parametrize("kind", ["transfer", "departure", "real-valued transfer"])
def test_the_intervals_of_agents_and_groups_miss_no_more_often_than_delta_allows(kind):
    """Groups' intervals rest on an assumed range, so this measures what no theorem promises."""
    size, misses, trials = 14, 0, 40
    for seed in range(trials):
        game = real_valued(campus(seed, size)) if "real" in kind else campus(seed, size)
        staying = np.arange(kind == "departure", size)
        changed = game.subgame(staying).relabelled() if kind == "departure" else moved(game, 0)
        plan, sides, truths = replace(PLAN, seed=seed), [], []
        for one, agents in ((game, np.arange(size)), (changed, staying)):
            pools = [agents[one.pools.pool == pool] for pool in range(3)]
            sides.append(side(one, agents, size, [*pools, [0, 3, 5]], unsampled(plan)))
            truths.append(by_row(sides[-1], enumerate_values(one)))
        misses += not covers(compare(*sides, plan, TaskRunner()).change, truths[1] - truths[0])
    assert misses <= PLAN.accuracy.delta * trials


def large_transfer(plan=PLAN, runner=None):
    game, everyone = campus(4, 120), np.arange(120)
    sides = [
        side(one, everyone, 120, [np.flatnonzero(one.pools.pool == it) for it in range(3)], own)
        for one, own in ((game, plan), (moved(game, 0), unsampled(plan)))
    ]
    return sides[0].values, compare(*sides, plan, runner or TaskRunner())


def test_a_group_s_change_is_known_far_more_closely_than_its_value():
    before, (change, after, _) = large_transfer()
    widths = [(it.ci_upper - it.ci_lower)[120:].sum() for it in (change, before)]
    assert widths[0] < widths[1] / 2
    assert after.estimate[120:].sum() == pytest.approx(after.estimate[:120].sum())


def test_the_answer_is_the_same_for_any_number_of_workers():
    with ThreadPoolExecutor(2) as workers:
        shared = large_transfer(runner=TaskRunner(workers))[1]
    assert np.array_equal(shared.change.ends, large_transfer()[1].change.ends)


def test_without_time_to_sample_the_intervals_are_those_of_the_two_values():
    before, (change, _, permutations) = large_transfer(runner=TaskRunner(deadline=0))
    assert permutations == 0
    assert not change.accurate.all()
    assert np.isfinite(change.ends).all()
    assert (change.ci_upper - change.ci_lower >= before.ci_upper - before.ci_lower - 1e-9).all()


def test_a_game_that_has_not_changed_is_not_sampled_even_if_a_group_has():
    game, everyone = campus(4, 40), np.arange(40)
    before = side(game, everyone, 40, [[0, 1, 2], [7]])
    after = side(game, everyone, 40, [[0, 1], [7]], unsampled(PLAN))

    change, later, permutations = compare(before, after, PLAN, TaskRunner())

    assert permutations == 0
    assert np.array_equal(later.ends[:, :40], before.values.ends[:, :40])
    assert (np.delete(change.kind, 40) == EXACT).all()
    assert not np.delete(change.estimate, 40).any()
    assert change.estimate[40] == pytest.approx(-before.values.estimate[2])
    assert change.ci_upper[40] <= -before.values.ci_lower[2] + 1e-9
