"""CSV and its kin, as people and their programs save them."""

import codecs
import csv
import unicodedata

import pytest

from tests.coshare.ingest.samples import (
    TABLES,
    UNIVERSITY,
    as_csv,
    complaint,
    folder,
    notes,
    save,
    understood,
)


def cells(change):
    return lambda rows: [[change(cell) for cell in row] for row in rows]


decimal_commas = cells(lambda cell: str(cell).replace(".", ",") if type(cell) is float else cell)
padded = cells(lambda cell: f" {'' if cell is None else cell}\u00a0")
with_points = cells(lambda cell: float(cell) if type(cell) is int else cell)

SAVED_AS = {
    "clean": as_csv,
    "utf-8 with a mark": lambda rows: as_csv(rows).encode("utf-8-sig"),
    "utf-16 with tabs": lambda rows: as_csv(rows, delimiter="\t").encode("utf-16"),
    "utf-16 big-endian": lambda rows: codecs.BOM_UTF16_BE + as_csv(rows).encode("utf-16-be"),
    "utf-16 without a mark": lambda rows: as_csv(rows).encode("utf-16-le"),
    "utf-32": lambda rows: as_csv(rows).encode("utf-32"),
    "windows-1252": lambda rows: as_csv(rows).encode("cp1252"),
    "decomposed accents": lambda rows: unicodedata.normalize("NFD", as_csv(rows)),
    "windows line ends": lambda rows: as_csv(rows, lineterminator="\r\n"),
    "old mac line ends": lambda rows: as_csv(rows, lineterminator="\r"),
    "no last line end": lambda rows: as_csv(rows).rstrip(),
    "dos end of file": lambda rows: as_csv(rows) + "\x1a",
    "semicolons and decimal commas": lambda rows: as_csv(decimal_commas(rows), delimiter=";"),
    "commas and decimal commas": decimal_commas,
    "pipes": lambda rows: as_csv(rows, delimiter="|"),
    "sep line": lambda rows: "sep=;\n" + as_csv(rows, delimiter=";"),
    "all quoted": lambda rows: as_csv(rows, quoting=csv.QUOTE_ALL),
    "stray spaces": padded,
    "whole numbers with a point": with_points,
    "title rows": lambda rows: [["Assessment office"], ["Year", 2024], [], *rows],
    "empty rows": lambda rows: [rows[0], [], rows[1], ["", ""], ["  "], *rows[2:], [], []],
    "header in capitals": lambda rows: [[n.upper().replace("_", " ") for n in rows[0]], *rows[1:]],
    "columns reversed": lambda rows: [row[::-1] for row in rows],
    "trailing delimiter": lambda rows: [[*row, ""] for row in rows],
    "unnamed index column": lambda rows: [[at or "", *row] for at, row in enumerate(rows)],
    "two files joined": lambda rows: [*rows, *rows],
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_table_means_the_same_however_it_is_saved(form):
    saved = {name: SAVED_AS[form](rows) for name, rows in TABLES.items()}
    assert understood(folder(**saved)) == UNIVERSITY


def test_an_assumed_code_page_is_announced_with_a_word_to_check():
    saved = as_csv(TABLES["committees"]).encode("cp1252")
    assert "read as Windows-1252, which gives 'Università'" in notes(folder(committees=saved))


@pytest.mark.parametrize(("encoding", "name"), [("cp1251", "Физика"), ("gbk", "物理学院")])
def test_another_code_page_is_refused_until_it_is_named(encoding, name):
    inputs = folder(committees=f"committee,researcher_id\n{name},R3\n".encode(encoding))
    assert "line 2 is neither UTF-8 nor Western European text" in complaint(inputs)
    assert understood(inputs, encoding=encoding).seats == {(name, "R3")}


def test_one_foreign_byte_does_not_turn_a_utf8_file_into_mojibake():
    saved = as_csv(TABLES["committees"]).encode() + b"Citt\xe0,NA\n"
    assert "the byte 0xE0 on line 4" in complaint(folder(committees=saved))


def test_an_unclosed_quote_does_not_swallow_the_rows_after_it():
    saved = 'id,name\n00123,"One\nNA,Two\nR3,Three\n'
    assert "researchers.csv, row 2: a quote opens" in complaint(folder(researchers=saved))


@pytest.mark.parametrize(("row", "fields"), [("P3,0,4", "3 fields"), ("P3", "1 field")])
def test_a_row_of_the_wrong_width_is_refused_once(row, fields):
    message = complaint(folder(publications=f"id,score\nP1,1\n007,1\n{row}\n"))
    assert message.startswith(f"in/publications.csv, row 4: '{row}' has {fields}")


@pytest.mark.parametrize(
    "extra",
    [
        ["Source: the personnel office"],
        ["# extracted in May"],
        ["Total", "", "", 3],
        ["", "Totale complessivo", "", 3],
        ["Law Total", "", "", 1],
    ],
)
def test_a_footnote_or_a_total_is_not_a_researcher(extra):
    inputs = folder(researchers=[*TABLES["researchers"], extra])
    assert understood(inputs) == UNIVERSITY
    assert "skipped 1 row of headings, remarks or totals" in notes(inputs)


def test_where_ids_have_spaces_a_lone_id_is_a_researcher():
    staff = [*TABLES["researchers"], ["R 4", "Researcher 4", "Law", 1], ["R 5", "", "", ""]]
    assert {"R 4", "R 5"} < understood(folder(researchers=staff)).researchers.keys()


def test_a_title_that_begins_with_total_is_a_publication():
    rows = [["title", "id", "score"], ["Total synthesis", 12, 1]]
    inputs = folder(publications=rows, authorships="researcher_id,publication_id\nR3,12\n")
    assert understood(inputs).publications["12"].title == "Total synthesis"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "the file is empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Excel 97-2003"),
        (b"\x1f\x8b\x08", "a compressed file"),
        (b"PK\x03\x04 cut off", "damaged"),
        (b"PAR1 cut off", "damaged"),
        (b"00123,Researcher 1\nNA,Researcher 2\n", "is data and not a header"),
    ],
)
def test_a_file_that_is_no_table_is_refused_with_its_cause(content, cause):
    assert cause in complaint(save("researchers.csv", content))
