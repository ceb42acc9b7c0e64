from dataclasses import replace

import numpy as np
import pytest

from coshare.analytics.game.allocation import Game
from coshare.analytics.methods.fpras import draw, independent_runs, permutations
from coshare.analytics.plan import Accuracy
from coshare.analytics.sampling.confidence import SampleSums, observations_needed, radius
from coshare.analytics.sampling.permutations import sample_batch
from tests.support.games import as_game, pooled_instance, random_instance


def assert_unbiased(sums, instance):
    error = np.sqrt(sums.squares) / sums.observations
    assert (abs(sums.mean - instance.shapley) <= 5 * error + 1e-9).all()


def assert_adds_up(sums, instance):
    assert sums.mean.sum() == pytest.approx(instance.worth(instance.agents))


@pytest.mark.parametrize("make", [random_instance, pooled_instance])
def test_the_sampler_is_unbiased_and_every_permutation_adds_up(make):
    for seed in range(80):
        instance = make(seed)
        sums = sample_batch([as_game(instance)], instance.shapley, (seed,), 4000)
        assert_unbiased(sums, instance)
        assert_adds_up(sums, instance)


@pytest.mark.parametrize("make", [random_instance, pooled_instance])
def test_watching_some_agents_biases_nobody_and_leaves_the_others_as_they_were(make):
    for seed in range(80):
        instance = make(seed)
        watched = np.random.default_rng(seed).random(len(instance.quota)) < 0.5
        arguments = [as_game(instance)], instance.shapley, (seed,), 4000
        plain, sums = sample_batch(*arguments), sample_batch(*arguments, watched)
        assert_unbiased(sums, instance)
        assert sums.total[~watched] == pytest.approx(plain.total[~watched])


def test_watching_cuts_the_variance_of_one_author_among_many():
    one_paper = Game.of([1] * 10, [1], [(agent, 0) for agent in range(10)])
    sums = sample_batch([one_paper], np.full(10, 0.1), (0,), 4000, np.arange(10) == 0)
    assert sums.squares[0] < sums.squares[1:].min() / 4


def test_marginals_are_added_over_the_pieces_that_share_a_label():
    pair = Game.of([1, 1], [3], [(0, 0), (1, 0)])
    pieces = [replace(pair, labels=np.array(labels)) for labels in ([0, 1], [1, 2])]
    sums = sample_batch(pieces, np.ones(3), (0,), 10)
    assert sums.mean.tolist() == [1.5, 3, 1.5]
    assert sums.squares.tolist() == [2.5, 40, 2.5]


def test_algorithm_1_is_unbiased_with_its_shortcut():
    for seed in range(80):
        instance = random_instance(seed)
        sums = draw(as_game(instance), instance.shapley, (seed,), 4000).sums
        assert_unbiased(sums, instance)
        assert_adds_up(sums, instance)


def test_fact_3_saves_the_marginal_of_whoever_comes_first():
    two_teams = Game.of([1] * 5, [1, 1], [(0, 0), (1, 0), (2, 0), (3, 1), (4, 1)])
    assert draw(two_teams, np.zeros(5), (0,), 100).shortcuts == 200


def test_algorithm_1_draws_as_many_permutations_as_the_paper_reports():
    assert 15 * permutations(15, Accuracy(epsilon=0.3)) == pytest.approx(3.5e6, rel=1e-3)
    assert [independent_runs(Accuracy(delta=d)) for d in (0.9, 0.2, 0.01, 1e-3)] == [1, 3, 5, 7]


@pytest.mark.parametrize("chance", [0.5, 0.05, 0.001], ids=["even", "uncommon", "rare"])
def test_intervals_miss_no_more_than_the_risk_however_often_one_looks(chance):
    random, streams, risk = np.random.default_rng(7), 4000, 0.05
    sums, centre = SampleSums.empty(streams), np.full(streams, 0.5)
    missed, normal_missed = np.zeros((2, streams), bool)
    for _ in range(100):
        hits = random.binomial(50, chance, streams)
        squares = hits * (1 - centre) ** 2 + (50 - hits) * centre**2
        sums = sums.plus(SampleSums(50, hits, squares))
        centre = sums.mean
        missed |= abs(centre - chance) > radius(sums, np.ones(streams), risk)
        deviation = np.sqrt(centre * (1 - centre) / sums.observations)
        normal_missed |= abs(centre - chance) > 1.96 * deviation
    assert missed.mean() <= risk
    assert normal_missed.mean() > 5 * risk


@pytest.mark.parametrize("variance", [0.25, 0.01])
def test_the_forecast_of_observations_is_close(variance):
    def sums(count):
        return SampleSums(count, np.zeros(1), np.array([variance * count]))

    needed = observations_needed(sums(100), np.ones(1), 1e-4, np.array([0.003]))
    assert radius(sums(int(needed[0])), np.ones(1), 1e-4) == pytest.approx(0.003, rel=0.05)
