"""Input past a limit is refused by name. Limits that take long to reach are lowered."""

import os
import subprocess
import sys
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import pandas as pd
import pytest

from coshare.errors import InputError
from coshare.ingest import limits
from coshare.ingest.reading import read_frames
from tests.coshare.ingest.samples import (
    TABLES,
    complaint,
    deliver,
    fill,
    folder,
    options,
    save,
    understood,
    workbook,
)
from tests.coshare.ingest.test_opendocument import spreadsheet_of
from tests.support.environment import ROOT


@pytest.mark.parametrize(("limit", "value"), [("ROWS", 3), ("CELLS", 7)])
def test_every_source_stops_at_the_size_of_a_table(monkeypatch, sqlite, limit, value):
    monkeypatch.setattr(limits, limit, value)
    header, *rows = TABLES["authorships"]
    frame = pd.DataFrame(rows, columns=header)
    frame.to_parquet("a.parquet")
    workbook(TABLES).save("a.xlsx")
    fill(sqlite)
    for source in (folder(), "a.parquet", "a.xlsx", sqlite.url):
        assert "the table has more than" in complaint(source)
    with pytest.raises(InputError, match="the table has more than"):
        read_frames({"authorships": frame}, options())


def test_a_huge_file_is_refused_unread():
    with Path("huge.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "larger than 1,000 MB" in complaint("huge.csv")


def test_a_small_file_that_unpacks_to_much_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2_000_000)
    workbook(TABLES).save("a.xlsx")
    with ZipFile("a.xlsx", "a", ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 2_000_000)
    pd.DataFrame({"id": ["x" * 1000] * 3000}).to_parquet("a.parquet")
    for source in ("a.xlsx", "a.parquet"):
        assert Path(source).stat().st_size < 20_000
        assert "unpacks to more than 2 MB" in complaint(source)


@pytest.mark.parametrize("name", ["a.xlsx", "a.ods"])
def test_a_workbook_that_exhausts_the_memory_is_not_called_damaged(monkeypatch, name):
    def exhausted(*_):
        raise MemoryError

    workbook(TABLES).save("a.xlsx")
    save("a.ods", spreadsheet_of(TABLES["researchers"]))
    monkeypatch.setattr(ZipFile, "infolist", exhausted)
    with pytest.raises(MemoryError):
        deliver(name)


def test_short_rows_count_at_the_width_of_their_header():
    header = ",".join(["researcher_id,publication_id,score", *(f"h{n}" for n in range(10_000))])
    assert "the table has more than" in complaint(save("a.csv", header + "\nR,P,1" * 10_000))


def test_a_text_counts_in_every_cell_that_shows_it(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2_000_000)
    book = workbook({"flat": [["id", "name"], ["R", "x" * 30_000], *[["R"]] * 100]})
    book.active.merge_cells("B2:B102")
    book.save("a.xlsx")
    spanning = f"<tr><td rowspan=100>{'x' * 30_000}<td>R{'<tr><td>R' * 100}"
    for source in ("a.xlsx", save("a.xls", f"<table><tr><td>name<td>id{spanning}</table>")):
        assert "unpacks to more than 2 MB" in complaint(source)


def test_a_page_is_read_whatever_follows_its_table_or_breaks_up_a_cell():
    cell = "<b>x</b>" * 20_000
    page = f"<table><tr><td>id<td>unused<tr><td>R1<td>{cell}</table>" + "<a " * 300_000
    assert list(deliver(save("researchers.xls", page)).records.researchers) == ["R1"]


@pytest.mark.parametrize(
    ("column", "longest"),
    [("researcher_id", 255), ("department", 1_000), ("name", 10_000), ("unused", 5_000_000)],
)
def test_a_field_may_reach_its_limit_and_is_quoted_briefly_past_it(column, longest):
    def flat(length):
        row = {"researcher_id": "R1", "publication_id": "P1", "score": 1, column: "x" * length}
        return save("flat.csv", [list(row), list(row.values())])

    assert len(understood(flat(longest)).researchers) == 1
    message = complaint(flat(longest + 1))
    assert f"longer than {longest:,} characters" in message
    assert len(message) < 200


@pytest.mark.skipif(sys.platform != "linux", reason="the limit is one of Linux")
def test_a_small_file_is_read_under_a_memory_cap():
    program = """
import resource, sys
from coshare.assessment.rules import load_rules
from coshare.ingest.reading import ReadOptions, read

used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 100_000_000,) * 2)
print(len(read(sys.argv[1:], ReadOptions(load_rules("vqr-2011-2014"))).dataset().authorships))
"""
    done = subprocess.run(
        [sys.executable, "-c", program, folder()],
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert done.stdout == "4\n", done.stderr
