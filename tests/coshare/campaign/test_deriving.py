"""The graph follows from what was delivered and what the office laid over it, in any order."""

from functools import partial

import pytest

from coshare.campaign import corrections
from coshare.campaign.decisions import decide, lift
from coshare.campaign.grades import grade
from coshare.campaign.verdicts import settle
from coshare.errors import InputError
from coshare.graph_store.office import Decision
from coshare.ingest.problems import BadDataError
from coshare.ingest.reading import read_records
from coshare.ingest.review import proposals
from tests.coshare.campaign.support import (
    ANNA,
    EXPORT,
    OPTIONS,
    PAPERS,
    RULES,
    STAFF,
    authors,
    codes,
    graph,
    judge,
    load,
    logged,
)
from tests.coshare.ingest.samples import bring, deliver, save


def test_taking_a_grade_back_gives_the_score_that_was_delivered_last(store):
    load(store, staff=STAFF, papers=PAPERS)
    grade(store, RULES, ANNA, "P3", 0.1)
    assert load(store, scores="id,score\nP3,0.7\n").entry
    assert store.snapshot().publications["P3"].score == 0.1
    grade(store, RULES, ANNA, "P3", None)
    assert store.snapshot().publications["P3"].score == 0.7


@pytest.mark.parametrize("replace", [False, True])
def test_a_duplicate_that_is_rejected_after_another_import_leaves_no_author_behind(store, replace):
    load(store, staff=STAFF, papers=PAPERS)
    judge(store, "P1", "confirmed")
    load(store, staff=STAFF, papers=PAPERS, replace=replace)
    assert authors(store, "P1") == "AB"
    judge(store, "P1", "proposed")
    judge(store, "P1", "rejected")
    assert (authors(store, "P1"), authors(store, "P2")) == ("A", "AB")


def test_a_rejected_name_stays_off_a_duplicate_that_is_reopened(store):
    load(store, staff=STAFF, scopus=EXPORT, match_names=True)
    judge(store, "B", "confirmed")
    judge(store, "E1", "confirmed")
    assert authors(store, "E1") == "AB"
    judge(store, "B", "rejected")
    judge(store, "E1", "proposed")
    assert (authors(store, "E1"), authors(store, "E2")) == ("A", "A")


def test_an_ineligible_mark_follows_a_duplicate_into_the_merge_and_out_again(store):
    load(store, staff=STAFF, papers=PAPERS)
    marked = decide(store, RULES, ANNA, "P2", "ineligible").after.dataset.office.decisions
    assert [note.code for note in judge(store, "P1", "confirmed").notes] == [
        "ineligible_by_duplicate"
    ]
    assert store.snapshot().office.decisions == {Decision("P1", "ineligible", made_on="P2")}
    judge(store, "P1", "rejected")
    assert store.snapshot().office.decisions == marked
    judge(store, "P1", "confirmed")
    assert lift(store, RULES, ANNA, "P1").after.dataset.office.decisions == set()


def test_a_record_that_the_files_call_ineligible_makes_its_duplicate_so(store):
    load(store, staff=STAFF, papers=PAPERS)
    load(store, publications="id,eligible\nP2,no\n")
    judge(store, "P1", "confirmed")
    assert store.snapshot().publications["P1"].eligible is False


def test_corrections_stand_over_a_replacement_until_they_are_lifted(store):
    load(store, staff=STAFF, papers=PAPERS)
    delivered = graph(store)
    corrections.correct_researcher(store, ANNA, OPTIONS, "A", {"quota": "1", "department": "Law"})
    corrections.correct_researcher(store, ANNA, OPTIONS, "D", {"name": "Dora"}, add=True)
    book = {"score": "Eccellente", "year": "2020"}
    corrections.correct_publication(store, ANNA, OPTIONS, "K", book, add=True, authors=["D", "C"])
    corrections.set_authorship(store, ANNA, "B", "P2", exists=False)
    corrected = graph(store)
    stored = store.snapshot()
    assert (stored.researchers["A"].quota, stored.researchers["A"].department) == (1, "Law")
    assert (stored.publications["K"].score, stored.publications["K"].year) == (1, 2020)
    assert (authors(store, "K"), authors(store, "P2")) == ("CD", "A")

    assert load(store, staff=STAFF, papers=PAPERS, replace=True).entry is None
    assert graph(store) == corrected
    for person, product in (("A", None), (None, "K"), ("D", None), ("B", "P2")):
        corrections.lift_corrections(store, ANNA, researcher_id=person, publication_id=product)
    assert graph(store) == delivered


def test_a_person_who_is_added_is_matched_with_the_exports_that_came_before(store):
    load(store, staff=STAFF, scopus=EXPORT, match_names=True)
    corrections.correct_researcher(store, ANNA, OPTIONS, "D", {"name": "Ugo Deltani"}, add=True)
    assert authors(store, "E3") == "D"
    corrections.lift_corrections(store, ANNA, researcher_id="D")
    assert "E3" not in store.snapshot().publications


def test_a_post_does_not_overwrite_what_the_office_laid_over_its_record(store):
    load(store, staff=STAFF, papers=PAPERS)
    corrections.correct_publication(store, ANNA, OPTIONS, "P3", {"year": 2019})
    bring(store, read_records({"publications": [{"id": "P3", "year": 2023}]}, OPTIONS))
    assert store.snapshot().publications["P3"].year == 2019
    corrections.lift_corrections(store, ANNA, publication_id="P3")
    assert store.snapshot().publications["P3"].year == 2023


@pytest.mark.parametrize(
    ("kind", "key", "cells", "flags", "message"),
    [
        ("researcher", "Z", {"quota": 1}, {}, "no researcher 'Z'"),
        ("researcher", "A", {}, {"add": True}, "'A' already"),
        ("publication", "P3", {"score": 1}, {"add": True, "authors": ["A"]}, "'P3' already"),
        ("researcher", "A", {}, {}, "nothing to correct"),
        ("researcher", "A", {"shoe": 1}, {}, "no column 'shoe'.*quota"),
        ("researcher", "A", {"quota": "many"}, {}, "'many'"),
        ("researcher", "A", {"department": "LAW"}, {}, "is written 'Law'"),
        ("publication", "K", {}, {"add": True, "authors": ["A"]}, "needs a score"),
        ("publication", "K", {"score": 1}, {"add": True}, "needs an author"),
        ("publication", "K", {"score": 1}, {"add": True, "authors": ["Z"]}, "no researcher 'Z'"),
        ("publication", "P3", {"score": "Superb"}, {}, "'Superb'"),
    ],
)
def test_a_mistaken_correction_is_refused_and_leaves_no_trace(
    college, kind, key, cells, flags, message
):
    with pytest.raises(InputError, match=message):
        getattr(corrections, f"correct_{kind}")(college, ANNA, OPTIONS, key, cells, **flags)
    assert logged(college) == [("Office", "import")]


def test_an_action_says_what_else_it_changes(store):
    load(store, staff=STAFF, papers=PAPERS)
    decide(store, RULES, ANNA, "P3", "pin", "A")
    correct = partial(corrections.correct_researcher, store, ANNA, OPTIONS)
    assert codes(correct("A", {"quota": 0})) == ["pins_stopped"]
    assert codes(correct("D", {}, add=True)) == ["newcomers"]
    assert codes(corrections.set_authorship(store, ANNA, "C", "P5", exists=False)) == [
        "last_author_gone"
    ]
    assert codes(load(store, staff="id,quota\nA,2\nD,1\n")) == ["overruled"]


def test_lifting_a_products_corrections_takes_its_grade_and_those_of_its_merged_records(store):
    load(store, staff=STAFF, papers=PAPERS)
    corrections.correct_publication(store, ANNA, OPTIONS, "P2", {"score": 0.1, "doi": "10.1/x"})
    judge(store, "P1", "confirmed")
    with pytest.raises(InputError, match="'P2' was merged into the product 'P1'"):
        decide(store, RULES, ANNA, "P2", "pin")
    corrections.lift_corrections(store, ANNA, publication_id="P1")
    product = store.snapshot().publications["P1"]
    assert (product.score, product.doi) == (1, None)


def test_a_product_that_no_file_scores_cannot_lose_its_grade(store):
    load(store, staff=STAFF, papers=PAPERS)
    corrections.correct_publication(
        store, ANNA, OPTIONS, "K", {"score": 1}, add=True, authors=["A"]
    )
    with pytest.raises(InputError, match="No file gives 'K' a score"):
        grade(store, RULES, ANNA, "K", None)


def test_an_author_id_that_a_colleague_has_is_refused_as_such(store):
    load(store, staff=STAFF, scopus=EXPORT)
    corrections.correct_researcher(store, ANNA, OPTIONS, "B", {"scopus_id": "22"})
    with pytest.raises(BadDataError, match="22"):
        corrections.correct_researcher(store, ANNA, OPTIONS, "C", {"scopus_id": "22"})


def test_a_reopened_name_is_no_longer_unambiguous_and_namesakes_are_never_both_confirmed(store):
    load(store, staff=STAFF, scopus=EXPORT, match_names=True)
    judge(store, "A", "proposed")
    judge(store, "B", "confirmed")
    found = {it.candidate: it for it in proposals(store.snapshot(), None)}
    assert (found["A"].status, found["A"].unambiguous) == ("proposed", False)
    with pytest.raises(BadDataError, match="each of 'B', 'C'"):
        settle(store, ANNA, {found[key].id: "confirmed" for key in "BC"}, OPTIONS)


@pytest.mark.parametrize("corrected_first", [True, False])
def test_a_score_finds_its_product_by_the_doi_that_the_office_corrected(store, corrected_first):
    load(store, staff=STAFF, papers=PAPERS)
    load(store, publications="id,doi\nP3,10.1/typo\nP4,10.1/four\n")
    steps = [
        lambda: corrections.correct_publication(store, ANNA, OPTIONS, "P3", {"doi": "10.1/three"}),
        lambda: load(store, scores="doi,score\n10.1/THREE,1\n10.1/four,0.7\n"),
    ]
    for step in steps if corrected_first else reversed(steps):
        step()
    assert store.snapshot().publications["P3"].score == 1
    corrections.lift_corrections(store, ANNA, publication_id="P3")
    assert store.snapshot().publications["P3"].score == 0.4


def test_correcting_a_doi_keeps_the_score_that_came_by_the_old_one(store):
    load(store, staff=STAFF, papers=PAPERS)
    load(store, publications="id,doi\nP3,10.1/typo\n", scores="doi,score\n10.1/typo,1\n")
    corrections.correct_publication(store, ANNA, OPTIONS, "P3", {"doi": "10.1/three"})
    assert store.snapshot().publications["P3"].score == 1


def test_a_product_that_the_office_added_can_be_filed_by_its_doi(store):
    load(store, staff=STAFF, papers=PAPERS)
    book = {"score": 1, "doi": "10.1/book"}
    corrections.correct_publication(store, ANNA, OPTIONS, "K", book, add=True, authors=["A"])
    load(store, filed="doi,researcher_id\n10.1/book,A\n", scores="doi,score\n10.1/book,0.1\n")
    stored = store.snapshot()
    assert [it.publication_id for it in stored.office.filed] == ["K"]
    assert stored.publications["K"].score == 1


def test_a_new_score_that_a_confirmed_duplicate_cannot_give_its_paper_is_told(store):
    load(store, staff=STAFF, papers=PAPERS)
    judge(store, "P1", "confirmed")
    assert codes(load(store, papers=PAPERS)) == []
    [note] = load(store, scores="id,score\nP2,0.1\n").notes
    assert (note.code, note.fields["ids"]) == ("scores_of_merged", ["P1"])


def test_somebody_who_joined_after_the_exports_is_told_to_import_them_again(store):
    load(store, staff=STAFF, scopus=EXPORT, match_names=True)
    load(store, staff="id,name\nD,DELTANI UGO\n")
    corrected = corrections.correct_researcher(store, ANNA, OPTIONS, "D", {"scopus_id": "44"})
    assert codes(corrected) == ["joined_after_exports"]
    load(store, scopus=EXPORT)
    assert authors(store, "E3") == "D"


def test_an_added_person_whom_the_files_now_give_keeps_the_offices_authorships(store):
    load(store, staff=STAFF, papers=PAPERS)
    corrections.correct_researcher(store, ANNA, OPTIONS, "D", {"name": "Dora"}, add=True)
    corrections.set_authorship(store, ANNA, "D", "P3")
    load(store, staff="id,name\nD,DELTANI DORA\n")
    assert codes(corrections.lift_corrections(store, ANNA, researcher_id="D")) == [
        "delivered_since"
    ]
    assert (store.snapshot().researchers["D"].name, authors(store, "P3")) == ("DELTANI DORA", "AD")


def test_a_correction_is_warned_of_what_an_import_would_be(store):
    load(store, staff=STAFF, papers=PAPERS)
    correct = partial(corrections.correct_researcher, store, ANNA, OPTIONS)
    assert codes(correct("A", {"scopus_id": "11"})) == []
    ids = {"scopus_id": "11", "orcid": "0000-0000-0000-0000"}
    assert codes(correct("B", ids)) == ["orcid_check_digit", "shared_ids"]
    graded = corrections.correct_publication(store, ANNA, OPTIONS, "P3", {"score": 7})
    assert codes(graded) == ["above_top_class"]


def test_the_evidence_for_a_duplicate_gives_no_score_that_is_missing(store):
    def scores(subject):
        [match] = (it for it in proposals(store.snapshot()) if it.subject == subject)
        return [dict(it.fields) for it in match.evidence if it.code == "other_score"]

    load(store, staff=STAFF, papers=PAPERS)
    assert scores("P2") == [{"first": 1, "second": 0.7}]
    load(store, publications="id,title\nP5,On the winds of a made-up harbour\n")
    book = {"score": 1, "title": "On the winds of a made-up harbour", "year": 2012}
    corrections.correct_publication(store, ANNA, OPTIONS, "K", book, add=True, authors=["C"])
    assert scores("K") == []


def test_a_merged_paper_keeps_its_id_and_its_grade_when_that_records_author_is_rejected(store):
    load(store, staff=STAFF, scopus=EXPORT, match_names=True)
    judge(store, "B", "confirmed")
    judge(store, "E1", "confirmed")
    grade(store, RULES, ANNA, "E1", 0.1)
    judge(store, "A", "rejected")
    assert (store.snapshot().publications["E1"].score, authors(store, "E1")) == (0.1, "B")


@pytest.mark.parametrize("by_sheet", [True, False])
def test_a_duplicate_is_confirmed_as_it_was_listed_before_a_score_turned_it_round(store, by_sheet):
    cited = save("scopus.csv", EXPORT.replace("score", "Cited by").replace("0.4", "9"))
    bring(store, deliver(save("staff.csv", STAFF), cited, estimate_scores=True, match_names=True))
    [listed] = proposals(store.snapshot(), kind="duplicate")
    load(store, scores=f"id,score\n{listed.subject},0.7\n")
    if by_sheet:
        row = f"duplicate,{listed.subject},{listed.candidate},confirmed"
        load(store, matches=f"kind,subject,candidate,status\n{row}\n")
    else:
        settle(store, ANNA, {listed.id: "confirmed"}, OPTIONS)
    paper = store.snapshot().publications[listed.candidate]
    assert (paper.score, paper.other_ids) == (0.7, listed.subject)
