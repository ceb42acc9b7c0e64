"""A grid of text: the one shape into which every source is brought."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real

from coshare.ingest import limits
from coshare.ingest.problems import BadDataError, refusal

Row = Sequence[str]

UNCALCULATED = "#UNCALCULATED"
"""The text of a formula that no spreadsheet program has worked out."""


@dataclass(frozen=True)
class Sheet:
    source: str
    """What messages call it."""
    name: str
    """The name of the file, sheet or table, which may say what it holds."""
    rows: Sequence[Row]
    header: Row | None = None
    """Given where the format has one. Otherwise it is somewhere near the top of `rows`."""
    first_row: int = 1
    delimiter: str | None = None
    optional: bool = False
    """It merely lay in a folder or workbook, so it need not be one of our tables."""
    notes: tuple[str, ...] = ()


def as_text(value: object) -> str:
    """A typed value as a person would have typed it, so that the id 123 is not "123.0".

    >>> [as_text(value) for value in (123.0, 0.7, Decimal("2.00"), None, "007")]
    ['123', '0.7', '2', '', '007']
    """
    if isinstance(value, str):
        return str(value)
    if value is None:
        return ""
    if isinstance(value, bytes):
        return value.decode(errors="surrogateescape")
    text = str(value)
    if isinstance(value, Real | Decimal):
        if text.lower() == "nan":  # how pandas and NumPy write a missing value
            return ""
        whole, _, fraction = text.partition(".")
        return text if fraction.strip("0") else whole
    return text


def within_limits(source: str, rows: Iterable[Row]) -> list[Row]:
    """Take the rows, and stop as soon as there are too many."""
    taken: list[Row] = []
    cells = 0
    for row in rows:
        taken.append(row)
        cells += len(row)
        if len(taken) > limits.ROWS or cells > limits.CELLS:
            raise too_long(source)
    return taken


def too_long(source: str) -> BadDataError:
    return refusal(
        source,
        f"the table has more than {limits.ROWS:,} rows or {limits.CELLS:,} cells",
        "Leave out the rows and columns that the assessment does not need",
    )


def check_unpacked_size(source: str, size: int) -> None:
    if size > limits.UNPACKED_BYTES:
        raise refusal(
            source,
            f"it unpacks to more than {limits.UNPACKED_BYTES // 10**6:,} MB",
            "Split it, or save its tables as CSV",
        )
