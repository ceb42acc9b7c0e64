"""What an import says, as records and in both languages."""

import re
from pathlib import Path

import coshare.ingest
from coshare.campaign.deliveries import preview_files
from coshare.errors import InputError
from coshare.ingest.columns import COLUMNS
from coshare.ingest.problems import WHOLE_INPUT, BadDataError, Place, Problem
from coshare.messages import Message, catalogue
from tests.coshare.ingest.samples import options, save

SENTENCES = ("problems", "notes", "warnings", "evidence")
REVIEW_COLUMNS = ("subject_label", "candidate_label", "publications", "evidence")


def codes_of(section):
    prefix = f"import.{section}."
    return {code.removeprefix(prefix) for code in catalogue("en") if code.startswith(prefix)}


def test_every_code_in_the_source_has_its_message_and_every_label_its_column():
    source = "".join(
        path.read_text("utf-8") for path in Path(coshare.ingest.__file__).parent.rglob("*.py")
    )
    reporting = r'(?:refused|\.problem|\.note|\.coded)\(\s*(?:[\w.]+(?:\(.*?\))?|""),'
    codes = set(re.findall(rf'(?:CellError\(|{reporting})\s*"(\w+)"', source))
    assert len(codes) > 80
    assert codes <= {code for section in SENTENCES for code in codes_of(section)}
    assert codes_of("columns") - COLUMNS.keys() == set(REVIEW_COLUMNS)


def test_a_preview_tells_the_headers_of_a_refused_file_and_takes_a_mapping_for_it(store, tmp_path):
    path = tmp_path / save("up/list.csv", "Badge;Lavoro;Voto;Extra\n1;P1;1;x\n")
    refused = preview_files(store, [path], options(), root=path.parent)
    [table], [problem] = refused.tables, refused.problems
    assert (table.source, table.kind, table.used) == ("list.csv", None, {"score": "Voto"})
    assert (table.unused, refused.changes) == (["Badge", "Lavoro", "Extra"], None)
    assert problem.worded("it").startswith("list.csv, riga 1: dalle intestazioni 'Badge'")

    mapping = {"list.csv": {"researcher_id": "Badge", "publication_id": "Lavoro"}}
    assert mapping["list.csv"].keys() <= set(table.columns)
    mapped = preview_files(store, [path], options(columns=mapping), root=path.parent)
    assert [(it.kind, it.rows, it.unused) for it in mapped.tables] == [("flat", 1, ["Extra"])]
    assert mapped.changes.authorships.added == (("1", "P1"),)
    assert [note.worded("it") for note in mapped.notes] == ["list.csv: colonne non usate: 'Extra'."]


def test_bad_data_is_told_in_italian_down_to_its_sheet_and_its_count():
    sheet = Message("import.place.sheet", source="a.xlsx", title="B")
    problems = [Problem.coded(Place(sheet, row), "empty_cell", header="Voto") for row in range(5)]
    error = BadDataError(problems)
    assert (error.code, error.fields["count"]) == ("import.bad_data", 5)
    assert error.worded("it").splitlines()[::2] == [
        "I dati hanno 5 problemi:",
        "  a.xlsx, foglio 'B', riga 1: la cella Voto è vuota. Compilala, o elimina la riga.",
        "  a.xlsx, foglio 'B': altri 2 dello stesso tipo.",
    ]


def test_an_error_within_a_problem_is_told_in_the_same_language():
    error = InputError.coded("report.no_templates", path="x")
    problem = Problem.coded(WHOLE_INPUT, "unusable", reason=error)
    assert problem.parts("it")[0] == "x non è una cartella. Controlla --templates"
