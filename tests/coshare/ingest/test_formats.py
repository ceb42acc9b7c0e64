"""Exports and staff lists in forms beyond those of the cases."""

import json

import pytest

from coshare.ingest.delivery import Merged
from tests.coshare.ingest.samples import complaint, deliver, notes, save, understood, workbook
from tests.coshare.ingest.test_opendocument import spreadsheet_of

STAFF = "id,name,scopus_id\nR1,ALFÀ ANNA,11\nR2,BETA BRUNO,\n"
ONE_PAPER = {
    "scopus.ris": "TY  - JOUR\nAU  - Alfà, A.\nAU  - Beta, B.\nAU  - Other, O.\n"
    "TI  - On the\n  tides\nPY  - 2021\nDO  - 10.1000/a\nN1  - Cited By :3\nER  - \n",
    "zotero.bib": "% exported\n@Article{alfa2021,\n title = {On the {tides}},\n year = 2021,\n"
    ' author = "Anna Alf{\\`a} and Beta, Bruno and {Tides and Winds Team}", doi = {10.1000/a}}\n',
    "savedrecs.txt": "FN Clarivate\nVR 1.0\nPT J\nAU Alfa, A\n   Beta, B\n   Other, OP\nTI On the\n"
    "   tides\nPY 2021\nDI 10.1000/a\nUT WOS:1\nER\n\nEF",
    "tabs.txt": "PT\tAU\tTI\tPY\tDI\tUT\n"
    "J\tAlfa, A; Beta, B; Other, O\tOn the tides\t2021\t10.1000/a\tWOS:1\t\n",
    "older.csv": "Authors,Author(s) ID,Title,Year,DOI,EID\n"
    '"Alfa A., Beta B., Other O.P.",11;12;13;,On the tides,2021,10.1000/a,E1\n',
    "chinese.csv": "Author full names,文献标题,年份,DOI,EID\n"
    '"Alfa, A. (11); Beta, B. (12); Other, O. (13)",On the tides,2021,10.1000/a,E1\n',
    "list.csv": "Title;Authors;Publication date;DOI\n"
    "On the tides;Anna Alfà, Bruno Beta, Olga Other;3/5/2021;10.1000/a\n",
    "own.csv": "id,author_count,title,authors,year,doi\n"
    'P1,3,On the tides,"Alfà A; Beta B; Other O",2021,10.1000/a\n',
    "work.json": json.dumps(
        {
            "message": {
                "DOI": "10.1000/a",
                "title": ["On the <i>tides</i>"],
                "published": {"date-parts": [[2021, 5]]},
                "author": [
                    {"given": "A.", "family": "Alfà"},
                    {"given": "B", "family": "Beta"},
                    {"name": "Team"},
                ],
            }
        }
    ),
}
ROWS = [
    ["id", "name", "department"],
    ["007", "Researcher 1", "Física"],
    ["8", "Researcher 2", "Física"],
]
PEOPLE = [tuple(row) for row in ROWS[1:]]


def people(*inputs, **settings):
    found = deliver(*inputs, **settings).onto(Merged()).dataset.researchers.values()
    return [(person.id, person.name, person.department) for person in found]


def with_staff(*exports, **settings):
    scores = save("scores.csv", "doi,score\n10.1000/a,1\n")
    return understood(save("staff.csv", STAFF), *exports, scores, match_names=True, **settings)


@pytest.mark.parametrize("name", ONE_PAPER)
def test_one_paper_means_the_same_in_every_format(name):
    found = with_staff(save(name, ONE_PAPER[name].replace("\n", "\r\n")))
    [item] = found.publications.values()
    assert (item.title, item.year, item.author_count) == ("On the tides", 2021, 3)
    assert found.authorships == {("R1", item.id), ("R2", item.id)}


def test_all_of_them_together_are_one_product():
    found = with_staff(*(save(name, text) for name, text in ONE_PAPER.items()))
    [item] = found.publications.values()
    assert {item.id, *item.other_ids.split(";")} == {"P1", "E1", "WOS:1", "10.1000/a", "alfa2021"}
    assert len(found.authorships) == 2


def test_chapters_with_their_books_doi_and_one_citation_key_stay_apart():
    entry = (
        "@incollection{{Alfa2021, author = {{Alfa, Anna}}, title = {{{}}},"
        " doi = {{10.1000/b}}, note = {{Cited by: 2}}}}\n"
    )
    export = save("a.bib", entry.format("On tides") + entry.format("On winds"))
    found = understood(save("staff.csv", STAFF), export, match_names=True, estimate_scores=True)
    assert [item.title for item in found.publications.values()] == ["On tides", "On winds"]


def test_parts_of_different_days_may_differ_in_whichever_order_they_come():
    header = "Author(s) ID,EID,Title,Year,Document Type,score\n"
    parts = (
        save("a.csv", f"{header}11,E1,Tides,2021,Article,1\n"),
        save("b.csv", f"{header}11;12,E1,Tides 2,2022,Retracted,1\n"),
    )
    staff = save("staff.csv", STAFF)
    item = understood(staff, *parts).publications["E1"]
    assert (item.title, item.year, item.author_count, item.eligible) == ("Tides 2", 2022, 2, False)
    assert understood(staff, *parts[::-1]).publications["E1"] == item
    assert "in more than one way: 'E1'" in notes(staff, *parts)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        (
            "a.ris",
            ONE_PAPER["scopus.ris"] + "TY  - JOUR\nAU  - Alfa, A.\n",
            "line 11: this record has no ER",
        ),
        ("a.bib", ONE_PAPER["zotero.bib"] + "@article{b,\n title = {On", "entry on line 6"),
        ("a.bib", "@article{b,\n year = {2021}, stray\n title = {On}}", "entry on line 1"),
        ("a.xls", "<html><table><tr><td>id</td></tr><tr><td>R1", "without a whole table"),
        ("a.xls", "<html><body>Please sign in</body></html>", "without a whole table"),
    ],
)
def test_a_file_that_was_cut_off_or_garbled_is_refused(name, text, cause):
    assert cause in complaint(save(name, text))


def test_bare_quotes_in_web_of_science_do_not_join_two_records():
    rows = 'PT\tAU\tTI\tTC\tUT\nJ\tAlfa, A\t"On\t1\tWOS:1\nJ\tAlfa, A\tTides"\tn/a\tWOS:2\n'
    inputs = save("staff.csv", STAFF), save("a.txt", rows)
    items = understood(*inputs, match_names=True, estimate_scores=True).publications.values()
    assert [(item.title, item.citations) for item in items] == [('"On', 1), ('Tides"', None)]


def test_an_exports_date_that_is_no_year_is_pointed_out():
    rows = "Author(s) ID,EID,Year,score\n11,E1,In press,1\n11,E2,2 021,1\n"
    inputs = save("staff.csv", STAFF), save("a.csv", rows)
    assert [item.year for item in understood(*inputs).publications.values()] == [None, 2021]
    assert "are not years, and were taken as empty: 'In press'" in notes(*inputs)


def test_a_user_declares_an_export_without_code():
    export = save("a.csv", "Ref,Heading,Writers,Badges,DOI\nX1,On tides,A/B,R2/,10.1000/a\n")
    columns = {
        "publication_id": "Ref",
        "title": "Heading",
        "authors": "Writers",
        "author_ids": "Badges",
    }
    declared = {
        "title": "Ours",
        "recognised_by": [["Ref", "Badges"]],
        "separator": "/",
        "columns": columns,
    }
    found = with_staff(export, formats={"ours": declared})
    assert found.authorships == {("R2", "X1")}
    assert found.publications["X1"].author_count == 2


def test_the_author_columns_of_release_1_can_still_be_mapped():
    export = save("a.csv", "EID,Ids,DOI\nE1,11;12,10.1000/a\n")
    assert with_staff(export, columns={"scopus_authors": "Ids"}).authorships == {("R1", "E1")}


def test_an_opendocument_workbook_is_read():
    assert people(save("staff.ods", spreadsheet_of(ROWS))) == PEOPLE


@pytest.mark.parametrize(
    "markup",
    [
        "<table><tr><th colspan=3>Staff</th><tr><th>id<th>name<th>department<tr><td>007"
        "<td>Researcher<br>1<td rowspan=2><b>F&iacute;sica</b><tr><td>8<td>Researcher 2</table>",
        '<?xml version="1.0"?><Workbook><Worksheet ss:Name="Staff"><Table>'
        '<Row><Cell><Data>id</Data></Cell><Cell ss:Index="3"><Data>name</Data></Cell>'
        "<Cell><Data>department</Data></Cell></Row>"
        "<Row><Cell><Data>007</Data></Cell><Cell/><Cell><Data>Researcher 1</Data></Cell>"
        '<Cell ss:MergeDown="1"><Data>Física</Data></Cell></Row><Row><Cell><Data>8</Data></Cell>'
        '<Cell ss:Index="3"><Data>Researcher 2</Data></Cell></Row></Table></Worksheet></Workbook>',
    ],
    ids=["html", "xml"],
)
def test_markup_saved_as_xls_is_read_with_its_merged_cells(markup):
    assert people(save("list.xls", markup)) == PEOPLE


def test_a_uk_staff_list_is_known_by_its_headers():
    rows = (
        "Staff Number,Title,Forename,Surname,Grade,UoA,Contracted FTE\n01,Dr,Anna,Alfa,G8,11,0.8\n"
    )
    [person] = deliver(save("hr.csv", rows)).onto(Merged()).dataset.researchers.values()
    assert (person.id, person.name, person.department, person.fte) == ("01", "Anna Alfa", "11", 0.8)


@pytest.mark.parametrize(
    ("rows", "rivals"),
    [
        ("id,Department,Unit of Assessment\nR1,Physics,9\n", "'Department', 'Unit of Assessment'"),
        ("ID,Matricola,name\nA7,0012,Researcher 1\n", "'ID', 'Matricola'"),
        ("researcher_id,publication_id,score,class\nR1,P1,1,Good\n", "'score', 'class'"),
    ],
)
def test_two_columns_that_could_each_be_meant_are_refused_by_name(rows, rivals):
    assert f"the columns {rivals} all stand for" in complaint(save("a.csv", rows))


def test_of_two_columns_of_ids_the_one_that_the_authorships_cite_is_read():
    staff = save("staff.csv", "id,Matricola\n1,77\n2,78\n")
    flat = save("flat.csv", "researcher_id,publication_id,score\n2,P1,1\n")
    assert list(understood(staff, flat).researchers) == ["1", "2"]


@pytest.mark.parametrize("header", [["Matricola", "Nominativo"], ["Nominativo", "SSD"]])
def test_the_headings_of_a_list_give_its_departments(header):
    first, second = (
        (["01", "ALFA Anna"], ["02", "BETA Bruno"])
        if "Matricola" in header
        else (["ALFA Anna", "A"], ["BETA Bruno", "B"])
    )
    rows = [header, ["Dipartimento di Fisica"], first, ["Dipartimento di Chimica"], second]
    workbook({"Foglio1": rows}).save("docenti.xlsx")
    assert [person[1:] for person in people("docenti.xlsx")] == [
        ("ALFA Anna", "Dipartimento di Fisica"),
        ("BETA Bruno", "Dipartimento di Chimica"),
    ]


def test_a_list_without_ids_takes_no_heading_or_footnote_for_a_person():
    rows = "Nominativo;SSD\nPROFESSORI ORDINARI;\nALFA Anna;A\nBETA Bruno;\nFonte: ufficio;\n"
    assert [person[0] for person in people(save("docenti.csv", rows))] == [
        "ALFA Anna",
        "BETA Bruno",
    ]


def test_a_list_of_authors_that_ends_in_others_gives_no_count():
    cut = ONE_PAPER["zotero.bib"].replace("{Tides and Winds Team}", "others")
    [item] = with_staff(save("a.bib", cut)).publications.values()
    assert item.author_count is None


def test_a_heading_of_one_word_is_no_researcher():
    staff = save("staff.csv", "id,name,sector\nFISICA,,\n01,Researcher 1,A\n02,,\n")
    assert [person[0] for person in people(staff)] == ["01", "02"]


def test_a_persons_rows_add_up_their_ids_and_may_not_disagree_otherwise():
    rows = "id,department,scopus_id\nR1,Law,11\nR1,{},12\n"
    found = deliver(save("staff.csv", rows.format("Law"))).onto(Merged()).dataset
    assert found.researchers["R1"].scopus_id == "11;12"
    assert "valid on the census day" in complaint(save("staff.csv", rows.format("Arts")))


def test_a_staff_number_that_lost_its_zeros_in_an_export_is_found():
    inputs = (
        save("staff.csv", "id\n0012\n"),
        save("a.csv", "Handle,autore: Matricola,score\n1/1,12,1\n"),
    )
    assert understood(*inputs).authorships == {("0012", "1/1")}
    assert "lost their leading zeros" in notes(*inputs)
