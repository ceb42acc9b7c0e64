"""What the preview of an upload applies, asks and tells."""

import io
import re
from zipfile import ZipFile

from openpyxl import load_workbook

from tests.coshare.desk.support import DUST, notice, office, shown, signed_in, take, upload
from tests.coshare.desk.test_uploading import GRADES, SCOPUS

PAPERS = "researcher_id,publication_id,score,year\na,Old,1,2017\na,New,0.5,2022\na,Undated,0.2,\n"


def test_the_rules_years_apply_unless_the_office_says_otherwise(serving):
    with office(serving) as user:
        page = shown(upload(user, flat=PAPERS))
        assert "Left out 1 publication outside 2020-2024" in page
        assert "no year to compare with 2020-2024: 'Undated'" in page
        assert "All of them hold" in shown(user.send("upload/confirm"))
        assert set(user.store.snapshot().publications) == {"New", "Undated"}

        upload(user, flat=PAPERS)
        user.send("upload/options", years="")
        page = shown(user.send("upload/confirm"))
        assert "1 filed product is not of the years 2020–2024" in page
        assert "All of them hold" not in page
        assert "All of them hold" in shown(user.send("window"))
        assert {row.publication_id for row in user.store.selection()} == {"New", "Undated"}


def test_an_upload_before_the_rules_are_chosen_says_which_it_takes(serving):
    with serving(data=None) as http, signed_in(http) as user:
        assert "Confirm the import, under VQR 2020–2024" in shown(upload(user, flat=PAPERS))
        page = shown(user.send("start", rules="vqr-2015-2019"))
        assert "outside 2015-2019" in page
        user.send("upload/confirm")
        assert set(http.service.store.snapshot().publications) == {"Old", "Undated"}


def test_a_paper_without_a_grade_is_told_of_listed_and_graded(http, user):
    assert "No grade is given for 1 publication" in shown(upload(user, scopus=SCOPUS))
    assert "1 publication has no grade" in notice(user.send("upload/confirm"))
    user.send("review/clear", count=1)
    page = user.open("review")
    assert "Prisms" in shown(page)
    [key] = re.findall(r'name="publication" value="([^"]+)"', page.text)
    assert "Graded “Prisms” as Elevato" in notice(
        user.send("grade", publication=key, grade="Elevato")
    )
    assert http.service.store.snapshot().publications[key].score == 0.7


def test_papers_that_stop_an_upload_for_want_of_a_grade_can_be_downloaded_to_grade(user):
    page = upload(user, flat="researcher_id,publication_id,title\nbo,Q1,Tides\nbo,Q2,Winds\n")
    assert "with 2 publications to grade" in shown(page)
    table = load_workbook(io.BytesIO(user.open("upload/scores.xlsx").content)).active
    assert [(row[0], row[2]) for row in table.values][1:] == [("Q1", "Tides"), ("Q2", "Winds")]


def test_a_directors_product_of_another_year_is_counted_and_named(serving):
    with office(serving, staff="id,name,department\na,Ada,Art\n") as user:
        upload(user, flat=PAPERS)
        user.send("upload/options", years="")
        user.send("upload/confirm")
        book = ZipFile(io.BytesIO(user.open("files/directors.zip").content)).read(
            "directors/Art.xlsx"
        )
        page = shown(user.send("upload", files=[("files", ("Art.xlsx", book))]))
        assert re.search(r"Faults 1 .*Old \(2017\)", page)


def test_grades_that_come_first_are_kept(http, user):
    page = shown(upload(user, grades=GRADES))
    assert ("stored already" in page, "is kept" in page) == (False, True)
    user.send("upload/confirm")
    take(user, scopus=SCOPUS)
    user.send("review/clear", count=1)
    assert http.service.store.snapshot().publications["2-s2.0-85000000001"].score == 1


def test_the_row_of_the_headers_can_be_chosen_and_is_remembered(http, user):
    table = "Department;Year\n\nKey;Worth;Remark\n{};{};\n"
    assert "3: Key · Worth · Remark" in shown(upload(user, may=table.format(DUST, "0,4")))
    user.send("upload/header", source="may.csv", row=3)
    mapping = {"header": ["Key", "Worth"], "column": ["publication_id", "score"]}
    user.send("upload/columns", source="may.csv", **mapping)
    user.send("upload/confirm")
    assert http.service.store.snapshot().publications[DUST].score == 0.4
    take(user, june=table.format(DUST, "0,7"))
    assert http.service.store.snapshot().publications[DUST].score == 0.7


def test_a_table_of_six_hundred_columns_can_be_mapped(http, user):
    headers = ["id", *(f"Field {number}" for number in range(600))]
    upload(user, staff=f"{','.join(headers)}\nel{',x' * 599},Botany\n")
    columns = [*[""] * 600, "department"]
    user.send("upload/columns", source="staff.csv", header=headers, column=columns)
    user.send("upload/confirm")
    assert http.service.store.snapshot().researchers["el"].department == "Botany"


def test_the_preview_gives_old_and_new_values_and_the_pins_that_would_stop(user):
    user.send("decide", publication=DUST, researcher="ada", decision="pin")
    files = {"staff": "id,department,quota\nada,Phisics,0\n", "scores": f"id,score\n{DUST},0.4\n"}
    page = shown(upload(user, **files))
    for text in ("Score or class 0.1 → 0.4", "(ada, Physics) → Phisics", "New departments (1)"):
        assert text in page
    assert f"The pin on '{DUST}' has no effect" in page


def test_other_rules_say_what_the_old_years_have_left_behind(serving):
    with office(serving) as user:
        upload(user, flat=PAPERS)
        user.send("upload/options", years="")
        user.send("upload/confirm")
        user.send("window")
        said = notice(user.send("start", rules="vqr-2015-2019"))
        assert ("outside 2020–2024, upload it again" in said, "Entry 3" in said) == (True, True)
