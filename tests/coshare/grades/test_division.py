"""`grade_std` and the game on the filed products, against enumeration."""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coshare.analytics.grades import spread
from coshare.assessment.division import solve
from coshare.assessment.explanation import Explainer
from coshare.assessment.rules import load_rules
from coshare.assessment.scoring import under_rules
from coshare.assessment.selection.choice import select
from coshare.assessment.settings import Settings
from coshare.errors import InputError
from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher
from coshare.graph_store.office import Filed
from tests.support.filings import (
    Programme,
    deciding,
    described,
    random_campaign,
    shapley_by_brute_force,
    tiered_campaign,
)
from tests.support.gradings import all_gradings, guessed_campaign, mean_and_std

seeds = st.integers(0, 10**6)
campaigns = st.sampled_from((random_campaign, tiered_campaign))


def values_by_grading(dataset, rules, stated):
    """Each grading's probability and Shapley values, when coalitions file by the expected scores.

    Of equal ones they prefer a guess, and of two guesses that with the earlier id.
    """
    ids, products = sorted(dataset.researchers), dataset.publications
    order = sorted(
        sorted(products, reverse=True), key=lambda it: (products[it].score, it in stated)
    )
    ranked = deciding(dataset, (it for it in dataset.office.decisions if not it.steers))
    for rank, key in enumerate(order, 1):
        ranked = described(ranked, key, score=rank)
    filed = {frozenset(): dict.fromkeys(stated, 0)}
    for members in (it for size in range(len(ids)) for it in combinations(ids, size + 1)):
        programme = Programme(ranked, rules, members, split=True)
        programme.keep_best(programme.value)
        filed[frozenset(members)] = {key: programme.most(programme.terms(key)) for key in stated}
    for chance, scores in all_gradings(dataset, stated):
        worth = {who: sum(scores[key] * it[key] for key in it) for who, it in filed.items()}
        values = dict.fromkeys(ids, 0.0)
        for others in worth:
            for key in set(ids) - others:
                orders = len(ids) * math.comb(len(ids) - 1, len(others))
                values[key] += (worth[others | {key}] - worth[others]) / orders
        yield chance, values


def with_filed(dataset, rows):
    filed = frozenset(Filed(row.publication_id, row.researcher_id, row.weight) for row in rows)
    return replace(dataset, office=replace(dataset.office, filed=filed))


@given(seeds, campaigns)
@settings(max_examples=20, deadline=None, derandomize=True)
def test_grade_std_is_that_of_the_values_over_all_gradings(seed, campaign):
    dataset, rules, stated = guessed_campaign(seed, 4, campaign, people=4, products=8)
    results = solve(dataset, Settings(rules)).results
    gradings = list(values_by_grading(dataset, rules, stated))

    def std_of(members):
        return mean_and_std((p, sum(values[key] for key in members)) for p, values in gradings)[1]

    for key, result in results.researchers.items():
        assert result.value.grade_std == pytest.approx(std_of([key]), abs=1e-4)
    staff, names = dataset.researchers, sorted(results.departments)
    members = [[key for key in staff if (staff[key].department or "") == it] for it in names]
    stds = [results.departments[name].value.grade_std for name in names]
    assert stds == pytest.approx(list(map(std_of, members)), abs=1e-4)
    for one, other in combinations(range(len(names)), 2):
        together = 2 * results.correlations["departments"][one][other] * stds[one] * stds[other]
        variance = stds[one] ** 2 + stds[other] ** 2 + together
        assert variance == pytest.approx(std_of(members[one] + members[other]) ** 2, abs=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_sampled_spreads_are_near_the_enumerated_ones_whatever_the_workers(seed, monkeypatch):
    dataset, rules, _ = guessed_campaign(seed, 12, tiered_campaign, people=7, products=14)

    def stds(workers=None):
        people = solve(dataset, Settings(rules), workers).results.researchers
        return [result.value.grade_std for result in people.values()]

    sampled = stds()
    with ThreadPoolExecutor(2) as workers:
        assert stds(workers) == sampled
    monkeypatch.setattr(spread, "MOST_ENUMERATED", 7)
    assert sampled == pytest.approx(stds(), abs=0.01)
    assert max(sampled) > 0.1


def test_equal_guesses_do_not_average_their_errors():
    rules, keys = load_rules("ref-2021"), [f"P{number}" for number in range(40)]
    products = {key: Publication(key, 0.0, chances='{"4*": 0.5, "2*": 0.5}') for key in keys}
    staff = {name: Researcher(name, department="Law") for name in "ABCDEFGH"}
    links = frozenset(Authorship(name, key) for name in staff for key in keys)
    results = solve(under_rules(Dataset(staff, products, links), rules), Settings(rules)).results

    assert results.departments["Law"].value.grade_std == pytest.approx(math.sqrt(20), abs=1e-4)
    assert results.advice.forecast.institution.std == pytest.approx(math.sqrt(20), abs=1e-4)


def test_a_run_out_of_time_still_has_its_spreads():
    dataset, rules, _ = guessed_campaign(1, 12, tiered_campaign, people=7, products=14)
    hurried, calm = (solve(dataset, Settings(rules, time_limit=it)) for it in (1e-9, None))
    stds = [
        [one.value.grade_std for one in it.results.researchers.values()] for it in (hurried, calm)
    ]
    assert np.allclose(*stds, atol=0.03)


def test_grades_that_are_taken_as_given_move_nothing():
    dataset, rules = random_campaign(3)
    results = solve(dataset, Settings(rules)).results
    forecast = results.advice.forecast.institution

    assert {it.value.grade_std for it in results.researchers.values()} == {0}
    assert (results.correlations, results.advice.review_next) == ({}, ())
    assert (forecast.lower, forecast.upper, forecast.std) == (*[results.run.submitted_total] * 2, 0)


@given(seeds, campaigns)
@settings(max_examples=80, deadline=None, derandomize=True)
def test_the_filed_products_alone_divide_the_score_that_they_get(seed, campaign):
    dataset, rules = campaign(seed)
    chance, filed = random.Random(seed), select(dataset, rules).submissions
    for key in dataset.publications:  # the panel sees it otherwise
        dataset = described(dataset, key, score=chance.choice((0.0, 0.2, 0.5, 1.0)))
    if filed:
        results = solve(with_filed(dataset, filed), Settings(rules, filed_only=True)).results
        awarded = sum(group.official for group in results.departments.values())
        assert sum(it.value.shapley for it in results.researchers.values()) == pytest.approx(
            awarded
        )
        assert (results.run.total, results.run.submitted_total) == pytest.approx((awarded,) * 2)


@pytest.mark.parametrize("seed", range(8))
def test_filed_only_is_the_game_without_the_other_products(seed):
    dataset, rules = random_campaign(seed, people=4, decisions=0)
    rules = replace(rules, sharing=None, double_weight="none")
    filed = select(dataset, rules).submissions[::2]
    results = solve(with_filed(dataset, filed), Settings(rules, filed_only=True)).results

    others = dataset.publications.keys() - {row.publication_id for row in filed}
    without = described(dataset, *others, eligible=False)
    expected = shapley_by_brute_force(without, rules)
    assert {key: it.value.shapley for key, it in results.researchers.items()} == pytest.approx(
        expected
    )
    found, plain = Explainer(results), Explainer(solve(without, Settings(rules)).results)
    for key in expected:
        assert found.researcher(key).overlaps == plain.researcher(key).overlaps


def test_filed_only_needs_a_filed_table():
    dataset, rules = random_campaign(0)
    with pytest.raises(InputError, match="filed"):
        solve(dataset, Settings(rules, filed_only=True))
