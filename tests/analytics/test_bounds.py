"""Searches, regions and Algorithm 2: no proven interval may miss."""

import math
from itertools import combinations, product

import numpy as np
import pytest

from coshare.analytics.bounds.branching import TreeSearch, bound
from coshare.analytics.bounds.regions import QUADRATURE_ERROR, Region, Shape, bound_region
from coshare.analytics.exact.elimination import ResourceLimit
from coshare.analytics.exact.enumeration import enumerate_values
from coshare.analytics.game.allocation import Game
from coshare.analytics.interactions.exact import by_branching
from coshare.analytics.methods.bounds import neighbour_bounds
from tests.support.games import as_game, entangled_instance, random_instance


def searched(game, **limits):
    return np.array(bound(game, [TreeSearch(agent, **limits) for agent in range(game.size)])).T[:2]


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


def test_a_closed_search_gives_what_each_rivals_presence_costs():
    for seed in range(30):
        instance = entangled_instance(seed, agents=6)
        others, expected = instance.agents - {0}, [0.0]
        for rival in sorted(others):
            rest, value = others - {rival}, 0.0
            for size in range(len(rest) + 1):
                for some in map({rival}.union, combinations(rest, size)):
                    gain = instance.worth(some | {0}) - instance.worth(some)
                    value += gain / math.comb(len(rest), size) / (len(rest) + 1)
            expected.append(value - instance.shapley[0])
        assert by_branching(as_game(instance), 0, 10**9) == pytest.approx(expected), seed
    assert by_branching(as_game(entangled_instance(0, agents=30)), 0, 100) is None


@pytest.mark.parametrize("upper", [False, True])
@pytest.mark.parametrize(
    "shape", [Shape(1, 2), Shape(6, 1), Shape(8, 3), Shape(99, 2), Shape(99, 2, 3, crowding=1)]
)
def test_a_region_bounds_all_its_agents(upper, shape):
    strict = 0
    for seed in range(25):
        game = as_game(entangled_instance(seed, agents=13, scores=(0.3,)))
        agents, bounds, _ = bound_region(game, Region(seed % 13, upper, shape, ResourceLimit()))
        excess = (bounds - enumerate_values(game)[agents]) * (1 if upper else -1)
        assert seed % 13 in agents
        assert (excess > 0).all(), seed
        strict += (excess > 1e-3).any()
    assert strict > 15


def test_regions_hold_in_games_with_private_goods_twins_and_idle_agents():
    for seed in range(150):
        instance = random_instance(seed, scores=(2,))
        for upper, shape in product((False, True), (Shape(3, 1), Shape(9, 1, 2), Shape(9, 2))):
            agents, bounds, _ = bound_region(
                as_game(instance), Region(0, upper, shape, ResourceLimit())
            )
            assert ((bounds > instance.shapley[agents]) == upper).all(), seed


@pytest.mark.parametrize("upper", [False, True])
def test_a_region_over_its_budget_is_narrowed_until_it_fits(upper):
    game = as_game(entangled_instance(1, agents=16, scores=(1,)))
    found = [
        bound_region(game, Region(0, upper, Shape(99, 9), ResourceLimit(work=work)))
        for work in (10**8, 30_000)
    ]
    whole, narrowed = (abs(x.bounds - enumerate_values(game)[x.agents]) for x in found)
    assert whole.max() < 1e-8
    assert narrowed.max() > 1e-3
    assert ((found[1].bounds > enumerate_values(game)[found[1].agents]) == upper).all()


def test_a_region_that_holds_the_whole_game_is_tight():
    instance = entangled_instance(2, scores=(1,))
    for upper in (False, True):
        region = Region(0, upper, Shape(99, 14), ResourceLimit())
        agents, bounds, _ = bound_region(as_game(instance), region)
        assert bounds == pytest.approx(instance.shapley[agents], abs=1e-8)


def test_a_large_region_allows_for_the_error_of_its_quadrature():
    """Any 60 of these agents take all the goods, so a marginal drops as steeply as it can."""
    game = Game.of([1] * 380, [1] * 60, list(product(range(380), range(60))))
    errors = [
        bound_region(game, Region(0, upper, Shape(99, 3), ResourceLimit())).bounds - 60 / 380
        for upper in (False, True)
    ]
    assert (errors[0] < -1e-8).all()
    assert (errors[1] > 1e-8).all()
    assert np.abs(errors).max() < 2 * QUADRATURE_ERROR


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
