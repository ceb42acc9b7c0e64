"""Lists of publications that an office has typed, or pasted together from elsewhere."""

import pytest

from tests.coshare.ingest.samples import complaint, deliver, holding, save, understood

STAFF = "id,name\nR1,ALFANI MARIO\nR2,DE BETA ANNA MARIA\nR3,LIAM Ó GAMMA\n"


def listed(name, header, *rows):
    return save(name, [["Authors", "score", *header.split()], *rows])


def read_list(*files):
    return understood(save("staff.csv", STAFF), *files, match_names=True)


@pytest.mark.parametrize(
    "authors",
    [
        "Alfani M, De Beta AM",
        "Alfani, Mario // De Beta, Anna Maria",
        "Alfani M.,De Beta A.M.",
        "Alfani M. e De Beta A.M.",
        "M. Alfani, A.M. De Beta",
        "Alfani, M & De Beta, AM",
        "Alfani, Mario, Jr., De Beta, Anna Maria",
        "Alfani, Mario / De Beta, Anna Maria",
        "Alfani, Mario\nDe Beta, Anna Maria",
        "Alfani, Mario,\nDe Beta, Anna Maria",
        "Mario Alfani and Anna Maria De Beta",
    ],
)
def test_two_authors_are_told_apart_however_they_are_typed(authors):
    found = read_list(listed("list.csv", "Title", [authors, 1, "On tides"]))
    assert {person for person, _ in found.authorships} == {"R1", "R2"}
    assert [it.author_count for it in found.publications.values()] == [2]


@pytest.mark.parametrize(
    ("cells", "counts"),
    [
        (["Mario Alfani, Anna Maria De Beta", "Mario Alfani"], [2, 1]),
        (["De Beta, Anna Maria", "Alfani, Mario", "O Gamma, Liam"], [1, 1, 1]),
        (["Alfani M, De Beta AM; The Tides Team."], [3]),
        (["The Tides Team, Alfani, M., De Beta, A."], [3]),
    ],
)
def test_the_rest_of_the_column_shows_what_a_comma_stands_between(cells, counts):
    rows = ([cell, 1, f"Title {at}"] for at, cell in enumerate(cells))
    found = read_list(listed("list.csv", "Title", *rows))
    assert [it.author_count for it in found.publications.values()] == counts


def test_a_book_goes_by_its_editors_and_a_record_without_anybody_is_named():
    export = save("wos.csv", "UT,AU,BE,PY,EA,score\nWOS:1,,Alfani M,,JAN 2024,1\nWOS:2,,,2021,,1\n")
    _, found, said = deliver(save("staff.csv", STAFF), export, match_names=True).whole()
    assert (found.authorships, found.publications["WOS:1"].year) == ({("R1", "WOS:1")}, 2024)
    assert [it.fields["ids"] for it in said if it.code == "records_without_authors"] == [["WOS:2"]]


def test_names_that_outnumber_the_ids_beside_them_are_still_matched():
    rows = 'Authors,Author(s) ID,EID,score\n"Alfani M., The Tides Team",571;,E1,1\n'
    found = read_list(save("scopus.csv", rows))
    assert (found.authorships, found.publications["E1"].author_count) == ({("R1", "E1")}, 1)


def test_the_journal_is_not_taken_for_the_id():
    rows = (["O Gamma, L.;", 1, title, "Tides Weekly"] for title in ("On tides", "On winds"))
    assert len(read_list(listed("citations.csv", "Title Publication", *rows)).authorships) == 2


def test_author_ids_may_have_commas_between_them():
    rows = 'Authors,Scopus Author Ids,EID,score\n"Alfani, M., De Beta, A.","571, 572",E1,1\n'
    assert len(read_list(save("scival.csv", rows)).authorships) == 2


def test_a_line_break_in_html_parts_authors():
    page = "<table><tr><th>Title<th>Authors<th>score<tr><td>T<td>Mario\nAlfani<br>De Beta, A.<td>1"
    assert len(read_list(save("list.xls", page + "</table>")).authorships) == 2


@pytest.mark.parametrize(
    ("kind", "eligible"),
    [("peer-review", False), ("Contribution to journal > Article > peer-review", None)],
)
def test_a_refereed_article_is_not_taken_for_a_referees_report(kind, eligible):
    found = read_list(listed("list.csv", "Title Type", ["Alfani, Mario", 1, "On tides", kind]))
    assert [it.eligible for it in found.publications.values()] == [eligible]


@pytest.mark.parametrize("doi", ["10.1/book", "none yet"])
def test_different_works_under_one_doi_in_two_files_do_not_become_one_in_silence(doi):
    one = listed("one.csv", "Title DOI", ["Alfani, Mario", 1, "On tides", doi])
    two = listed("two.csv", "Title DOI", ["De Beta, Anna", 1, "On winds", doi])
    assert len(read_list(one, two).publications) == 2
    _, found, said = deliver(two, match_names=True).onto(holding(read_list(one)))
    retitled = "doi_retitled" in {note.code for note in said}
    assert (len(found.publications), retitled) == ((1, True) if "/" in doi else (2, False))


def test_the_offices_tables_stay_what_they_are_with_an_exports_columns_in_them():
    found = understood(
        save("staff.csv", STAFF),
        save("publications.csv", "id,score,doi,UT,AU\nP1,1,10.1/a,WOS:1,Alfani M\n"),
        save("authorships.csv", "researcher_id,publication_id\nR1,P1\n"),
        save("Scores 2024.csv", "Title,Authors,DOI,score\nT,Alfani M,10.1/a,0.4\n"),
        save("decisions.csv", "EID,Authors,Title,decision\nP1,Alfani M,T,exclude\n"),
    )
    assert {key: it.score for key, it in found.publications.items()} == {"P1": 0.4}
    assert [it.decision for it in found.office.decisions] == ["exclude"]


def test_a_selection_is_not_read_back_as_scores_but_may_be_what_was_filed():
    rows = "publication_id,researcher_id,score,weight,score_estimated\nP1,R1,2,2,True\n"
    flat = save("flat.csv", "publication_id,researcher_id,score\nP1,R1,1\n")
    assert "name it filed.csv" in complaint(save("selection.csv", rows))
    assert [it.weight for it in understood(flat, save("filed.csv", rows)).office.filed] == [2]
