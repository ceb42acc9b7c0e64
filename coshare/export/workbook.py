"""Tables as the sheets of an XLSX workbook (ECMA-376).

The few parts that plain tables need are written directly. A library's object for each cell
would take most of the time of `coshare select`, which writes a workbook for each department.
"""

import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from html import escape
from numbers import Integral, Real
from typing import TYPE_CHECKING, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from coshare.errors import InputError
from coshare.export.cells import keep_apostrophes, plain_rows
from coshare.text import printable

if TYPE_CHECKING:
    from pandas import DataFrame

Rows = Sequence[Sequence[object]]
"""A table as rows of cells. The first row is its header."""

MOST_ROWS = 1_048_576
"""The most rows of a sheet, with its header. A spreadsheet drops more, or calls it damaged."""

_ESCAPE_LOOKALIKE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel would read _x0041_ as A
_NOT_IN_TITLE = re.compile(r"[\\/?*:\[\]\s]")
_LONGEST_TITLE = 31
_LONGEST_TEXT = 32_767
_WIDEST_COLUMN = 60
_ROWS_MEASURED = 200

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_STYLES = (
    f"<styleSheet {_MAIN}>"
    '<fonts><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    "<borders><border><left/><right/><top/><bottom/><diagonal/></border></borders>"
    '<cellStyleXfs><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
    '<cellXfs><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'
    '<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/></cellXfs>'
    '<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
    "</styleSheet>"
)
_BOLD = ' s="1"'
_FROZEN_HEADER = (
    '<sheetViews><sheetView workbookViewId="0">'
    '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
    "</sheetView></sheetViews>"
)


class _Extent(NamedTuple):
    """The part of a sheet that its table fills."""

    letters: Sequence[str]
    height: int


def workbook_bytes(tables: Mapping[str, "DataFrame"]) -> bytes:
    """A workbook with a sheet for each of these data frames, as `sheets_bytes` writes it."""
    return sheets_bytes({name: [list(each), *plain_rows(each)] for name, each in tables.items()})


def sheets_bytes(sheets: Mapping[str, Rows]) -> bytes:
    """A workbook of these sheets, each with a header as its first row. None is an empty cell.

    No cell is a formula, numbers keep every digit, and the same rows give the same bytes.
    Raises `InputError` for a sheet of more than `MOST_ROWS`.

    Each sheet has a filter and a frozen header. A text is cut to the 32,767 characters of a cell.
    """
    for name, rows in sheets.items():
        if len(rows) > MOST_ROWS:
            raise InputError.coded(
                "export.too_many_rows", table=name, rows=len(rows) - 1, most=MOST_ROWS - 1
            )
    extents = list(map(_extent, sheets.values()))
    worksheets = {
        f"worksheets/sheet{number}.xml": _worksheet(rows, extent)
        for number, (rows, extent) in enumerate(zip(sheets.values(), extents, strict=True), 1)
    }
    kinds = dict.fromkeys(worksheets, "worksheet") | {"styles.xml": "styles"}
    parts = {
        "[Content_Types].xml": _content_types({"workbook.xml": "sheet.main", **kinds}),
        "_rels/.rels": _relationships({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": _workbook(_titles(sheets), extents),
        "xl/_rels/workbook.xml.rels": _relationships(kinds),
        "xl/styles.xml": _STYLES,
        **{f"xl/{path}": xml for path, xml in worksheets.items()},
    }
    content = io.BytesIO()
    with ZipFile(content, "w") as archive:
        for path, xml in parts.items():  # a bare ZipInfo has no time of its own
            document = f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{xml}'
            archive.writestr(ZipInfo(path), document, ZIP_DEFLATED, compresslevel=3)
    return content.getvalue()


def _content_types(kinds: Mapping[str, str]) -> str:
    media = "application/vnd.openxmlformats"
    overrides = "".join(
        f'<Override PartName="/xl/{path}" '
        f'ContentType="{media}-officedocument.spreadsheetml.{kind}+xml"/>'
        for path, kind in kinds.items()
    )
    return (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{media}-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{overrides}</Types>'
    )


def _relationships(kinds: Mapping[str, str]) -> str:
    links = "".join(
        f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{path}"/>'
        for number, (path, kind) in enumerate(kinds.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _workbook(titles: Sequence[str], extents: Sequence[_Extent]) -> str:
    sheets = "".join(
        f'<sheet name="{escape(title)}" sheetId="{number}" r:id="rId{number}"/>'
        for number, title in enumerate(titles, 1)
    )
    filters = "".join(
        _filter_name(position, title, extent)
        for position, (title, extent) in enumerate(zip(titles, extents, strict=True))
        if extent.letters
    )
    names = f"<definedNames>{filters}</definedNames>" if filters else ""
    return (
        f'<workbook {_MAIN} xmlns:r="{_RELATIONS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{sheets}</sheets>{names}</workbook>"
    )


def _filter_name(position: int, title: str, extent: _Extent) -> str:
    """The hidden name of a sheet's filtered range. Without it LibreOffice shows no buttons."""
    sheet = escape(title.replace("'", "''"), quote=False)
    return (
        f'<definedName name="_xlnm._FilterDatabase" localSheetId="{position}" hidden="1">'
        f"'{sheet}'!$A$1:${extent.letters[-1]}${extent.height}</definedName>"
    )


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


def _extent(rows: Rows) -> _Extent:
    width = max(map(len, rows), default=0)
    return _Extent([_letters(column) for column in range(width)], len(rows))


def _worksheet(rows: Rows, extent: _Extent) -> str:
    letters = extent.letters
    if not letters:
        return f"<worksheet {_MAIN}><sheetData/></worksheet>"
    area = f'ref="A1:{letters[-1]}{extent.height}"'
    widths = "".join(
        f'<col min="{column + 1}" max="{column + 1}" width="{_width(rows, column)}" '
        'customWidth="1"/>'
        for column in range(len(letters))
    )
    data = "".join(_row(letters, number, row) for number, row in enumerate(rows, 1))
    return (
        f"<worksheet {_MAIN}><dimension {area}/>{_FROZEN_HEADER}<cols>{widths}</cols>"
        f"<sheetData>{data}</sheetData><autoFilter {area}/></worksheet>"
    )


def _letters(column: int) -> str:
    """The name of a column, counted from 0.

    >>> _letters(0), _letters(25), _letters(26)
    ('A', 'Z', 'AA')
    """
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _width(rows: Rows, column: int) -> int:
    cells = (row[column] for row in rows[:_ROWS_MEASURED] if column < len(row))
    longest = max((10 if isinstance(cell, float) else len(str(cell)) for cell in cells), default=0)
    return min(longest + 4, _WIDEST_COLUMN)  # with room for the filter's button


def _row(letters: Sequence[str], number: int, row: Sequence[object]) -> str:
    style = _BOLD if number == 1 else ""
    cells = [
        f'<c r="{letter}{number}"{style}{_content(value)}</c>'
        for letter, value in zip(letters, row, strict=False)
        if value is not None and value != ""
    ]
    return f'<row r="{number}">{"".join(cells)}</row>'


def _content(value: object) -> str:
    """The XML of a cell from its type on: the end of the opening tag, and the value."""
    if not isinstance(value, str):
        if isinstance(value, bool):
            return f' t="b"><v>{value:d}</v>'
        if not isinstance(value, float) and isinstance(value, int | Integral):
            return f"><v>{value}</v>"
        if isinstance(value, float | Real) and math.isfinite(value):
            return f"><v>{float(value)!r}</v>"
    return _text_content(str(value))


@lru_cache(maxsize=4096)  # names and titles recur from row to row, and from sheet to sheet
def _text_content(value: str) -> str:
    text = escape(keep_apostrophes(printable(value))[:_LONGEST_TEXT], quote=False)
    text = text.replace("\r", "&#13;")  # XML would read a bare one as a line feed
    if "_x" in text:
        text = _ESCAPE_LOOKALIKE.sub("_x005F_", text)
    return f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is>'
