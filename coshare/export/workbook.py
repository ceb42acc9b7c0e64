"""Tables as the sheets of an XLSX workbook."""

import io
import math
import re
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from openpyxl import Workbook
from openpyxl.cell.cell import Cell, WriteOnlyCell
from openpyxl.utils import get_column_letter
from openpyxl.writer.excel import ExcelWriter
from pandas import DataFrame

from coshare.export.cells import plain_rows
from coshare.text import printable

_ESCAPE_LOOKALIKE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel would read _x0041_ as A
_NO_TIME = datetime(1980, 1, 1, tzinfo=UTC)
_NOT_IN_TITLE = re.compile(r"[\\/?*:\[\]\s]")
_LONGEST_TITLE = 31
_WIDEST_COLUMN = 60
_ROWS_MEASURED = 200


def workbook_bytes(tables: Mapping[str, DataFrame]) -> bytes:
    """A sheet for each table. No cell is a formula, and the same tables give the same bytes."""
    workbook = Workbook(write_only=True)
    workbook.properties.creator = "coshare"
    workbook.properties.created = workbook.properties.modified = _NO_TIME
    for title, table in zip(_titles(tables), tables.values(), strict=True):
        sheet = workbook.create_sheet(title)
        sheet.freeze_panes = "A2"
        rows = [tuple(map(str, table.columns)), *plain_rows(table)]
        for number, cells in enumerate(zip(*rows[:_ROWS_MEASURED], strict=True), 1):
            sheet.column_dimensions[get_column_letter(number)].width = _width(cells)
        for row in rows:
            sheet.append([_cell(sheet, value) for value in row])

    # Workbook.save would stamp the time on the document and on each member of the archive.
    stamped, timeless = io.BytesIO(), io.BytesIO()
    ExcelWriter(workbook, ZipFile(stamped, "w")).save()
    with ZipFile(stamped) as members, ZipFile(timeless, "w") as archive:
        for member in members.namelist():
            archive.writestr(ZipInfo(member), members.read(member), ZIP_DEFLATED)
    return timeless.getvalue()


def _titles(names: Iterable[str]) -> list[str]:
    """Names that Excel accepts for sheets: short, plain and distinct in any letter case.

    >>> _titles(["Law/Economics", "law?economics"])
    ['Law Economics', 'law economics (2)']
    """
    titles: dict[str, str] = {}
    for name in names:
        plain = _NOT_IN_TITLE.sub(" ", printable(name))[:_LONGEST_TITLE].strip("' ") or "Sheet"
        title, copy = plain, 1
        while title.casefold() in titles:
            copy += 1
            suffix = f" ({copy})"
            title = plain[: _LONGEST_TITLE - len(suffix)] + suffix
        titles[title.casefold()] = title
    return list(titles.values())


def _width(cells: Iterable[object]) -> int:
    longest = max(10 if isinstance(cell, float) else len(str(cell)) for cell in cells)
    return min(longest + 2, _WIDEST_COLUMN)


def _cell(sheet: Any, value: Any) -> Cell:
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, _ESCAPE_LOOKALIKE.sub("_x005F_", printable(value)))
        cell.data_type = "s"  # or "=1+1" would be a formula
    elif isinstance(value, float) and not math.isfinite(value):
        cell = WriteOnlyCell(sheet, str(value))  # as a number, Excel would call the file damaged
    elif isinstance(value, float):
        cell = WriteOnlyCell(sheet, repr(value))  # openpyxl itself would round to 16 digits
        cell.data_type = "n"
    else:
        cell = WriteOnlyCell(sheet, value)
    return cell
