"""Enumeration and elimination, against the definition and against each other."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from coshare.analytics.exact.elimination import ResourceLimit, eliminate
from coshare.analytics.exact.enumeration import enumerate_values
from coshare.analytics.exact.ordering import min_fill
from coshare.analytics.game.allocation import Game
from coshare.analytics.methods.exact import exact_values
from tests.support.games import as_game, entangled_instance, pooled_instance, random_instance


def ring(size):
    """Everyone shares a good with each neighbour, and by symmetry gets one good's worth."""
    edges = [(agent, (agent + step) % size) for agent in range(size) for step in (0, 1, 2)]
    return Game.of([2] * size, [3] * size, edges)


@pytest.mark.parametrize("make", [random_instance, pooled_instance])
def test_enumeration_equals_the_definition(make):
    for seed in range(80):
        instance = make(seed)
        assert enumerate_values(as_game(instance)) == pytest.approx(instance.shapley), seed


def test_elimination_equals_the_definition():
    for seed in range(150):
        instance = random_instance(seed, scores=(0.7,))
        assert eliminate(as_game(instance), ResourceLimit()).values == pytest.approx(
            instance.shapley
        )


def test_elimination_equals_enumeration_on_wider_games():
    for seed in range(20):
        game = as_game(entangled_instance(seed, agents=14, scores=(1,)))
        assert eliminate(game, ResourceLimit()).values == pytest.approx(
            enumerate_values(game), abs=1e-11
        )


def test_elimination_equals_enumeration_with_large_quotas_and_bundles():
    for seed in range(10):
        random = np.random.default_rng(seed)
        teams = [random.choice(12, random.integers(2, 8), replace=False) for _ in range(9)]
        authors = [team for team in teams for _ in range(random.integers(1, 200))]
        edges = [(agent, good) for good, team in enumerate(authors) for agent in team]
        game = Game.of(random.integers(1, 300, 12), np.ones(len(authors)), edges)
        assert eliminate(game, ResourceLimit()).values == pytest.approx(
            enumerate_values(game), abs=1e-9
        )


@pytest.mark.parametrize("widest", range(6))
def test_no_node_is_eliminated_with_more_neighbours_than_allowed(widest):
    for seed in range(10):
        graph = nx.gnm_random_graph(150, 260, seed)
        order, cut = min_fill(150, np.array(graph.edges), widest, np.ones(150))
        assert sorted([*order, *cut]) == list(range(150))
        graph.remove_nodes_from(cut)
        for node in order:
            assert graph.degree(node) <= widest
            graph.add_edges_from(combinations(graph[node], 2))
            graph.remove_node(node)


def test_a_narrow_game_is_exact_at_any_size():
    assert eliminate(ring(400), ResourceLimit()).values == pytest.approx(np.full(400, 3), abs=1e-11)


@pytest.mark.parametrize("budget", [ResourceLimit(memory=20_000), ResourceLimit(work=100_000)])
def test_elimination_gives_up_at_its_budget(budget):
    values, work = eliminate(ring(60), budget)
    assert values is None
    assert work <= budget.work


def test_any_memory_budget_gives_the_right_values_or_none():
    game = as_game(entangled_instance(3, agents=14, scores=(1,)))
    found = [
        eliminate(game, ResourceLimit(memory=int(1.5**power))).values for power in range(10, 45)
    ]
    assert found[0] is None
    assert found[-1] is not None
    for values in found:
        assert values is None or values == pytest.approx(found[-1])


def test_elimination_refuses_a_weighted_game():
    with pytest.raises(ValueError, match="one layer"):
        eliminate(Game.of([1], [1, 2], [(0, 0), (0, 1)]), ResourceLimit())


def test_a_weighted_game_is_enumerated_if_the_budget_allows():
    instance = entangled_instance(1)
    assert exact_values(as_game(instance), ResourceLimit()) == pytest.approx(instance.shapley)
    assert exact_values(as_game(instance), ResourceLimit(work=1000)) is None
