from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coshare.assessment.budget.apportionment import units_of
from coshare.assessment.budget.limits import largest_remainders
from coshare.assessment.budget.records import parse_amount
from coshare.assessment.figures.standings import Standing
from coshare.errors import InputError
from coshare.graph_store.model import Researcher
from coshare.graph_store.office import Filed, Mean
from coshare.graph_store.results import GroupResult, Value
from coshare.reports.budget import divide
from coshare.reports.options import ReportOptions
from coshare.reports.site import write_reports
from tests.coshare.reports.reading import column, csv_rows, section, text
from tests.coshare.reports.samples import institution, rivals, solved, with_office

seeded = settings(derandomize=True, deadline=None)


def apportion(cents, weights):
    return largest_remainders(cents, {name: units_of(it) for name, it in weights.items()})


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
    assert apportion(100, {"a": 1, "b": 1, "c": 1, "d": -2}) == {"a": 34, "b": 33, "c": 33, "d": 0}


@seeded
@given(
    st.lists(st.tuples(*[st.integers(-9, 30)] * 2, st.integers(1, 9)), min_size=2, max_size=5),
    st.sampled_from(["score", "i", "r"]),
    st.data(),
)
def test_the_amount_by_the_true_scores_is_in_each_interval(triples, basis, data):
    truths, errors, staff = zip(*triples, strict=True)
    truths = (50, *truths[1:])
    moved = [
        error - other
        for error, other in zip(errors, data.draw(st.permutations(errors)), strict=True)
    ]
    departments, weights = {}, []
    for name, (truth, error, heads) in enumerate(zip(truths, moved, staff, strict=True)):
        low, high = sorted((truth, truth + error))
        value, mean = Value(truth + error, low - 1, high + 2, low, high), 1 + name
        group = GroupResult(value, 1, 2, 0, 0, truth + error, low, high)
        departments[str(name)] = replace(group, staff=heads, national_mean=mean)
        weights.append(max(0, truth) * {"score": 1, "i": heads, "r": heads / mean}[basis])
    rows = [Standing("departments", name, result) for name, result in departments.items()]
    for grant in divide(Decimal(1000), departments, rows, basis):
        true_amount = 1000 * weights[int(grant.group.name)] / sum(weights)
        for low, high in (grant.proven, grant.likely, grant.official_range):
            assert low - 1e-9 <= true_amount <= high + 1e-9
        assert (
            grant.proven[0] - 1e-9 <= grant.likely[0] <= grant.likely[1] <= grant.proven[1] + 1e-9
        )


def test_an_official_amount_has_its_range_until_the_filing_is_known():
    index = write_reports(solved(rivals()), "open", budget=Decimal(210))
    amounts = column(index, "budget", "Amount by official score")
    assert {amounts["Arts"], amounts["Botany"]} == {"100.00 40.00–100.00", "40.00 40.00–100.00"}
    assert amounts["Canon"] == "70.00"

    filed = [Filed("both", "b"), Filed("pa", "a"), Filed("pc", "c")]
    index = write_reports(solved(with_office(rivals(), filed=filed)), "out", budget=Decimal(210))
    assert column(index, "budget", "Amount by official score")["Arts"] == "40.00"


MEANS = [Mean(0.35, "art/01"), Mean(0.7, "BIO/01"), Mean(0.7, area="Law")]


def test_national_means_divide_the_budget_by_r_too():
    index = write_reports(solved(with_office(rivals(), means=MEANS)), "out", budget=Decimal(100))
    assert column(index, "budget-r", "Amount") == {
        "Arts": "50.00",
        "Botany": "25.00",
        "Canon": "25.00",
        "Whole institution": "100.00",
    }
    assert "the same amounts as the first table" in section(index, "budget-i")
    rows = {(r["basis"], r["department"]): r for r in csv_rows(index.with_name("budget.csv"))}
    assert (rows["r", "Arts"]["amount"], rows["r", "Arts"]["currency"]) == ("50.00", "EUR")
    # Arts files 0.4 and Botany 1, or the reverse: R is 8/7 against 10/7, or 20/7 against 4/7.
    ends = [float(rows["r", "Arts"][f"official_amount_{end}"]) for end in ("lower", "upper")]
    assert ends == pytest.approx([100 * 8 / 25, 100 * 20 / 31])


def test_no_budget_goes_by_r_while_a_department_has_no_mean():
    index = write_reports(solved(with_office(rivals(), means=MEANS[:2])), "out", budget=Decimal(9))
    assert "not divided by R" in text(index)
    assert {row["basis"] for row in csv_rows(index.with_name("budget.csv"))} == {"score", "i"}


@pytest.mark.parametrize(
    ("rules", "options", "heading"),
    [
        ("vqr-2011-2014", {}, "€1,500.00"),
        ("ref-2021", {}, "£1,500.00"),
        ("vqr-2011-2014", {"currency": "THB"}, "THB 1,500.00"),
        ("vqr-2011-2014", {"lang": "it"}, "1.500,00 €"),
    ],
)
def test_money_has_its_currency(rules, options, heading):
    results = solved(rivals(), rules)
    index = write_reports(results, "out", ReportOptions(**options), budget=Decimal(1500))
    assert heading in section(index, "budget")


def test_the_table_of_a_budget_goes_with_the_budget_and_overwrites_nothing_else(exact):
    index = write_reports(exact, "out", budget=Decimal(9))
    write_reports(exact, "out")
    assert not index.with_name("budget.csv").exists()
    index.with_name("budget.csv").write_text("the office's own")
    with pytest.raises(InputError, match=r"budget\.csv is not"):
        write_reports(exact, "out", budget=Decimal(9))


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
