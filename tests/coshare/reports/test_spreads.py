"""Ranks, chances and budgets under the grades, against grades that are drawn one by one."""

import math
from decimal import Decimal

import numpy as np
import pytest

from coshare.assessment.figures.precision import decimals, grade_range, grades_lead
from coshare.assessment.figures.spreads import Correlations, chance_ahead, rank_ranges
from coshare.assessment.figures.standings import remainder, standings
from coshare.assessment.figures.values import difference, divided, is_certain, known, ranks
from coshare.graph_store.results import GroupResult, Value
from coshare.reports.budget import divide
from coshare.reports.language import Language

NAMES = "ABCDE"


def guessed(points, grade_std, arm=0.0):
    low, high = points - arm, points + arm
    return Value(points, low, high, low, high, arm / 2, grade_std)


@pytest.fixture(scope="module")
def university():
    """Five departments that each have a part in many products, and 20,000 draws of their values."""
    rng = np.random.default_rng(5)
    parts = rng.random((120, 5)) * (rng.random((120, 5)) < 0.4)
    parts[:, 1] = 0.8 * parts[:, 0] + 0.2 * parts[:, 1]
    scores, chances = [0, 0.4, 0.7, 1], [0.1, 0.2, 0.4, 0.3]
    drawn = rng.choice(scores, (20_000, 120), p=chances) @ parts
    owed = drawn.mean(axis=0) / [0.70, 0.68, 0.66, 0.60, 0.45]
    groups = {
        name: GroupResult(guessed(column.mean(), column.std()), 9, slots, 0, 0, column.mean())
        for name, column, slots in zip(NAMES, drawn.T, owed, strict=True)
    }
    places = {name: place for place, name in enumerate(NAMES)}
    return groups, Correlations(places, np.corrcoef(drawn.T).tolist()), drawn, drawn / owed


def test_a_range_of_ranks_is_that_of_the_drawn_grades(university):
    groups, together, _, per_product = university
    places = 1 + (-per_product).argsort().argsort()
    rows = standings("departments", groups, together)
    for row, taken in zip(rows, places.T, strict=True):
        assert row.grade_rank == tuple(np.quantile(taken, [0.05, 0.95]))
    assert [row.rank for row in rows] == [(place, place) for place in range(1, 6)]
    assert rows == standings("departments", dict(reversed(groups.items())), together)


def test_the_chance_of_being_ahead_is_that_of_the_drawn_grades(university):
    groups, together, _, per_product = university
    *ahead, last = [row.ahead_of_next for row in standings("departments", groups, together)]
    counted = (per_product[:, :-1] > per_product[:, 1:]).mean(axis=0)
    assert (ahead, last) == (pytest.approx(counted, abs=0.015), None)
    assert standings("departments", groups)[0].ahead_of_next < counted[0] - 0.1


def test_a_budgets_ranges_hold_nine_draws_in_ten_and_so_does_that_of_the_withheld(university):
    groups, together, drawn, _ = university
    rest = remainder(groups, "AB", together)
    assert rest.result.value.grade_std == pytest.approx(drawn[:, :2].sum(axis=1).std())
    rows = [*standings("departments", {name: groups[name] for name in "CDE"}, together), rest]
    amounts = 10_000 * drawn / drawn.sum(axis=1, keepdims=True)
    grants = divide(Decimal(10_000), groups, rows, together=together)
    assert len(grants) == 4
    for grant in grants:
        own = amounts[:, [NAMES.index(name) for name in grant.group.name or "AB"]].sum(axis=1)
        std, lower, upper = grant.by_grades
        assert ((lower <= own) & (own <= upper)).mean() == pytest.approx(0.9, abs=0.015)
        assert std == pytest.approx(own.std(), rel=0.05)


def test_the_range_of_ranks_holds_the_error_of_the_computation_too():
    values = [guessed(3, 1e-6), guessed(2.5, 1e-6, arm=1), known(1), known(1)]
    found = rank_ranges(dict(zip("abcd", values, strict=True)), Correlations())
    assert list(found.values()) == ranks(values) == [(1, 2), (1, 2), (3, 3), (3, 3)]
    assert chance_ahead(values[0], values[1], 0) == pytest.approx(0.841)


def test_only_what_no_grade_can_change_is_certain():
    far_ahead = chance_ahead(guessed(100, 1), guessed(0, 1), 0)
    assert Language("en").chance(far_ahead) == ">99%"
    assert chance_ahead(known(2), known(1), 0) == 1
    assert chance_ahead(guessed(1, 0.2), guessed(1, 0.2), 1) is None


def test_without_guesses_no_row_has_the_new_figures(exact):
    rows = standings("departments", exact.departments)
    assert {(row.grade_rank, row.ahead_of_next) for row in rows} == {(None, None)}
    assert {grant.by_grades for grant in divide(Decimal(9), exact.departments, rows)} == {None}


@pytest.mark.parametrize(
    ("grade_std", "shown", "span"),
    [
        (0, "1.64", "1.64"),
        (0.03, "≈\xa01.64", "1.59–1.70"),
        (0.15, "≈\xa01.6", "1.3–1.9"),
        (1, "≈\xa02", "−1 to 4"),
    ],
)
def test_a_value_loses_the_digits_that_the_grades_make_meaningless(grade_std, shown, span):
    value, english = guessed(1.643, grade_std), Language("en")
    assert (english.value(value), english.grade_range(value)) == (shown, span)


def test_the_wider_of_the_two_uncertainties_leads():
    assert grades_lead(guessed(1.64, 0.15, arm=0.016))
    assert not grades_lead(guessed(1.64, 0.15, arm=0.3))
    assert not grades_lead(known(1.64))


def test_a_multiple_has_a_spread_and_a_gap_has_an_unknown_one():
    value = guessed(30, 3)
    assert grade_range(divided(value, 10)) == pytest.approx((2.507, 3.493), abs=0.001)
    gap = difference(known(31), value)
    assert math.isnan(gap.grade_std)
    assert not is_certain(gap)
    assert decimals(gap.grade_std) == 1
    assert is_certain(difference(known(31), known(30)))
