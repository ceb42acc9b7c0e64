"""Read OpenDocument spreadsheets.

The format writes a run of equal rows or cells once, with a count, so a kilobyte can stand for
gigabytes. Libraries expand the runs, and fill the rectangle up to the last cell, before any limit
can be checked. Here a row ends at its last filled cell, and a run is counted before it is made.
"""

import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from coshare.ingest import limits
from coshare.ingest.problems import BadDataError, refused
from coshare.ingest.sources.sheet import (
    UNCALCULATED,
    Sheet,
    as_text,
    check_unpacked_size,
    fill_merged,
    sheet_source,
    too_long,
    workbook_sheets,
)
from coshare.ingest.table_names import table_named

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_BLANKS = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}


def read_opendocument(source: str, name: str, data: bytes) -> list[Sheet]:
    """Every worksheet, except hidden ones that do not bear a table's name."""
    try:
        with ZipFile(io.BytesIO(data)) as archive, archive.open("content.xml") as content:
            check_unpacked_size(source, sum(member.file_size for member in archive.infolist()))
            grids = dict(_Workbook(source).worksheets(content))
    except (BadDataError, MemoryError):
        raise
    except Exception as error:  # zipfile passes on whatever its decompressors raise
        raise refused(source, "damaged_other_workbook") from error
    return workbook_sheets(source, name, grids)


@dataclass
class _Grid:
    """A worksheet as it is being read."""

    source: str
    rows: list[list[str]] = field(default_factory=list)
    height: int = 0
    """With the empty rows since the last of `rows`, which are made only if another follows."""
    merged: list[tuple[int, int, int]] = field(default_factory=list)


class _Workbook:
    """Reads the worksheets of a file, and counts all that they expand to against the limits."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._cells = self._characters = 0

    def worksheets(self, content: IO[bytes]) -> Iterator[tuple[str, list[list[str]] | None]]:
        """The title and the rows of each worksheet, or None for one that is left hidden."""
        hiding, grid = set(), None
        for event, element in iterparse(content, ("start", "end")):
            if event == "start":
                if element.tag == f"{_TABLE}table":
                    title = element.get(f"{_TABLE}name", "")
                    hidden = element.get(f"{_TABLE}style-name", "") in hiding
                    shown = not hidden or table_named(title)
                    grid = _Grid(sheet_source(self._source, title)) if shown else None
            elif element.tag == f"{_TABLE}table-row":
                if grid:
                    self._add_row(grid, element)
                element.clear()
            elif element.tag == f"{_TABLE}table" and f"{_TABLE}name" in element.attrib:
                if grid:
                    fill_merged(grid.source, grid.rows, grid.merged)
                yield title, grid.rows if grid else None
            elif element.tag == f"{_STYLE}style" and _hides(element):
                hiding.add(element.get(f"{_STYLE}name"))

    def _add_row(self, grid: _Grid, element: Element) -> None:
        row: list[str] = []
        width, top, copies = 0, grid.height, _count(element, f"{_TABLE}number-rows-repeated")
        grid.height += copies
        for cell in element:
            left, run = width, _count(cell, f"{_TABLE}number-columns-repeated")
            width += run
            if text := self._shown(cell):
                if width > limits.COLUMNS:
                    raise refused(grid.source, "too_wide", columns=limits.COLUMNS)
                empty_rows = top - len(grid.rows) if not row else 0
                self._charge(copies * (width - len(row)) + empty_rows, copies * run * len(text))
                row += [""] * (left - len(row)) + [text] * run
                if (span := _count(cell, f"{_TABLE}number-rows-spanned")) > 1:
                    grid.merged.append((left + 1, top + 1, top + span))
        if row:
            if grid.height > limits.ROWS:
                raise too_long(grid.source)
            grid.rows += [[]] * (top - len(grid.rows)) + [row] * copies

    def _charge(self, cells: int, characters: int) -> None:
        self._cells += cells
        self._characters += characters
        check_unpacked_size(self._source, self._characters)
        if self._cells > limits.CELLS:
            raise too_long(self._source)

    def _shown(self, cell: Element) -> str:
        """A cell's value as text, as the other readers of workbooks give it."""
        text = "\n".join("".join(self._pieces(it)) for it in cell if it.tag == f"{_TEXT}p")
        if number := cell.get(f"{_OFFICE}value"):
            value = as_text(float(number))
            return text if text == value.zfill(len(text)) else value  # as in the format 00000
        if date := cell.get(f"{_OFFICE}date-value"):
            return date.replace("T", " ")
        if truth := cell.get(f"{_OFFICE}boolean-value"):
            return truth.capitalize()
        if f"{_TABLE}formula" in cell.attrib and not len(cell):
            return cell.get(f"{_OFFICE}string-value", UNCALCULATED)
        return cell.get(f"{_OFFICE}string-value") or text

    def _pieces(self, element: Element) -> Iterator[str]:
        """The text of a paragraph, in which a run of spaces is a count too."""
        if element.tag in _BLANKS:
            run = _count(element, f"{_TEXT}c")
            self._charge(0, run)
            yield _BLANKS[element.tag] * run
        yield element.text or ""
        for child in element:
            yield from self._pieces(child)
            yield child.tail or ""


def _count(element: Element, attribute: str) -> int:
    return max(1, int(element.get(attribute, 1)))


def _hides(style: Element) -> bool:
    return any(properties.get(f"{_TABLE}display") == "false" for properties in style)
