"""The writers that every table goes through."""

import csv
import io
import os
import re
import stat
from pathlib import Path
from zipfile import ZipFile

import pandas as pd
import pytest
from openpyxl import load_workbook
from python_calamine import CalamineWorkbook

from coshare.errors import InputError
from coshare.export import workbook
from coshare.export.files import csv_bytes
from coshare.export.folder import write_folder
from coshare.export.workbook import sheets_bytes, workbook_bytes
from tests.coshare.warehouse.samples import results

FORMULAS = ["=1+1", " =1+1", "Name;=2+3;", 'a;"=2+3";', "a,b;@A1;", "a\t+A1", "a\n-A1", "a\r=1"]


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("text", FORMULAS)
@pytest.mark.parametrize("dtype", ["string", object])
def test_no_cell_is_a_formula_whichever_separator_the_spreadsheet_expects(text, separator, dtype):
    written = csv_bytes(pd.DataFrame({"id": ["R1"], text: [text]}, dtype=dtype)).decode()
    rows = csv.reader(io.StringIO(written, newline=""), delimiter=separator)
    assert not [cell for row in rows for cell in row if cell.lstrip(" ").startswith(tuple("=+-@"))]
    assert list(csv.reader(io.StringIO(written, newline="")))[1][1].replace("'", "") == text


def test_missing_values_are_empty_cells_and_numbers_stay_numbers():
    table = pd.DataFrame(
        {
            "name": pd.array(["Smith; Jones - a = b", None], "string"),
            "year": pd.array([2021, None], "Int64"),
            "value": [-1 / 3, None],
            "pinned": pd.array([True, None], "boolean"),
        }
    )
    lines = csv_bytes(table).decode().split("\n")
    assert lines[1:3] == [f"Smith; Jones - a = b,2021,{-1 / 3},True", ",,,"]
    book = load_workbook(io.BytesIO(workbook_bytes({"Law/Economics": table})))
    assert list(book["Law Economics"].iter_rows(2, 3, values_only=True)) == [
        ("Smith; Jones - a = b", 2021, -1 / 3, True),
        (None, None, None, None),
    ]


def test_a_second_reader_finds_the_same_cells_in_a_workbook():
    rows = [[f"c{n}" for n in range(30)], [" <a> & b ", "=1+1", 0.1 + 0.2, 1e-20, 7, False] * 5]
    book = CalamineWorkbook.from_filelike(io.BytesIO(sheets_bytes({'"A" & B': rows, "none": []})))
    assert book.get_sheet_by_name('"A" & B', load_merged_cells=False).to_python() == rows


def test_each_filled_sheet_has_a_filter_under_the_name_that_spreadsheets_seek():
    sheets = {"none": [], "R&D's": [["a", "b"], [1, 2], [3, 4]], "header": [["a"]]}
    content = sheets_bytes(sheets)
    markup = ZipFile(io.BytesIO(content)).read("xl/workbook.xml").decode()
    names = re.findall(r'"_xlnm._FilterDatabase" localSheetId="(\d)" hidden="1">([^<]+)<', markup)
    assert names == [("1", "'R&amp;D''s'!$A$1:$B$3"), ("2", "'header'!$A$1:$A$1")]
    filters = [sheet.auto_filter.ref for sheet in load_workbook(io.BytesIO(content))]
    assert filters == [None, "A1:B3", "A1:A1"]


def test_long_titles_of_sheets_stay_distinct():
    names = [f"{'Department of Engineering ' * 2}{end}" for end in ("A", "a", "B", "?")]
    titles = load_workbook(io.BytesIO(sheets_bytes({name: [["a"]] for name in names}))).sheetnames
    assert len(set(map(str.casefold, titles))) == 4
    assert max(map(len, titles)) <= 31


def test_a_sheet_longer_than_excel_holds_is_refused():
    with pytest.raises(InputError) as refusal:
        sheets_bytes({"short": [["a"]], "long": [["a"]] * 1_048_577})
    assert refusal.value.code == "export.too_many_rows"
    assert refusal.value.fields == {"table": "long", "rows": 1_048_576, "most": 1_048_575}


def test_a_full_sheet_is_written_and_a_refused_export_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 2)
    assert load_workbook(io.BytesIO(sheets_bytes({"full": [["a"], [1]]}))).active.max_row == 2
    with pytest.raises(InputError):
        write_folder(results(1), tmp_path / "out", ["csv", "xlsx"], directors="en")
    assert not list(tmp_path.iterdir())


def test_no_file_is_born_in_a_private_folder(tmp_path, monkeypatch):
    """On Windows it would keep that folder's permissions wherever it is moved."""
    modes, move = set(), os.replace

    def noting_the_origin(source, target):
        modes.add(stat.S_IMODE(Path(source).parent.stat().st_mode))
        move(source, target)

    monkeypatch.setattr(os, "replace", noting_the_origin)
    write_folder(results(1), tmp_path / "out", ["csv", "xlsx", "graphml"])
    assert modes == {stat.S_IMODE((tmp_path / "out").stat().st_mode)}
