"""Users' text, made fit for comparing and for showing in a message."""

import re
import unicodedata
from collections.abc import Iterable

CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
"""ASCII's controls other than tabs and line breaks, and whatever else XML cannot hold."""
_LAYOUT = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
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
    return value if value.isprintable() else _LAYOUT.sub(lambda it: repr(it[0])[1:-1], value)


def spelling(name: str) -> str:
    """The form in which names are compared: without letter case, extra spaces or a final stop.

    >>> spelling("  Dip.  di FISICA.")
    'dip. di fisica'
    """
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def quoted(value: object) -> str:
    """A value's `repr`, for a message: no terminal obeys it, and text is cut at 60 characters."""
    if isinstance(value, str) and len(value) > 60:
        return f"{value[:60]!r}..."
    return repr(value)


def spelled_as_known(name: str, known: Iterable[str | None]) -> str:
    """A name as the known ones spell it, whatever its case or spacing. Unchanged if it is new.

    >>> spelled_as_known("LAW", ["Art", "Law", None])
    'Law'
    """
    alike = sorted(it for it in set(known) if it and spelling(it) == spelling(name))
    return name if name in alike or not alike else alike[0]
