"""Workbooks, Parquet files, DataFrames and records, whose cells have types."""

import re
from datetime import date
from decimal import Decimal
from zipfile import ZipFile

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from coshare.errors import InputError
from coshare.graph_store.model import Publication, Researcher
from coshare.ingest.reading import read_frames, read_records
from tests.coshare.ingest.samples import (
    TABLES,
    UNIVERSITY,
    bare,
    complaint,
    holding,
    notes,
    options,
    understood,
    workbook,
)


def saved(book, name="book.xlsx"):
    book.save(name)
    return name


def rewritten(book, replacements):
    """The workbook as another program would have written it."""
    with ZipFile(saved(book)) as source, ZipFile("other.xlsx", "w") as target:
        for member in source.namelist():
            markup = source.read(member)
            for pattern, replacement in replacements.items():
                markup = re.sub(pattern, replacement, markup)
            target.writestr(member, markup)
    return "other.xlsx"


def frames():
    return {name: pd.DataFrame(rows, columns=header) for name, (header, *rows) in TABLES.items()}


def test_one_workbook_holds_all_the_tables():
    sheets = {name.title(): [["Assessment 2024"], [], *rows] for name, rows in TABLES.items()}
    name = saved(workbook({"Read me": [["Sent in May"]], **sheets}))
    assert understood(name) == UNIVERSITY
    assert "skipped 'Read me'" in notes(name)


def test_each_table_may_be_a_workbook_of_its_own():
    names = [saved(workbook({"Foglio1": rows}), f"{name}.xlsx") for name, rows in TABLES.items()]
    assert understood(*names) == UNIVERSITY


def test_a_workbook_is_known_by_its_content_whatever_its_extension():
    assert understood(saved(workbook(TABLES), "book.csv")) == UNIVERSITY


def test_a_problem_names_the_sheet_and_the_row_on_screen():
    book = workbook(TABLES)
    book["publications"].insert_rows(1, 2)
    book["publications"]["B5"] = -1
    assert complaint(saved(book)).startswith("book.xlsx, sheet 'publications', row 5: score '-1'")


def test_a_number_formatted_with_zeros_is_the_id_on_screen():
    book = workbook(TABLES)
    book["researchers"]["A2"] = 123
    book["researchers"]["A2"].number_format = "00000"
    assert understood(saved(book)) == UNIVERSITY


def test_a_cell_merged_down_a_column_belongs_to_each_row():
    book = workbook(TABLES)
    book["researchers"].merge_cells("C2:C3")
    assert understood(saved(book)) == UNIVERSITY


def test_a_date_gives_its_year():
    book = workbook(TABLES)
    book["publications"]["D2"] = date(2021, 5, 3)
    assert understood(saved(book)) == UNIVERSITY


def test_a_formula_without_a_value_matters_only_in_a_column_that_is_used():
    book = workbook(TABLES)
    book["researchers"]["E1"], book["researchers"]["E2"] = "double", "=D2*2"
    assert understood(saved(book)) == UNIVERSITY
    book["researchers"]["D2"] = "=1+1"
    assert re.search("row 2: quota .* is a formula without a value", complaint(saved(book)))


def test_a_hidden_sheet_is_left_alone():
    header = ["researcher_id", "publication_id", "score"]
    book = workbook({"now": [header, ["R1", "P1", 1]], "before": [header, ["R1", "P1", 0]]})
    book["before"].sheet_state = "hidden"
    assert understood(saved(book)).publications["P1"].score == 1


def test_a_size_that_the_sheet_declares_wrongly_loses_no_row():
    short = rewritten(workbook(TABLES), {rb'<dimension ref="[^"]*"': b'<dimension ref="A1"'})
    assert understood(short) == UNIVERSITY


def test_a_formulas_zero_counts_only_if_a_spreadsheet_program_worked_it_out():
    book = workbook(TABLES)
    book["publications"]["B2"] = "=1-1"
    zero = {rb"</f><v ?(/>|></v>)": b"</f><v>0</v>"}
    assert "is a formula without a value" in complaint(rewritten(book, zero))
    calculated = rewritten(book, zero | {rb'fullCalcOnLoad="1"': b""})
    assert understood(calculated).publications["P1"].score == 0


def test_parquet_files_give_the_same_as_csv():
    for name, frame in frames().items():
        frame.to_parquet(f"{name}.parquet")
    assert understood(".") == UNIVERSITY


@pytest.mark.parametrize(
    "score", [pa.array([0.7], pa.float32()), pa.array([Decimal("0.70")]), pa.array([b"0.7"])]
)
def test_parquet_types_give_the_values_that_were_written(score):
    columns = {"researcher_id": [12.0], "publication_id": [2**60 + 1], "score": score}
    pq.write_table(pa.table({**columns, "department": [float("nan")]}), "flat.parquet")
    found = understood("flat.parquet")
    assert found.researchers == {"12": Researcher("12")}
    assert found.publications == {str(2**60 + 1): Publication(str(2**60 + 1), 0.7)}


@pytest.mark.parametrize(
    "retype",
    [
        lambda frame: frame,
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
        lambda frame: frame.astype("category"),
        lambda frame: frame.astype(object),
        lambda frame: frame.astype({"score": "float32"}) if "score" in frame else frame,
        lambda frame: frame.set_index(frame.columns[0]),
    ],
)
def test_dataframes_give_the_same_as_csv_whatever_their_types(retype):
    given = {name: retype(frame) for name, frame in frames().items()}
    assert bare(read_frames(given, options()).dataset()) == UNIVERSITY


def test_frames_must_be_frames_under_known_names():
    with pytest.raises(InputError, match="There is no table 'papers'"):
        read_frames({"papers": pd.DataFrame()}, options())
    with pytest.raises(InputError, match="this is a list"):
        read_frames({"researchers": []}, options())


def test_in_records_an_absent_key_keeps_a_value_and_none_clears_it():
    records = [{"id": "00123", "quota": None}, {"id": "NA", "name": "Researcher 20"}]
    people = (
        read_records({"researchers": records}, options())
        .onto(holding(UNIVERSITY))
        .dataset.researchers
    )
    assert people["00123"] == Researcher("00123", "Researcher Nº 1", "Fisica e Società")
    assert people["NA"] == Researcher("NA", "Researcher 20", "Fisica e Società", quota=1)


def test_records_are_numbered_from_one():
    records = [{"id": "R1"}, {"id": "R2"}, {"id": "R3", "quota": -1}]
    with pytest.raises(InputError, match="researchers, row 3: quota '-1'"):
        read_records({"researchers": records}, options()).onto(holding(UNIVERSITY))
