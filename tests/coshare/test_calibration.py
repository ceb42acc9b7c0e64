"""Hindsight on the guesses: small cases counted by hand, and a known table recovered."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binomtest

from coshare.assessment.grades.calibration import calibrate
from coshare.assessment.grades.guesses import with_guesses
from coshare.assessment.grades.reliability import Reliability
from coshare.assessment.grades.scale import Scale
from coshare.assessment.rules import load_rules
from coshare.assessment.scoring import under_rules
from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher
from coshare.graph_store.office import Assumption, Chances, Office, Review

RULES = load_rules("ref-2021")
STARS = Scale(RULES)
TRUTH = np.array(
    [
        [0.50, 0.30, 0.10, 0.05, 0.05],
        [0.10, 0.30, 0.40, 0.15, 0.05],
        [0.02, 0.08, 0.40, 0.45, 0.05],
        [0.01, 0.04, 0.35, 0.50, 0.10],
        [0.01, 0.01, 0.08, 0.50, 0.40],
    ]
)


def hindsight(products, **tables):
    """From pairs of a guess, which is a mark, a number or None, and an award."""
    records = {}
    for number, (guess, awarded) in enumerate(products):
        mark, score = (guess, 0.0) if isinstance(guess, str) else (None, guess or 0.0)
        record = Publication(f"P{number}", score, merit_class=mark, awarded=awarded)
        records[record.id] = replace(record, score_missing=guess is None)
    office = Office(**{name: frozenset(rows) for name, rows in tables.items()})
    staff, links = {"A": Researcher("A")}, frozenset(Authorship("A", key) for key in records)
    graph = with_guesses(Dataset(staff, records, links, office=office), RULES)
    return calibrate(under_rules(graph, RULES), RULES)


def drawn(seed, count, marks=STARS.names):
    random = np.random.default_rng(seed)
    rows = {mark: np.array(STARS.weights(STARS.position(mark))) @ TRUTH for mark in marks}
    guesses = map(str, random.choice(marks, count))
    return [(mark, STARS.names[random.choice(5, p=rows[mark])]) for mark in guesses]


def test_without_awards_there_is_nothing_to_say():
    found = hindsight([("4*", None)])
    assert (found.overall, found.deviations, found.offered, found.sources) == (None, None, (), {})


def test_grades_taken_as_given_are_counted_and_have_no_range():
    found = hindsight([("4*", "4*"), ("4*", "2*"), (3, "4*"), (3, "3*"), (None, "1*"), (4, None)])
    overall = found.overall
    assert (overall.count, found.given, found.unguessed, overall.few) == (4, 4, 1, True)
    assert (overall.hit_rate, overall.bias, overall.mean_absolute_error) == (0.5, 0.25, 0.75)
    assert (overall.expected, overall.awarded, found.within_range) == (14, 13, None)
    assert list(found.table["4*"].values()) == [1, 0, 1, 0, 0]
    wilson = binomtest(2, 4).proportion_ci(0.9, "wilson")
    assert (overall.hit_rate_lower, overall.hit_rate_upper) == pytest.approx(wilson, abs=1e-3)


def test_each_source_and_each_reviewer_is_judged_apart():
    reviews = [Review("P0", "4*", "Reader A"), Review("P1", "3/4", "reader a")]
    reviews += [Review("P0", "2*", None, 1), Review("P3", "1*", "Reader B")]
    found = hindsight(
        [(None, "3*"), (None, "3*"), ("2*", "2*"), (None, None)],
        reviews=reviews,
        chances=[Chances("P1", '{"4*": 0.8, "2*": 0.2}')],
    )
    assert {key: it.bias for key, it in found.reviewers.items()} == {None: -1, "Reader A": 0.75}
    assert (found.reviewers["Reader A"].hit_rate, found.sources["chances"].bias) == (0.5, 0.6)
    assert list(found.sources) == ["grade", "reviews", "chances"]
    assert list(found.cases.values()) == [1.5, 0.5, 2, 0, 0]


def test_a_stated_correlation_widens_the_range_as_it_does_the_forecasts():
    coins = [("3/4", "4*")] * 2
    assert hindsight(coins).std == pytest.approx(0.5**0.5, abs=1e-4)
    together = hindsight(coins, assumptions=[Assumption("correlation", 0.5)])
    covariance = np.arcsin(0.5) / (2 * np.pi)  # Sheppard's formula
    assert together.std == pytest.approx((0.5 + 2 * covariance) ** 0.5, abs=1e-3)


def test_a_mark_between_two_classes_offers_both_rows():
    assert {it.guess for it in hindsight([("2/3", "3*")]).offered} == {"2*", "3*"}


def test_one_case_moves_its_row_a_little_and_offers_no_other():
    offered = hindsight([("4*", "1*")]).offered
    row = {it.grade: it.value for it in offered}
    assert {it.guess for it in offered} == {"4*"}
    assert row["4*"] == 0.5 > row["3*"] > row["1*"] > row["2*"] > row["Unclassified"] > 0


def test_the_offer_counts_plain_numbers_alike_whatever_is_in_force():
    products = [(4, "3*"), (3, "3*"), (2.5, "2*"), (0, "1*")]
    offered = hindsight(products).offered
    assert hindsight(products, assumptions=[Assumption("hit_rate", 0.5)]).offered == offered
    assert hindsight(products, assumptions=offered).fitted


@pytest.mark.parametrize("finer", [(), ("3/4", "3*+", "2*+", "2*-", "1*-")])
def test_many_awards_recover_the_table_that_they_were_drawn_from(finer):
    offered = hindsight(drawn(1, 10_000, (*STARS.names, *finer))).offered
    assert np.array(Reliability(offered, STARS).rows) == pytest.approx(TRUTH, abs=0.04)


def test_true_chances_put_about_nine_totals_in_ten_within_the_range():
    stated = [
        Assumption("chance", chance, guess, grade)
        for guess, row in zip(STARS.names, TRUTH.tolist(), strict=True)
        for grade, chance in zip(STARS.names, row, strict=True)
    ]
    rounds = [hindsight(drawn(seed, 50), assumptions=stated) for seed in range(200)]
    assert 0.85 <= np.mean([it.within_range for it in rounds]) <= 0.95
    assert (
        0.85 <= np.mean([abs(it.overall.bias) <= it.overall.bias_margin for it in rounds]) <= 0.95
    )
