"""Cells that a spreadsheet cannot take for formulas, and rows as CSV or as plain values.

Names and titles come from outside, and a spreadsheet runs a cell that begins with `=`, `+`, `-` or
`@`. `defuse` guards a CSV file against that, and `restore` undoes it when the file is read back.
"""

import csv
import re
from collections.abc import Iterable, Sequence
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame

# A spreadsheet that expects another separator ignores our quotes, so that for it a cell also
# begins after each semicolon, tab and line break within ours.
_FORMULA = r"""(?:^(?='*+[\t\r])|(?:^|(?<=[;\t\r\n]))(?='*+(?:"*+[+\-@]|[" ]*+=)))"""
"""Where a formula could begin, whether or not apostrophes already stand before it."""
_GUARD = f"{_FORMULA}'"
_SUSPECT = re.compile(r"[=+\-@\t\r]")
_NUMBER = re.compile(r"[+-]?[\d.]*")


def defuse(text: str) -> str:
    """Put an apostrophe wherever a spreadsheet could see a formula begin.

    Where the text has apostrophes of its own there, it gets one more, so `restore` is exact.

    >>> defuse("=1+1"), defuse("Name;=2+3;"), defuse("-0.5"), defuse("a = b"), defuse("'-a")
    ("'=1+1", "Name;'=2+3;", '-0.5', 'a = b', "''-a")
    """
    harmless = not _SUSPECT.search(text) or _NUMBER.fullmatch(text)
    return text if harmless else re.sub(_FORMULA, "'", text)


def keep_apostrophes(text: str) -> str:
    """Guard a text for a workbook, so that `restore` gives it back unchanged.

    Text is never a formula there. So it gains an apostrophe only where it has one of its own that
    `restore` would take away.

    >>> keep_apostrophes("-a"), keep_apostrophes("'-a"), keep_apostrophes("'t Hooft")
    ('-a', "''-a", "'t Hooft")
    """
    return re.sub(_GUARD, "''", text) if "'" in text else text


def restore(cell: str) -> str:
    """The original text of a cell that `defuse` or `keep_apostrophes` has guarded.

    >>> restore("'-Kx7"), restore("''-a"), restore("'t Hooft")
    ('-Kx7', "'-a", "'t Hooft")
    """
    return re.sub(_GUARD, "", cell) if "'" in cell else cell


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Rows as CSV, with all text defused. None is an empty cell."""
    lines: list[str] = []
    # Only with this line ending does every Python quote a cell that holds a carriage return.
    writer = csv.writer(SimpleNamespace(write=lines.append), lineterminator="\r\n")
    writer.writerows([defuse(c) if isinstance(c, str) else c for c in row] for row in rows)
    return "".join(line.removesuffix("\r\n") + "\n" for line in lines)


def plain_rows(table: "DataFrame") -> list[list[Any]]:
    """A frame's rows in Python's own types, with None for every kind of missing value."""
    rows: list[list[Any]] = table.astype(object).to_numpy(na_value=None).tolist()  # type: ignore[arg-type]
    return rows
