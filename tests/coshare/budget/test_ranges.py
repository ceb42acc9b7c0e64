"""The ranges of a budget's amounts, against dividing by the true values and by drawn grades."""

import random
from statistics import pstdev, quantiles

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coshare.graph_store.results import Value
from tests.coshare.budget import oracle
from tests.coshare.budget.samples import (
    DEPARTMENTS,
    RECORDS,
    as_run,
    divided,
    group,
    last_cents,
    plain_figures,
    run_of,
    seeded,
)


def estimate(number, truth):
    """The truth is at the very end of the likely interval."""
    low, high = sorted((number, truth))
    return Value(number, low - 1, high + 2, low, high)


@seeded
@given(RECORDS, DEPARTMENTS, st.data())
def test_the_amount_by_the_true_values_is_in_both_intervals(record, rows, data):
    errors = data.draw(st.lists(st.integers(-4, 4), min_size=len(rows), max_size=len(rows)))
    # The departments' errors cancel out, as their total is known. Those of the hires need not.
    truths = {
        name: it
        | {"shapley": it["shapley"] + one - other, "hires_shapley": it["hires_shapley"] + one}
        for (name, it), one, other in zip(
            rows.items(), errors, data.draw(st.permutations(errors)), strict=True
        )
    }
    true_cents = oracle.exact_cents(record, plain_figures(truths), last_cents(rows))
    if not (true_cents and oracle.exact_cents(record, plain_figures(rows), last_cents(rows))):
        return
    values, hires = (
        {name: estimate(it[figure], truths[name][figure]) for name, it in rows.items()}
        for figure in ("shapley", "hires_shapley")
    )
    limits = oracle.limits(record, rows, last_cents(rows))
    for line in divided(*as_run(rows, values, hires), **record).lines:
        name, alone = line.working.department, (line.working.amount,) * 2
        likely, proven = ([int(100 * end) for end in it or alone] for it in line[2:4])
        slack = 0.01 if line.proven else 1
        assert likely[0] - slack < true_cents[name] < likely[1] + slack
        assert (
            limits[name][0] <= proven[0] <= likely[0] <= likely[1] <= proven[1] <= limits[name][1]
        )


def test_a_limit_that_surely_holds_leaves_no_doubt_and_the_others_little():
    values = {"A": Value(70, 69, 71, 70, 70), "B": Value(20, 19, 21, 20, 20), "C": 10}
    capped, second, third = divided(run_of(values), cap=550).lines
    assert capped.proven == (550, 550)
    # B has from 19 of 29 to 21 of 31 of the other 450.
    assert 290 < second.proven[0] <= 294.83 < 304.83 <= second.proven[1] < 310
    assert second.proven[0] + third.proven[1] == 450


def test_exact_values_have_no_ranges_and_staff_none_whatever_the_values():
    guessed = run_of({"A": Value(3, 2, 4, 2, 4, grade_std=1), "B": Value(3, 2, 4, 2, 4)})
    for statement in divided(run_of({"A": 1, "B": 2})), divided(guessed, parts=[{"by": "staff"}]):
        assert statement.caveats == ()
        assert {line[2:] for line in statement.lines} == {(None, None, None)}
    assert divided(guessed).caveats == ("guesses", "estimates")


def test_an_official_score_ranges_over_the_equally_good_selections():
    swayed = {
        name: group(5, official=it, official_lower=4, official_upper=6)
        for name, it in (("A", 6), ("B", 4))
    }
    statement = divided(run_of(swayed), parts=[{"by": "official"}], floor=450)
    assert statement.caveats == ("selections",)
    assert [it.proven for it in statement.lines] == [(450, 550)] * 2


def test_the_spread_over_the_grades_is_that_of_dividing_anew_within_the_limits():
    means, stds = {"A": 60, "B": 25, "C": 15}, {"A": 3, "B": 4, "C": 3}
    part = {"weight": 3, "by": {"shapley": 1}, "times": []}
    parts = [part, part | {"weight": 1, "by": {"equal": 1}}]
    record = {"sum": "1000", "parts": parts, "cap": "450", "floor": "22%"}
    chance, drawn = random.Random(0), []
    for _ in range(2000):
        figures = {k: {"shapley": chance.gauss(means[k], stds[k]), "equal": 1} for k in means}
        drawn.append(oracle.exact_cents(record, figures, {}))

    values = {name: Value(*[means[name]] * 5, grade_std=stds[name]) for name in means}
    lines = divided(run_of(values), **record).lines
    for line in lines:
        amounts = [float(it[line.working.department]) / 100 for it in drawn]
        low, *_, high = quantiles(amounts, n=20)
        assert line.by_grades == pytest.approx((pstdev(amounts), low, high), abs=2.5)
        assert line.proven is None
    assert lines[0].by_grades[1:] == (450, 450)
    assert lines[2].by_grades.lower == 220
