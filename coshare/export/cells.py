"""The cells of a table, made fit for a spreadsheet or a database."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame

# A spreadsheet that expects another separator ignores our quotes, so that for it a cell also
# begins after each semicolon, tab and line break within ours.
_FORMULA = re.compile(r'^(?=[\t\r])|(?:^|(?<=[;\t\r\n]))(?="*[+\-@]|[" ]*=)')
_NUMBER = re.compile(r"[+-]?[\d.]*")


def defuse(text: str) -> str:
    """Put an apostrophe wherever a spreadsheet could see a formula begin.

    >>> defuse("=1+1"), defuse("Name;=2+3;"), defuse("-0.5"), defuse("a = b")
    ("'=1+1", "Name;'=2+3;", '-0.5', 'a = b')
    """
    return text if _NUMBER.fullmatch(text) else _FORMULA.sub("'", text)


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Rows as CSV, with all text defused. None is an empty cell."""
    lines = []
    for row in rows:
        # Only with this line ending does every Python quote a cell that holds a carriage return.
        line = io.StringIO()
        csv.writer(line, lineterminator="\r\n").writerow(
            defuse(cell) if isinstance(cell, str) else cell for cell in row
        )
        lines.append(line.getvalue().removesuffix("\r\n") + "\n")
    return "".join(lines)


def plain_rows(table: "DataFrame") -> list[list[Any]]:
    """The rows in Python's own types, with None for every kind of missing value."""
    rows: list[list[Any]] = table.astype(object).to_numpy(na_value=None).tolist()
    return rows
