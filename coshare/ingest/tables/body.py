"""Tell which rows below a header hold data, and which are headings, remarks or totals.

Only a sheet that a person laid out can have the latter. They are skipped with a note.
"""

import re
from typing import NamedTuple

from coshare.ingest import limits
from coshare.ingest.problems import Findings, Place
from coshare.ingest.sources.sheet import Row, Sheet, too_long

_TOTAL = r"(grand |sub-?)?total[sei]?"
_GRAND_TOTAL = re.compile(rf"{_TOTAL}( complessivo| generale)?:?", re.IGNORECASE)
_SUBTOTAL = re.compile(rf"^({_TOTAL} .*|.* {_TOTAL})", re.IGNORECASE)
_DEPARTMENT = re.compile(
    r"(dipartimento|dip\.|department|dept\b|school|scuola|faculty|facolt|institute|istituto"
    r"|cent(re|er|ro) |unit of assessment|uoa\b).{2,200}",
    re.IGNORECASE | re.DOTALL,
)
_NO_NAME = re.compile(
    rf"[:#*©]|\b({_TOTAL}|professor[si]|ricercatori|docenti|personale|staff|lecturers|fellows)\b"
    r"|(?<!\S)(\S++ ){7}",
    re.IGNORECASE,
)
_DIGIT = re.compile(r"\d")


class Body(NamedTuple):
    """The rows below a header, sorted into data and headings."""

    rows: dict[int, Row]
    """The rows of data by their numbers, each at least as wide as the header."""
    headings: dict[int, str]
    """The rows that hold nothing but a heading or a remark."""


def filled_rows(sheet: Sheet, header: Row, start: int) -> dict[int, Row]:
    """By their numbers, the rows from position `start` on that are neither blank nor the header."""
    return {
        number: row
        for number, row in enumerate(sheet.rows[start:], start + sheet.first_row)
        if row != header and "".join(row).strip()  # files that were joined repeat the header
    }


def table_body(
    sheet: Sheet, header: Row, rows: dict[int, Row], key_position: int | None, findings: Findings
) -> Body:
    """The rows of data among these, in a table whose ids or names lie at `key_position`.

    The others are deleted from `rows`. A delimited row with too few or too many fields is a
    problem.
    """
    width = max(at for at, name in enumerate(header, 1) if name.strip())
    if width * len(rows) > limits.CELLS:  # short rows are about to be filled to this width
        raise too_long(sheet.source)
    headings: dict[int, str] = {}
    if sheet.header is None:  # a person laid this sheet out, and may have written in it
        if width > 1:
            headings = _headings(rows, key_position, width)
            _skip(sheet.source, rows, headings, findings)
        _skip(sheet.source, rows, _grand_total(rows), findings)
    if not rows:
        findings.note(sheet.source, "no_rows")

    for number, row in rows.items():
        if len(row) == width:
            continue
        if sheet.delimiter and (len(row) < width or "".join(row[width:]).strip()):
            findings.problem(
                Place(sheet.source, number),
                "ragged_row",
                row=sheet.delimiter.join(row),
                fields=len(row),
                width=width,
                delimiter=sheet.delimiter,
            )
        rows[number] = [*row, *[""] * (width - len(row))]
    return Body(rows, headings)


def departments_from_headings(body: Body) -> list[str] | None:
    """Each row's department, in a list that is laid out under the names of departments."""
    named = {number: text for number, text in body.headings.items() if _DEPARTMENT.fullmatch(text)}
    if not named or not body.rows or min(named) > min(body.rows):
        return None
    if any(min(named) < number < max(body.rows) for number in body.headings.keys() - named):
        return None  # a heading of another form may be a department too
    departments, current = [], ""
    for number in sorted(named.keys() | body.rows.keys()):
        if number in named:
            current = named[number]
        else:
            departments.append(current)
    return departments


def _headings(rows: dict[int, Row], at: int | None, width: int) -> dict[int, str]:
    """By row number, the texts of the rows that could not be records of this table.

    Such a row has one distinct cell, or is a subtotal. Its text is a heading if it is merged across
    the row, names a department, or lies at the position `at` of the keys and is unlike the other
    keys.
    """
    sparse = {
        number: filled
        for number, row in rows.items()
        if (len(row) < width or "" in row or (width > 2 and row[0] == row[1] == row[-1]))
        and (len(set(filled := _filled(row))) == 1 or _adds_up(filled, _SUBTOTAL))
    }
    if not sparse:
        return {}
    keys = [
        row[at].strip()
        for number, row in rows.items()
        if at is not None and number not in sparse and len(row) > at
    ]
    keys_are_words = any(" " in key for key in keys) or not keys
    keys_have_digits = bool(keys) and all(map(_DIGIT.search, keys))

    def is_heading(number: int, cells: list[str]) -> bool:
        label, row = cells[0], rows[number]
        is_key = at is not None and len(row) > at and row[at].strip() == label
        if len(set(cells)) == 1 and (len(cells) > 2 or (keys and _DEPARTMENT.fullmatch(label))):
            return any(map(str.isalpha, label))
        if at is None:
            return len(cells) == 1 and width > 2 and " " in label
        if not is_key:
            return False
        if keys_are_words:
            return len(cells) > 1 or bool(keys and _NO_NAME.search(label))
        return " " in label or (keys_have_digits and len(label) > 2 and not _DIGIT.search(label))

    return {number: cells[0] for number, cells in sparse.items() if is_heading(number, cells)}


def _grand_total(rows: dict[int, Row]) -> dict[int, str]:
    """The last row's number and label, if it is a total."""
    last = next(reversed(rows), None)
    if last is None or not _adds_up(cells := _filled(rows[last]), _GRAND_TOTAL):
        return {}
    return {last: cells[0]}


def _adds_up(cells: list[str], labels: re.Pattern[str]) -> bool:
    """Whether these cells are a label such as "Total", followed by nothing but figures."""
    label, *figures = cells
    return bool(labels.fullmatch(label) and figures) and not any(map(str.isalpha, "".join(figures)))


def _filled(row: Row) -> list[str]:
    return [cell for cell in map(str.strip, row) if cell]


def _skip(source: str, rows: dict[int, Row], labels: dict[int, str], findings: Findings) -> None:
    for number in labels:
        del rows[number]
    if labels:
        texts = list(labels.values())
        findings.note(source, "rows_skipped", count=len(texts), texts=texts, first=min(labels))
