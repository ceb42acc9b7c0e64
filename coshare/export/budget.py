"""A budget's amounts as a table for programs, and with their working as a workbook for people."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from coshare.assessment.budget.statement import Line, Statement
from coshare.assessment.budget.wording import legend, part_titles, provenance, stages, terms
from coshare.export.cells import csv_text
from coshare.export.files import Files
from coshare.export.workbook import sheets_bytes
from coshare.messages import Message, say, worded

_RANGES = {
    "amount_lower": "proven_low",
    "amount_upper": "proven_high",
    "amount_ci_lower": "likely_low",
    "amount_ci_upper": "likely_high",
    "amount_grade_lower": "grades_low",
    "amount_grade_upper": "grades_high",
}
"""The columns of the ranges, as in the report's budget.csv, with their headings for people."""


def budget_files(statement: Statement, language: str, currency: str | None = None) -> Files:
    """A budget as a CSV file for programs and as a workbook for people."""
    stem = f"budget-{statement.budget.name}"
    return {
        f"{stem}.csv": budget_csv(statement, currency),
        f"{stem}.xlsx": budget_workbook(statement, language, currency),
    }


def budget_csv(statement: Statement, currency: str | None = None) -> bytes:
    """A budget as CSV, with a row for each department.

    The columns of its parts come last, since their number varies.
    """
    about = {
        "budget": statement.budget.name,
        "currency": currency,
        "run_id": statement.run_id,
        "stale": statement.is_stale,
        "settled": statement.is_settled,
        "caveats": " ".join(statement.caveats),
    }
    rows = [amount_record(line) | about | _part_columns(line) for line in statement.lines]
    return csv_text([list(rows[0]), *(list(row.values()) for row in rows)]).encode()


def amount_record(line: Line) -> dict[str, Any]:
    """One department's amount, what the limits did to its claim, and its ranges."""
    working, spread = line.working, line.by_grades
    of_grades = (round(spread.lower, 2), round(spread.upper, 2)) if spread else (None, None)
    ends = *(line.proven or (None, None)), *(line.likely or (None, None)), *of_grades
    return {
        "department": working.department,
        "amount": working.amount,
        "previous": line.previous,
        "claim": _number(working.claim),
        "limits_effect": _number(working.limited - working.claim),
        "rounding": _number(working.rounding),
        "held_by": working.held_by,
        **dict(zip(_RANGES, ends, strict=True)),
        "amount_grade_std": round(spread.std, 2) if spread else None,
    }


def budget_workbook(statement: Statement, language: str, currency: str | None = None) -> bytes:
    """A workbook of a budget's amounts, each department's working, and its terms and caveats."""
    about = [
        Message("budgets.title", name=statement.budget.name),
        *([Message("budget.currency", currency=currency)] if currency else ()),
        *provenance(statement),
        *terms(statement.budget),
        *statement.notes,
        *legend(statement),
    ]
    sheets = {
        "amounts": _amounts(statement),
        "working": _working(statement),
        "about": [_headings("about"), *([line] for line in about)],
    }
    return sheets_bytes(
        {
            say(language, f"budgets.column.{name}"): [
                [_cell(it, language) for it in row] for row in rows
            ]
            for name, rows in sheets.items()
        }
    )


def _part_columns(line: Line) -> dict[str, float]:
    return {
        f"part_{number}_{name}": figure
        for number, part in enumerate(line.working.parts, 1)
        for name, figure in (
            ("points", part.points.points),
            ("share", float(part.share)),
            ("money", _number(part.money)),
        )
    }


def _amounts(statement: Statement) -> Iterator[Sequence[object]]:
    """The sheet of the amounts: each part's money, the claim, and what makes that the amount."""
    records = [amount_record(line) for line in statement.lines]
    columns = ["claim", "limits_effect", "rounding", "amount", "held_by", "previous", *_RANGES]
    filled = [it for it in columns if any(record[it] is not None for record in records)]
    yield [
        *_headings("department"),
        *part_titles(statement.budget),
        *_headings(*(_RANGES.get(it, it) for it in filled)),
    ]
    for line, record in zip(statement.lines, records, strict=True):
        record["held_by"] = record["held_by"] and Message(f"budgets.limit.{record['held_by']}")
        parts = (_number(part.money) for part in line.working.parts)
        yield [record["department"], *parts, *map(record.get, filled)]


def _working(statement: Statement) -> Iterator[Sequence[object]]:
    yield _headings("department", "stage", "step", "number")
    for line in statement.lines:
        for title, steps in stages(statement.apportionment, line.working):
            for step in steps:
                yield line.working.department, title, step.what, step.number


def _headings(*names: str) -> list[Message]:
    return [Message(f"budgets.column.{name}") for name in names]


def _number(amount: Fraction) -> float:
    return float(round(amount, 4))


def _cell(value: object, language: str) -> object:
    """A value as a workbook needs it: a message in words, and an exact number as a float."""
    if isinstance(value, Decimal | Fraction):
        return float(value)
    return worded(value, language) if isinstance(value, Message) else value
