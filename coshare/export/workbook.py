"""Tables as the sheets of an XLSX workbook."""

import io
import re
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from openpyxl import Workbook
from openpyxl.cell.cell import Cell, WriteOnlyCell
from openpyxl.writer.excel import ExcelWriter
from pandas import DataFrame

from coshare.text import printable

_ESCAPE_LOOKALIKE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel would read _x0041_ as A
_NO_TIME = datetime(1980, 1, 1, tzinfo=UTC)


def write_workbook(tables: Mapping[str, DataFrame], path: Path) -> None:
    workbook = Workbook(write_only=True)
    workbook.properties.creator = "coshare"
    workbook.properties.created = workbook.properties.modified = _NO_TIME
    for name, table in tables.items():
        sheet = workbook.create_sheet(name)
        sheet.freeze_panes = "A2"
        sheet.append(list(table.columns))
        for row in table.itertuples(index=False):
            sheet.append([_cell(sheet, value) for value in row])

    # Workbook.save would stamp the time on the document and on each member of the archive.
    stamped = io.BytesIO()
    ExcelWriter(workbook, ZipFile(stamped, "w")).save()
    with ZipFile(stamped) as members, ZipFile(path, "w") as archive:
        for member in members.namelist():
            archive.writestr(ZipInfo(member), members.read(member), ZIP_DEFLATED)


def _cell(sheet: Any, value: Any) -> Cell:
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, _ESCAPE_LOOKALIKE.sub("_x005F_", printable(value)))
        cell.data_type = "s"  # or "=1+1" would be a formula
    elif isinstance(value, float):
        cell = WriteOnlyCell(sheet, repr(value))  # openpyxl itself would round to 16 digits
        cell.data_type = "n"
    else:
        cell = WriteOnlyCell(sheet, value)
    return cell
