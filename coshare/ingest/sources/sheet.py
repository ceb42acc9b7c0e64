"""A grid of text: the one shape into which every source is brought."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real

from coshare.ingest import limits
from coshare.ingest.problems import BadDataError, Note, Origin, refused
from coshare.ingest.table_names import is_selection, table_named
from coshare.messages import Message

Row = Sequence[str]

UNCALCULATED = "#UNCALCULATED"
"""The text of a formula that no spreadsheet program has worked out."""


@dataclass(frozen=True)
class Sheet:
    """One table's cells as text, with what its reader knows about where they came from."""

    source: str
    """What messages call the sheet."""
    name: str
    """The name of the file, sheet or table, which may say what it holds."""
    rows: Sequence[Row]
    header: Row | None = None
    """The header, where the format has one. Otherwise it is somewhere near the top of `rows`."""
    first_row: int = 1
    delimiter: str | None = None
    optional: bool = False
    """Whether it is one of a workbook's several, and so need not be one of our tables."""
    in_folder: bool = False
    """Whether its file merely lay in a folder, and so need not hold any table."""
    notes: tuple[Note, ...] = ()
    format_name: str | None = None
    """The export's format, where the reader of the file could tell."""
    total: int | None = None
    """How many records the whole export has, where this part of it says so."""
    needs_ids: bool = False
    """Whether a program sent it. A missing id is then a fault, and nothing may stand in for it."""
    title: str = ""
    """In a workbook, what its tab says."""
    origins: Sequence[Origin] = ()
    """Where each row stands in the file, if that has records and no rows."""
    declared: bool = False
    """Whether a caller or a setting says which table it is, where a file's name only hints."""
    spare: bool = False
    """Whether it lies beside a full set of tables, and so is read only as what it is called."""

    @property
    def file(self) -> str:
        """`source`, without the name of a workbook's sheet."""
        return str(getattr(self.source, "fields", {}).get("source", self.source))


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
    """The rows as a list. Raises `BadDataError` as soon as there are too many rows or cells."""
    taken: list[Row] = []
    cells = 0
    for row in rows:
        taken.append(row)
        cells += len(row)
        if len(taken) > limits.ROWS or cells > limits.CELLS:
            raise too_long(source)
    return taken


def too_long(source: str) -> BadDataError:
    return refused(source, "too_long", rows=limits.ROWS, cells=limits.CELLS)


def check_unpacked_size(source: str, size: int) -> None:
    if size > limits.UNPACKED_BYTES:
        raise refused(source, "unpacks_too_large", megabytes=limits.UNPACKED_BYTES // 10**6)


def export_sheet(
    source: str, format_name: str, records: Iterable[Mapping[str, object]], total: int | None = None
) -> Sheet:
    """The sheet of an export that is no table, from records by our columns. Bars join a list.

    Under the key "origin" a record may have the `Origin` by which refusals are to name it.
    Otherwise they give its position, and its id, DOI or title.
    """

    def cell(value: object) -> str:
        if isinstance(value, list):
            return "|".join(as_text(item).replace("|", " ") for item in value)
        return as_text(value)

    cells, origins = [], []
    for number, record in enumerate(records, 1):
        texts = {column: cell(value) for column, value in record.items() if column != "origin"}
        if not isinstance(origin := record.get("origin"), Origin):
            name = texts.get("publication_id") or texts.get("doi") or texts.get("title", "")
            origin = Origin(number, name, "record")
        cells.append(texts)
        origins.append(origin)
    if not cells:
        raise refused(source, "no_records")
    header = list(dict.fromkeys(column for record in cells for column in record))
    rows = within_limits(source, ([record.get(name, "") for name in header] for record in cells))
    return Sheet(
        source, format_name, rows, header, format_name=format_name, total=total, origins=origins
    )


def workbook_sheets(
    source: str, name: str, grids: Mapping[str, Sequence[Row] | None]
) -> list[Sheet]:
    """The filled sheets of a workbook, from its rows by title. None stands for a hidden sheet.

    A workbook's only filled sheet goes by the file's name, unless it has a table's, and each of
    several by its own. Hidden sheets are named in a note. Rows that a filter hides are read.
    """
    filled = {title: rows for title, rows in grids.items() if rows and any(map(any, rows))}
    if not filled:
        raise refused(source, "empty_workbook")
    hidden = [title for title, rows in grids.items() if rows is None]
    notes = (Note.coded(source, "hidden_sheets", names=hidden),) if hidden else ()
    if table_named(name) == "filed" and (own := next(filter(is_selection, filled), None)):
        filled = {own: filled[own]}  # a workbook of ours, renamed to say that it was filed
    if len(filled) == 1:
        [(title, rows)] = filled.items()
        return [
            Sheet(source, title if table_named(title) else name, rows, notes=notes, title=title)
        ]
    return [
        Sheet(sheet_source(source, title), title, rows, optional=True, notes=notes, title=title)
        for title, rows in filled.items()
    ]


def sheet_source(source: str, title: str) -> str:
    return Message("import.place.sheet", source=source, title=title)


def fill_merged(source: str, rows: list[list[str]], areas: Iterable[tuple[int, int, int]]) -> None:
    """Give a cell that is merged down a column to each of its rows.

    An area is its column, top row and bottom row, counted from 1.
    """
    touched = 0
    for column, top, bottom in areas:
        if top > len(rows) or column > len(rows[top - 1]):
            continue
        for row in rows[top:bottom]:
            touched += column
            if touched > limits.CELLS:
                raise too_long(source)
            if any(row):
                row += [""] * (column - len(row))
                row[column - 1] = rows[top - 1][column - 1]
