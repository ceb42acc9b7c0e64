"""Users' text, made fit for comparing and for showing in a message."""

import re
import unicodedata
from collections.abc import Sequence

CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_LAYOUT = r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"
"""Controls, line and paragraph separators, overrides of direction, and bytes that are no text."""


def printable(value: str) -> str:
    """The text with a space for each of ASCII's controls, and for whatever XML cannot hold.

    Tabs and line breaks stay. For a terminal or a log, use `one_line`.
    """
    return value if value.isprintable() else CONTROL.sub(" ", value)


def one_line(value: str) -> str:
    r"""The text with an escape for each character that could begin, rewrite or reorder a line.

    >>> print(one_line("Nicolò\n\x1b[2K\u202e"))
    Nicolò\n\x1b[2K\u202e
    """
    return value if value.isprintable() else re.sub(_LAYOUT, lambda it: repr(it[0])[1:-1], value)


def spelling(name: str) -> str:
    """What stays of a name whatever the keyboard and the letter case."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def quoted(value: object) -> str:
    """A value for a message: short, and with nothing in it that a terminal would obey."""
    if isinstance(value, str) and len(value) > 60:
        return f"{value[:60]!r}..."
    return repr(value)


def listed(values: Sequence[object], most: int = 8) -> str:
    """The first few values, quoted.

    >>> listed(["a", "b", "c"], most=2)
    "'a', 'b' and 1 more"
    """
    shown = ", ".join(map(quoted, values[:most]))
    return shown if len(values) <= most else f"{shown} and {len(values) - most:,} more"


def counted(number: int, noun: str) -> str:
    """A number with its noun.

    >>> counted(1, "row"), counted(1200, "row")
    ('1 row', '1,200 rows')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
