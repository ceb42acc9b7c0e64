"""The writers that every table goes through."""

import csv
import io
import os
import stat
from pathlib import Path

import pandas as pd
import pytest
from openpyxl import load_workbook
from python_calamine import CalamineWorkbook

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
    assert book.get_sheet_by_name('"A" & B').to_python() == rows


def test_no_file_is_born_in_a_private_folder(tmp_path, monkeypatch):
    """On Windows it would keep that folder's permissions wherever it is moved."""
    modes, move = set(), os.replace

    def noting_the_origin(source, target):
        modes.add(stat.S_IMODE(Path(source).parent.stat().st_mode))
        move(source, target)

    monkeypatch.setattr(os, "replace", noting_the_origin)
    write_folder(results(1), tmp_path / "out", ["csv", "xlsx", "graphml"])
    assert modes == {stat.S_IMODE((tmp_path / "out").stat().st_mode)}
