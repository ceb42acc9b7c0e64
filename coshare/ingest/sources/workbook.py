"""Read XLSX workbooks as their cells appear on the screen.

A merged cell belongs to each of its rows, a number keeps the leading zeros of its format, and a
formula gives its saved value, or `UNCALCULATED` if it has none.
"""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any, cast

from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

from coshare.ingest.problems import BadDataError, refused
from coshare.ingest.sources.sheet import (
    UNCALCULATED,
    Sheet,
    as_text,
    check_unpacked_size,
    fill_merged,
    sheet_source,
    within_limits,
    workbook_sheets,
)
from coshare.ingest.table_names import table_named
from coshare.text import printable

# openpyxl's streaming mode tells of neither, and would give both as empty cells.
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FORMULA_WITHOUT_VALUE = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^<>]*t="str")[^<>]*><f[^<]*(?:</f>|/>)(?:<v ?/>|<v>(0?)</v>)?</c>'
)
_ESCAPE = re.compile("_x(005[Ff]|00[01][0-9A-Fa-f])_")
"""How a spreadsheet writes a control character, and the underscore of text that looks like one.

It escapes nothing else, so a bare `_x0041_` is from a library that escapes nothing, and stays.
"""


class _Reader(ExcelReader):
    """A reader that keeps the escapes in shared strings, where openpyxl deletes every "x005F_"."""

    def read_strings(self) -> None:
        if part := cast("Any", self.package).find(SHARED_STRINGS):
            with self.archive.open(part.PartName[1:]) as markup:
                for _, node in iterparse(markup):
                    if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                        self.shared_strings.append(cast("Text", Text.from_tree(node)).content)
                        node.clear()


def read_workbook(source: str, name: str, data: bytes) -> list[Sheet]:
    """Every worksheet, except hidden ones that do not bear a table's name."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it drops
            grids = dict(_worksheets(source, data))
    except (BadDataError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever zipfile and its parsers raise
        raise refused(source, "damaged_workbook") from error
    return workbook_sheets(source, name, grids)


def _worksheets(source: str, data: bytes) -> Iterator[tuple[str, list[list[str]] | None]]:
    """The title and the rows of each worksheet, or None for one that is left hidden."""
    reader = _Reader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    check_unpacked_size(source, sum(member.file_size for member in reader.archive.infolist()))
    reader.read()
    paths = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
    # Libraries write 0 for a formula's value, and ask Excel to work it out on opening.
    book = reader.archive.read(reader.parser.workbook_part_name)
    zeros_are_stand_ins = b'fullCalcOnLoad="1"' in book
    for sheet in cast("list[Any]", reader.wb.worksheets):
        if sheet.sheet_state != "visible" and not table_named(sheet.title):
            yield sheet.title, None
            continue
        where = sheet_source(source, sheet.title)
        markup = reader.archive.read(paths[sheet.title])
        sheet.reset_dimensions()  # some programs declare a size that cuts the table short
        shown = within_limits(where, ([_shown(cell) for cell in row] for row in sheet.iter_rows()))
        rows = cast("list[list[str]]", shown)
        for reference, zero in _FORMULA_WITHOUT_VALUE.findall(markup):
            if zeros_are_stand_ins or not zero:
                row, column = coordinate_to_tuple(reference.decode())
                rows[row - 1][column - 1] = UNCALCULATED
        fill_merged(where, rows, _merged_areas(markup))
        yield sheet.title, rows


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        return _ESCAPE.sub(_unescaped, value) if "_x" in value else value
    if type(value) is int and not cell.number_format.strip("0"):
        return str(value).zfill(len(cell.number_format))  # the format 00000 shows 123 as 00123
    return as_text(value)


def _unescaped(escape: re.Match[str]) -> str:
    return printable(chr(int(escape[1], 16)))


def _merged_areas(markup: bytes) -> Iterator[tuple[int, int, int]]:
    for area in _MERGED.findall(markup):
        column, top, _, bottom = cast("tuple[int, int, int, int]", range_boundaries(area.decode()))
        yield column, top, bottom
