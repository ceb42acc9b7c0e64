"""The pooled game: its limits and ranges, its sampler, and the control variates."""

from itertools import combinations, permutations

import numpy as np
import pytest

from coshare.analytics.game.allocation import Game
from coshare.analytics.game.limits import FamilyLimits
from coshare.analytics.game.pools import WHOLE, Pools
from coshare.analytics.game.ranges import PooledRanges
from coshare.analytics.game.twins import Twins
from coshare.analytics.game.worth import allocation, contributions, optimum
from coshare.analytics.groups import membership
from coshare.analytics.interactions.replay import replay
from coshare.analytics.plan import Plan, TargetAccuracy
from coshare.analytics.reduce.pruning import prune
from coshare.analytics.sampling import batches
from coshare.analytics.sampling.pooled.arrivals import Arrivals
from coshare.analytics.sampling.pooled.controls import Controls, no_history
from coshare.analytics.sampling.pooled.places import CELLS, Circles
from coshare.analytics.sampling.rounding import Rounding
from coshare.analytics.sampling.survey import open_surveys
from coshare.analytics.solver import solve
from coshare.analytics.unsolved import UnsolvedPart
from tests.support.games import as_game, campus, full_instance, pooled_instance, real_valued

SMALL = [make(seed) for make in (pooled_instance, full_instance) for seed in range(60)]


def shuffled(agents, count, seed=0):
    ordered = np.tile(np.arange(agents, dtype=np.int32), (count, 1))
    return np.random.default_rng(seed).permuted(ordered, axis=1)


def every_order(agents):
    return np.array(list(permutations(range(agents))), np.int32)


def along(graph, order):
    """By agent: its marginal, from the general matching."""
    return replay(graph, order)[np.argsort(order)]


def unrounded(game, orders):
    arrivals = Arrivals(game, game.pools, Rounding.of(game.value, game.value.size))
    return arrivals.marginals(orders, np.zeros((len(orders), 1)))


def random_controls(game, seed):
    twins = Twins.of(game)
    history = 100 * np.random.default_rng(seed).random(no_history(twins).shape)
    return Controls.learnt(game.pools, Circles.of(game, game.pools), twins, history)


def two_departments(limits=None, **terms):
    """Two people in departments of their own, each with a copy of one product worth 10."""
    ones = np.ones(2, np.int32)
    pools = Pools(np.arange(2, dtype=np.int32), ones * np.int64(2 * WHOLE), ones, ones, 0, **terms)
    return Game.of(ones, [10, 10], [(0, 0), (1, 1)], pools, limits)


@pytest.mark.parametrize(("most", "values"), [(0, [0, 0]), (1, [5, 5]), (2, [10, 10])])
def test_a_limit_caps_the_copies_that_are_taken(most, values):
    game = two_departments(FamilyLimits(np.array([0, 0]), np.array([most])))
    assert solve(game, Plan()).intervals.estimate.tolist() == values
    assert np.unique(game.components()).size == (2 if most == 2 else 1)


def test_a_penalty_is_charged_for_each_slot_that_is_owed_after_the_reduction():
    game = two_departments(reduction=np.array([0, 5 * WHOLE]), penalty=3.0)
    assert solve(game, Plan()).intervals.estimate.tolist() == [10 - 2 * 3, 10 - 3]


def test_every_term_of_a_game_is_in_its_digest():
    limits = [FamilyLimits(np.array([0, 0]), np.array([most])) for most in (0, 1)]
    games = [two_departments(), *map(two_departments, limits), two_departments(penalty=1.0)]
    games.append(two_departments(reduction=np.array([0, WHOLE])))
    assert len({game.digest() for game in games}) == len(games)


def test_limits_are_refused_where_they_cannot_hold():
    game, limits = two_departments(), FamilyLimits(np.array([0, 0]), np.array([1]))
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
        orders = shuffled(game.size, 40, seed)
        general = [(along(game.graph, row) + along(game.graph, row[::-1])) / 2 for row in orders]
        np.testing.assert_array_equal(unrounded(game, orders), general)


@pytest.mark.parametrize("points", [2, 5, 12])
def test_rounded_marginals_are_the_rounded_games_less_the_errors_of_one_allocation(points):
    for seed in range(30):
        game = real_valued(campus(seed, 20 + seed), seed)
        rounding, orders = Rounding.of(game.value, points), shuffled(game.size, 10, seed)
        offsets, holder = np.random.default_rng(seed).random((10, 1)), allocation(game)
        found = Arrivals(game, game.pools, rounding).marginals(orders, offsets)
        for order, (offset,), observed in zip(orders, offsets, found, strict=True):
            halves = [
                along(rounding.applied_to(game.graph, at), way)
                - np.bincount(holder + 1, rounding.at(at) - game.value, game.size + 1)[1:]
                for way, at in ((order, offset), (order[::-1], 1 - offset))
            ]
            assert observed == pytest.approx(np.mean(halves, axis=0), abs=1e-9)
            assert observed.sum() == pytest.approx(optimum(game))


def test_every_sum_along_every_permutation_is_within_its_range():
    narrowed = 0
    for game in map(as_game, SMALL):
        groups = [c for size in range(game.size) for c in combinations(range(game.size), size + 1)]
        members, ranges = membership(groups, game.size), PooledRanges.of(game, game.pools)
        sums = members @ np.array([along(game.graph, row) for row in every_order(game.size)]).T
        least, most = ranges.of_groups(members, optimum(game))
        assert (least <= sums.min(axis=1) + 1e-9).all()
        assert (most >= sums.max(axis=1) - 1e-9).all()
        narrowed += (most - least < members @ np.ptp(ranges.of_agents, axis=0) - 1e-9).sum()
    assert narrowed > 100


def test_a_pool_is_credited_with_no_more_slots_than_its_members_bring():
    """Four people bring 1.5 slots each, which is one or two, and six in all."""
    own, pool = np.zeros(8, np.int32), np.repeat([0, 1], 4).astype(np.int32)
    pools = Pools(pool, np.full(8, WHOLE * 3 // 2), own, own + 2, 0)
    game = Game.of(own, [1, 1], [(0, 0), (4, 1)], pools)
    _, most = PooledRanges.of(game, pools).of_groups(membership([range(4)], 8), total=99)
    assert most.tolist() == [6]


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
        game, orders = campus(seed, 7), every_order(7)
        observed, _ = random_controls(game, seed).apply(np.zeros(orders.shape), orders)
        assert np.abs(observed).max() > 0.01
        assert np.abs(observed.mean(axis=0)).max() < 1e-9
        for pool in range(game.pools.size):
            assert np.abs(observed[:, game.pools.pool == pool].sum(axis=1)).max() < 1e-9


def test_each_cell_comes_as_often_as_its_chance_says():
    teams = [(agent, good) for good, size in enumerate((3, 7, 5)) for agent in range(size)]
    for game in (campus(seed, 7) for seed in range(5)):
        game = Game.of(game.quota, [3, 1, 2], teams, game.pools)
        circles = Circles.of(game, game.pools)
        cells = circles.cells_along(every_order(7))
        assert np.eye(CELLS)[cells].mean(axis=1) == pytest.approx(circles.chances)
        assert circles.chances[:, 1, 0] == pytest.approx(2 / np.array([3, 3, 3, 5, 5, 7, 7]))


@pytest.mark.parametrize(
    ("share", "edges"),
    [
        (WHOLE * 3 // 2, [(good // 2, good) for good in range(18)]),
        (WHOLE * 2, [(agent, agent // 3) for agent in range(9)]),
    ],
    ids=["one slot or two, by turns", "teams of three with one product"],
)
def test_controls_remove_the_noise_that_a_place_explains(share, edges):
    none, twins = np.zeros(9, np.int32), Twins(np.arange(9))
    pools = Pools(none, np.full(9, share), none, none + 2, 0)
    game = Game.of(none, [1] * (edges[-1][1] + 1), edges, pools)
    history = no_history(twins)
    for batch in range(30):
        orders = shuffled(9, 500, batch)
        raw = unrounded(game, orders)
        observed, more = Controls.learnt(pools, Circles.of(game, pools), twins, history).apply(
            raw, orders
        )
        history += more
    assert (observed.var(axis=0) < 0.01 * raw.var(axis=0)).all()


@pytest.fixture
def slack(monkeypatch):
    """By series of each batch so far: the least by which an observation was within its reach."""
    tally, slack = batches.Series.tally, []

    def checked(series, marginals):
        distance = (series.weights @ marginals.T).T - series.centre
        below, above = series.reach.farthest
        slack.append(np.minimum(below + distance, above - distance).min(initial=np.inf))
        return tally(series, marginals)

    monkeypatch.setattr(batches.Series, "tally", checked)
    return slack


def test_twins_who_hold_different_goods_stay_within_the_reach_of_their_class(slack):
    """Each pair of twins has one good, so the rounding error is taken off only one of them."""
    ones, pairs = np.ones(60, np.int32), np.arange(60, dtype=np.int32) // 2
    pools = Pools(0 * ones, ones * np.int64(WHOLE), ones, 0 * ones, 0)
    edges = [(agent, pairs[agent]) for agent in range(60)]
    game = Game.of(ones, np.geomspace(1, 1000, 30), edges, pools)
    (survey,) = open_surveys([UnsolvedPart.of([game], np.zeros(60))], membership([], 60), Plan())
    (task,) = survey.batches(200)
    below, above = task().classes.farthest_reach
    least, most = Arrivals(game, pools, Rounding.of(game.value)).ranges.of_agents
    assert (least[::2] != least[1::2]).any()
    assert (below + above >= (most - least).reshape(-1, 2).mean(axis=1) - 1e-9).all()
    assert min(slack) >= -1e-9


def test_no_observation_is_beyond_the_reach_that_its_confidence_sequence_is_told(slack):
    for seed in range(15):
        game = campus(seed, 24)
        groups = [np.arange(first, 24, 3) for first in range(3)]
        groups += [np.flatnonzero(game.pools.pool == 0), np.arange(23)]
        for scored in (game, real_valued(game, seed)):
            solve(scored, Plan(accuracy=TargetAccuracy(tolerance=0.5)), groups=groups)
    assert len(slack) > 50
    assert min(slack) >= -1e-9


def test_controls_move_no_sum_beyond_their_widening():
    members, orders = membership([[0], [1, 2], [0, 1, 3], range(6)], 6), every_order(6)
    used = []
    for seed in range(20):
        controls = random_controls(campus(seed, 6), seed)
        moved = members @ controls.apply(np.zeros(orders.shape), orders)[0].T
        farthest = np.array([-moved.min(axis=1), moved.max(axis=1)])
        assert (farthest <= controls.widening(members) + 1e-9).all()
        assert controls.widening(members)[:, -1] == pytest.approx([0, 0], abs=1e-9)
        used.append(farthest.sum() / controls.widening(members).sum())
    assert np.mean(used) > 0.5
