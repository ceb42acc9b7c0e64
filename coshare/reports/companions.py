"""The CSV files beside a report: its budget, its changes, and a public report's rows.

Every other figure of a page is in the run's result tables. These depend on the report's options.
"""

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
    """The text of budget.csv: each department's amount and its intervals, on each basis."""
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
    """The text of changes.csv: the institution's `totals`, and whoever moved, came or went."""
    total = _change("institution", "", totals)
    return _csv([total, *(row for pair in movements.items() for row in _changes(*pair))])


def public_table(
    totals: Totals, tables: Mapping[str, Sequence[Standing]], shifted: Value | None
) -> str:
    """The text of public_scores.csv. Its ranks are among the groups that the report shows."""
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
    """Rows as CSV, with a column for every key. What a row lacks is an empty cell.

    The columns are in the order in which they are first met, but for those that came after 2.0.
    """
    rows = list(rows)
    columns = released_first({name: None for row in rows for name in row})
    cells = ([_tidy(row.get(name)) for name in columns] for row in rows)
    return csv_text([columns, *cells])


def _tidy(cell: object) -> object:
    """A cell's value without NaN, and without the noise of a float's last digits."""
    if not isinstance(cell, float):
        return cell
    return None if math.isnan(cell) else round(cell, 9) + 0.0
