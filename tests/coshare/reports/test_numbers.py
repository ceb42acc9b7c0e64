"""Rounding and ranking never claim more than is known."""

import re
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coshare.assessment.figures.values import difference, known, ranks
from coshare.graph_store.results import Value
from coshare.reports.axis import Axis
from coshare.reports.language import Language

ENGLISH, ITALIAN = Language("en"), Language("it")
numbers = st.floats(-1e4, 1e4).map(lambda number: round(number, 6))
seeded = settings(derandomize=True, deadline=None)


def test_each_language_has_its_own_number_format():
    assert ENGLISH.number(1234567.891) == "1,234,567.89"
    assert ITALIAN.number(1234567.891) == "1.234.567,89"
    assert ITALIAN.plain(0.00001) == "0,00001"
    assert ITALIAN.plain(35620) == "35.620"


def test_a_number_that_rounds_to_zero_has_no_sign():
    assert [ENGLISH.number(x, signed=True) for x in (-0.004, 0.004, 0.006)] == [
        "0.00",
        "0.00",
        "+0.01",
    ]


@seeded
@given(numbers, st.floats(1e-4, 10))
def test_a_printed_interval_holds_the_true_one_and_is_no_point(low, width):
    high = round(low + width, 6)
    printed = ENGLISH.interval(low, high).replace(",", "").replace("−", "-")
    first, last = map(float, re.split("–| to ", printed))
    assert low - 0.0100001 < first <= low < high <= last < high + 0.0100001


def test_floating_point_noise_does_not_widen_an_interval():
    assert ENGLISH.interval(0.1 + 0.7, 1.1 + 2.2) == "0.80–3.30"


def test_an_estimate_is_marked_however_narrow_its_confidence_interval():
    assert ENGLISH.value(Value(1.5, 1.4, 1.6, 1.5, 1.5)) == "≈\xa01.50"
    assert ENGLISH.value(known(1.5)) == "1.50"


@pytest.mark.parametrize(
    ("part", "printed"), [(0, "0.0%"), (1, "0.1%"), (9999, "99.9%"), (10_000, "100.0%")]
)
def test_a_share_reads_none_or_all_only_where_that_is_true(part, printed):
    assert ENGLISH.share(part, 10_000) == printed


def test_values_equal_but_for_noise_share_a_rank():
    assert ranks([known(0.1 + 0.2), known(0.3), known(0.2)]) == [(1, 1), (1, 1), (3, 3)]


@seeded
@given(st.lists(st.lists(st.integers(0, 9), min_size=3, max_size=3).map(sorted), max_size=8))
def test_a_rank_range_holds_the_true_rank(triples):
    found = ranks([Value(low, -1, 10, low, high) for low, _, high in triples])
    for (_, truth, _), rank in zip(triples, found, strict=True):
        assert rank.best <= 1 + sum(other > truth for _, other, _ in triples) <= rank.worst


def test_a_difference_adds_up_both_uncertainties():
    assert difference(Value(5, 3, 8, 4, 6), Value(2, 0, 4, 1, 3)) == Value(3, -1, 8, 1, 5)


@seeded
@given(st.lists(numbers, max_size=5))
def test_an_axis_has_room_for_every_number(figures):
    axis = Axis(figures)
    assert 2 <= len(axis.ticks) <= 7
    assert all(0 <= Decimal(axis.at(figure)[:-1]) <= 100 for figure in figures)
