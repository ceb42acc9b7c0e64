"""Forecasts, and the assumptions that they rest on, as tables and as JSON data."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from coshare.assessment.grades.chances import is_guess
from coshare.assessment.grades.reliability import Reliability
from coshare.assessment.grades.scale import NOT_YET_GRADED, Scale
from coshare.assessment.rules.model import Rules
from coshare.export.plain_table import PlainTable
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Office
from coshare.graph_store.selection import Forecasts, SelectionAdvice

SHARE = "share_"
"""The prefix of each class's column. These columns come last, as they vary with the rules."""

_SCORE = dict.fromkeys(("expected", "std", "lower", "upper", "average"), "float64")
_FIGURES = _SCORE | dict.fromkeys(("slots", "guessed", "given", "awarded"), "int64")


def scores_expected(dataset: Dataset) -> bool:
    """Whether some product's score is the mean of its chances."""
    return any(map(is_guess, dataset.publications.values()))


def both_forecasts(advice: SelectionAdvice | None) -> dict[str, Forecasts | None]:
    """The forecasts of the selection and of the filed list, by their names in every output."""
    advice = advice or SelectionAdvice()
    return {"forecast": advice.forecast, "filed_forecast": advice.filed_forecast}


def forecast_table(forecasts: Forecasts | None) -> PlainTable:
    """The forecast of each department. The institution has no row, so that `expected` adds up."""
    types = {"department": "string", **_FIGURES, "hit_rate_assumed": "bool"}
    if forecasts is None:
        return PlainTable(types, [])
    classes = forecasts.institution.shares
    rows = [
        (
            *(name, *(getattr(forecast, figure) for figure in _FIGURES), forecasts.assumed),
            *(forecast.shares[it] for it in classes),
        )
        for name, forecast in sorted(forecasts.departments.items())
    ]
    return PlainTable(types | {SHARE + it: "float64" for it in classes}, rows)


def profile_table(forecasts: Forecasts | None) -> PlainTable:
    """The shares of `forecast_table`, with a row for each department and class."""
    rows = [
        (name, *share)
        for name, forecast in sorted(forecasts.departments.items() if forecasts else ())
        for share in forecast.shares.items()
    ]
    return PlainTable({"department": "string", "class": "string", "share": "float64"}, rows)


def institution_forecasts(advice: SelectionAdvice | None) -> PlainTable:
    """One row with both forecasts of the institution. A forecast that it lacks is left empty."""
    nullable = {figure: kind.replace("int", "Int") for figure, kind in _FIGURES.items()}
    cells = [
        (f"{name}_{figure}", kind, forecasts and getattr(forecasts.institution, figure))
        for name, forecasts in both_forecasts(advice).items()
        for figure, kind in nullable.items()
    ]
    return PlainTable({name: kind for name, kind, _ in cells}, [tuple(it[2] for it in cells)])


def forecast_records(advice: SelectionAdvice | None) -> dict[str, dict[str, Any] | None]:
    """The institution's two forecasts, as JSON data."""
    return {
        name: asdict(it.institution) | {"hit_rate_assumed": it.assumed} if it else None
        for name, it in both_forecasts(advice).items()
    }


def assumptions_record(office: Office, rules: Rules) -> dict[str, Any]:
    """How far a guess is trusted, as JSON data. Classes run from the top one down."""
    reliability = Reliability(office.assumptions, Scale(rules))
    names = reliability.scale.names
    rows: Mapping[str, tuple[float, ...]] = {
        **dict(zip(names[::-1], reliability.rows[::-1], strict=True)),
        NOT_YET_GRADED: reliability.ungraded,
    }
    states_hit_rate = any(row.assumption == "hit_rate" for row in office.assumptions)
    return {
        "hit_rate": reliability.hit_rate if states_hit_rate or reliability.assumed else None,
        "hit_rate_assumed": reliability.assumed,
        "single_grades_as_given": not reliability.stated,
        "correlation": reliability.correlation,
        "chances": {
            guess: {name: round(it, 6) for name, it in zip(names[::-1], row[::-1], strict=True)}
            for guess, row in rows.items()
            if row
        },
    }
