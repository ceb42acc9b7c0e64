"""The tables written beside a report, for the figures that depend on how it was asked for."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from coshare.assessment.figures.standings import Standing
from coshare.assessment.figures.totals import Totals
from coshare.assessment.figures.values import Move
from coshare.export.cells import csv_text
from coshare.export.derived import institution_row, released_first, standing_row
from coshare.graph_store.columns import flatten
from coshare.graph_store.results import Value
from coshare.reports.budget import Basis, GroupAmount
from coshare.reports.movement import Movement

_Row = dict[str, Any]


def budget_table(budgets: Mapping[Basis, Sequence[GroupAmount]], currency: str | None) -> str:
    return _csv(
        {
            "basis": basis,
            "department": row.group.name,
            "withheld": row.group.name is None,
            "budget": sum(one.amount for one in rows),
            "currency": currency,
            "weight": row.weight.shapley,
            "amount": row.amount,
            **_ends("amount", row.proven),
            **_ends("amount_ci", row.likely),
            "official_amount": row.official,
            **_ends("official_amount", None if row.official is None else row.official_range),
            "gap": None if row.official is None else row.official - row.amount,
            "amount_grade_std": row.by_grades.std if row.by_grades else 0.0,
            **_ends("amount_grade", row.by_grades[1:] if row.by_grades else None),
        }
        for basis, rows in budgets.items()
        for row in rows
    )


def changes_table(totals: Move, movements: Mapping[str, Movement]) -> str:
    """`totals` are the institution's, before and after."""
    total = _change("institution", "", totals)
    return _csv([total, *(row for pair in movements.items() for row in _changes(*pair))])


def public_table(
    totals: Totals, tables: Mapping[str, Sequence[Standing]], shifted: Value | None
) -> str:
    """Every row of a public report. Its ranks are among the groups that it shows."""
    groups = [
        {"kind": kind, "name": row.name, "withheld": row.name is None}
        | flatten(row.result)
        | standing_row(row)
        for kind, rows in tables.items()
        for row in rows
    ]
    institution = institution_row(totals, shifted, None)
    return _csv([*groups, {"kind": "institution", "withheld": False, **institution}])


def _changes(kind: str, movement: Movement) -> Iterator[_Row]:
    for name, move in movement.moved.items():
        yield _change(kind, name, move)
    for name, value in movement.added.items():
        yield {
            "kind": kind,
            "name": name,
            "status": "new",
            "after": value.shapley,
            "after_grade_std": value.grade_std,
        }
    for name, value in movement.removed.items():
        yield {
            "kind": kind,
            "name": name,
            "status": "gone",
            "before": value.shapley,
            "before_grade_std": value.grade_std,
        }


def _change(kind: str, name: str, move: Move) -> _Row:
    change = move.change
    return {
        "kind": kind,
        "name": name,
        "status": "proven" if move.proven else "likely" if move.likely else "unchanged",
        "before": move.before.shapley,
        "after": move.after.shapley,
        "change": change.shapley,
        **_ends("change", (change.lower, change.upper)),
        **_ends("change_ci", (change.ci_lower, change.ci_upper)),
        "before_grade_std": move.before.grade_std,
        "after_grade_std": move.after.grade_std,
    }


def _ends(name: str, interval: tuple[float, float] | None) -> _Row:
    low, high = interval or (None, None)
    return {f"{name}_lower": low, f"{name}_upper": high}


def _csv(rows: Iterable[_Row]) -> str:
    """A column for every key, as first met, but 2.0's first. What a row lacks is an empty cell."""
    rows = list(rows)
    columns = released_first({name: None for row in rows for name in row})
    cells = ([_tidy(row.get(name)) for name in columns] for row in rows)
    return csv_text([columns, *cells])


def _tidy(cell: object) -> object:
    """A cell's value without NaN, and without the noise of a float's last digits."""
    if not isinstance(cell, float):
        return cell
    return None if math.isnan(cell) else round(cell, 9) + 0.0
