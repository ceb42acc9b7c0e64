"""Each reader gives the same records for a file that an editor or a spreadsheet saved again."""

import csv
import io
import re
import unicodedata
from pathlib import Path

import pytest

from tests.coshare.ingest.samples import as_csv, deliver, save, workbook
from tests.coshare.ingest.test_cases import CASES

TAGGED = ["pubmed-nbib/pubmed.nbib", "pure-ris/Pure.ris", "wos-plain/savedrecs.txt"]
TABLES = [
    "dimensions-csv/Dimensions-Publication.csv",
    "dspace-csv/2318-1.csv",
    "lens-csv/lens.csv",
    "list-published-year/covidence.csv",
    "openalex-2026-csv/works.csv",
    "pairs-by-doi/publications.csv",
    "pure-report-real-headers/Pure.csv",
    "pybliometrics-csv/results.csv",
    "scival-export/Publications_at_University.csv",
    "staff-ssd-header/staff.csv",
    "stale-scopus-id/scopus.csv",
]
OTHERS = [
    "crossref-json/crossref.json",
    "iris-bibtex/iris.bib",
    "pure-json/outputs.json",
    "two-sources-same-paper/works.json",
    "wos-tab/savedrecs.txt",
]

BY_AN_EDITOR = {
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "old Mac": lambda text: text.replace("\n", "\r"),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text),
    "blank lines": lambda text: f"\n{text}\n \n",
    "no last line break": str.rstrip,
}
OF_TAGGED_LINES = {
    "trailing blanks": lambda text: text.replace("\n", " \t\n"),
    "double spacing": lambda text: text.replace("\n", "\r\r\n"),
    "dashes": lambda text: text.replace("- ", "– "),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "a column of a spreadsheet": lambda text: as_csv(
        [line] if line else [] for line in text.split("\n")
    ),
}
BY_A_SPREADSHEET = {
    "semicolons": lambda rows: as_csv(rows, delimiter=";"),
    "tabs": lambda rows: as_csv(rows, delimiter="\t"),
    "all quoted": lambda rows: as_csv(rows, quoting=csv.QUOTE_ALL),
    "a title": lambda rows: [["Report"], [], *rows],
    "an empty column": lambda rows: [[*row, ""] for row in rows],
    "columns reversed": lambda rows: [row[::-1] for row in rows],
}


def sample(path):
    """The name and the text of a case's file, with an accent in each name."""
    text = (CASES / path).read_bytes()
    text = text.decode("utf-16" if text.startswith(b"\xff\xfe") else "utf-8-sig")
    return Path(path).name, re.sub(r"(?i)(?<=\bres)e(?=archer\d)|(?<=\balf)a", "à", text).replace(
        "\r\n", "\n"
    )


def meaning(path):
    delivery = deliver(path, rules="ref-2021")
    assert not delivery.findings.problems
    found = delivery.records
    tables = (
        {key: it.values for key, it in table.items()}
        for table in (found.researchers, found.publications)
    )
    said = [*tables, list(found.authorships), [it[1:] for it in found.bylines]]
    assert any(said)
    return said


@pytest.mark.parametrize("path", [*TAGGED, *TABLES, *OTHERS])
def test_a_text_means_the_same_after_an_editor(path):
    name, text = sample(path)
    expected = meaning(save(name, text))
    for change, resaved in (BY_AN_EDITOR | (OF_TAGGED_LINES if path in TAGGED else {})).items():
        assert meaning(save(name, resaved(text))) == expected, change


@pytest.mark.parametrize("path", TABLES)
def test_a_table_means_the_same_after_a_spreadsheet(path):
    name, text = sample(path)
    expected, rows = meaning(save(name, text)), list(csv.reader(io.StringIO(text)))
    for change, resaved in BY_A_SPREADSHEET.items():
        assert meaning(save(name, resaved(rows))) == expected, change
    workbook({"Sheet1": rows}).save(book := Path(name).with_suffix(".xlsx"))
    assert meaning(book) == expected


def test_a_spreadsheet_may_quote_a_line_break_in_a_table_of_web_of_science():
    rows = [["PT", "AU", "TI", "UT"], ["J", "Alfa, A", "On\ntides", "WOS:1"]]
    _, publications, *_ = meaning(save("a.txt", as_csv(rows, delimiter="\t")))
    assert publications["WOS:1"]["title"] == "On tides"


def test_an_export_that_went_through_r_counts_its_authors():
    _, publications, *_ = meaning(save("a.csv", "eid,author_ids,author_count\nE1,11;12,NA\n"))
    assert publications["E1"]["author_count"] == 2
