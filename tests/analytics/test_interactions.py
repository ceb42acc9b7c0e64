"""Pairwise interactions, against their definition."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations

import numpy as np
import pytest

from coshare.analytics.bounds.branching import Search, bound
from coshare.analytics.exact.elimination import Budget
from coshare.analytics.game.allocation import Game
from coshare.analytics.game.pools import WHOLE, Pools
from coshare.analytics.interactions import exact
from coshare.analytics.interactions.rivalry import Rivalry
from coshare.analytics.interactions.terms import Interactions, Subject
from coshare.analytics.plan import Effort, Plan
from coshare.analytics.solver import solve
from tests.support.games import as_game, entangled_instance, full_instance, random_instance
from tests.support.oracle import Pooling

EVERY_REDUCTION = Plan(effort=Effort(small=0))
NOTHING_EXACT = Plan(effort=Effort(small=0, exact=Budget(work=0)))


@cache
def by_definition(instance):
    size = len(instance.quota)
    found = np.zeros((size, size))
    for i, j in combinations(range(size), 2):
        for count in range(size - 1):
            weight = math.factorial(count) * math.factorial(size - count - 1) / math.factorial(size)
            for rest in combinations(instance.agents - {i, j}, count):
                worths = [instance.worth({*rest, *extra}) for extra in ((i, j), (i,), (j,), ())]
                found[i, j] += weight * np.dot(worths, (1, -1, -1, 1))
    return found + found.T


def two_departments(seed):
    pooling = Pooling((0, 0, 0, 1, 1), (Fraction(3, 2),) * 5, 1, 3, "down")
    return replace(entangled_instance(seed, agents=5), quota=(1,) * 5, pooling=pooling)


def subject(size, agents, line=None, *, known_exact=False, tolerance=0.0):
    members = np.isin(np.arange(size), agents)
    pairs = np.argwhere(np.outer(members, ~members))
    line = np.arange(size) if line is None else line
    return Subject(members, line, pairs, np.full(size, known_exact), tolerance)


def assert_exact(instance, plan, **options):
    truth, size = by_definition(instance), len(instance.quota)
    interactions = Interactions(as_game(instance), plan)
    for agent in range(size):
        terms = interactions.of(subject(size, [agent], **options))
        assert not terms.estimated.any()
        assert terms.points == pytest.approx(truth[agent], abs=1e-9)
        assert instance.worth({agent}) + terms.points.sum() == pytest.approx(
            instance.shapley[agent]
        )
    third = np.arange(size) % 3
    terms = interactions.of(subject(size, np.flatnonzero(third == 0), third, **options))
    others = [truth[third == 0][:, third == line].sum() for line in range(1, third.max() + 1)]
    assert terms.points == pytest.approx([0, *others], abs=1e-9)


@pytest.mark.parametrize("plan", [Plan(), EVERY_REDUCTION], ids=["enumerated", "layered"])
def test_individual_quotas_give_the_terms_of_the_definition(plan):
    for seed in range(60):
        assert_exact(random_instance(seed, most_agents=7), plan)
    for seed in range(10):
        assert_exact(entangled_instance(seed, agents=7), plan)


def test_pools_with_every_feature_give_the_terms_of_the_definition():
    for seed in range(60):
        assert_exact(full_instance(seed), Plan())


def test_a_search_that_closes_gives_the_terms_of_the_definition():
    for seed in range(15):
        assert_exact(entangled_instance(seed, agents=7), NOTHING_EXACT, known_exact=True)


def test_enumeration_in_chunks_changes_nothing(monkeypatch):
    monkeypatch.setattr(exact, "CHUNK_AGENTS", 3)
    instance = entangled_instance(0, agents=7)
    assert exact.by_enumeration(as_game(instance)) == pytest.approx(by_definition(instance))


def test_a_long_narrow_game_is_exact_and_symmetric():
    agents = 150
    edges = [(agent, agent + step) for agent in range(agents) for step in (0, 1, 2)]
    edges = [(agent, good) for agent, good in edges if good % 4]
    game = Game.of(np.ones(agents), np.ones(agents + 2), edges)
    values, interactions = solve(game, Plan()).intervals, Interactions(game, Plan())
    one, other = (interactions.of(subject(agents, [agent])) for agent in (70, 75))
    assert not one.estimated.any()
    assert 1 + one.points.sum() == pytest.approx(values.estimate[70], abs=1e-10)
    assert one.points[75] == pytest.approx(other.points[70], rel=1e-9)
    assert one.points[75] < 0


def test_an_agent_at_the_edge_of_a_wide_piece_is_exact_like_its_value():
    core = entangled_instance(1, agents=60, scores=(1,))
    goods = len(core.value)
    edges = [*core.edges, (60, 0), (60, goods), (61, goods)]
    game = Game.of([*core.quota, 2, 1], np.ones(goods + 1), edges)
    found = bound(game, [Search(61)])[0]
    assert found.lower == found.upper
    terms = Interactions(game, NOTHING_EXACT).of(subject(62, [61], known_exact=True))
    assert not terms.estimated.any()
    assert 1 + terms.points.sum() == pytest.approx(found.lower)


@pytest.mark.parametrize("members", [[0], [0, 2, 3]], ids=["one", "several"])
@pytest.mark.parametrize("pooled", [False, True], ids=["individual", "pooled"])
def test_estimates_lie_within_their_margins(pooled, members):
    instances = (
        [*map(full_instance, range(60)), *map(two_departments, range(6))]
        if pooled
        else [entangled_instance(seed, agents=7) for seed in range(12)]
    )
    errors = []
    for seed, instance in enumerate(one for one in instances if len(one.quota) > 3):
        size, scale = len(instance.quota), max(instance.value)
        interactions = Interactions(as_game(instance), replace(NOTHING_EXACT, seed=seed))
        terms = interactions.of(subject(size, members, tolerance=0.01 * scale))
        truth = by_definition(instance)[members].sum(axis=0)
        for line in np.setdiff1d(np.arange(size), members):
            error, margin = abs(terms.points[line] - truth[line]), terms.margin([line], 0.05)
            assert error < (0.03 * scale if terms.estimated[line] else 0) + 1e-9
            if margin > 1e-9:
                errors.append(error / margin)
    assert len(errors) > 10
    assert np.mean(np.array(errors) <= 1) > 0.8
    assert max(errors) > 0.3, "the margins are needlessly wide"


def test_many_pairs_take_turns_without_bias():
    """Each good is shared across two pools and nobody lacks a slot, so each pair loses half."""
    size = 120
    ones = np.ones(size, np.int32)
    pools = Pools(np.arange(size, dtype=np.int32) % 2, np.full(size, WHOLE), 0 * ones, ones, 0)
    game = Game.of(0 * ones, np.ones(size // 2), [(a, a // 2) for a in range(size)], pools)
    even = replace(subject(size, np.arange(0, size, 2), np.arange(size) % 2), tolerance=0.1)
    terms = Interactions(game, Plan()).of(replace(even, pairs=np.arange(size).reshape(-1, 2)))
    assert terms.estimated.tolist() == [False, True]
    assert terms.points[1] == pytest.approx(-30)


def test_agents_who_interact_are_linked_by_contested_goods():
    for seed in range(40):
        instance = random_instance(seed, most_agents=6)
        size, rivalry = len(instance.quota), Rivalry(as_game(instance))
        truth = by_definition(instance)
        for agent in range(size):
            rivals = rivalry.of(np.arange(size) == agent)[:, 1]
            assert bool(rivals.size) == bool(np.abs(truth[agent]).max() > 1e-12)
