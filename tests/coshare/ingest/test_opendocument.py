"""OpenDocument spreadsheets, whose runs of rows and cells are counted before they are made."""

import io
import os
import subprocess
import sys
from zipfile import ZipFile

import pytest

from coshare.ingest.problems import BadDataError
from coshare.ingest.sources.opendocument import read_opendocument
from coshare.ingest.sources.sheet import UNCALCULATED
from tests.coshare.ingest.test_cases import CASES
from tests.support.environment import ROOT

SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "style", "table", "text")
)
HIDING = (
    '<style:style style:name="hidden"><style:table-properties table:display="false"/></style:style>'
)


def cell(text="", attributes="", copies=1):
    content = text and f"<text:p>{text}</text:p>"
    repeated = f'table:number-columns-repeated="{copies}"'
    return f"<table:table-cell {repeated} {attributes}>{content}</table:table-cell>"


def row(*cells, copies=1):
    repeated = f'table:number-rows-repeated="{copies}"'
    return f"<table:table-row {repeated}>{''.join(cells)}</table:table-row>"


def table(*rows, name="S", style=""):
    opening = f'<table:table table:name="{name}" table:style-name="{style}">'
    return f"{opening}{''.join(rows)}</table:table>"


def spreadsheet(*tables):
    content = f"<office:document-content {SPACES}>{HIDING}{''.join(tables)}"
    data = io.BytesIO()
    with ZipFile(data, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("content.xml", f"{content}</office:document-content>")
    return data.getvalue()


def spreadsheet_of(rows):
    return spreadsheet(table(*(row(*(cell(str(it or "")) for it in each)) for each in rows)))


def rows_of(*rows):
    [sheet] = read_opendocument("a.ods", "a", spreadsheet(table(*rows)))
    return sheet.rows


@pytest.mark.parametrize(
    ("written", "text"),
    [
        (cell("0,70", 'office:value="0.7"'), "0.7"),
        (cell("1.234,00", 'office:value="1234"'), "1234"),
        (cell("00123", 'office:value="123"'), "00123"),
        (cell("4/3/21", 'office:date-value="2021-03-04"'), "2021-03-04"),
        (cell("VERO", 'office:boolean-value="true"'), "True"),
        (cell("#N/A", 'table:formula="of:=NA()" office:string-value=""'), "#N/A"),
        (cell("", 'table:formula="of:=1+1"'), UNCALCULATED),
        (cell('a<text:s text:c="2"/><text:span>b</text:span>c</text:p><text:p>d'), "a  bc\nd"),
        (cell("a").replace("<text:p>", "<office:annotation>b</office:annotation><text:p>"), "a"),
    ],
)
def test_a_cell_gives_its_value(written, text):
    assert rows_of(row(written)) == [[text]]


def test_runs_are_expanded_up_to_the_last_filled_cell_and_row():
    filled = row(cell(copies=2), cell("a", copies=2), cell(copies=10**9), copies=2)
    rows = rows_of(row(cell(), copies=2), filled, row(cell(copies=16_384), copies=10**9))
    assert rows == [[], [], ["", "", "a", "a"], ["", "", "a", "a"]]


def test_a_cell_that_is_merged_down_belongs_to_each_of_its_rows():
    merged = cell("Law", 'table:number-rows-spanned="2"')
    rows = rows_of(row(merged, cell("R1")), row("<table:covered-table-cell/>", cell("R2")))
    assert rows == [["Law", "R1"], ["Law", "R2"]]


def test_a_hidden_sheet_is_left_unexpanded():
    hidden = table(row(cell("x"), copies=10**9), name="Old", style="hidden")
    [sheet] = read_opendocument("a.ods", "a", spreadsheet(hidden, table(row(cell("a")))))
    assert [(note.code, note.fields["names"]) for note in sheet.notes] == [
        ("hidden_sheets", ["Old"])
    ]


@pytest.mark.parametrize(
    ("tables", "code"),
    [
        (table(row(cell("x"), copies=3_000_000)), "too_long"),
        (table(row(cell(), copies=10**12), row(cell("x"))), "too_long"),
        (table(row(cell(copies=10**12), cell("x"))), "too_wide"),
        (table(row(cell("x", copies=16_384), copies=16_384)), "too_long"),
        (table(row(cell("x", copies=3_000), copies=10_000)) * 2, "too_long"),
        (table(row(cell('<text:s text:c="9999999999"/>'))), "unpacks_too_large"),
        (table(row(cell("x"), copies="many")), "damaged_other_workbook"),
    ],
    ids=["rows", "far down", "far right", "cells", "sheets", "spaces", "no number"],
)
def test_a_run_past_a_limit_is_refused(tables, code):
    with pytest.raises(BadDataError) as caught:
        read_opendocument("a.ods", "a", spreadsheet(tables))
    assert [problem.code for problem in caught.value.problems] == [code]


@pytest.mark.skipif(sys.platform != "linux", reason="the limit is one of Linux")
@pytest.mark.parametrize(
    ("case", "problems"),
    [("filled-down", "{('unpacks_too_large', None)}"), ("stray-cell", "1048576)}")],
)
def test_a_kilobyte_that_stands_for_gigabytes_is_refused_in_little_memory(case, problems):
    program = """
import resource, sys
from coshare.assessment.rules import load_rules
from coshare.ingest.reading import BadDataError, ReadOptions, read

used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 300_000_000,) * 2)
try:
    read(sys.argv[1:], ReadOptions(load_rules("vqr-2011-2014"))).dataset()
except BadDataError as error:
    print({(problem.code, problem.place.row) for problem in error.problems})
"""
    done = subprocess.run(
        [sys.executable, "-c", program, CASES / f"limit-ods-{case}"],
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert done.stdout.strip().endswith(problems), done.stdout + done.stderr
