"""Whatever coshare hands out to be filled in or checked reads back as it was written."""

import csv
import io
import re
from pathlib import Path
from zipfile import ZipFile

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st
from openpyxl import Workbook
from python_calamine import CalamineWorkbook

from coshare.assessment.rules import Rules
from coshare.export.cells import csv_text, defuse, keep_apostrophes, restore
from coshare.export.directors import director_workbooks
from coshare.export.files import csv_bytes
from coshare.export.selection import selection_tables
from coshare.export.workbook import sheets_bytes, workbook_bytes
from coshare.graph_store.model import Publication, Researcher
from coshare.graph_store.office import Decision
from coshare.graph_store.selection import DecisionCost, SelectedProduct, SelectionAdvice
from coshare.ingest.hand_made import read_hand_made
from coshare.ingest.reading import ReadOptions, read, read_records
from coshare.ingest.review import Proposal, as_table, scores_to_fill_in
from coshare.ingest.sources.workbook import read_workbook
from tests.graph_store.samples import dataset
from tests.support.commands import attempt, invoke
from tests.support.workbooks import edited

OPTIONS = ReadOptions(Rules("own", 2))
PIECES = [
    *"=+-@'\";,|<&#_aé", "_x0041_", "_x005F_", "x005F_", "_x000D_", "007", "1", "1.0", "1,5", "1e5",
    "2024-01-02", "1/2", "TRUE", "NA", "nan", "null", "n.d.", "a b",
]  # fmt: skip
AWKWARD = ["-Kx7", "'-Kx7", "a_x0041_b", "a_x005F_x0041_b", "+1", "@a", "007", "7", "'t", "NA", "-"]


def texts(*more):
    return st.lists(st.sampled_from([*PIECES, *more]), min_size=1, max_size=4).map("".join)


ids = st.lists(texts(), min_size=1, max_size=8, unique=True)
prose = texts("\n", "\r", "\r\n", "\t", " ").map(str.strip).filter(bool)
in_one_folder = settings(
    max_examples=30, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def csv_saved_as_workbook(content):
    """As a spreadsheet saves a CSV file that it has read as text: with our apostrophes."""
    book = Workbook()
    for row in csv.reader(io.StringIO(content.decode(), newline="")):
        book.active.append([re.sub("_(?=x[0-9A-F]{4}_)", "_x005F_", cell) for cell in row])
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def workbook_saved_as_csv(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    rows = book.get_sheet_by_index(0, load_merged_cells=False).to_python()
    csv.writer(saved := io.StringIO()).writerows(rows)
    return saved.getvalue().encode("utf-8-sig")


def forms(name, table, book):
    """A table's files: as we write them, and as they are saved again in either format."""
    for suffix, content in (
        ("csv", table),
        ("xlsx", book),
        ("xlsx", edited(book)),
        ("xlsx", csv_saved_as_workbook(table)),
        ("csv", workbook_saved_as_csv(book)),
    ):
        (path := Path(f"{name}.{suffix}")).write_bytes(content)
        yield path


def row_forms(name, rows):
    return forms(name, csv_text(rows).encode(), sheets_bytes({"table": rows}))


def university(keys, label):
    """Each key is a person, and a product that they file."""
    data = dataset(
        [Researcher(key, label, "Law") for key in keys],
        [Publication(key, 1.0, label) for key in keys],
        [(key, key) for key in keys],
    )
    return data, [SelectedProduct(key, key, 1.0, 1) for key in keys]


def filed_in(path, data):
    rows, _, warnings = read_hand_made(path, OPTIONS, data)
    assert not warnings
    return sorted((row.publication_id, row.researcher_id) for row in rows)


def office_values(path, table, *columns):
    records = read([path], OPTIONS).records.office[table]
    return [tuple(record.values[column] for column in columns) for record in records]


@given(texts("\n", "\r", "\t", " ", "'", "''"))
def test_guards_come_off_exactly(text):
    assert restore(defuse(text)) == restore(keep_apostrophes(text)) == text


@given(prose, st.sampled_from(",;\t"))
def test_no_text_becomes_a_formula(text, separator):
    rows = csv.reader(io.StringIO(csv_text([["R1", text]]), newline=""), delimiter=separator)
    formulas = [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]
    assert not formulas or re.fullmatch(r"[+-][\d.]*", text)


@in_one_folder
@given(ids, prose)
@example(AWKWARD, "=1+1")
def test_the_selection_reads_back(keys, label):
    data, chosen = university(keys, label)
    tables = selection_tables(data, chosen, SelectionAdvice())
    for path in forms("selection", csv_bytes(tables["selection"]), workbook_bytes(tables)):
        assert filed_in(path, data) == sorted(data.authorships)


@in_one_folder
@given(ids, prose, st.sampled_from(["en", "it"]))
@example(AWKWARD, "'=1+1", "en")
def test_a_directors_workbook_reads_back(keys, label, language):
    data, chosen = university(keys, label)
    [book] = director_workbooks(data, chosen, None, language).values()
    for content in (book, edited(book)):
        Path("Law.xlsx").write_bytes(content)
        assert filed_in("Law.xlsx", data) == sorted(data.authorships)


def test_a_director_may_name_an_awkward_record_by_its_label_alone():
    data, chosen = university(["'-a"], "'=b")
    [book] = director_workbooks(data, chosen, None).values()
    Path("Law.xlsx").write_bytes(edited(book, **{"''-a": {0: None, 2: None}}))
    assert filed_in("Law.xlsx", data) == [("'-a", "'-a")]


@in_one_folder
@given(ids, prose)
@example(AWKWARD, "- asked;\n=twice")
def test_decisions_read_back_with_their_notes_on_one_line(keys, note):
    data, chosen = university(keys, "Label")
    pins = tuple(DecisionCost(Decision(key, "pin", key, note), "applied", 0.0) for key in keys)
    table = selection_tables(data, chosen, SelectionAdvice(decisions=pins))["decision_costs"]
    for path in forms("decision_costs", csv_bytes(table), workbook_bytes({"table": table})):
        found = office_values(path, "decisions", "publication_id", "researcher_id", "note")
        assert found == [(key, key, " ".join(note.split())) for key in keys]


@in_one_folder
@given(ids, prose)
@example(AWKWARD, "@home")
def test_matches_read_back(keys, label):
    matches = [
        Proposal("", "duplicate", "rejected", key, key, label, label, label, (), (), False)
        for key in keys
    ]
    for path in row_forms("matches", as_table(matches)):
        assert office_values(path, "matches", "subject", "candidate") == [(it, it) for it in keys]


@in_one_folder
@given(ids, prose, st.sampled_from(["scores", "ungraded"]))
@example(AWKWARD, "-omics", "scores")
@example(AWKWARD, "-omics", "ungraded")
def test_the_ungraded_table_reads_back(keys, title, name):
    links = [{"researcher_id": "R1", "publication_id": key, "score": 0} for key in keys]
    before = read_records({"flat": links}, OPTIONS).whole()
    header, *rows = scores_to_fill_in([Publication(key, 0, title) for key in keys])
    for path in row_forms(name, [header, *((key, 0.7, *rest) for key, _, *rest in rows)]):
        after = read([path], OPTIONS).onto(before).dataset.publications
        assert {key: item.score for key, item in after.items()} == dict.fromkeys(keys, 0.7)


@given(st.lists(prose, min_size=1, max_size=5))
@example(AWKWARD)
def test_shared_strings_read_as_inline_ones_do(cells):
    """Excel and LibreOffice save all text in a table of shared strings."""
    inline = sheets_bytes({"table": [cells]})
    with ZipFile(io.BytesIO(inline)) as book:
        parts = {name: book.read(name).decode() for name in book.namelist()}
    sheet, cell = "xl/worksheets/sheet1.xml", re.compile(r'(?s)t="inlineStr"><is>(.*?)</is>')
    strings, numbers = cell.findall(parts[sheet]), iter(range(len(cells)))
    parts[sheet] = cell.sub(lambda _: f't="s"><v>{next(numbers)}</v>', parts[sheet])
    main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    parts["xl/strings.xml"] = f'<sst xmlns="{main}"><si>{"</si><si>".join(strings)}</si></sst>'
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    declared = f'<Override PartName="/xl/strings.xml" ContentType="{kind}"/></Types>'
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace("</Types>", declared)
    with ZipFile(shared := io.BytesIO(), "w") as book:
        for name, xml in parts.items():
            book.writestr(name, xml)
    for content in (inline, shared.getvalue()):
        [found] = read_workbook("book", "book", content)
        assert list(map(restore, found.rows[0])) == cells


def test_check_accepts_what_select_wrote_and_the_offices_own_files_are_read_as_they_stand():
    with Path("flat.csv").open("w", newline="") as file:
        header = "researcher_id", "publication_id", "score", "department"
        csv.writer(file).writerows([header, *((key, key, 1, "Law") for key in AWKWARD)])
    invoke("import", "flat.csv")
    stored = invoke("query", "MATCH (r:Researcher) RETURN r.id").splitlines()[2:]
    assert sorted(stored) == sorted(AWKWARD)
    invoke("select", "--out", "out")
    for file in ("selection.csv", "directors/Law.xlsx"):
        assert attempt("check", f"out/{file}")[0] == 0
