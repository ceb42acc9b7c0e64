"""The samplers are unbiased, and the confidence sequences cover however often one looks."""

from dataclasses import replace

import numpy as np
import pytest

from coshare.analytics.game.allocation import Game
from coshare.analytics.methods.fpras import draw, independent_runs, permutations
from coshare.analytics.plan import TargetAccuracy
from coshare.analytics.sampling.confidence import (
    Estimate,
    Reach,
    SampleSums,
    margins,
    observations_needed,
)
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
    assert 15 * permutations(15, TargetAccuracy(epsilon=0.3)) == pytest.approx(3.5e6, rel=1e-3)
    runs = [independent_runs(TargetAccuracy(delta=delta)) for delta in (0.9, 0.2, 0.01, 1e-3)]
    assert runs == [1, 3, 5, 7]


@pytest.mark.parametrize("chance", [0.5, 0.05, 0.001], ids=["even", "uncommon", "rare"])
def test_intervals_miss_no_more_than_the_risk_however_often_one_looks(chance):
    random, streams, risk = np.random.default_rng(7), 4000, 0.05
    sums, centre = SampleSums.empty(streams), np.full(streams, 0.5)
    missed, normal_missed = np.zeros((2, streams), bool)
    reach = Reach.around(centre, 0.0, 1.0)
    for _ in range(100):
        reach = reach.then(Reach.around(centre, 0.0, 1.0))
        hits = random.binomial(50, chance, streams)
        squares = hits * (1 - centre) ** 2 + (50 - hits) * centre**2
        sums = sums.plus(SampleSums(50, hits, squares))
        centre = sums.mean
        below, above = margins(sums, reach, risk)
        missed |= (chance < centre - below) | (centre + above < chance)
        deviation = np.sqrt(centre * (1 - centre) / sums.observations)
        normal_missed |= abs(centre - chance) > 1.96 * deviation
    assert missed.mean() <= risk
    assert normal_missed.mean() > 5 * risk


def test_an_outcome_at_the_far_end_that_is_too_rare_to_be_seen_is_still_allowed_for():
    """After n zeros, a chance p of a one is refuted only if so many zeros were unlikely."""
    for count in (10, 1000, 100_000):
        zeros = SampleSums(count, np.zeros(1), np.zeros(1))
        _, (chance,) = margins(zeros, Reach.around(np.zeros(1), 0.0, 1.0), 0.01)
        assert 1e-6 < (1 - chance) ** count < 0.01 / 2


def test_a_series_that_has_never_varied_still_has_a_standard_error():
    sums = SampleSums(np.array([100, 0]), np.zeros(2), np.zeros(2))
    found = Estimate.of(sums, Reach.around(np.zeros(2), 0.0, 3.0), 0.01, np.full(2, 3.0))
    assert found.std_error.tolist() == [0.03, np.inf]


@pytest.mark.parametrize("variance", [0.25, 0.01])
def test_the_forecast_of_observations_is_close(variance):
    def sums(count):
        return SampleSums(count, np.zeros(1), np.array([variance * count]))

    reach = Reach.around(np.array([0.3]), 0.0, 1.0)
    needed = observations_needed(sums(100), reach, 1e-4, np.array([0.003]))
    assert margins(sums(int(needed[0])), reach, 1e-4).mean() == pytest.approx(0.003, rel=0.05)
