"""A budget's terms, amounts and working, against the oracle and on cases counted by hand."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given

from coshare.assessment.budget import amounts, budgets_of
from coshare.assessment.budget.records import budget_from, encoded, record_of
from coshare.assessment.budget.statement import settled_statement
from coshare.assessment.budget.wording import stages
from coshare.errors import InputError
from coshare.graph_store.model import Dataset, Researcher
from coshare.graph_store.office import Office
from coshare.reports.amounts import amount_columns
from coshare.reports.language import Language
from tests.coshare.budget import oracle
from tests.coshare.budget.samples import (
    DEPARTMENTS,
    RECORDS,
    as_run,
    divided,
    group,
    last_cents,
    notes,
    office_with,
    paid,
    plain_figures,
    run_of,
    seeded,
)

THREE = run_of({"A": 7, "B": 2, "C": 1})


def refusal(results=THREE, office=None, **terms):
    with pytest.raises(InputError) as refused:
        divided(results, office, **terms)
    assert refused.value.worded("it")
    return refused.value.code.rpartition(".")[2], refused.value.fields


@seeded
@given(RECORDS, DEPARTMENTS)
def test_amounts_are_the_oracles_to_the_cent_and_refused_only_where_it_has_none(record, rows):
    exact = oracle.exact_cents(record, plain_figures(rows), last_cents(rows))
    if exact is None:
        with pytest.raises(InputError):
            amounts(budget_from("B", record), *as_run(rows))
        return
    found = amounts(budget_from("B", record), *as_run(rows))
    assert sum(found.values()) == Decimal(record["sum"])
    for name, (low, high) in oracle.limits(record, rows, last_cents(rows)).items():
        cents = int(100 * found[name])
        assert low <= cents <= high
        assert abs(cents - exact[name]) < 1
    up = [exact[name] % 1 for name in rows if 100 * found[name] > exact[name]]
    down = [exact[name] % 1 for name in rows if 100 * found[name] <= exact[name]]
    assert min(up, default=1) >= max(down, default=0)


@seeded
@given(RECORDS, DEPARTMENTS)
def test_a_working_can_be_redone_from_its_own_lines(record, rows):
    if oracle.exact_cents(record, plain_figures(rows), last_cents(rows)) is None:
        return
    statement = divided(*as_run(rows), **record)
    for line in statement.lines:
        *parts, last = (
            {it.what.code.rpartition(".")[2]: it.number for it in stage.lines}
            for stage in stages(statement.apportionment, line.working)
        )
        for it in parts:
            assert it["points"] / it["all_points"] * it["part_money"] == pytest.approx(it["money"])
        assert last["claim"] == sum(it["money"] for it in parts)
        if "left" in last:
            assert last["left"] == last["sum"] - last["to_held"]
            assert last["factor"] == last["left"] / last["free_claims"]
        scaled = last["claim"] * last.get("factor", 1)
        low = max(last.get("floor", 0), last.get("max_fall", 0))
        limited = min(max(scaled, low), last.get("cap", 10**6), last.get("max_rise", 10**6))
        assert limited - scaled == sum(it for key, it in last.items() if key.startswith("by_"))
        assert limited + last["rounding"] == last["amount"] == line.working.amount
        assert abs(last["rounding"]) < Fraction(1, 100)


@seeded
@given(RECORDS)
def test_a_budget_comes_back_from_the_settings_as_it_went_in(record):
    budget = budget_from("B", record | {"sum": "1000"})
    assert budgets_of(Office().with_setting("budget:B", encoded(budget))) == {"B": budget}
    assert budget_from("B", record_of(budget)) == budget


def test_a_blended_index_is_held_and_then_multiplied_by_staff_and_cost():
    # R is 1, 2 and 0.5, and the new hires' R is 2 in A alone. The means are 1.35, 1.65 and 0.675.
    results = run_of(
        {k: group(it, 10, national_mean=0.5) for k, it in {"A": 10, "B": 20, "C": 5}.items()},
        {"A": group(4, 2, national_mean=0.5)},
    )
    part = {"by": {"r": 65, "hires_r": 35}, "at_least": 0.75, "at_most": 1.5}
    terms = {"sum": 495, "parts": [part | {"times": ["staff", "cost"]}]}
    office = office_with(Cost={"a": 2, "B": 1, "C": 1})
    code, fields = refusal(results, office, **terms)
    assert (code, fields["departments"]) == ("lacking", ["B", "C"])

    statement = divided(results, office, **terms, missing={"hires_r": 1})
    assert paid(statement) == {"A": 270, "B": 150, "C": 75}
    assert notes(statement) == {"stand_in": ["B", "C"]}


def test_what_a_cap_frees_may_lift_another_off_its_floor():
    statement = divided(THREE, cap=550, floor=120)
    assert paid(statement) == {"A": 550, "B": 300, "C": 150}
    assert [it.working.held_by for it in statement.lines] == ["cap", None, None]
    assert statement.apportionment.factor == Fraction(3, 2)


def test_a_new_department_is_free_and_a_closed_one_is_listed():
    office = office_with(last={"A": 500, "B": 300, "Gone": 200})
    statement = divided(THREE, office, previous="last", max_fall="10%", max_rise="10%")
    assert paid(statement) == {"A": 550, "B": 300, "C": 150}
    assert notes(statement) == {"new": ["C"], "closed": ["Gone"]}


def test_a_sum_that_has_halved_needs_its_change_measured_in_shares():
    office = office_with(last={"A": 1000, "B": 600, "C": 400})
    code, fields = refusal(office=office, previous="last", max_fall="10%")
    assert (code, fields["needed"], fields["short"]) == ("too_little", 1800, 800)
    statement = divided(THREE, office, previous="last", max_fall="10%", compare="shares")
    assert paid(statement) == {"A": 550, "B": 270, "C": 180}


def test_limits_that_cannot_hold_are_refused_with_their_figures():
    code, fields = refusal(cap="30%")
    assert (code, fields["allowed"], fields["left"]) == ("too_much", 900, 100)
    code, fields = refusal(run_of({"A": 1, "B": 0}), cap=600, floor=100)
    assert [it.fields["limit"] for it in fields["limits"]] == ["cap", "no_claim"]
    code, fields = refusal(
        office=office_with(last={"C": 50}), previous="last", max_rise="10%", floor=100
    )
    (conflict,) = (it.fields for it in fields["conflicts"])
    assert (conflict["department"], conflict["low"], conflict["high"]) == ("C", 100, 55)


def test_a_lacking_indicator_is_never_a_silent_zero():
    office, parts = office_with(students={"A": 3, "B": 1, "Gone": 9}), [{"by": "students"}]
    code, fields = refusal(office=office, parts=parts)
    assert (code, fields["departments"]) == ("lacking", ["C"])
    statement = divided(THREE, office, parts=parts, missing={"students": 0})
    assert paid(statement) == {"A": 750, "B": 250, "C": 0}
    assert notes(statement) == {"stand_in": ["C"], "not_in_run": ["Gone"]}
    assert list(paid(divided(THREE, office, parts=parts, without=["c"]))) == ["A", "B"]


def test_an_index_may_be_lacking_where_it_is_multiplied_by_nobody():
    results = run_of({"A": 1, "B": 1}, {"A": group(1)})
    statement = divided(results, parts=[{"by": "hires_i", "times": "hires_staff"}])
    assert (paid(statement), notes(statement)) == ({"A": 1000, "B": 0}, {"needless": ["B"]})


def test_whoever_gets_nothing_is_named():
    statement = divided(run_of({"A": 3, "B": -1, "": 5}), without=["Typo"])
    assert paid(statement) == {"A": 1000, "B": 0}
    assert notes(statement) == {
        "negative": ["B"],
        "no_department": None,
        "unknown_without": ["Typo"],
    }


def test_a_department_of_former_staff_alone_has_no_share_and_a_settled_budget_still_says_so():
    people = [
        Researcher("gone", department="Closed", former=True),
        Researcher("exempt", department="Idle", quota=0),
        Researcher("retired", department="Idle", former=True),
    ]
    results = run_of({"A": 3, "Closed": group(0, 0), "Idle": group(0, 0), "": 1})
    results = replace(results, dataset=Dataset({it.id: it for it in people}))
    statement = divided(results, floor=100)
    assert paid(statement) == {"A": 900, "Idle": 100}
    assert notes(statement) == {"only_former": ("Closed",), "no_department": None}

    kept = encoded(replace(statement.budget, settled=statement.settlement))
    settled = settled_statement(budgets_of(Office().with_setting("budget:B", kept))["B"])
    assert (paid(settled), notes(settled)) == (paid(statement), notes(statement))


def test_a_working_states_weights_without_rounding_and_each_limit_with_its_term():
    parts = [{"weight": 1, "by": {"shapley": 1, "staff": 2}}, {"weight": 7, "by": "equal"}]
    office, terms = office_with(last={"A": 315.79}), {"previous": "last", "max_fall": "5%"}
    statement = divided(THREE, office, parts=parts, **terms)
    first, _, last = stages(statement.apportionment, statement.line("A").working)
    assert first.title.fields["portion"].fields == {"percent": 12.5}
    assert first.lines[0].what.fields["portion"].fields == {"weight": 1, "whole": 3}
    (fall,) = (it for it in last.lines if it.what.code == "budgets.step.max_fall")
    assert (fall.what.fields, fall.number) == ({"limit": 5}, Fraction("300.01"))
    *_, new = stages(statement.apportionment, statement.line("B").working)
    assert "budgets.step.new" in [it.what.code for it in new.lines]


def test_limits_on_shares_are_shown_with_the_change_of_the_share():
    office = office_with(last={"A": 250, "B": 150, "C": 100})
    statement = divided(THREE, office, previous="last", max_fall="10%", compare="shares")
    columns = amount_columns(statement, Language("en"))
    assert columns["change"] == ["+120.0%", "+80.0%", "+80.0%"]
    assert columns["share_change"] == ["+10.0%", "−10.0%", "−10.0%"]
    assert "share_change" not in amount_columns(
        divided(THREE, office, previous="last"), Language("en")
    )


def test_an_indicator_may_bear_the_name_of_one_of_our_figures():
    office = office_with(staff={"A": 1, "B": 1, "C": 2})
    assert paid(divided(THREE, office, parts=[{"by": "indicator:staff"}]))["C"] == 500


@pytest.mark.parametrize(
    ("terms", "code"),
    [
        ({"sum": "1.500"}, "bad_amount"),
        ({"sum": 0}, "amount_out_of_range"),
        ({"sum": ""}, "no_sum"),
        ({"parts": []}, "no_parts"),
        ({"parts": ["shapley"]}, "no_parts"),
        ({"parts": [{"weight": 1}]}, "no_figure"),
        ({"parts": [{"by": "shapley", "weight": 60}, {"by": "staff"}]}, "no_weight"),
        ({"parts": [{"by": "shapley", "weight": 0}]}, "bad_value"),
        ({"parts": [{"by": {"r": -1}}]}, "bad_value"),
        ({"parts": [{"by": "i", "at_least": 2, "at_most": 1}]}, "crossed"),
        ({"parts": [{"by": "staff", "times": "r"}]}, "times_score"),
        ({"parts": [{"by": "shapely"}]}, "unknown_figure"),
        ({"parts": [{"by": "hires_shapley"}]}, "no_points"),
        ({"parts": [{"by": "staff", "times": "debt"}]}, "negative"),
        ({"flor": 5}, "unknown_key"),
        ({"floor": "20.000"}, "bad_value"),
        ({"floor": True}, "bad_value"),
        ({"cap": "101%"}, "bad_value"),
        ({"floor": "50%", "cap": 400}, "floor_over_cap"),
        ({"max_fall": "5%"}, "no_previous"),
        ({"max_fall": 0.05, "previous": "debt"}, "bad_value"),
        ({"previous": "debt"}, "previous_wrong"),
        ({"previous": "budget:B"}, "own_previous"),
        ({"previous": "budget:A"}, "no_previous_budget"),
        ({"previous": "shapley"}, "no_previous_indicator"),
        ({"missing": {"shapley": "1,200"}}, "bad_value"),
        ({"compare": "both"}, "bad_value"),
        ({"missing": {"r": 1}}, "missing_unused"),
        ({"without": ["A", "B", "C"]}, "no_departments"),
    ],
)
def test_a_mistake_has_its_own_code(terms, code):
    assert refusal(office=office_with(debt={"A": 1, "B": -1, "C": 1}), **terms)[0] == code


@pytest.mark.parametrize("name", ["", " a", "../a", "a/b", "a\n", "x" * 61])
def test_a_name_is_fit_for_a_file_and_an_address(name):
    with pytest.raises(InputError) as refused:
        budget_from(name, {})
    assert refused.value.code == "budgets.bad_name"
