"""Sums of uncertain scores, against direct convolution and a simulation from the definition."""

import numpy as np
import pytest
from scipy.sparse import csc_array
from scipy.stats import norm

from coshare.analytics.grades.outcomes import Outcomes
from coshare.analytics.grades.totals import likely_ranges


def random_outcomes(seed, scores, goods, correlation=0.0):
    random = np.random.default_rng(seed)
    chances = random.dirichlet(np.full(len(scores), random.choice((0.05, 1))), goods // 2)
    kind, circle = random.integers(0, len(chances), goods), random.integers(0, 3, goods)
    weights = random.integers(0, 3, (2, goods))
    return Outcomes(np.array(scores, float), chances, kind, circle, correlation), weights


def drawn_sums(outcomes, weights, draws=200_000):
    random, rho = np.random.default_rng(7), outcomes.correlation
    own, common = (random.normal(size=(size, draws)) for size in (outcomes.kind.size, 3))
    uniform = norm.cdf(np.sqrt(rho) * common[outcomes.circle] + np.sqrt(1 - rho) * own)
    below = np.cumsum(outcomes.chances[outcomes.kind], axis=1)[:, :-1]
    return weights @ [
        outcomes.scores[np.searchsorted(*it)] for it in zip(below, uniform, strict=True)
    ]


@pytest.mark.parametrize("steps", [(0, 2, 5, 8, 10), (0, 0, 0, 10, 40), (3, 4)])
@pytest.mark.parametrize("seed", range(4))
def test_the_range_of_many_independent_scores_is_that_of_their_convolution(seed, steps):
    outcomes, weights = random_outcomes(seed, np.array(steps) / 10, 700)
    for row, found in zip(weights, likely_ranges(outcomes, csc_array(weights)), strict=True):
        chances = np.ones(1)
        for weight, kind in zip(row, outcomes.kind, strict=True):
            chances = np.convolve(
                chances, np.bincount(weight * np.array(steps), outcomes.chances[kind])
            )
        assert found * 10 == pytest.approx(np.searchsorted(np.cumsum(chances), [0.05, 0.95]))


@pytest.mark.parametrize(
    ("correlation", "scores"),
    [(0.2, (0, 0.2, 0.5, 1)), (0.9, (0, 0, 1, 4)), (0, (0, 1 / 3, 0.7, 1))],
)
def test_correlated_scores_and_those_off_any_grid_have_the_simulated_spread(correlation, scores):
    outcomes, weights = random_outcomes(1, scores, 30, correlation)
    sums = drawn_sums(outcomes, weights)

    assert outcomes.variances(weights) == pytest.approx(sums.var(axis=1), rel=0.02)
    ranges = likely_ranges(outcomes, csc_array(weights))
    for drawn, (lower, upper) in zip(sums, ranges, strict=True):
        assert (drawn < lower - 1e-9).mean() < 0.054 > (drawn > upper + 1e-9).mean()
        assert (drawn <= lower + 1e-9).mean() > 0.046 < (drawn >= upper - 1e-9).mean()
