"""Any bytes give a graph that a store accepts, or a clear error.

The examples are the same in every run. TEST_FUZZ_EXAMPLES asks for more of them.
"""

import io
import json
import os
import pickle
from zipfile import ZipFile

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from coshare.errors import InputError
from coshare.graph_store.editing import checked_changes
from coshare.graph_store.model import Dataset
from coshare.ingest.columns import COLUMNS
from coshare.ingest.delivery import Merged
from coshare.ingest.reading import read, read_records
from coshare.ingest.table_names import TABLES
from coshare.messages import worded
from tests.coshare.ingest.samples import as_csv, options, save, understood, workbook
from tests.coshare.ingest.test_cases import CASES
from tests.coshare.ingest.test_exports import STAFF, WORKS
from tests.coshare.ingest.test_layout import FLAT
from tests.coshare.ingest.test_opendocument import spreadsheet_of

bounded = settings(
    max_examples=int(os.environ.get("TEST_FUZZ_EXAMPLES", "60")),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
OPTIONS = options(estimate_scores=True, match_names=True)


def sent(value):
    """As it reaches the service from the process that reads files."""
    return pickle.loads(pickle.dumps(value))


def sound_or_refused(deliver):
    try:
        outcome = sent(deliver()).onto(Merged())
    except InputError as error:
        said = str(error)
        assert said.endswith(".")
        italian, arrived = worded(error, "it"), worded(sent(error), "it")
        assert arrived == italian != said
    else:
        checked_changes(Dataset(), outcome.dataset, None)
        said = " ".join(outcome.notes)
    assert said.replace("\n", "").isprintable()


def read_bytes(name, data):
    sound_or_refused(lambda: read([save(name, data), save("staff.csv", STAFF)], OPTIONS))


def written(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


SOUND = [FLAT[0], *(["R1", "", "", "", *row[4:]] for row in FLAT[1:])]
SAMPLES = {
    "flat.csv": as_csv(SOUND).encode(),
    "flat.tsv": as_csv(SOUND, delimiter="\t").encode("utf-16"),
    "works.json": json.dumps(WORKS).encode(),
    "flat.xlsx": written(workbook({"flat": SOUND}).save),
    "flat.ods": spreadsheet_of(SOUND),
    "strings.bib": b'@string{on = "On "}\n@article{a21, % note\n title = on # {tid\\`es},\n'
    b" author = {Alfa, A. and {B and C}},\n year = 2021, doi = {10.1000/a}}\n",
    "flat.parquet": written(pd.DataFrame(SOUND[1:], columns=SOUND[0]).to_parquet),
    **{
        name: (CASES / name).read_bytes()
        for name in (
            "cerca-universita-html-xls/docenti.xls",
            "crossref-json/crossref.json",
            "dspace-csv/2318-1.csv",
            "iris-bibtex/iris.bib",
            "pubmed-nbib/pubmed.nbib",
            "pure-json/outputs.json",
            "pure-ris/Pure.ris",
            "typed-cells/cells.xls",
            "wos-plain/savedrecs.txt",
            "wos-tab/savedrecs.txt",
            "wos-xls/savedrecs.xls",
        )
    },
}
scraps = st.binary(max_size=4) | st.sampled_from(
    [b'"', b",", b"\n", b"9" * 12, b"-", b"null", b"<"]
)
edits = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 4), scraps), min_size=1, max_size=3)


def damaged(data, changes):
    for where, lost, scrap in changes:
        at = int(where * len(data))
        data = data[:at] + scrap + data[at + (len(scrap) if lost > 2 else lost) :]
    return data


@bounded
@given(st.sampled_from([b"", b"\xff\xfe", b"id\n", b"PAR1", b"PK\x03\x04", b'[{"']), st.binary())
def test_any_bytes(start, rest):
    read_bytes("researchers.csv", start + rest)


@pytest.mark.parametrize("name", SAMPLES)
@bounded
@given(edits)
def test_a_sound_file_with_a_few_bytes_changed(name, changes):
    read_bytes(name, damaged(SAMPLES[name], changes))


@pytest.mark.parametrize("name", [it for it in SAMPLES if b"\0" not in SAMPLES[it]])
@bounded
@given(st.data())
def test_a_sound_file_with_lines_lost_moved_or_repeated(name, data):
    lines = SAMPLES[name].splitlines(keepends=True)
    cuts = st.integers(0, len(lines))
    stretches = data.draw(st.lists(st.tuples(cuts, cuts), min_size=1, max_size=3))
    head = lines[: data.draw(cuts)]
    read_bytes(name, b"".join(head + [it for start, end in stretches for it in lines[start:end]]))


TAGGED = "  - |- | |\n|\n|\r|\n      |Alfa, A|2021|10.1000/a| [doi]|;|é|\nER  - \n"
LANGUAGES = {
    "entry.bib": ("@misc{a, title = ", '{|}|"|#|%|,|=|\n|\\|s|)|@string{s = |@misc(|year', "}"),
    "latex.bib": (
        "@misc{a, author = {Alfa, A.}, title = {",
        r"\|\'|\frac|\sqrt|\href|\verb|\begin{array}|\end{array}|\input|\item|{}|{a}|[|$|&|^|%| ",
        "}}",
    ),
    "a.ris": ("TY  - JOUR\n", f"{TAGGED}|TY|AU|A1|TI|PY|DO|N1|ID|ER", "\nER  - \n"),
    "a.nbib": ("PMID- 1\n", f"{TAGGED}|PMID|FAU|AU|AUID|AD|TI|DP|LID|AID|PT|ORCID: ", "\n"),
    "wos.txt": ("FN Clarivate\nVR 1.0\nPT J\n", f"{TAGGED}|PT|AF|OI|C1|[|]|/|UT|ER", "\nER\n"),
    "page.xls": (
        "<table><tr><td>id<td>name<tr>",
        "<tr>|<td>|<td rowspan=3>|<td colspan=2>|<Cell ss:Index=4>|<table>|</table>|<!|<![|&#|R1",
        "</table>",
    ),
}
"""For each format, how a file begins, the pieces of its syntax, and how it ends."""


@pytest.mark.parametrize("name", LANGUAGES)
@bounded
@given(st.data())
def test_the_pieces_of_a_format_in_any_order(name, data):
    opening, pieces, closing = LANGUAGES[name]
    drawn = data.draw(st.lists(st.sampled_from(pieces.split("|")), max_size=25))
    read_bytes(name, "".join([opening, *drawn, closing]).encode())


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("flat.xlsx", ["sheet1.xml", "workbook.xml", "styles.xml", "Strings.xml"]),
        ("flat.ods", ["content.xml"]),
    ],
)
@bounded
@given(st.data(), edits)
def test_a_workbook_with_a_damaged_part(name, parts, data, changes):
    part = data.draw(st.sampled_from(parts))

    def repack(buffer):
        with ZipFile(io.BytesIO(SAMPLES[name])) as source, ZipFile(buffer, "w") as target:
            for member in source.namelist():
                held = source.read(member)
                target.writestr(member, damaged(held, changes) if member.endswith(part) else held)

    read_bytes(name, written(repack))


HEADERS = [*COLUMNS, "researcher_id", "publication_id", "score"]
plausible = st.sampled_from(["R1", "P1", "1", "0,7", "11;21", "A1|", "2021", "Good", "", "50%"])
values = plausible | plausible | st.none() | st.text(max_size=5) | st.floats() | st.integers()


@st.composite
def tables(draw):
    keys = draw(st.sampled_from([[], ["id"], ["researcher_id", "publication_id", "score"]]))
    header = keys + draw(st.lists(st.sampled_from(HEADERS), max_size=4))
    row = st.lists(values, min_size=len(header), max_size=len(header))
    return [header, *draw(st.lists(row, max_size=3))]


@bounded
@given(st.sampled_from([*TABLES, "other"]), tables())
def test_any_cells_under_known_headers(name, table):
    read_bytes(f"{name}.csv", as_csv(table).encode())


@bounded
@given(st.dictionaries(st.sampled_from(list(TABLES)), tables(), max_size=3))
def test_any_records(given_tables):
    records = {
        name: [dict(zip(header, row, strict=True)) for row in rows]
        for name, (header, *rows) in given_tables.items()
    }
    sound_or_refused(lambda: read_records(records, OPTIONS))


json_values = st.recursive(
    values,
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["author", "id", "orcid", "value"]), inner, max_size=2)
    ),
    max_leaves=5,
)


@bounded
@given(st.dictionaries(st.sampled_from([*WORKS[0], "doi", "results"]), json_values, max_size=2))
def test_a_work_with_any_json_in_its_fields(fields):
    read_bytes("works.json", json.dumps([WORKS[0] | fields, WORKS[1]]).encode())


name_parts = st.sampled_from(["Alfa", "BETA", "de", "A.", "Dr", *"By,-.()ü1"])
names = st.lists(name_parts, max_size=5)


@bounded
@given(st.lists(names.map(" ".join), min_size=4, max_size=4))
def test_any_names(written):
    staff = save("people.csv", [["id", "name"], ["R1", written[0]], ["R2", written[1]]])
    export = [["EID", "Author full names", "score"], ["E1", "; ".join(written[1:]), 1]]
    sound_or_refused(lambda: read([staff, save("export.csv", export)], OPTIONS))


words = st.text(st.characters(categories=["Lu", "Ll", "Nd", "P"], max_codepoint=0x17F), min_size=1)


@bounded
@given(
    st.lists(words.filter(lambda word: "#" not in word), min_size=1, max_size=4),
    st.floats(0, 1000),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_what_a_csv_writer_wrote_is_read_back(names, score, delimiter, encoding):
    rows = [[f"R{at}", name, "P1", f"{score:.17e}"] for at, name in enumerate(names)]
    text = as_csv(
        [["researcher_id", "name", "publication_id", "score"], *rows], delimiter=delimiter
    )
    found = understood(save("flat.csv", text.encode(encoding)))
    assert [person.name for person in found.researchers.values()] == names
    assert found.publications["P1"].score == score
