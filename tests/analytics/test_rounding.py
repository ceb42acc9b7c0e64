"""Random rounding leaves every coalition's worth as it is, on average."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest

from coshare.analytics.sampling.rounding import MOST_POINTS, Rounding
from tests.support.games import as_game, full_instance, random_instance, real_valued


@pytest.mark.parametrize("make", [random_instance, full_instance])
def test_the_rounded_worth_of_every_coalition_has_the_true_one_as_its_mean(make):
    moved = 0
    for seed in range(12):
        instance = make(seed, most_agents=4, most_goods=6)
        values = real_valued(as_game(instance), seed).value
        instance, rounding = replace(instance, value=tuple(values)), Rounding.of(values, 3)
        # The rounded game changes only where the offset passes a value's excess.
        stretches = list(pairwise(np.union1d(rounding.excess, [0, 1])))
        games = [replace(instance, value=tuple(rounding.at(np.mean(ends)))) for ends in stretches]
        moved += len(games) > 1
        for size in range(len(instance.quota)):
            for coalition in combinations(instance.agents, size + 1):
                worths = [game.worth(coalition) for game in games]
                assert np.diff(stretches).ravel() @ worths == pytest.approx(
                    instance.worth(coalition)
                )
    assert moved > 3


def test_rounding_keeps_the_order_of_the_values_and_stays_between_its_ends():
    values = np.sort(np.random.default_rng(0).lognormal(size=500))
    rounding = Rounding.of(values)
    rounded, (least, most) = rounding.at(np.linspace(0, 1, 50)[:, np.newaxis]), rounding.ends
    assert np.unique(rounded).size == MOST_POINTS
    assert (np.diff(rounded, axis=1) >= 0).all()
    assert ((least <= rounded) & (rounded <= most)).all()
    assert ((least <= values) & (values <= most)).all()


@pytest.mark.parametrize("values", [[], [3.0], [0.2, 1.0, 0.5, 0.2], range(MOST_POINTS)])
def test_a_few_values_are_left_as_they_are(values):
    rounding = Rounding.of(np.array(values, float))
    assert rounding.at(0.0).tolist() == rounding.at(1.0).tolist() == list(values)


def test_classes_stay_exact_among_a_few_scores_that_lie_between_them():
    classes = np.repeat([0.2, 0.5, 0.8, 1.0], 300)
    values = np.append(classes, np.random.default_rng(0).uniform(0.2, 1, 100))
    assert not Rounding.of(values).excess[: classes.size].any()
