"""Which of the rows below a header hold data."""

import re

from coshare.ingest.problems import Findings, Place
from coshare.ingest.sources.sheet import Row, Sheet
from coshare.text import counted, listed, quoted

_TOTAL = r"(grand |sub-?)?total[sei]?"
_GRAND_TOTAL = re.compile(rf"{_TOTAL}( complessivo| generale)?:?", re.IGNORECASE)
_SUBTOTAL = re.compile(rf"{_TOTAL} .*|.* {_TOTAL}", re.IGNORECASE)


def data_rows(
    sheet: Sheet, header: Row, start: int, id_position: int | None, findings: Findings
) -> dict[int, Row]:
    """The rows from `start` on by their numbers, each at least as wide as the header."""
    rows = {
        number: row
        for number, row in enumerate(sheet.rows[start:], start + sheet.first_row)
        if row != header and "".join(row).strip()  # files that were joined repeat the header
    }
    width = max(at for at, name in enumerate(header, 1) if name.strip())
    if sheet.header is None:  # a person laid this sheet out, and may have written in it
        if id_position is not None and width > 1:
            _skip(sheet.source, rows, _remarks(rows, id_position), findings)
        _skip(sheet.source, rows, _grand_total(rows), findings)
    if not rows:
        findings.note(f"{sheet.source}: there are no rows below the header.")

    for number, row in rows.items():
        if len(row) == width:
            continue
        if sheet.delimiter and (len(row) < width or "".join(row[width:]).strip()):
            findings.problem(
                Place(sheet.source, number),
                f"{quoted(sheet.delimiter.join(row))} has {counted(len(row), 'field')}, "
                f"but the header has {width}",
                f"Give one for each header, and put quotes round any with a {sheet.delimiter!r}",
            )
        rows[number] = [*row, *[""] * (width - len(row))]
    return rows


def _remarks(rows: dict[int, Row], at: int) -> dict[int, str]:
    """Footnotes and subtotals: words in the id column of a table whose real ids have no spaces."""
    worded = {
        number: row[at].strip()
        for number, row in rows.items()
        if len(row) > at and " " in row[at].strip()
    }
    all_remarks = all(
        len(_filled(rows[number])) == 1 or _adds_up(rows[number], _SUBTOTAL) for number in worded
    )
    return worded if all_remarks and 2 * len(worded) <= len(rows) else {}


def _grand_total(rows: dict[int, Row]) -> dict[int, str]:
    last = next(reversed(rows), None)
    if last is None or not _adds_up(rows[last], _GRAND_TOTAL):
        return {}
    return {last: _filled(rows[last])[0]}


def _adds_up(row: Row, labels: re.Pattern[str]) -> bool:
    label, *figures = _filled(row)
    return bool(labels.fullmatch(label) and figures) and not any(map(str.isalpha, "".join(figures)))


def _filled(row: Row) -> list[str]:
    return [cell for cell in map(str.strip, row) if cell]


def _skip(source: str, rows: dict[int, Row], labels: dict[int, str], findings: Findings) -> None:
    for number in labels:
        del rows[number]
    if labels:
        findings.note(
            f"{source}: skipped {counted(len(labels), 'row')} of remarks or totals: "
            f"{listed(list(labels.values()), most=3)}, from row {min(labels)}."
        )
