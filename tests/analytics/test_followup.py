"""Looks at the undecided leaves of a tree, and the follow-up of the neediest agents."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from coshare.analytics.bounds.branching import TreeSearch, leaves_of
from coshare.analytics.exact.enumeration import enumerate_values
from coshare.analytics.game.worth import optimum
from coshare.analytics.intervals import Evidence, conclude
from coshare.analytics.plan import Plan, TargetAccuracy
from coshare.analytics.reduce.layers import decompose
from coshare.analytics.runtime.cache import SolutionCache
from coshare.analytics.runtime.tasks import TaskRunner
from coshare.analytics.sampling.followup import FollowUp
from coshare.analytics.sampling.looks import Forest, Tree, draw_looks
from coshare.analytics.solver import solve
from coshare.analytics.unsolved import UnsolvedPart
from tests.support.games import ONLY_SAMPLES, as_game, assert_valid, entangled_instance

STRICT = Plan(accuracy=TargetAccuracy(0.01, 0.01, 1e-4), effort=ONLY_SAMPLES)


def forest_of(game, threshold):
    found = leaves_of(game, [TreeSearch(agent, threshold) for agent in range(game.size)])
    assert [leaves.chance.sum() for leaves in found] == pytest.approx(np.ones(game.size))
    return Forest.of([Tree(agent, 0, agent, x) for agent, x in enumerate(found)], game.size)


@pytest.mark.parametrize("threshold", [9, 0.05, 0.005])
@pytest.mark.parametrize("looks", [1, 5])
def test_looks_have_the_value_as_their_mean_and_stay_within_the_gap(threshold, looks):
    for seed in range(5):
        game = as_game(entangled_instance(seed, agents=12))
        forest = forest_of(game, threshold)
        seen = draw_looks([game], forest, np.full(game.size, looks), (seed,), 2000)
        assert (forest.lower <= seen).all()
        assert (seen <= forest.lower + forest.gap).all()
        error = 4.5 * seen.std(axis=0) / np.sqrt(len(seen)) + forest.gap / len(seen) + 1e-12
        assert (abs(seen.mean(axis=0) - enumerate_values(game)) <= error).all(), seed


def test_a_closed_tree_needs_no_look():
    game = as_game(entangled_instance(0))
    seen = draw_looks([game], forest_of(game, 0.0), np.ones(game.size, np.int64), (0,), 2)
    assert seen[0] == pytest.approx(enumerate_values(game))


def follow(part, plan, risk, cache, rounds):
    """Everybody is enrolled, and nothing else is sampled."""
    follow_up = FollowUp(part, plan, risk)
    with cache.saved_on_failure():
        follow_up.resume(cache)
        for _ in range(rounds):
            evidence = Evidence(*part.simple_bounds(), [follow_up.estimate()])
            found = conclude(part, evidence, plan.accuracy)
            for task in follow_up.next_round(found, ~found.accurate)[0]:
                follow_up.absorb(task())
    return follow_up.estimate()


def test_the_intervals_cover_as_often_as_they_claim_also_when_resumed(monkeypatch):
    monkeypatch.setattr("coshare.analytics.sampling.followup.MOST_LOOKS", 3)
    game = as_game(entangled_instance(4, agents=14))
    part = UnsolvedPart.of(decompose(game).pieces, np.zeros(game.size))
    truth = part.add_up(np.concatenate([enumerate_values(piece) for piece in part.pieces]))
    assert len(part.pieces) > 1
    risk, missed, scores = 0.2, [], []
    for seed in range(24):
        plan, cache = Plan(accuracy=TargetAccuracy(0.1, 0.01, 1e-3), seed=seed), SolutionCache()
        first = follow(part, plan, risk, cache, 2)
        stricter = replace(plan, accuracy=TargetAccuracy(0.002, 0.01, 1e-4))
        mean, below, above, error = follow(part, stricter, risk, SolutionCache(cache.kept), 2)
        sampled = np.isfinite(first.width) & (first.width > 0)
        assert (below + above < first.width)[sampled].all()
        missed += list(((truth < mean - below) | (mean + above < truth))[sampled])
        scores += list((mean - truth)[sampled] / error[sampled])
    assert len(missed) > 200
    assert np.mean(missed) <= risk
    assert abs(np.mean(scores)) < 0.25
    assert 0.75 < np.std(scores) < 1.2


@pytest.fixture(scope="module")
def needy():
    """Everybody wants the one good of the last agent, whose value is small and hard to sample."""
    instance = entangled_instance(3, agents=15)
    good = len(instance.value)
    edges = tuple(sorted([*instance.edges, *((agent, good) for agent in range(16))]))
    return as_game(
        replace(instance, quota=(*instance.quota, 1), value=(*instance.value, 1), edges=edges)
    )


def test_the_neediest_are_followed_up_in_place_of_more_permutations(needy, monkeypatch):
    solution = solve(needy, STRICT)
    found, truth = solution.intervals, enumerate_values(needy)
    assert_valid(found, truth, optimum(needy))
    assert found.accurate.all()
    assert (abs(found.estimate - truth) <= 0.01 * truth).all()
    assert solution.work["followed_up"] > 0

    monkeypatch.setattr("coshare.analytics.methods.auto.GROUP_PAIRS", 1e9)
    without = solve(needy, STRICT).work
    assert without["followed_up"] == 0
    assert solution.work["permutations"] < without["permutations"] / 3


def test_a_follow_up_is_the_same_for_any_workers_and_is_not_repeated(needy):
    cache = SolutionCache()
    alone = solve(needy, STRICT, cache=cache)
    with ThreadPoolExecutor(3) as workers:
        together = solve(needy, STRICT, TaskRunner(workers))
    again = solve(needy, STRICT, cache=SolutionCache(cache.kept))
    for other in (together, again):
        assert other.work == alone.work
        assert (other.intervals.estimate == alone.intervals.estimate).all()
        assert (other.intervals.ci_upper == alone.intervals.ci_upper).all()
