"""Tables as other programs head them, and tables that know publications by DOI alone."""

import pytest

from coshare.ingest.delivery import Merged
from coshare.ingest.problems import BadDataError
from coshare.ingest.reading import read_records
from tests.coshare.ingest.samples import bring, deliver, options, save, understood
from tests.coshare.ingest.test_bibliographies import problems, records
from tests.coshare.ingest.test_cases import case, papers, three_papers

STAFF = "id,name\nR1,Anna Alfa\nR2,Bruno Beta\n"
PRODUCTS = "id,doi,score,year\nP1,10.1000/A,1,2021\nP2,10.1000/b,0.7,2019\n"


def staff(*inputs):
    return list(deliver(*inputs).onto(Merged()).dataset.researchers.values())


def headers_used(name, text):
    [table] = deliver(save(name, text)).findings.tables
    return table.used


def test_a_lists_years_are_read():
    case("list-published-year")
    found = understood(".", match_names=True).publications.values()
    assert sorted((it.doi, it.year) for it in found) == [
        ("10.1000/p1", 2020),
        ("10.1000/p2", 2021),
        ("10.1000/p3", 2022),
    ]


@pytest.mark.parametrize(
    "header", ["Year Published", "pub_year", "PubDate", "Date of publication", "Anno pubbl."]
)
def test_a_year_is_known_by_the_words_of_its_header(header):
    assert headers_used("a.csv", f"Title,Authors,{header}\nTides,Alfa A,2021\n")["year"] == header


def test_a_header_that_is_not_understood_is_named_in_a_list_too():
    notes = deliver(save("a.csv", "Title,Authors,Jahr\nTides,Alfa A,2021\n")).findings.notes
    assert [(it.code, it.fields["headers"]) for it in notes] == [("columns_unused", ["Jahr"])]


def test_a_loose_header_gives_way_to_a_usual_one_and_leaves_the_kind_alone():
    used = headers_used("a.csv", "id,score,Quality rating\nP1,1,4\n")
    assert used == {"publication_id": "id", "score": "score"}
    [person] = staff(save("a.csv", "id,name,Quality rating\nR1,Anna Alfa,good\n"))
    assert person.name == "Anna Alfa"


def test_the_sectors_of_a_staff_list_are_read():
    case("staff-ssd-header")
    assert sorted(it.sector for it in staff(".")) == ["MED/09", "MED/41"]


def test_the_code_of_the_new_sector_goes_before_the_old_one_and_its_description():
    text = "id,Descrizione SSD,Cod. S.S.D. vecchio,SSD (nuovo)\nR1,Fisica,FIS/01,PHYS-01/A\n"
    assert [it.sector for it in staff(save("docenti.csv", text))] == ["PHYS-01/A"]


def test_a_staff_list_may_call_its_people_authors():
    case("staff-author-column")
    assert [it.name for it in staff(".")] == ["Alfani, Marta", "Betoni, Carlo"]


@pytest.mark.parametrize("header", ["Autore", "Authors", '"Last name, First name"'])
def test_a_staff_list_with_any_name_has_its_names(header):
    [person] = staff(save("a.csv", f'{header},Department\n"Alfa, Anna",Law\n'))
    assert (person.name, person.department) == ("Alfa, Anna", "Law")


def test_a_report_of_pure_gives_its_three_papers():
    case("pure-report-real-headers")
    found = understood(".", match_names=True)
    assert papers(found) == three_papers("R1", "R2", "R3")
    assert sorted(found.publications) == ["10.1000/p1", "10.1000/p2", "10.1000/p3"]


@pytest.mark.parametrize("numbered", ["{header}", "{header}-{at}", "{at}.1 {header}"])
def test_pure_numbers_its_headers_and_lists_several_dois(numbered):
    headers = [
        "Title of the contribution in original language",
        "Contributors",
        "Current publication status > Date",
        "Electronic version(s) of this work > DOI (Digital Object Identifier)",
    ]
    rows = [
        ["Outputs of 2021"],
        [numbered.format(header=header, at=at) for at, header in enumerate(headers)],
        ["Tides", "Alfa, A. // Beta, B.", "3 May 2021", "10.1000/a, 10.1000/b"],
    ]
    [(values, _)] = records("a.csv", rows)
    assert values == {"title": "Tides", "year": 2021, "doi": "10.1000/a", "author_count": 2}


def test_a_report_of_pure_may_have_a_row_for_each_author():
    header = ["Title", "Journal title", "Last name, First name", "score"]
    rows = [header, ["Tides", "J", "Alfa, Anna", 1], ["Tides", "J", "Beta, Bruno", 1]]
    found = understood(save("staff.csv", STAFF), save("a.csv", rows), match_names=True)
    assert papers(found) == [(1, ["R1", "R2"])]


def test_pybliometrics_gives_scopus_ids():
    case("pybliometrics-csv")
    found = understood("staff.csv", "results.csv", "scores.csv")
    assert papers(found) == three_papers("R01", "R02", "R03")
    first = found.publications["2-s2.0-85000000001"]
    assert (first.year, first.type, first.author_count) == (2022, "Article", 3)
    assert not found.office.matches


def test_a_list_may_have_authors_and_dois_and_no_titles():
    listed = save("outputs.csv", "DOI,Authors,score\n10.1000/a,Anna Alfa; Bruno Beta,1\n")
    found = understood(save("staff.csv", STAFF), listed, match_names=True)
    assert papers(found) == [(1, ["R1", "R2"])]


def test_rows_that_pair_staff_with_dois_are_a_flat_table():
    case("pairs-by-doi")
    found = understood("staff.csv", "publications.csv", rules="ref-2021")
    assert papers(found) == [(4, ["R01", "R02"]), (3, ["R02"]), (2, ["R03"])]


def test_rows_of_one_doi_may_differ_in_spelling_but_not_in_score():
    rows = (
        "Staff ID,DOI,Title,Score\nR1,10.1000/a,On tides,1\nR2,https://doi.org/10.1000/A,{},{}\n"
        "R1,,A book,0.4\nR2,,A Book.,0.4\nR3,,,\n"
    )
    for title in ("ON TIDES.", ""):
        found = understood(save("a.csv", rows.format(title, 1)))
        assert papers(found) == [(1, ["R1", "R2"]), (0.4, ["R1", "R2"])]
        assert len(found.researchers) == 3
    [problem] = problems(save("a.csv", rows.format("On tides", 0.7)))
    assert (problem.code, problem.place.row) == ("record_differs", 3)


def test_chapters_with_their_books_doi_stay_apart():
    rows = "Staff ID,DOI,Title,Score\nR1,10.1000/a,On tides,1\nR2,10.1000/a,Of winds,1\n"
    assert papers(understood(save("a.csv", rows))) == [(1, ["R2"]), (1, ["R1"])]


@pytest.mark.parametrize("products", [PRODUCTS, PRODUCTS.replace("id,", "no,")])
@pytest.mark.parametrize("name", ["authorships.csv", "a.csv"])
def test_authorships_may_cite_dois(name, products):
    links = save(name, "researcher_id,doi\nR1,10.1000/a\nR2,doi:10.1000/B\n")
    inputs = save("staff.csv", STAFF), save("publications.csv", products), links
    assert papers(understood(*inputs)) == [(1, ["R1"]), (0.7, ["R2"])]
    assert papers(understood(*inputs, years="2021")) == [(1, ["R1"])]


def test_later_authorships_and_decisions_may_cite_stored_dois(store):
    bring(store, deliver(save("staff.csv", STAFF), save("publications.csv", PRODUCTS)))
    bring(store, deliver(save("a.csv", "researcher_id,doi\nR1,10.1000/a\n")))
    bring(store, deliver(save("decisions.csv", "doi,decision\n10.1000/B,ineligible\n")))
    found = store.snapshot()
    assert found.authorships == {("R1", "P1")}
    assert [it.publication_id for it in found.office.decisions] == ["P2"]


def test_a_doi_that_is_missing_unknown_or_of_several_works_is_refused():
    products = "id,doi,title,score\nP1,10.1000/a,On tides,1\nP2,10.1000/a,Of winds,1\n"
    links = save("authorships.csv", "researcher_id,doi\nR1,10.1000/a\nR1,10.1000/z\nR2,\n")
    found = problems(save("staff.csv", STAFF), save("publications.csv", products), links)
    assert {it.place.row: it.code for it in found} == {
        2: "doi_of_several",
        3: "unknown_publication",
        4: "publication_without_doi",
    }


def test_a_program_must_still_send_ids():
    with pytest.raises(BadDataError) as caught:
        read_records({"publications": [{"doi": "10.1000/a", "score": 1}]}, options())
    assert [it.code for it in caught.value.problems] == ["missing_column"]
