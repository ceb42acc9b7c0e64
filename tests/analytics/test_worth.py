"""Optimal allocations, marginals and their ranges, against the oracle."""

import numpy as np
import pytest

from coshare.analytics.bounds.simple import first_comer_share
from coshare.analytics.game.worth import allocation, contributions, optimum
from coshare.analytics.unsolved import UnsolvedPart
from tests.support.games import as_game, full_instance, pooled_instance, random_instance

KINDS = pytest.mark.parametrize("make", [random_instance, pooled_instance, full_instance])


@KINDS
def test_the_allocation_is_allowed_and_optimal(make):
    for seed in range(300):
        instance = make(seed, 12, 25)
        game = as_game(instance)
        assert instance.allows(allocation(game).tolist()), seed
        assert optimum(game) == pytest.approx(instance.worth(instance.agents)), seed


@KINDS
def test_one_matching_gives_every_marginal_to_the_grand_coalition(make):
    for seed in range(60):
        instance = make(seed, 9, 20)
        everyone, total = instance.agents, instance.worth(instance.agents)
        alone, marginal = contributions(as_game(instance))
        assert alone == pytest.approx([instance.worth({a}) for a in sorted(everyone)]), seed
        lost = [total - instance.worth(everyone - {a}) for a in sorted(everyone)]
        assert marginal == pytest.approx(lost, abs=1e-9), seed


@KINDS
def test_coalitions_are_measured_like_single_agents(make):
    for seed in range(60):
        instance = make(seed, 9, 20)
        groups = [np.flatnonzero(np.arange(len(instance.quota)) % 3 != rest) for rest in range(3)]
        found = contributions(as_game(instance), groups)
        total = instance.worth(instance.agents)
        for members, alone, marginal in zip(groups, *found, strict=True):
            assert alone == pytest.approx(instance.worth(members)), seed
            rest = instance.worth(instance.agents - set(members))
            assert marginal == pytest.approx(total - rest, abs=1e-9), seed


@KINDS
def test_no_marginal_leaves_its_range(make):
    for seed in range(60):
        instance = make(seed, 5)
        part = UnsolvedPart.of([as_game(instance)], np.zeros(len(instance.quota)))
        least, most = part.marginals
        lower, upper = part.simple_bounds()
        assert (lower - 1e-9 <= instance.shapley).all(), seed
        assert (instance.shapley <= upper + 1e-9).all(), seed
        for mask in range(1 << len(instance.quota)):
            others = {agent for agent in instance.agents if mask >> agent & 1}
            for agent in instance.agents - others:
                gain = instance.worth(others | {agent}) - instance.worth(others)
                assert least[agent] - 1e-9 <= gain <= most[agent] + 1e-9, seed


def test_the_first_comers_share_is_a_lower_bound():
    for seed in range(200):
        instance = random_instance(seed)
        assert (first_comer_share(as_game(instance)) <= instance.shapley + 1e-12).all(), seed
