"""Searches, regions and Algorithm 2: no proven interval may miss."""

import math
from itertools import combinations

import numpy as np
import pytest

from coshare.analytics.bounds.branching import Search, bound
from coshare.analytics.bounds.regions import Region, bound_region
from coshare.analytics.exact.elimination import Budget
from coshare.analytics.exact.enumeration import enumerate_values
from coshare.analytics.methods.bounds import neighbour_bounds
from tests.support.games import as_game, entangled_instance, random_instance


def searched(game, **limits):
    return np.array(bound(game, [Search(agent, **limits) for agent in range(game.size)])).T[:2]


def algorithm_2(instance, agent):
    """As the paper prints it."""
    goods = {good for who, good in instance.edges if who == agent and instance.value[good]}
    neighbours = {who for who, good in instance.edges if good in goods} - {agent}
    far = instance.agents - neighbours - {agent}
    lower = upper = 0.0
    for count in range(len(neighbours) + 1):
        absent = len(neighbours) - count
        orders = sum(
            math.factorial(len(far) - k + count)
            * math.factorial(absent + k)
            * math.comb(len(far), k)
            for k in range(len(far) + 1)
        )
        weight = orders / math.factorial(len(instance.quota))
        for some in map(set, combinations(neighbours, count)):
            lower += weight * (instance.worth(far | some | {agent}) - instance.worth(far | some))
            upper += weight * (instance.worth(some | {agent}) - instance.worth(some))
    return lower, upper


def test_a_full_search_gives_the_exact_value():
    for seed in range(200):
        instance = random_instance(seed)
        lower, upper = searched(as_game(instance))
        assert (lower == upper).all(), seed
        assert lower == pytest.approx(instance.shapley), seed


@pytest.mark.parametrize("limits", [{"threshold": 0.02}, {"threshold": 0.2}, {"most_steps": 150}])
def test_a_search_cut_short_still_holds_the_value(limits):
    still_open = 0
    for seed in range(40):
        instance = entangled_instance(seed)
        lower, upper = searched(as_game(instance), **limits)
        assert (lower <= instance.shapley + 1e-12).all(), seed
        assert (instance.shapley <= upper + 1e-12).all(), seed
        still_open += (lower < upper).sum()
    assert still_open > 200


def test_a_search_tightens_with_effort():
    game = as_game(entangled_instance(0, agents=30))
    gaps = [np.diff(searched(game, threshold=t), axis=0).sum() for t in (1e-1, 1e-2, 1e-3, 1e-4)]
    assert gaps == sorted(set(gaps), reverse=True)


@pytest.mark.parametrize("upper", [False, True])
@pytest.mark.parametrize(("goods", "width"), [(1, 2), (6, 1), (8, 3), (99, 2)])
def test_a_region_bounds_all_its_agents(upper, goods, width):
    strict = 0
    for seed in range(25):
        game = as_game(entangled_instance(seed, agents=13, scores=(0.3,)))
        agents, bounds, _ = bound_region(game, Region(seed % 13, upper, goods, width, Budget()))
        excess = (bounds - enumerate_values(game)[agents]) * (1 if upper else -1)
        assert seed % 13 in agents
        assert (excess > 0).all(), seed
        strict += (excess > 1e-3).any()
    assert strict > 15


def test_a_region_that_holds_the_whole_game_is_tight():
    instance = entangled_instance(2, scores=(1,))
    for upper in (False, True):
        agents, bounds, _ = bound_region(as_game(instance), Region(0, upper, 99, 14, Budget()))
        assert bounds == pytest.approx(instance.shapley[agents], abs=1e-8)


def test_algorithm_2_equals_the_papers_pseudocode():
    for seed in range(120):
        instance = random_instance(seed)
        expected = [algorithm_2(instance, agent) for agent in sorted(instance.agents)]
        assert np.transpose(neighbour_bounds(as_game(instance))) == pytest.approx(
            np.array(expected)
        )


def test_past_its_neighbour_limit_algorithm_2_is_looser_but_sound():
    for seed in range(20):
        game = as_game(entangled_instance(seed))
        (lower, upper), (wide_lower, wide_upper) = neighbour_bounds(game), neighbour_bounds(game, 2)
        assert (wide_lower <= lower + 1e-12).all()
        assert (upper <= wide_upper + 1e-12).all()
        assert (wide_upper - wide_lower).sum() > (upper - lower).sum()
