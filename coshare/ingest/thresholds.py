"""Read committees' thresholds: a row for each sector and role, and a column for each indicator."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from coshare.assessment.committees.roles import role_of
from coshare.ingest.config import ReadOptions
from coshare.ingest.problems import BadDataError, Findings, Place, refused
from coshare.ingest.sources.delimited import read_delimited
from coshare.ingest.sources.files import read_path
from coshare.ingest.sources.sheet import Row, Sheet
from coshare.ingest.tables import cells
from coshare.ingest.tables.members import member_column
from coshare.ingest.vocabulary import header_key

_SECTOR = {"sector", "settore", "ssd", "gsd", "sc", "settoreconcorsuale"}
Thresholds = list[dict[str, Any]]
"""Thresholds in the form that the requirements' key `thresholds` has."""


def read_thresholds(path: Path, options: ReadOptions) -> Thresholds:
    """The thresholds in a file, or in a workbook's first sheet. Raises `BadDataError`."""
    findings = Findings()
    sheets = read_path(path, options, findings)
    if findings.problems or not sheets:
        raise BadDataError(findings.problems) if findings.problems else refused("", "no_table")
    return _thresholds(sheets[0], sheets[0].delimiter, options)


def pasted_thresholds(source: str, text: str, options: ReadOptions) -> Thresholds:
    """The thresholds in a text that was typed, or copied from a spreadsheet in any language."""
    if not text.strip():
        return []
    sheet = read_delimited(source, "", text, options.vocabulary("", source))
    return _thresholds(sheet, ";", options)  # beside semicolons, no decimal mark is presumed


def _thresholds(sheet: Sheet, delimiter: str | None, options: ReadOptions) -> Thresholds:
    rows = [it for it in enumerate(sheet.rows, sheet.first_row) if "".join(it[1]).strip()]
    header = [it.strip() for it in sheet.header or (rows.pop(0)[1] if rows else ())]
    columns = {_column(name): at for at, name in enumerate(header) if name}
    if not rows or columns.keys() <= {"sector", "role"} or len(columns) < sum(map(bool, header)):
        raise refused(sheet.source, "no_thresholds", headers=header)
    findings, figures = Findings(), {cell for _, row in rows for cell in row}
    number = cells.parser("figure", filter(cells.is_figure, figures), delimiter, options.rules)

    def values(place: Place, row: Row) -> Iterator[tuple[str, Any]]:
        for name, at in columns.items():
            cell = row[at] if at < len(row) else ""
            try:
                yield name, _LABELS.get(name, number)(cell)
            except cells.CellError as error:
                findings.problem(place, error.code, header=header[at], value=cell, **error.fields)
        if "".join(row[len(header) :]).strip():
            findings.problem(place, "too_many_cells")

    found = [dict(values(Place(sheet.source, at), row)) for at, row in rows]
    if findings.problems:
        raise BadDataError(findings.problems)
    return list(map(_as_threshold, found))


def _column(header: str) -> str:
    if header_key(header) in _SECTOR:
        return "sector"
    return "role" if member_column(header) == "role" else header


def _role(cell: str) -> str | None:
    role = role_of(cell) or role_of(f"{cell} fascia")
    if role is None and cell.strip():
        raise cells.CellError("not_a_choice", choices=("full", "associate", "researcher", "other"))
    return role


def _as_threshold(values: Mapping[str, Any]) -> dict[str, Any]:
    given: Sequence[tuple[str, Any]] = [it for it in values.items() if it[1] is not None]
    labels = {name: value for name, value in given if name in _LABELS}
    return labels | {"minimums": {name: value for name, value in given if name not in _LABELS}}


_LABELS: Mapping[str, Any] = {"sector": cells.text, "role": _role}
