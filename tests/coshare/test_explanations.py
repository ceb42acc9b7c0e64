"""Explanations of random campaigns, against brute force over an integer programme."""

import math
from functools import cache
from itertools import combinations

import pytest

from coshare.assessment.division import solve
from coshare.assessment.explanation import Explainer
from coshare.assessment.settings import Settings
from tests.support.filings import Programme, deciding, random_campaign


def overlap(worth, players, one, other):
    """By its definition. `players` gives the researchers of each."""
    rest, size, total = sorted(players.keys() - {one, other}), len(players), 0.0
    for count in range(size - 1):
        weight = 1 / (size * math.comb(size - 1, count))
        for present in combinations(rest, count):
            for extra, sign in (((one, other), 1), ((one,), -1), ((other,), -1), ((), 1)):
                people = frozenset(key for name in present + extra for key in players[name])
                total += weight * sign * worth(people)
    return total


@pytest.mark.parametrize("seed", range(24))
def test_every_line_is_that_of_the_definition_and_they_add_up(seed):
    dataset, rules = random_campaign(seed, people=4, products=8)
    unsteered = deciding(dataset, (d for d in dataset.office.decisions if "eligible" in d.decision))

    @cache
    def worth(people):
        return Programme(unsteered, rules, people, split=True).total() if people else 0.0

    results = solve(dataset, Settings(rules)).results
    explainer, departments = Explainer(results), {name: [] for name in results.departments}
    for person in dataset.researchers.values():
        departments[person.department or ""].append(person.id)
    researchers = {key: [key] for key in dataset.researchers}

    for kind, players in (("researcher", researchers), ("department", departments)):
        for key, people in players.items():
            found = explainer.explain(kind, key)
            truth = {
                other: overlap(worth, players, key, other) for other in players if other != key
            }
            lines = {line.key: line.amount.points for line in found.overlaps}
            assert found.exact
            assert found.alone == pytest.approx(worth(frozenset(people)))
            assert lines == pytest.approx({other: truth[other] for other in lines})
            total = found.alone + sum(lines.values()) + found.others.points
            assert total == pytest.approx(found.value.shapley)
            unnamed = sum(points for other, points in truth.items() if other not in lines)
            if kind == "researcher":
                assert found.others.points == pytest.approx(unnamed, abs=1e-9)
            if kind == "department" or not rules.pool:
                assert unnamed == pytest.approx(0, abs=1e-9)
