from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coshare.assessment.figures.standings import Standing
from coshare.errors import InputError
from coshare.graph_store.model import Researcher
from coshare.graph_store.results import GroupResult, Value
from coshare.reports.budget import apportion, divide, parse_amount
from coshare.reports.site import write_reports
from tests.coshare.reports.reading import column, text
from tests.coshare.reports.samples import institution, solved

seeded = settings(derandomize=True, deadline=None)


@seeded
@given(
    st.integers(1, 10**12),
    st.lists(st.integers(-50, 10_000), min_size=1).filter(lambda w: max(w) > 0),
)
def test_cents_add_up_and_none_is_a_cent_off_its_proportion(cents, tenths):
    given = apportion(cents, {str(name): weight / 10 for name, weight in enumerate(tenths)})
    positive = [max(0, weight) for weight in tenths]
    assert sum(given.values()) == cents
    for name, weight in enumerate(positive):
        assert abs(given[str(name)] * sum(positive) - cents * weight) < sum(positive)


def test_the_spare_cent_goes_to_the_largest_remainder():
    assert apportion(10, {"a": 1.2, "b": 1.7, "c": 7.1}) == {"a": 1, "b": 2, "c": 7}


@seeded
@given(st.lists(st.tuples(*[st.integers(-9, 30)] * 2), min_size=2, max_size=5), st.data())
def test_the_amount_by_the_true_values_is_in_the_proven_interval(pairs, data):
    truths, errors = zip(*pairs, strict=True)
    truths = (50, *truths[1:])
    moved = [
        error - other
        for error, other in zip(errors, data.draw(st.permutations(errors)), strict=True)
    ]
    departments = {}
    for name, (truth, error) in enumerate(zip(truths, moved, strict=True)):
        low, high = sorted((truth, truth + error))
        departments[str(name)] = GroupResult(
            Value(truth + error, low, high, low, high), 1, 1, 0, 0, 1
        )
    rows = [Standing("departments", name, result) for name, result in departments.items()]
    for grant in divide(Decimal(1000), departments, rows):
        true_amount = 1000 * max(0, truths[int(grant.group.name)]) / sum(max(0, t) for t in truths)
        assert grant.proven[0] - 1e-9 <= true_amount <= grant.proven[1] + 1e-9


def test_the_page_shows_amounts_that_add_up_to_the_cent(exact):
    index = write_reports(exact, "out", budget=Decimal("1500000.01"))
    assert column(index, "budget", "Amount") == {
        "Law": "483,333.34",
        "Physics": "483,333.33",
        "No department": "533,333.34",
        "Whole institution": "1,500,000.01",
    }


def penalised(papers):
    people = [Researcher("a", department="Busy"), Researcher("b", department="Idle")]
    return solved(institution(people, papers), "vqr-2004-2010")


def test_a_negative_value_gets_nothing_and_the_page_says_so():
    index = write_reports(penalised({"p": (2, "a")}), "out", budget=Decimal(100))
    assert column(index, "budget", "Shapley value")["Idle"] == "−1.50"
    assert column(index, "budget", "Amount") == {
        "Busy": "100.00",
        "Idle": "0.00",
        "Whole institution": "100.00",
    }
    assert "A negative value counts as zero" in text(index)


def test_a_budget_needs_a_positive_value():
    with pytest.raises(InputError, match="No department has a positive value"):
        write_reports(penalised({}), "out", budget=Decimal(100))


def test_official_amounts_are_left_out_where_no_official_score_is_positive(exact):
    departments = {name: replace(group, official=0) for name, group in exact.departments.items()}
    index = write_reports(replace(exact, departments=departments), "out", budget=Decimal(9))
    assert "Amount by official score" not in text(index)


@pytest.mark.parametrize("amount", ["0", "-5", "0.001", "NaN", "Infinity", "1e30"])
def test_a_budget_is_a_positive_number_of_cents(exact, amount):
    with pytest.raises(InputError, match="whole cents"):
        write_reports(exact, "out", budget=Decimal(amount))


def test_an_amount_may_have_either_decimal_mark():
    assert parse_amount("1500000,5") == parse_amount("1500000.50") == Decimal("1500000.5")


@pytest.mark.parametrize("typed", ["1.500", "1,500,000", "-1", "lots", ""])
def test_a_doubtful_amount_is_refused(typed):
    with pytest.raises(InputError, match="without thousands separators"):
        parse_amount(typed)
