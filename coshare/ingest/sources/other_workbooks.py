"""Excel 97-2003 and OpenDocument workbooks."""

import io
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from coshare.ingest import limits
from coshare.ingest.problems import BadDataError, refused
from coshare.ingest.sources.sheet import (
    Sheet,
    as_text,
    check_unpacked_size,
    fill_merged,
    sheet_source,
    too_long,
    workbook_sheets,
)
from coshare.ingest.vocabulary import table_named


def read_other_workbook(source: str, name: str, data: bytes) -> list[Sheet]:
    """Every worksheet, except hidden ones that do not bear a table's name."""
    grids, hidden = {}, []
    try:
        if data.startswith(b"PK"):
            members = ZipFile(io.BytesIO(data)).infolist()
            check_unpacked_size(source, sum(member.file_size for member in members))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for sheet in book.sheets_metadata:
            if sheet.visible != SheetVisibleEnum.Visible and not table_named(sheet.name):
                hidden.append(sheet.name)
            elif sheet.typ == SheetTypeEnum.WorkSheet:
                where = sheet_source(source, sheet.name)
                grids[sheet.name] = _rows(where, book.get_sheet_by_name(sheet.name))
    except (BadDataError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust is no Exception
        raise refused(source, "damaged_other_workbook") from error
    return workbook_sheets(source, name, grids, hidden)


def _rows(source: str, sheet: CalamineSheet) -> list[list[str]]:
    if sheet.total_height > limits.ROWS or sheet.total_height * sheet.total_width > limits.CELLS:
        raise too_long(source)
    rows = [list(map(as_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    merged = sheet.merged_cell_ranges or ()
    fill_merged(source, rows, ((left + 1, top + 1, end + 1) for (top, left), (end, _) in merged))
    return rows
