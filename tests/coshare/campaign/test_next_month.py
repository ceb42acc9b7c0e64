"""Lists that come again, and grades that come before or after their publications."""

import re
from pathlib import Path

import pytest

from coshare.campaign.corrections import correct_publication, correct_researcher
from coshare.campaign.decisions import decide
from coshare.campaign.sharing import create_links
from coshare.campaign.undo import undo
from coshare.graph_store.office import Decision
from tests.coshare.campaign.support import (
    ANNA,
    EXPORT,
    OPTIONS,
    PAPERS,
    RULES,
    STAFF,
    authors,
    graph,
)
from tests.coshare.ingest.samples import save
from tests.support.commands import attempt

NEXT_STAFF = STAFF.replace("B,BETANI ANNA,Art", "D,DELTANI UGO,Law")
UNGRADED = EXPORT.replace(",score", "").replace(",1\n", "\n").replace(",0.4\n", "\n")


@pytest.fixture
def run(store, store_location):
    """Runs a command on the store. Each keyword is a CSV file for it."""

    def command(words, exits=0, **files):
        paths = [save(f"{name}.csv", text) for name, text in files.items()]
        code, said = attempt(*words.split(), *paths, "--store", store_location)
        assert code == exits, said
        return said

    return command


def test_a_whole_staff_list_names_who_comes_and_goes_and_touches_nothing_else(store, run):
    run("import", staff=STAFF, papers=PAPERS, committees="committee,researcher_id\nK,A\nK,B\n")
    before = graph(store)
    said = run("import", staff=NEXT_STAFF)
    assert "still on the staff (1): BETANI ANNA (B, Art)" in said
    assert "New on the staff (1): DELTANI UGO (D, Law)" in said
    assert "Off the staff, with their authorships (1): BETANI" in run(
        "import --whole researchers", staff=NEXT_STAFF
    )
    after = store.snapshot()
    assert (set(after.researchers), after.publications) == (set("ACD"), before[1])
    assert (authors(store, "P2"), len(after.seats)) == ("A", 1)
    assert "No changes" in run("import --whole researchers", staff=NEXT_STAFF)
    assert "No publication is stored" not in run("import --whole researchers", staff=STAFF)
    assert graph(store) == before
    for _ in range(3):
        undo(store, ANNA)
    assert graph(store) == before


def test_whole_publications_and_committees_and_a_list_that_is_missing_or_cut_off(store, run):
    run("import", staff=STAFF, papers=PAPERS, committees="committee,researcher_id\nK,A\nK,B\n")
    run("import --whole committees", committees="committee,researcher_id\nL,C\n")
    run("import --whole publications", papers=PAPERS.replace("A,P4,0.4,Four,2012\n", ""))
    after = store.snapshot()
    assert (after.seats, "P4" in after.publications) == ({("L", "C")}, False)
    assert "no table of researchers" in run(
        "import --whole researchers", 2, scores="id,score\nP1,1"
    )
    assert "delete 2 of the 3" in run("import --whole researchers", 2, staff="id\nA\n")
    assert store.snapshot() == after


def test_staff_numbers_take_over_from_names_with_all_that_hangs_on_them(store, run):
    papers = 'Title,Authors,score\nTides,"Alfani, Mario",1\nWinds,"Alfani, Mario",0.4\n'
    run("import --match-names", staff="name\nAlfani Mario\nBetani Anna\n", list=papers)
    key = min(store.snapshot().publications)
    decide(store, RULES, ANNA, key, "pin", "Alfani Mario")
    create_links(store, ANNA, "researcher", ["Alfani Mario"])
    before = graph(store)
    run("import", staff="matricola,name\n7,Mario Alfani\n8,Anna Betani\n")
    after = store.snapshot()
    assert (set(after.researchers), authors(store, key)) == (set("78"), "7")
    assert after.office.decisions == {Decision(key, "pin", "7")}
    assert [link.subject for link in after.office.links] == ["7"]
    assert {row.researcher_id for row in store.selection()} == {"7"}
    undo(store, ANNA)
    assert graph(store) == before


def test_a_move_is_named_even_as_the_person_gets_their_number(run):
    run("import", staff="name,department\nAlfani Mario,Art\nBetani Anna,Law\n")
    said = run("import", staff="id,name,department\n7,Mario Alfani,Law\n8,Anna Betani,Law\n")
    assert "Alfani Mario (Art) → Law" in said


def test_one_departments_corrected_list_is_not_said_to_be_added(run):
    header = "publication_id,researcher_id\n"
    run("import", staff=STAFF, papers=PAPERS, filed=f"{header}P1,A\nP3,A\nP5,C\n")
    said = run("import", filed=f"{header}P1,A\n")
    assert ("filed for 'Art'" in said, "is added" in said) == (True, False)


def test_an_import_that_lacks_many_grades_writes_a_table_for_them(store, run):
    papers = "researcher_id,publication_id,title\n" + "".join(f"A,Q{n},T{n}\n" for n in range(9))
    said = run("import", exits=2, staff=STAFF, papers=papers)
    table = Path(re.search(r"are in (\S+scores\.csv)", said)[1]).read_text("utf-8-sig")
    run("import", staff=STAFF, papers=papers, scores=table.replace(",,T", ",1,T"))
    assert [it.score for it in store.snapshot().publications.values()] == [1] * 9


def test_a_product_that_is_added_twice_is_warned_of(store, run):
    run("import", staff=STAFF)
    book = {"title": "A Treatise", "year": 2013, "score": 1}
    effects = [
        correct_publication(store, ANNA, OPTIONS, key, book, add=True, authors=["A"])
        for key in ("B1", "B2")
    ]
    assert [[note.code for note in it.notes] for it in effects] == [[], ["has_twins"]]


def test_a_corrected_filed_list_replaces_the_old_one_and_another_part_adds_to_it(store, run):
    def filed(command, *rows):
        table = "".join(f"{row}\n" for row in ("publication_id,researcher_id", *rows))
        run(command, **({"filed": table} if rows else {}))
        return sorted(row.publication_id for row in store.snapshot().office.filed)

    run("import", staff=STAFF, papers=PAPERS)
    filed("import", "P1,A", "P3,A")
    assert filed("import", "P1,A", "P4,A") == ["P1", "P4"]
    assert filed("import", "P5,C") == ["P1", "P4", "P5"]
    assert filed("import", "P1,A", "P3,A") == ["P1", "P3", "P5"]  # Law's row is not Art's to drop
    assert filed("import --whole filed", "P2,B") == ["P2"]
    assert filed("decide unfile") == []
    assert filed("undo") == ["P2"]


def test_grades_that_come_first_wait_for_their_publications(store, run):
    run("import", staff=STAFF, scores="id,score\nE1,0.7\nE2,0.1\nP9,1\n")
    run("import --match-names", scopus=UNGRADED)
    assert {key: it.score for key, it in store.snapshot().publications.items()} == {
        "E1": 0.7,
        "E2": 0.1,
    }
    run("import", late="researcher_id,publication_id,score\nA,P9,0.4\n")
    assert store.snapshot().publications["P9"].score == 0.4  # the later word counts


def test_papers_without_a_grade_are_told_of_listed_and_can_be_graded(store, run):
    said = run("import", staff=STAFF, scopus=UNGRADED, scores="id,score\nE1,1\n")
    assert "No score is given for 2 publications" in said
    run("matches --accept-unambiguous")
    assert [line[:2] for line in run("ungraded").splitlines()[:-1]] == ["E2", "E3"]
    run("decide grade E2 0.7")
    assert store.snapshot().publications["E2"].score == 0.7
    run("ungraded --out scores.csv")
    run("import", scores=Path("scores.csv").read_text("utf-8-sig").replace("E3,", "E3,0.4"))
    assert "without a grade: 0" in run("ungraded")


@pytest.mark.parametrize("names", [["Mario Alfani", "Ugo Deltani"], ["Mario Alfani; Ugo Deltani"]])
def test_a_list_of_names_and_titles_is_one_of_products(store, run, names):
    books = "Name,Title,Year,Grade\n" + "".join(f"{name},Tides,2012,1\n" for name in names)
    run("import --match-names", staff=NEXT_STAFF, books=books)
    [book] = store.snapshot().publications.values()
    assert (book.title, book.score, authors(store, book.id)) == ("Tides", 1, "AD")


def test_a_name_that_was_corrected_before_its_bearer_got_an_id_still_matches(store, run):
    run("import --match-names", staff="name\nAlfani Mario\nZeta Zoe\n", scopus=EXPORT)
    correct_researcher(store, ANNA, OPTIONS, "Zeta Zoe", {"name": "Ugo Deltani"})
    run("import", staff="id,name\nA,Alfani Mario\nZ,Zeta Zoe\n")
    numbered = graph(store)
    undo(store, ANNA, undo(store, ANNA).number)
    assert (graph(store), authors(store, "E3")) == (numbered, "Z")
