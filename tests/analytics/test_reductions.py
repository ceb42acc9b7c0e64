"""Pruning and layers change no Shapley value, and leave nothing for a second pass."""

import numpy as np
import pytest

from coshare.analytics.game.allocation import Game
from coshare.analytics.game.worth import least_gains
from coshare.analytics.reduce.layers import decompose, reduce_layer
from coshare.analytics.reduce.pruning import prune, separate
from tests.support.games import as_game, as_instance, pooled_instance, random_instance

INSTANCES = [random_instance(seed) for seed in range(250)]


def put_together(settled, games):
    values = settled.copy()
    for game in games:
        values[game.labels] += as_instance(game).shapley
    return values


def test_pruning_keeps_every_value():
    for instance in INSTANCES:
        pruned = prune(as_game(instance))
        assert put_together(pruned.settled, pruned.parts) == pytest.approx(instance.shapley)


def test_pruning_a_part_again_changes_nothing():
    parts = [part for instance in INSTANCES for part in prune(as_game(instance)).parts]
    assert len(parts) > 100
    for part in parts:
        assert [again.digest() for again in prune(part).parts] == [part.digest()]


def test_pruning_subsumes_the_papers_good_removal():
    for instance in INSTANCES:
        for part in prune(as_game(instance)).parts:
            left = as_instance(part)
            for agent, good in left.edges:
                others = sorted(left.value[g] for a, g in left.edges if a == agent and g != good)
                best = left.value[good] + sum(others[::-1][: left.quota[agent] - 1])
                assert best >= left.worth(left.agents) - left.worth(left.agents - {agent}) - 1e-9


def test_the_census_counts_what_each_step_leaves():
    # 0 has nothing, 1 only a null good, 2 is alone, and 3 and 4 compete for two of three goods.
    edges = [(1, 0), (2, 1), (3, 2), (3, 3), (3, 4), (4, 2), (4, 3)]
    steps = prune(Game.of([1] * 5, [0, 1, 5, 4, 1], edges)).steps
    assert [row[:4] for row in steps] == [
        ("input", 5, 5, 7),
        ("without products", 4, 5, 7),
        ("null goods", 4, 4, 6),
        ("separability", 2, 3, 5),
        ("good removal", 2, 2, 4),
        ("separable coalitions", 2, 2, 4),
    ]


def test_theorem_4_separates_exactly_the_coalitions_that_lose_nothing_apart():
    separated = 0
    for instance in INSTANCES[:120]:
        size, total = len(instance.quota), instance.worth(instance.agents)
        for mask in range(1, 1 << size - 1, 3):
            coalition = (mask >> np.arange(size) & 1).astype(bool)
            apart = sum(instance.worth(np.flatnonzero(side)) for side in (coalition, ~coalition))
            halves = separate(as_game(instance), coalition)
            assert (halves is not None) == (apart < total + 1e-9)
            if halves:
                assert put_together(np.zeros(size), halves) == pytest.approx(instance.shapley)
                separated += min(half.size for half in halves) > 1
    assert separated > 30


def test_theorem_4_is_refused_with_pools():
    game = as_game(pooled_instance(1))
    with pytest.raises(ValueError, match="submodular"):
        separate(game, np.zeros(game.size, bool))


@pytest.mark.parametrize("most_edges", [10**9, 0], ids=["every layer", "a weighted rest"])
def test_layers_keep_every_value(monkeypatch, most_edges):
    monkeypatch.setattr("coshare.analytics.reduce.layers.MOST_EDGES", most_edges)
    monkeypatch.setattr("coshare.analytics.reduce.layers.FEW_LAYERS", 1)
    weighted = 0
    for instance in INSTANCES:
        layers = decompose(as_game(instance))
        assert put_together(layers.settled, layers.pieces) == pytest.approx(instance.shapley)
        weighted += any(np.ptp(piece.value) for piece in layers.pieces)
    assert bool(weighted) == (most_edges == 0)


def test_reducing_a_piece_again_changes_nothing():
    pieces = [piece for instance in INSTANCES for piece in decompose(as_game(instance)).pieces]
    assert len(pieces) > 100
    for piece in pieces:
        again = reduce_layer(piece, least_gains(piece), piece.value[0], piece.value[0])
        assert [found.digest() for found in again.pieces] == [piece.digest()]
