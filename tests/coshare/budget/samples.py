"""Runs made of nothing but their departments' figures, and budgets drawn at random."""

from dataclasses import replace
from datetime import UTC, datetime
from fractions import Fraction

from hypothesis import settings
from hypothesis import strategies as st

from coshare.assessment.budget.records import budget_from
from coshare.assessment.budget.statement import statement_of
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Indicator, Office
from coshare.graph_store.results import GroupResult, Results, Run, Value

seeded = settings(derandomize=True, deadline=None, max_examples=400)

_THEN = datetime(2027, 1, 1, tzinfo=UTC)
_RUN = Run("0001-0", 1, _THEN, _THEN, "finished", "", {"delta": 0.01}, "3")


def group(value, staff=1, **figures):
    """Each member owes two products."""
    value = value if isinstance(value, Value) else Value(*[value] * 5)
    return replace(GroupResult(value, staff, 2 * staff, 0, 0, 0, staff=staff), **figures)


def run_of(departments, hires=None, **more):
    groups = {k: it if isinstance(it, GroupResult) else group(it) for k, it in departments.items()}
    others = {"hires_by_department": hires or {}}
    return Results(_RUN, Dataset(), {}, groups, {}, (), other_groups=others, **more)


def office_with(**indicators):
    rows = (Indicator(name, it[key], key) for name, it in indicators.items() for key in it)
    return Office(indicators=frozenset(rows))


def divided(results, office=None, **terms):
    """The statement of a budget, by default 1,000 in proportion to the Shapley values."""
    budget = budget_from("B", {"sum": 1000, "parts": [{"by": "shapley"}], **terms})
    return statement_of(budget, results, office or Office(), stale=False)


def paid(statement):
    return {name: float(amount) for name, amount in statement.apportionment.amounts.items()}


def notes(statement):
    return {it.code.rpartition(".")[2]: it.fields.get("departments") for it in statement.notes}


def _percent(most):
    return st.integers(0, most).map("{}%".format)


PARTS = st.fixed_dictionaries(
    {
        "weight": st.integers(1, 9),
        "by": st.dictionaries(
            st.sampled_from(["shapley", "i", "hires_shapley", "official", "students", "equal"]),
            st.integers(1, 9),
            min_size=1,
            max_size=2,
        ),
        "times": st.lists(st.sampled_from(["staff", "cost"]), max_size=2),
    },
    optional={"at_least": st.sampled_from(["0.75", "2"]), "at_most": st.sampled_from(["3", "20"])},
)
RECORDS = st.fixed_dictionaries(
    {
        "sum": st.sampled_from(["1000", "999.99", "1234.57", "0.07"]),
        "parts": st.lists(PARTS, min_size=1, max_size=3),
        "previous": st.just("last"),
    },
    optional={
        "floor": _percent(22),
        "cap": st.integers(25, 70).map("{}%".format) | st.integers(300, 900).map(str),
        "max_fall": _percent(100),
        "max_rise": _percent(200),
        "compare": st.just("shares"),
    },
)
DEPARTMENTS = st.lists(
    st.fixed_dictionaries(
        {
            "shapley": st.integers(-5, 40),
            "hires_shapley": st.integers(-2, 10),
            "official": st.integers(0, 40),
            "staff": st.integers(1, 9),
            "students": st.integers(0, 50),
            "cost": st.sampled_from([0, 1, 1, 1.5, 2.25]),
            "last": st.integers(0, 400),
        }
    ),
    min_size=2,
    max_size=6,
).map(lambda rows: dict(zip("ABCDEF", rows, strict=False)))


def as_run(rows, values=None, hires=None):
    """The run and the office of drawn departments. One that closed had 50 last time."""
    results = run_of(
        {
            name: group(
                values[name] if values else it["shapley"], it["staff"], official=it["official"]
            )
            for name, it in rows.items()
        },
        {name: group(hires[name] if hires else it["hires_shapley"]) for name, it in rows.items()},
    )
    columns = {key: {name: it[key] for name, it in rows.items()} for key in ("students", "cost")}
    return results, office_with(**columns, last={k: it / 100 for k, it in last_cents(rows).items()})


def last_cents(rows):
    return {"closed": 5000} | {name: 100 * it["last"] for name, it in rows.items()}


def plain_figures(rows):
    """What the oracle reads."""
    return {
        name: it | {"i": Fraction(it["shapley"]) / (2 * it["staff"]), "equal": 1}
        for name, it in rows.items()
    }
