"""Pairwise interactions, against their definition."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations

import numpy as np
import pytest

from coshare.analytics.bounds.branching import TreeSearch, bound
from coshare.analytics.exact.elimination import ResourceLimit
from coshare.analytics.game.allocation import Game
from coshare.analytics.interactions import exact
from coshare.analytics.interactions.rivalry import Rivalry
from coshare.analytics.interactions.terms import Interactions, Wish
from coshare.analytics.plan import Effort, Plan
from coshare.analytics.sampling.rounding import Rounding
from coshare.analytics.solver import solve
from tests.support.games import (
    as_game,
    campus,
    entangled_instance,
    full_instance,
    random_instance,
    real_valued,
)
from tests.support.oracle import Pooling

EVERY_REDUCTION = Plan(effort=Effort(small=0))
NOTHING_EXACT = Plan(effort=Effort(small=0, exact=ResourceLimit(work=0)))


@cache
def by_definition(instance, block=None):
    """Between agents, or between the blocks that they are put in."""
    block = block or range(len(instance.quota))
    size = max(block) + 1
    found = np.zeros((size, size))
    for i, j in combinations(range(size), 2):
        for count in range(size - 1):
            weight = math.factorial(count) * math.factorial(size - count - 1) / math.factorial(size)
            for rest in combinations(set(range(size)) - {i, j}, count):
                for extra, sign in (((i, j), 1), ((i,), -1), ((j,), -1), ((), 1)):
                    agents = [agent for agent, own in enumerate(block) if own in rest + extra]
                    found[i, j] += weight * sign * instance.worth(agents)
    return found + found.T


def two_departments(seed):
    pooling = Pooling((0, 0, 0, 1, 1), (Fraction(3, 2),) * 5, 1, 3, "down")
    return replace(entangled_instance(seed, agents=5), quota=(1,) * 5, pooling=pooling)


def of_agent(game, plan, agent, *, exact=False, tolerance=0.0):
    everybody_else = np.delete(np.arange(game.size), agent)
    return Interactions(game, plan).of_agent(agent, everybody_else, Wish(exact, tolerance))


def assert_exact(instance, plan, *, exact=False):
    game, truth = as_game(instance), by_definition(instance)
    for agent in range(game.size):
        terms = of_agent(game, plan, agent, exact=exact)
        assert not terms.estimated.any()
        assert terms.points == pytest.approx(truth[agent], abs=1e-9)
        assert instance.worth({agent}) + terms.points.sum() == pytest.approx(
            instance.shapley[agent]
        )
    block = np.arange(game.size) % 4
    terms = Interactions(game, plan).of_block(block, 0, Wish(exact, 0.0))
    assert not terms.estimated.any()
    assert terms.points == pytest.approx(by_definition(instance, tuple(block))[0], abs=1e-9)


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
        assert_exact(entangled_instance(seed, agents=7), NOTHING_EXACT, exact=True)


def test_enumeration_in_chunks_changes_nothing(monkeypatch):
    monkeypatch.setattr(exact, "CHUNK_PLAYERS", 3)
    instance = entangled_instance(0, agents=7)
    for block in ((0, 1, 2, 3, 4, 5, 6), (0, 0, 1, 2, 3, 3, 4)):
        found = exact.by_enumeration(as_game(instance), np.array(block), 3)
        assert found == pytest.approx(by_definition(instance, block)[3])


def test_a_long_narrow_game_is_exact_and_symmetric():
    agents = 150
    edges = [(agent, agent + step) for agent in range(agents) for step in (0, 1, 2)]
    edges = [(agent, good) for agent, good in edges if good % 4]
    game = Game.of(np.ones(agents), np.ones(agents + 2), edges)
    values = solve(game, Plan()).intervals
    one, other = (of_agent(game, Plan(), agent) for agent in (70, 75))
    assert not one.estimated.any()
    assert 1 + one.points.sum() == pytest.approx(values.estimate[70], abs=1e-10)
    assert one.points[75] == pytest.approx(other.points[70], rel=1e-9)
    assert one.points[75] < 0


def test_an_agent_at_the_edge_of_a_wide_piece_is_exact_like_its_value():
    core = entangled_instance(1, agents=60, scores=(1,))
    goods = len(core.value)
    edges = [*core.edges, (60, 0), (60, goods), (61, goods)]
    game = Game.of([*core.quota, 2, 1], np.ones(goods + 1), edges)
    found = bound(game, [TreeSearch(61)])[0]
    assert found.lower == found.upper
    terms = of_agent(game, NOTHING_EXACT, 61, exact=True)
    assert not terms.estimated.any()
    assert 1 + terms.points.sum() == pytest.approx(found.lower)


@pytest.mark.parametrize("blocks", [False, True], ids=["agents", "blocks"])
@pytest.mark.parametrize("pooled", [False, True], ids=["individual", "pooled"])
def test_estimates_lie_within_their_margins(pooled, blocks):
    instances = (
        [*map(full_instance, range(60)), *map(two_departments, range(6))]
        if pooled
        else [entangled_instance(seed, agents=7) for seed in range(12)]
    )
    errors = []
    for seed, instance in enumerate(one for one in instances if len(one.quota) > 3):
        game, scale = as_game(instance), max(instance.value)
        plan, block = replace(NOTHING_EXACT, seed=seed), np.arange(game.size)
        if blocks:
            block %= 4
            terms = Interactions(game, plan).of_block(block, 0, Wish(False, 0.02 * scale))
        else:
            terms = of_agent(game, plan, 0, tolerance=0.02 * scale)
        truth = by_definition(instance, tuple(block))[0]
        for line in range(1, truth.size):
            error, margin = abs(terms.points[line] - truth[line]), terms.margin([line], 0.05)
            assert error < (0.03 * scale if terms.estimated[line] else 0) + 1e-9
            if margin > 1e-9:
                errors.append(error / margin)
    assert len(errors) > 10
    assert np.mean(np.array(errors) <= 1) > 0.8
    assert max(errors) > 0.3, "the margins are needlessly wide"


@pytest.mark.parametrize("blocks", [False, True], ids=["agents", "blocks"])
def test_rounding_many_values_leaves_pooled_estimates_within_their_margins(blocks):
    errors = []
    for seed in range(8):
        game, block = real_valued(campus(seed, 12), seed), np.arange(12) % (4 if blocks else 12)
        assert Rounding.of(game.value).excess.any()
        truth, plan = exact.by_enumeration(game, block, 0), replace(NOTHING_EXACT, seed=seed)
        if blocks:
            terms = Interactions(game, plan).of_block(block, 0, Wish(False, 0.1))
        else:
            terms = of_agent(game, plan, 0, tolerance=0.1)
        lines = [line for line in range(1, truth.size) if terms.margin([line], 0.05) > 1e-9]
        errors += [abs(terms.points[i] - truth[i]) / terms.margin([i], 0.05) for i in lines]
    assert len(errors) > 10
    assert np.mean(np.array(errors) <= 1) > 0.85


def test_agents_who_interact_are_linked_by_contested_goods():
    for seed in range(40):
        instance = random_instance(seed, most_agents=6)
        size, rivalry = len(instance.quota), Rivalry(as_game(instance))
        truth = by_definition(instance)
        for agent in range(size):
            rivals = rivalry.of(np.arange(size) == agent)[:, 1]
            assert bool(rivals.size) == bool(np.abs(truth[agent]).max() > 1e-12)
