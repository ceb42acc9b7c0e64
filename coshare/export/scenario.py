"""A scenario's comparison as tables. A figure is 0 where its subject does not exist."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from coshare.assessment.scenarios.comparison import (
    Difference,
    FiledUnder,
    Outlook,
    Pair,
    SelectionEffect,
    ValueEffect,
)
from coshare.export.files import Files, csv_files
from coshare.export.workbook import sheets_bytes

Row = dict[str, Any]
WORKBOOK = "scenario.xlsx"

_SIDES = Pair._fields
_ENDS = ("lower", "upper", "ci_lower", "ci_upper", "std_error")
_VALUES = ("shapley_before", "shapley_after")
_CHANGE = (
    *("shapley_change", *(f"change_{it}" for it in _ENDS), "change_is_clear"),
    *(f"{side}_{end}" for side in _SIDES for end in ("ci_lower", "ci_upper")),
    "grade_std_before",
)


def _both(*names: str) -> tuple[str, ...]:
    """The columns NAME_before and NAME_after for each of these names."""
    return tuple(f"{name}_{side}" for name in names for side in _SIDES)


_SCORES = (
    *(*_both("score"), *_VALUES, "score_change", "score_change_lower", "score_change_upper"),
    *(*_CHANGE, *_both("staff", "owed", "filled", "forecast_lower", "forecast_upper")),
)
COLUMNS: Mapping[str, tuple[str, ...]] = {
    "departments": ("department", *_SCORES),
    "totals": ("kind", "name", *_SCORES),
    "researchers": ("id", "name", *_both("department"), *_VALUES, *_CHANGE),
    "committees": ("committee", *_both("members", "requirements"), *_VALUES, *_CHANGE),
    "selection_changes": ("publication_id", "title", "change", *_both("score", "filed_under")),
    "budgets": (
        *("budget", "department", *_both("amount")),
        *("change", "change_ci_lower", "change_ci_upper", "problem", "is_settled", "is_guessed"),
    ),
}
"""The columns of each table, in order."""


def scenario_tables(
    selection: SelectionEffect, values: ValueEffect | None, language: str = "en"
) -> dict[str, list[Row]]:
    """The rows of each table of a comparison, by the table's name, each with all its `COLUMNS`.

    Without `values` the Shapley columns are None, and there are no researchers and no budgets.
    """
    total = selection.institution
    tables: dict[str, Iterable[Row]] = {
        "departments": (
            {"department": name}
            | _scores(it)
            | _values(values.departments.get(name) if values else None)
            for name, it in selection.departments.items()
        ),
        "totals": [
            {"kind": "institution"} | _scores(total),
            *(
                {"kind": "merger", "name": name}
                | _scores(it)
                | _values(values.mergers[name] if values else None)
                for name, it in selection.mergers.items()
            ),
        ],
        "researchers": _researchers(selection, values) if values else (),
        "committees": (
            {"committee": name}
            | _pair("members", (len(it.members) for it in seatings))
            | _pair("requirements", (it.status for it in seatings))
            | _values(values.committees.get(name) if values else None)
            for name, seatings in selection.committees.items()
        ),
        "selection_changes": _refilings(selection),
        "budgets": _budgets(values, language) if values else (),
    }
    return {
        name: [{column: row.get(column) for column in COLUMNS[name]} for row in rows]
        for name, rows in tables.items()
    }


def scenario_files(tables: Mapping[str, list[Row]], about: Iterable[str]) -> Files:
    """A CSV file of each table, and a workbook of them all that first says what was compared."""
    sheets = {
        name: [COLUMNS[name], *(list(row.values()) for row in rows)]
        for name, rows in tables.items()
    }
    workbook = sheets_bytes({"scenario": [[line] for line in about], **sheets})
    return csv_files(sheets) | {WORKBOOK: workbook}


def _pair(name: str, figures: Iterable[object]) -> Row:
    """The cells NAME_before and NAME_after, from those two figures."""
    return dict(zip(_both(name), figures, strict=True))


def _scores(outlook: Outlook) -> Row:
    low, high = outlook.change_range
    row = {"score_change": outlook.change, "score_change_lower": low, "score_change_upper": high}
    for name in ("score", "staff", "owed", "filled"):
        row |= _pair(name, getattr(outlook, name))
    for end in ("lower", "upper"):
        row |= _pair(f"forecast_{end}", (it and getattr(it, end) for it in outlook.forecast))
    return row


def _values(difference: Difference | None) -> Row:
    if difference is None:
        return {}
    before, after, change = difference
    row = _pair("shapley", (before.shapley, after.shapley))
    row |= {f"change_{end}": getattr(change, end) for end in _ENDS}
    for side, value in zip(_SIDES, (before, after), strict=True):
        row |= {f"{side}_ci_lower": value.ci_lower, f"{side}_ci_upper": value.ci_upper}
    clear = {"change_is_clear": difference.likely, "grade_std_before": before.grade_std}
    return row | {"shapley_change": change.shapley} | clear


def _researchers(selection: SelectionEffect, values: ValueEffect) -> Iterator[Row]:
    for key, difference in values.researchers.items():
        people = [dataset.researchers.get(key) for dataset in selection.datasets]
        name = next((it.name for it in reversed(people) if it), None)
        departments = _pair("department", (it and it.department for it in people))
        yield {"id": key, "name": name} | departments | _values(difference)


def _refilings(selection: SelectionEffect) -> Iterator[Row]:
    for refiling in selection.refilings:
        key = refiling.publication_id
        products = [dataset.publications.get(key) for dataset in selection.datasets]
        title = next(it.title for it in reversed(products) if it)
        names = ("; ".join(map(_filed_under, filings)) for filings in refiling.filings)
        yield (
            {"publication_id": key, "title": title, "change": refiling.kind}
            | _pair("score", (it and it.score for it in products))
            | _pair("filed_under", names)
        )


def _filed_under(filing: FiledUnder) -> str:
    twice = " × 2" if filing.weight > 1 else ""
    where = f" ({filing.department})" if filing.department else ""
    return f"{filing.researcher_id}{twice}{where}"


def _budgets(values: ValueEffect, language: str) -> Iterator[Row]:
    for budget, found in values.budgets.items():
        about = {"budget": budget, "is_settled": found.is_settled, "is_guessed": found.is_guessed}
        if found.problem:
            yield about | {"problem": found.problem.worded(language)}
        for name, it in found.amounts.items():
            low, high = it.likely
            yield (
                about
                | {"department": name, "change": float(it.change)}
                | _pair("amount", map(float, it.amount))
                | {"change_ci_lower": low, "change_ci_upper": high}
            )
