import math
from itertools import combinations, product

import numpy as np
import pytest

from coshare.analytics.game.allocation import Game
from coshare.analytics.game.limits import Limits
from coshare.analytics.game.pools import WHOLE, Pools
from coshare.analytics.game.twins import Twins
from coshare.analytics.game.worth import contributions
from coshare.analytics.groups import membership
from coshare.analytics.plan import Plan, TargetAccuracy
from coshare.analytics.reduce.pruning import prune
from coshare.analytics.sampling import batches
from coshare.analytics.sampling.permutations import draw_pairs
from coshare.analytics.sampling.pooled import arrivals
from coshare.analytics.sampling.pooled.arrivals import draw_arrivals, draw_places
from coshare.analytics.sampling.pooled.controls import CELLS, Cells
from coshare.analytics.sampling.pooled.flow import PooledNetwork
from coshare.analytics.solver import solve
from tests.support.games import as_game, campus, full_instance, pooled_instance

SMALL = [make(seed) for make in (pooled_instance, full_instance) for seed in range(60)]


def two_departments(limits=None, **terms):
    """Two people in departments of their own, each with a copy of one product worth 10."""
    ones = np.ones(2, np.int32)
    pools = Pools(np.arange(2, dtype=np.int32), ones * np.int64(2 * WHOLE), ones, ones, 0, **terms)
    return Game.of(ones, [10, 10], [(0, 0), (1, 1)], pools, limits)


@pytest.mark.parametrize(("most", "values"), [(0, [0, 0]), (1, [5, 5]), (2, [10, 10])])
def test_a_limit_caps_the_copies_that_are_taken(most, values):
    game = two_departments(Limits(np.array([0, 0]), np.array([most])))
    assert solve(game, Plan()).intervals.estimate.tolist() == values
    assert np.unique(game.components()).size == (2 if most == 2 else 1)


def test_a_penalty_is_charged_for_each_slot_that_is_owed_after_the_reduction():
    game = two_departments(reduction=np.array([0, 5 * WHOLE]), penalty=3.0)
    assert solve(game, Plan()).intervals.estimate.tolist() == [10 - 2 * 3, 10 - 3]


def test_every_term_of_a_game_is_in_its_digest():
    limits = [Limits(np.array([0, 0]), np.array([most])) for most in (0, 1)]
    games = [two_departments(), *map(two_departments, limits), two_departments(penalty=1.0)]
    games.append(two_departments(reduction=np.array([0, WHOLE])))
    assert len({game.digest() for game in games}) == len(games)


def test_limits_are_refused_where_they_cannot_hold():
    game, limits = two_departments(), Limits(np.array([0, 0]), np.array([1]))
    with pytest.raises(ValueError, match="pools"):
        Game.of([1], [1, 1], [(0, 0)], None, limits)
    with pytest.raises(ValueError, match="one value"):
        Game.of(game.quota, [1, 2], [(0, 0)], game.pools, limits)


def test_pruning_keeps_the_worth_of_every_coalition():
    stand_ins = 0
    for seed in range(40):
        game, random = campus(seed, 30), np.random.default_rng(seed)
        chosen = random.random((20, game.size)) < random.random((20, 1))
        parts = prune(game).parts
        worths = [
            contributions(part, [np.flatnonzero(row[part.labels]) for row in chosen]).alone
            for part in parts
        ]
        whole = contributions(game, list(map(np.flatnonzero, chosen))).alone
        assert np.sum(worths, axis=0).tolist() == whole.tolist(), seed
        stand_ins += sum((part.good_labels < 0).sum() for part in parts)
    assert stand_ins > 100


def test_the_pooled_sampler_finds_every_marginal_that_the_general_one_does():
    games = [*map(as_game, SMALL), *(campus(seed, 20 + 3 * seed) for seed in range(60))]
    for seed, game in enumerate(games):
        general = draw_pairs([game], game.size, (seed,), 40)
        np.testing.assert_array_equal(draw_arrivals(PooledNetwork.of(game), (seed,), 40), general)


def test_a_game_with_very_many_values_goes_to_the_general_sampler(monkeypatch):
    game, plan = campus(0, 40), Plan(accuracy=TargetAccuracy(tolerance=0.5))
    usual = solve(game, plan).intervals
    monkeypatch.setattr(arrivals, "MOST_LEVELS", 2)
    monkeypatch.delattr(batches, "draw_arrivals")
    assert solve(game, plan).intervals.estimate == pytest.approx(usual.estimate, abs=1)


def test_twins_can_be_swapped_in_any_coalition():
    pairs = 0
    for instance in map(full_instance, range(200)):
        number = Twins.of(as_game(instance)).number
        for one, other in combinations(sorted(instance.agents), 2):
            if number[one] == number[other]:
                pairs += 1
                rest = instance.agents - {one, other}
                for others in (c for size in range(4) for c in combinations(rest, size)):
                    assert instance.worth({one, *others}) == instance.worth({other, *others})
    assert pairs > 3


def test_controls_have_mean_zero_and_cancel_within_a_pool_whatever_they_have_learnt():
    for seed in range(20):
        game = campus(seed, 50)
        twins = Twins.of(game)
        cells, sizes = Cells.of(game.pools, twins), np.bincount(game.pools.pool)[game.pools.pool]
        controls = cells.controls(
            100 * np.random.default_rng(seed).random((2, twins.sizes.size, CELLS))
        )
        every_place = np.arange(math.lcm(*sizes.tolist()))[:, np.newaxis] % sizes
        observed, _ = controls.apply(np.zeros(every_place.shape), every_place)
        assert np.abs(observed).max() > 0.1
        assert np.abs(observed.mean(axis=0)).max() < 1e-9
        for pool in range(game.pools.size):
            assert np.abs(observed[:, game.pools.pool == pool].sum(axis=1)).max() < 1e-9


def test_places_are_uniform_within_a_pool():
    pool = campus(1, 12).pools.pool
    places = draw_places(pool, (0,), 4000)
    for agent, size in enumerate(np.bincount(pool)[pool]):
        assert np.bincount(places[:, agent]) / 4000 == pytest.approx([1 / size] * size, abs=0.04)


def test_controls_remove_the_noise_of_rounding():
    """Nine people bring 1.5 slots each, which only they can fill: one or two, by turns."""
    none = np.zeros(9, np.int32)
    pools = Pools(none, np.full(9, WHOLE * 3 // 2), none, none + 2, 0)
    game = Game.of(none, [1] * 18, [(good // 2, good) for good in range(18)], pools)
    cells = Cells.of(game.pools, Twins(np.arange(9)))
    learn, fresh = (
        (draw_arrivals(PooledNetwork.of(game), seed, 2000), draw_places(none, seed, 2000))
        for seed in ((0,), (1,))
    )
    _, history = cells.controls(np.zeros((2, 9, CELLS))).apply(*learn)
    observed, _ = cells.controls(history).apply(*fresh)
    assert (observed.var(axis=0) < 0.01 * fresh[0].var(axis=0)).all()


def test_no_observation_is_beyond_the_reach_that_its_confidence_sequence_is_told(monkeypatch):
    tally, slack = batches.Series.tally, []

    def checked(series, marginals):
        distance = np.abs((series.weights @ marginals.T).T - series.centre)
        slack.append((series.reach - distance).min(initial=np.inf))
        return tally(series, marginals)

    monkeypatch.setattr(batches.Series, "tally", checked)
    for seed in range(15):
        groups = [np.arange(first, 24, 3) for first in range(3)]
        solve(campus(seed, 24), Plan(accuracy=TargetAccuracy(tolerance=0.5)), groups=groups)
    assert len(slack) > 50
    assert min(slack) >= -1e-9


def test_controls_can_move_a_sum_by_their_widening_and_no_more():
    ones, twins = np.ones(4, np.int32), Twins(np.arange(4))
    cells = Cells.of(Pools(0 * ones, ones * np.int64(WHOLE), ones, ones, 0), twins)
    controls = cells.controls(100 * np.random.default_rng(0).random((2, 4, CELLS)))
    places = np.array(list(product(range(4), repeat=4)))
    members = membership([[0], [1, 2], [0, 1, 3], [0, 1, 2, 3]], 4)
    moved = members @ controls.apply(np.zeros(places.shape), places)[0].T
    assert np.abs(moved).max(axis=1) == pytest.approx(controls.widening(members))
