"""Scopus, OpenAlex and IRIS, joined to a staff list."""

import json
import re

import pytest

from coshare.graph_store.model import Publication, Researcher
from tests.coshare.ingest.samples import (
    complaint,
    deliver,
    holding,
    notes,
    save,
    understood,
    workbook,
)
from tests.support.environment import real_data

ORCID_1, ORCID_2 = "0000-0000-0000-001X", "0000-0000-0000-0028"
STAFF = f"id,scopus_id,openalex_id,orcid\nR1,11;12,A1,{ORCID_1}\nR2,21,,{ORCID_2}\n"
SCOPUS = ["Authors", "Author(s) ID", "Title", "Year", "Cited by", "DOI", "EID"]
IRIS = [
    "Handle",
    "Titolo",
    "Anno di\npubblicazione",
    "Tipologia IRIS",
    "autore: Cognome",
    "autore: Nome",
    "autore: ORCID",
    "autore: ID persona (CRIS)",
    "autore: Unità organizzativa interna al 31/12/2024",
    "scopus: Identificativo",
    "Punteggio",
]


@pytest.fixture
def staff():
    return save("staff.csv", STAFF)


def scopus(*bylines):
    rows = [["", ids, f"Title {at}", 2021, "", "", f"E{at}"] for at, ids in enumerate(bylines, 1)]
    return save("scopus.csv", [SCOPUS, *rows])


def iris(*authors):
    """Each author is an ORCID and an id, on a publication of their own."""
    rows = [
        [f"11/{at}", "Title", 2021, "03A", at, "Researcher", *author, "Fisica", "2-s2.0-1", "Good"]
        for at, author in enumerate(authors, 1)
    ]
    return [IRIS, *rows]


def work(number, *authors):
    return {
        "id": f"https://openalex.org/W{number}",
        "display_name": f"Title {number}",
        "publication_year": 2021,
        "cited_by_count": 0,
        "citation_normalized_percentile": {"value": 0.95},
        "authorships": [{"author": author} for author in authors],
    }


WORKS = [
    work(1, {"id": "https://openalex.org/A1"}, {"id": None, "display_name": "R2"}),
    work(2, {"id": "https://openalex.org/A9", "orcid": f"https://orcid.org/{ORCID_2}"}, None),
    work(3, {"id": "https://openalex.org/A8"}),
]
OPENALEX = {
    "array.json": json.dumps(WORKS, indent=1),
    "lines.jsonl": "\n".join(map(json.dumps, WORKS)),
    "pages.txt": json.dumps({"meta": {}, "results": WORKS[:2]})
    + json.dumps({"results": WORKS[2:]}),
    "web.csv": "id,display_name,publication_year,citation_normalized_percentile.value,"
    "authorships.author.id,authorships.author.orcid\n"
    "https://openalex.org/W1,Title 1,2021,0.95,https://openalex.org/A1|None,None|None\n"
    f"https://openalex.org/W2,Title 2,2021,0.95,https://openalex.org/A9|,{ORCID_2}|\n"
    "https://openalex.org/W3,Title 3,2021,0.95,https://openalex.org/A8,\n",
}


@pytest.mark.parametrize(
    "bylines",
    [
        ("11; 99; 21", "12; 11", "98", ""),
        ("11;99;21;", "12;11;", "98;", "[No author id available]"),
    ],
    ids=["today", "older"],
)
def test_scopus_authors_are_joined_by_any_of_their_ids(staff, bylines):
    inputs = scopus(*bylines), staff, save("scores.csv", "id,score\nE1,1\nE2,Good\n")
    found = understood(*inputs)
    assert found.authorships == {("R1", "E1"), ("R2", "E1"), ("R1", "E2")}
    assert {key: item.score for key, item in found.publications.items()} == {"E1": 1, "E2": 0.7}
    assert "4 records with 6 authorships" in notes(*inputs)
    assert "the staff have 4 authorships of 2 publications" in notes(*inputs)
    assert "outside co-authors, and 2 records with none of the staff" in notes(*inputs)


def test_an_export_updates_a_stored_publication_even_if_it_names_none_of_the_staff(staff):
    stored = understood(scopus("11", "21"), staff, estimate_scores=True)
    later = save("later.csv", "Author(s) ID,EID,Year\n11,E1,2021\n99,E2,2022\n")
    found = deliver(later).onto(holding(stored)).dataset
    assert found.publications["E2"].year == 2022
    assert found.authorships == stored.authorships


def test_exports_of_different_days_agree_on_the_higher_count_of_citations(staff):
    header = "Author(s) ID,EID,Cited by\n"
    exports = save("a.csv", f"{header}11,E1,1\n11,E2,5\n"), save("b.csv", f"{header}11,E1,9\n")
    found = understood(*exports, staff, estimate_scores=True).publications
    assert (found["E1"].score, found["E2"].score) == (0.3967, 0.3055)


def test_an_export_has_no_scores_unless_they_are_given_or_asked_for(staff):
    assert "--estimate-scores" in complaint(scopus("11"), staff)


def test_an_export_that_matches_nobody_is_refused(staff):
    assert "none of its authors is on the staff list" in complaint(scopus("99"), staff)


def test_an_id_that_two_people_claim_is_refused():
    staff = save("staff.csv", "id,scopus_id\nR1,11\nR2,11\n")
    message = complaint(scopus("11"), staff, estimate_scores=True)
    assert "the scopus_id '11' belongs to each of 'R1', 'R2'" in message


def test_a_scopus_export_without_its_ids_names_the_field_to_add(staff):
    export = save("scopus.csv", "Author(s) ID,Title\n11,Title 1\n")
    assert "this export has no column 'EID'" in complaint(export, staff)


def test_an_author_list_that_was_probably_cut_is_pointed_out(staff):
    export = scopus("; ".join(map(str, range(100))), "; ".join(map(str, range(99))))
    assert "probably cut short for 'E1', so" in notes(export, staff, estimate_scores=True)
    found = understood(export, staff, estimate_scores=True).publications
    assert (found["E1"].author_count, found["E2"].author_count) == (None, 99)


@pytest.mark.parametrize("name", OPENALEX)
def test_openalex_works_mean_the_same_in_every_form(staff, name):
    delivery = deliver(save(name, OPENALEX[name]), staff, estimate_scores=True)
    assert delivery.dataset().authorships == {("R1", "W1"), ("R2", "W2")}
    first = delivery.dataset().publications["W1"]
    assert (first.title, first.year, first.author_count) == ("Title 1", 2021, 2)
    assert (first.score, first.score_estimated, first.grade_source) == (0.4613, True, "estimate")
    assert "3 records with 5 authorships, 2 of them without an" in " ".join(delivery.whole().notes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (json.dumps(WORKS)[:-5], "this is not JSON"),
        ("[" * 100_000, "this is not JSON"),
        ('{"results": []}', "no works of OpenAlex"),
        (
            json.dumps([WORKS[0], {"id": "W2", "authorships": 3}]),
            "record 2 ('W2'): this record is not",
        ),
    ],
    ids=["cut off", "nested", "empty page", "wrong shape"],
)
def test_json_that_is_not_works_is_refused(staff, text, cause):
    assert cause in complaint(save("works.json", text), staff)


def test_without_a_staff_list_the_authors_in_iris_stand_for_it():
    workbook({"Sheet1": iris((ORCID_1, "rp1"), ("n.d.", "rp2"), ("", "n.d."))}).save("iris.xlsx")
    found = understood("iris.xlsx")
    assert list(found.researchers.values()) == [
        Researcher("rp1", "Researcher 1", "Fisica", orcid=ORCID_1),
        Researcher("rp2", "Researcher 2", "Fisica"),
    ]
    assert found.authorships == {("rp1", "11/1"), ("rp2", "11/2")}
    assert found.publications["11/1"] == Publication(
        "11/1", 0.7, "Title", 2021, type="03A", merit_class="Good", other_ids="2-s2.0-1"
    )
    assert "Staff without publications are missing" in notes("iris.xlsx")


def test_iris_authors_are_joined_by_id_or_else_by_orcid(staff):
    export = save("iris.csv", iris(("", "R1"), (ORCID_2, "rp7"), ("", "rp8")))
    assert understood(export, staff).authorships == {("R1", "11/1"), ("R2", "11/2")}


@pytest.mark.parametrize("orcid", [ORCID_2, "0000-garbled"])
def test_a_wrong_orcid_in_iris_credits_nobody_else(staff, orcid):
    assert understood(save("iris.csv", iris((orcid, "R1"))), staff).authorships == {("R1", "11/1")}


def test_the_real_scopus_export_has_the_known_counts():
    inputs = (
        real_data("exports/scopus_2025_utb.csv"),
        real_data("exports/scopus_2025_utb_staff.csv"),
    )
    found, said = understood(*inputs, estimate_scores=True), notes(*inputs, estimate_scores=True)
    assert (len(found.researchers), len(found.publications), len(found.authorships)) == (
        83,
        669,
        910,
    )
    assert "1,238 records" in said


@pytest.mark.parametrize(
    ("name", "counts", "links"),
    [
        ("openalex_works_array.json", "35 records with 205 authorships, 6 of them without", 197),
        ("openalex_web_export.csv", "8 records with 20 authorships, 0 of them without", 20),
    ],
)
def test_the_real_openalex_exports_have_the_known_counts(name, counts, links):
    export = real_data(f"exports/{name}")
    ids = set(re.findall(r"openalex\.org/(A\d+)", export.read_text("utf-8")))
    staff = save("staff.csv", [["id", "openalex_id"], *([key, key] for key in ids)])
    delivery = deliver(export, staff, estimate_scores=True)
    assert counts in " ".join(delivery.whole().notes)
    assert len(delivery.dataset().authorships) == links
