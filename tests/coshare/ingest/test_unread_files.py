"""A file that was not read is refused if it shows signs of data, and else named in a warning."""

import pytest

from tests.coshare.ingest.samples import deliver, save, workbook
from tests.coshare.ingest.test_bibliographies import PUBMED, RIS, problems
from tests.coshare.service.support import paper_csv
from tests.coshare.service.test_inbox import tray as tray

FLAT = "researcher_id,publication_id,score\nR1,P1,1\n"
DATA = {
    "a.ris": ("Please sign in to download these records.\n", "no_records"),
    "a.nbib": ("Error 500\n", "no_records"),
    "selection.ris": (RIS.replace("ER", "N1"), "record_not_ended"),
    "header only.ciw": ("FN Clarivate\nVR 1.0\nEF\n", "no_records"),
    "a.enw": ("%0 Journal Article\n%A Alfa, Anna\n", "unread_format"),
    "endnote.xml": ('<?xml version="1.0"?><xml><records><record/>', "unread_format"),
    "pubmed.xml": ('<?xml version="1.0"?>\n<PubmedArticleSet>', "unread_format"),
    "refworks.txt": ("RT Journal Article\nA1 Alfa, Anna\n", "unread_format"),
    "bibtex.txt": ("@article{a, title = {On", "bad_bibtex"),
    "scopus.txt": ('EID,Author(s) ID,Title\nE1,1,"On\n', "unclosed_quote"),
    "pubmed.txt": (PUBMED.replace("Alfa", "Альфа").encode("cp1251"), "unknown_code_page"),
}
OTHER_FILES = {
    "notes.txt": ('"Final" version, sent in May\n', "not_a_table"),
    "todo.txt": ("Ask for the title, year and DOI of PMID- 7.\n", "unknown_table_skipped"),
    "empty.txt": ("", "not_a_table"),
    "budget.csv": ("item,cost\nInk,3\n", "unknown_table_skipped"),
    "phones.csv": ("Staff member,Department\nAnna Alfa,Law\n", "unknown_table_skipped"),
    "call.pdf": ("%PDF", "files_unread"),
    "settings.xml": ('<?xml version="1.0"?><settings/>', "files_unread"),
    "old.ris.bak": (RIS, "files_unread"),
    "2023/scopus.csv": ("EID\nE1\n", "folders_unread"),
}


def warnings(*inputs):
    return [note.code for note in deliver(*inputs).findings.notes if note.warning]


@pytest.fixture(autouse=True)
def _a_good_table(_own_folder):
    save("in/flat.csv", FLAT)


@pytest.mark.parametrize("name", DATA)
def test_data_that_cannot_be_read_is_refused_in_a_folder_as_well_as_by_name(name):
    content, code = DATA[name]
    path = save(f"in/{name}", content)
    for inputs in (["in"], ["in/flat.csv", path]):
        assert [(it.place.source, it.code) for it in problems(*inputs)] == [(path, code)]


@pytest.mark.parametrize("name", OTHER_FILES)
def test_any_other_file_of_a_folder_gets_a_warning(name):
    content, code = OTHER_FILES[name]
    save(f"in/{name}", content)
    assert warnings("in") == [code]


@pytest.mark.parametrize("name", ["README.txt", "README", "Leggimi.txt", "a.md", "out/run.json"])
def test_a_readme_and_our_own_output_are_passed_over_whatever_they_quote(name):
    save(f"in/{name}", PUBMED)
    assert warnings("in") == []
    assert list(deliver("in").records.publications) == ["P1"]


@pytest.mark.parametrize("name", ["a.medline", "a.dat", "export"])
def test_an_export_is_read_under_an_unusual_ending(name):
    save(f"in/{name}", PUBMED)
    assert list(deliver("in").records.publications) == ["P1", "PMID:7"]


def test_an_id_that_looks_like_a_tag_makes_no_bibliography_of_a_table():
    save("in/flat.csv", FLAT.replace("R1", "TY-A1"))
    assert list(deliver("in").records.researchers) == ["TY-A1"]


def test_a_workbook_of_unknown_sheets_is_refused_by_name_and_skipped_in_a_folder():
    workbook({"A": [["item"], ["Ink"]], "B": [["cost"], [3]]}).save("in/budget.xlsx")
    assert [it.code for it in problems("in/flat.csv", "in/budget.xlsx")] == ["no_known_sheet"]
    assert warnings("in") == ["unknown_table_skipped"] * 2


def test_the_inbox_rejects_what_it_could_not_read_and_takes_the_rest(tray):
    tray.drop("good/flat.csv", paper_csv("new", 1, "p1"))
    tray.drop("good/README.txt", "Sent in May.\n")
    tray.drop("bad/flat.csv", paper_csv("other", 1, "p1"))
    tray.drop("bad/a.ris", DATA["a.ris"][0])
    tray.drop("notes.txt", "Sent in May.\n")
    tray.wait()
    assert (tray.shelf("imported"), tray.shelf("rejected")) == (["good"], ["bad", "notes.txt"])
    assert tray.scores() == {"new": 1}
