"""Read the workbooks of Excel 97-2003."""

import io

import xlrd
from xlrd.compdoc import CompDoc
from xlrd.sheet import Cell

from coshare.ingest.problems import BadDataError, refused
from coshare.ingest.sources.sheet import (
    Sheet,
    as_text,
    fill_merged,
    sheet_source,
    within_limits,
    workbook_sheets,
)
from coshare.ingest.table_names import table_named

_SMALL_BYTES = 4096
"""Below this size, a workbook is kept in the short sectors of its file."""
_LAST_DAY = 2_900_000
"""Past this number, a cell that is formatted as a date is near the year 9999, and is no date."""


def read_old_excel(source: str, name: str, data: bytes) -> list[Sheet]:
    """Every worksheet, except hidden ones that do not bear a table's name."""
    grids: dict[str, list[list[str]] | None] = {}
    try:
        if _runs_in_a_circle(CompDoc(data, io.StringIO(), ignore_workbook_corruption=True)):
            raise refused(source, "damaged_other_workbook")
        book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,  # for merged cells and leading zeros
            ragged_rows=True,  # or one stray cell would fill the rectangle up to it
            ignore_workbook_corruption=True,  # of a harmless kind, which web applications write
        )
        for sheet in book.sheets():
            if sheet.visibility and not table_named(sheet.name):
                grids[sheet.name] = None
            else:
                grids[sheet.name] = _rows(sheet_source(source, sheet.name), book, sheet)
    except BadDataError:
        raise
    except Exception as error:  # even for want of memory, as a damaged length can ask for any
        raise refused(source, "damaged_other_workbook") from error
    return workbook_sheets(source, name, grids)


def _runs_in_a_circle(file: CompDoc) -> bool:
    """Whether the chain of a small workbook's sectors has no end, which xlrd does not notice."""
    for stream in file.dirlist:
        if stream.name.lower().endswith("book") and stream.tot_size < _SMALL_BYTES:
            sector, seen = stream.first_SID, set()
            while 0 <= sector < len(file.SSAT) and sector not in seen:
                seen.add(sector)
                sector = file.SSAT[sector]
            if sector in seen:
                return True
    return False


def _rows(source: str, book: xlrd.Book, sheet: xlrd.sheet.Sheet) -> list[list[str]]:
    shown = ([_shown(book, cell) for cell in row] for row in sheet.get_rows())
    rows = [list(row) for row in within_limits(source, shown)]
    fill_merged(
        source, rows, ((left + 1, top + 1, end) for top, end, left, _ in sheet.merged_cells)
    )
    return rows


def _shown(book: xlrd.Book, cell: Cell) -> str:
    """A cell's value as text, as the other readers of workbooks give it."""
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[int(cell.value)]
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= float(cell.value) <= _LAST_DAY:
        moment = xlrd.xldate_as_datetime(float(cell.value), book.datemode)
        return str(moment.time() if float(cell.value) < 1 else moment).removesuffix(" 00:00:00")
    text = as_text(cell.value)
    if cell.ctype == xlrd.XL_CELL_NUMBER and text.isdecimal():
        form = book.format_map.get(book.xf_list[cell.xf_index or 0].format_key)
        if form and form.format_str and not form.format_str.strip("0"):
            return text.zfill(len(form.format_str))  # the format 00000 shows 123 as 00123
    return text
