"""The right person and the right paper, where ids, names and titles are at odds."""

import pytest

from coshare.campaign.verdicts import settle
from coshare.ingest.records.notices import notice_type
from coshare.ingest.review import proposals
from tests.coshare.ingest.samples import (
    OFFICER,
    bring,
    complaint,
    deliver,
    options,
    save,
    understood,
)
from tests.coshare.ingest.test_cases import case

ONE_EACH = [(f"R{number}", f"p{number}") for number in range(1, 6)]


def credits(dataset):
    """Each authorship, as a person and the end of a DOI."""
    dois = {key: it.doi.rpartition("/")[2] for key, it in dataset.publications.items()}
    return sorted((person, dois[key]) for person, key in dataset.authorships)


def left_open(dataset):
    return {(it.candidate, it.evidence[-1].code) for it in proposals(dataset, kind="author")}


def warnings(*inputs, **settings):
    return {note.code for note in deliver(*inputs, **settings).whole().notes if note.warning}


def scopus(*records, name="scopus.csv"):
    """Each record is a byline, a title, the end of a DOI and a type."""
    header = ["EID", "Author full names", "Title", "DOI", "Document Type", "Cited by", "Year"]
    rows = [
        [f"2-s2.0-{at}", names, title, f"10.1000/{doi}", kind, 1, 2022]
        for at, (names, title, doi, kind) in enumerate(records, 1)
    ]
    return save(name, [header, *rows])


def staff(*people):
    rows = ([f"R{at}", name, 57000000000 + at] for at, name in enumerate(people, 1))
    return save("staff.csv", [["id", "name", "scopus_id"], *rows])


@pytest.mark.parametrize(
    ("name", "expected", "doubts"),
    [
        ("chinese-longer-given-name", ONE_EACH[:1], {("R1", "name_faint")}),
        ("chinese-lv", ONE_EACH[:2], set()),
        ("dutch-names", ONE_EACH[:4], set()),
        ("initials-against-spelled-out", [("R2", "p1")], {("R1", "spelled_otherwise")}),
        ("spelling-variant-not-proposed", [("R1", "p1"), ("R1", "p2")], set()),
        ("staff-undotted-initials", ONE_EACH[:3], set()),
        ("titles-european", ONE_EACH, set()),
        ("titles-malaysian", ONE_EACH, set()),
        ("wos-orcid-not-on-byline", ONE_EACH[:1], {("R2", "id_at_odds")}),
    ],
)
def test_each_person_gets_their_own_papers(name, expected, doubts):
    case(name)
    found = understood(".", match_names=True)
    assert (credits(found), left_open(found)) == (expected, doubts)


@pytest.mark.parametrize("order", [("pure.csv", "scival.csv"), ("scival.csv", "pure.csv")])
def test_a_name_spelled_out_in_another_month_counts_against_the_initials(store, order):
    case("initials-against-spelled-out")
    for export in (*order, *order):
        bring(store, deliver("staff.csv", export, "scores.csv", match_names=True))
    assert credits(store.snapshot()) == [("R2", "p1")]
    assert left_open(store.snapshot()) == {("R1", "spelled_otherwise")}


@pytest.mark.parametrize(
    ("written", "trusted"),
    [
        ("Omegas, Marta", True),
        ("Alfani, Martina", True),
        ("Alfanni, M.", True),
        ("Альфани, Марта", True),
        ("Omegas, Peter", False),
        ("Alfani, Peter", False),
    ],
)
def test_an_id_credits_its_owner_unless_the_name_beside_it_is_somebody_elses(written, trusted):
    files = staff("Alfani, Marta"), scopus((f"{written} (57000000001)", "Tides", "p1", "Article"))
    found = understood(*files, estimate_scores=True)
    assert bool(found.authorships) == trusted
    assert left_open(found) == (set() if trusted else {("R1", "id_at_odds")})
    assert ("id_misused" in warnings(*files, estimate_scores=True)) != trusted


@pytest.mark.parametrize(
    ("own", "written", "trusted"),
    [("Alfa, Robert", "Alfa, Bob", True), ("Qiu, Wei", "Xie, Wei", False)],
)
def test_a_nickname_suits_an_id_and_another_chinese_surname_does_not(own, written, trusted):
    files = staff(own), scopus((f"{written} (57000000001)", "Tides", "p1", "Article"))
    assert bool(understood(*files, estimate_scores=True).authorships) == trusted


def ris(name, *records):
    """Each record is an author, a title, the end of a DOI and a type."""
    record = "TY  - {3}\nAU  - {0}\nTI  - {1}\nDO  - 10.1000/{2}\nN1  - Cited By: 1\nER  - \n"
    return save(name, "".join(record.format(*it) for it in records))


def month(store, export):
    people = save("staff.csv", [["id", "name"], ["R1", "Alfani, Marta"]])
    bring(store, deliver(people, export, estimate_scores=True, match_names=True))
    return credits(store.snapshot()), left_open(store.snapshot())


def judge(store, status, among="proposed"):
    ids = [it.id for it in proposals(store.snapshot(), among)]
    settle(store, OFFICER, dict.fromkeys(ids, status), options())
    return credits(store.snapshot()), left_open(store.snapshot())


@pytest.mark.parametrize(("verdict", "more"), [("confirmed", [("R1", "p1")]), ("rejected", [])])
def test_a_rejection_is_not_overruled_by_another_record_of_the_paper(store, verdict, more):
    month(store, ris("a.ris", ("Alfani, Marta", "Tides", "p1", "JOUR")))
    assert judge(store, "rejected", among="accepted") == ([], set())
    name = "Alfani, Marta (579)"
    export = scopus((name, "Tides", "p1", "Article"), (name, "Winds", "p2", "Article"))
    assert month(store, export) == ([("R1", "p2")], {("R1", "rejected_before")})
    assert judge(store, verdict) == ([*more, ("R1", "p2")], set())


def test_an_earlier_record_with_author_ids_counts_against_initials(store):
    byline = "Alfani, Massimo (579); Alfani, Marta (1)"
    month(
        store,
        scopus(
            ("Alfani, Massimo (579)", "Tides", "p1", "Article"), (byline, "Winds", "p2", "Article")
        ),
    )
    later = ris("a.ris", ("Alfani, M.", "Tides", "p1", "JOUR"))
    assert month(store, later) == ([("R1", "p2")], {("R1", "spelled_otherwise")})


def test_an_author_id_that_is_spelled_out_as_somebody_else_is_doubted_on_all_its_papers(store):
    name = "Alfani, M. (579)"
    month(store, scopus((name, "Tides", "p1", "Article"), (name, "Winds", "p2", "Article")))
    later = ris("a.ris", ("Alfani, Massimo", "Tides", "p1", "JOUR"))
    assert month(store, later) == ([], {("R1", "spelled_otherwise")})


def test_a_rival_form_in_a_later_month_reopens_the_first(store):
    month(store, ris("a.ris", ("Alfani, Marta A.", "Tides", "p1", "JOUR")))
    later = ris("b.ris", ("Alfani, Marta L.", "Winds", "p2", "JOUR"))
    assert month(store, later) == ([], {("R1", "rival_names")})


@pytest.mark.parametrize(
    ("titles", "kind"), [(("Tides", "Winds"), "JOUR"), (("Introduction", "Introduction"), "CHAP")]
)
def test_one_doi_does_not_merge_works_with_no_author_in_common(titles, kind):
    people = staff("Alfani, Marta", "Betoni, Carlo")
    exports = (
        ris("a.ris", ("Alfani, Marta", titles[0], "p1", kind)),
        ris("b.ris", ("Betoni, Carlo", titles[1], "p1", kind)),
    )
    found = understood(people, *exports, estimate_scores=True, match_names=True)
    assert (len(found.publications), len(proposals(found, kind="duplicate"))) == (2, 1)


def test_chapters_that_need_a_score_each_are_given_their_ids():
    export = ris("a.ris", *(("Alfani, Marta", it, "b1", "CHAP") for it in ("Tides", "Winds")))
    files = staff("Alfani, Marta"), export
    products = understood(*files, estimate_scores=True, match_names=True).publications
    said = complaint(*files, save("scores.csv", "doi,score\n10.1000/b1,1\n"), match_names=True)
    assert [f"{it.id}: {it.title}" in said for it in products.values()] == [True, True]


def test_an_id_beside_a_colleagues_name_is_left_to_the_office(store):
    people = staff("Alfani, Marta", "Betoni, Marta")
    export = scopus(("Betoni, Marta (57000000001)", "Tides", "p1", "Article"))
    bring(store, deliver(people, export, estimate_scores=True, match_names=True))
    assert left_open(store.snapshot()) == {("R1", "id_at_odds"), ("R2", "id_of_another")}
    chosen = [it.id for it in proposals(store.snapshot()) if it.candidate == "R2"]
    settle(store, OFFICER, dict.fromkeys(chosen, "confirmed"), options())
    assert (credits(store.snapshot()), left_open(store.snapshot())) == ([("R2", "p1")], set())


def test_ids_hold_where_the_staff_list_has_pseudonyms():
    byline = "Alfani, Marta (57000000001); Betoni, Carlo (57000000002)"
    files = staff("Person One", "Person Two"), scopus((byline, "Tides", "p1", "Article"))
    assert len(understood(*files, estimate_scores=True).authorships) == 2
    assert "names_unlike" in warnings(*files, estimate_scores=True)


def test_a_column_of_ids_that_has_slipped_by_a_row_credits_nobody():
    byline = "Alfani, M. (57000000002); Betoni, C. (57000000003); Gammeri, L. (57000000001)"
    people = staff("Alfani, Marta", "Betoni, Carlo", "Gammeri, Lucia")
    export = scopus((byline, "Tides", "p1", "Article"))
    found = understood(people, export, estimate_scores=True, match_names=True)
    assert (len(found.authorships), len(proposals(found))) == (0, 6)


@pytest.mark.parametrize(
    "written", ["57,000,000,001", "57 000 000 001", "57.000.000.001; 57000000009"]
)
def test_an_author_id_with_thousands_separators_is_one_id(written):
    people = save("staff.csv", [["id", "scopus_id"], ["R1", written]])
    export = scopus(("Alfani, M. (57000000001)", "Tides", "p1", "Article"))
    assert credits(understood(people, export, estimate_scores=True)) == [("R1", "p1")]


def with_list(title, kind):
    """A Scopus record of this type, and a typed list's record with the same DOI."""
    record = "Alfani, Marta (57000000001)", "Slow water: Tides and trade", "p1", kind
    row = title, "Alfani, Marta", 2022, "10.1000/p1", 1
    typed = save("list.csv", [["Title", "Authors", "Year", "DOI", "Citations"], row])
    files = staff("Alfani, Marta"), scopus(record), typed
    found = understood(*files, match_names=True, estimate_scores=True)
    return len(found.publications), len(proposals(found, kind="duplicate"))


@pytest.mark.parametrize(
    ("title", "kind", "products_and_proposals"),
    [
        ("Slow water", "Article", (1, 0)),
        ("Slow water", "Book chapter", (2, 1)),
        ("Acque lente: maree e commerci", "Article", (2, 1)),
        ("Acque lente: maree e commerci", "Conference paper", (2, 1)),
        ("RETRACTED: Slow water: Tides and trade", "Conference paper", (1, 0)),
    ],
)
def test_records_with_one_doi_are_one_product_or_are_proposed(title, kind, products_and_proposals):
    assert with_list(title, kind) == products_and_proposals


@pytest.mark.parametrize("name", ["crossref-subtitle", "list-short-title-same-doi"])
def test_a_subtitle_makes_no_second_product(name):
    case(name)
    assert len(understood(".", match_names=True, estimate_scores=True).publications) == 1


@pytest.mark.parametrize("titles", [("On tides", "On winds"), ("Tides", "Tides. Part 2")])
def test_the_chapters_of_a_book_are_not_proposed_as_one(titles):
    records = (("Alfani, M. (57000000001)", title, "b1", "Book chapter") for title in titles)
    found = understood(staff("Alfani, Marta"), scopus(*records), estimate_scores=True)
    assert (len(found.publications), proposals(found)) == (2, [])


@pytest.mark.parametrize("name", ["retraction-title-forms", "wos-erratum-without-type"])
def test_only_the_paper_itself_is_eligible(name):
    case(name)
    products = understood(".", match_names=True).publications.values()
    assert [it.doi for it in products if it.eligible is not False] == ["10.1000/p1"]


TITLES = {
    "Retracted": [
        "RETRACTED ARTICLE: On tides",
        "RETRACTED On tides",
        "Retraction notice to “On tides”",
        "Retraction of 'On tides'",
        "Retraction for Alfa et al., On tides",
        "Statement of Retraction: On tides",
        "Retraction. On tides",
        "WITHDRAWN: On tides",
        "On tides [Retraction]",
        "On tides (Retracted article. See vol. 3, pg. 4, 2021)",
        "On tides (Retraction of Vol 3, Pg 4, 2021)",
    ],
    "Erratum": [
        "Author Correction: On tides",
        "Correction to 'On tides'",
        "Corrections to “On tides”",
        "Correction to Alfa et al. (2020)",
        "Corrigendum to On tides",
        "Editorial Expression of Concern: On tides",
        "Errata corrige. Le maree",
        "[Corrigendum] On tides",
        "On tides: Correction",
        "On tides - Erratum",
        "On tides (vol 3, 104, 2021)",
        "On tides (Mar, 10.1000/p1, 2021)",
        "Correction",
    ],
    None: [
        "Retraction of the soft palate",
        "Retracted tongue root in three languages",
        "RETRACTED PAPERS AND THEIR CITATIONS",
        "Correction to the law of tides",
        "Corrections and prisons",
        "Quantum error correction",
        "Errata in early printed books",
        "Erratum and authority in early print",
        "Removal of lead from water",
        "Withdrawal symptoms: a review",
        "On tides [published correction appears in Tides 2021]",
        "Collected works (vol. 2)",
    ],
}


@pytest.mark.parametrize(("kind", "title"), [(it, title) for it in TITLES for title in TITLES[it]])
def test_a_notice_is_known_by_its_title(kind, title):
    assert notice_type(title) == kind


def test_a_notice_in_the_offices_own_list_is_pointed_out_and_left_as_it_is():
    flat = save("flat.csv", "researcher_id,publication_id,score,title\nR1,P1,1,Erratum: Tides\n")
    assert "notices_listed" in warnings(flat)
    assert understood(flat).publications["P1"].eligible is None


def test_a_paper_whose_retraction_is_in_the_export_is_pointed_out():
    name = "Alfani, M. (57000000001)"
    export = scopus((name, "Tides", "p1", "Article"), (name, "Retraction: Tides", "p2", "Note"))
    assert "retracted_works" in warnings(staff("Alfani, Marta"), export, estimate_scores=True)


def test_a_book_is_no_erratum_whatever_its_title():
    export = scopus(("Alfani, M. (57000000001)", "Errata: A life", "p1", "Book"))
    found = understood(staff("Alfani, Marta"), export, estimate_scores=True)
    assert [it.eligible for it in found.publications.values()] == [None]
