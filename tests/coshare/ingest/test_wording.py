"""What an import says, as records and in both languages."""

import re
from pathlib import Path
from string import Formatter

import pytest

import coshare.ingest
from coshare.graph_store.model import Dataset
from coshare.ingest.columns import COLUMNS
from coshare.ingest.importing import preview_files
from coshare.ingest.wording import catalogue
from tests.coshare.ingest.samples import options, save

SENTENCES = ("problems", "notes", "warnings", "evidence")
REVIEW_COLUMNS = ("subject_label", "candidate_label", "publications", "evidence")


def fields(entry):
    text = entry if isinstance(entry, str) else " ".join(entry)
    return {name for _, name, _, _ in Formatter().parse(text) if name}


@pytest.mark.parametrize("section", catalogue("en"))
def test_italian_has_every_message_with_the_same_fields(section):
    english, italian = (catalogue(language)[section] for language in ("en", "it"))
    assert {key: fields(it) for key, it in italian.items()} == {
        key: fields(it) for key, it in english.items()
    }


def test_every_code_in_the_source_has_its_message_and_every_label_its_column():
    source = "".join(
        path.read_text("utf-8") for path in Path(coshare.ingest.__file__).parent.rglob("*.py")
    )
    reporting = r'(?:refused|\.problem|\.note|\.coded)\(\s*(?:[\w.]+(?:\(.*?\))?|""),'
    codes = set(re.findall(rf'(?:CellError\(|{reporting})\s*"(\w+)"', source))
    assert len(codes) > 80
    assert codes <= {code for section in SENTENCES for code in catalogue("en")[section]}
    assert catalogue("en")["columns"].keys() - COLUMNS.keys() == set(REVIEW_COLUMNS)


def test_a_preview_tells_the_headers_of_a_refused_file_and_takes_a_mapping_for_it(tmp_path):
    path = tmp_path / save("up/list.csv", "Badge;Lavoro;Voto;Extra\n1;P1;1;x\n")
    refused = preview_files(Dataset(), [path], options(), root=path.parent)
    [table], [problem] = refused.tables, refused.problems
    assert (table.source, table.kind, table.used) == ("list.csv", None, {"score": "Voto"})
    assert (table.unused, refused.changes) == (["Badge", "Lavoro", "Extra"], None)
    assert problem.worded("it").startswith("list.csv, riga 1: dalle intestazioni 'Badge'")

    mapping = {"list.csv": {"researcher_id": "Badge", "publication_id": "Lavoro"}}
    assert mapping["list.csv"].keys() <= set(table.columns)
    mapped = preview_files(Dataset(), [path], options(columns=mapping), root=path.parent)
    assert [(it.kind, it.rows, it.unused) for it in mapped.tables] == [("flat", 1, ["Extra"])]
    assert mapped.changes.authorships.added == (("1", "P1"),)
    assert [note.worded("it") for note in mapped.notes] == ["list.csv: colonne non usate: 'Extra'."]
