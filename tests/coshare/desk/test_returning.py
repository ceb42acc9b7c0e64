"""An office comes back to the desk, in a real Chromium and on both stores."""

import io
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

from tests.coshare.desk.browsing import drop, follow, press, sign_in, take
from tests.coshare.service.support import eventually
from tests.support.workbooks import ID, NAME, PAPERS, PRODUCT, STAFF, TITLE, edited


@pytest.fixture
def store(page, serving, store_location):
    """That of an empty desk, at which `page` is signed in."""
    with serving(data=None, store=store_location) as http:
        page.set_default_timeout(60_000)
        sign_in(page, http)
        yield http.service.store


def begin(page, rules):
    page.get_by_label("Name of the institution").fill("Real University")
    page.locator(f"[name=rules][value={rules}]").check()
    press(page, "Save and continue")


def says(page, text):
    expect(page.locator("main")).to_contain_text(text)


def test_a_directors_workbook_is_a_choice_and_never_data(page, store):
    begin(page, "ref-2021")
    take(page, {"staff.csv": STAFF, "flat.csv": PAPERS})
    before = store.snapshot()
    with page.expect_download() as download:
        follow(page, "Directors’ workbooks")
    book = ZipFile(io.BytesIO(download.value.path().read_bytes())).read("directors/Physics.xlsx")

    drop(page, {"Physics.xlsx": book})
    expect(page.locator("h1")).to_have_text("The choice of Physics")
    says(page, "It costs nothing")
    press(page, "Discard the workbook")
    drop(page, {"Physics.xlsx": edited(book, P5={PRODUCT: "P7", TITLE: "Torts"})})
    says(page, "Bo Beta is not an author of “Torts”")
    expect(page.get_by_role("button", name="Apply")).to_have_count(0)
    dust = {ID: "a", NAME: "Ada Alfa", PRODUCT: "P3", TITLE: "Dust"}
    drop(page, {"Physics.xlsx": edited(book, P5=dust)})
    says(page, "It costs 2 points")
    assert store.snapshot() == before

    press(page, "Apply this choice")
    after = store.snapshot()
    assert (after.publications, after.authorships) == (before.publications, before.authorships)
    assert {row[0] for row in store.selection() if row[1] != "c"} == {"P1", "P2", "P3", "P4"}
    press(page, "Undo")
    assert store.snapshot().office.decisions == set()


def test_next_months_lists_replace_this_months(page, store):
    begin(page, "ref-2021")
    take(page, {"people.csv": "Name,Unit\nAda Alfa,Physics\nBo Beta,Physics\nCy Gamma,Law\n"})
    numbered = STAFF.replace("id,name,department", "Payroll list\nKey,Who,Tribe")
    drop(page, {"october.csv": numbered})
    for header, column in {"Key": "Researcher's id", "Who": "Name", "Tribe": "Department"}.items():
        page.locator(f"label:has(span:text-is('{header}')) select").select_option(label=column)
    press(page, "Use these columns")
    press(page, "Confirm the import")
    assert set(store.snapshot().researchers) == set("abc")

    take(page, {"flat.csv": PAPERS})
    newcomers = "d,Di Delta,Law\ne,El Eta,Law\nf,Flo Fi,Law\n"
    drop(page, {"november.csv": numbered.replace("b,Bo Beta,Physics\n", newcomers)})
    says(page, "New on the staff (3): Di Delta")
    says(page, "still on the staff (1): Bo Beta")
    press(page, "This is the whole list")
    press(page, "Confirm the import")
    expect(page.locator("#notice")).to_contain_text("Off the staff, with their authorships (1): Bo")
    after = store.snapshot()
    assert (set(after.researchers), len(after.publications)) == (set("acdef"), 9)

    for last in ("P2", "P3"):
        take(page, {"filed.csv": f"publication_id,researcher_id\nP1,a\n{last},a\n"})
    assert {row.publication_id for row in store.snapshot().office.filed} == {"P1", "P3"}
    press(page, "Remove the filed list")
    assert store.snapshot().office.filed == set()


def test_nothing_of_the_demo_outlives_it_or_mixes_with_real_data(page, store, tmp_path):
    press(page, "Load the demo")
    follow(page, "Divide")
    press(page, "Start the run")
    follow(page, "Open the report")
    says(page, "Run ")
    report = page.url
    page.go_back()

    drop(page, {"staff.csv": STAFF})
    says(page, "staff.csv")
    expect(page.get_by_role("button", name="Confirm the import")).to_have_count(0)
    press(page, "Remove the demo")
    assert (store.runs(), store.solutions(), store.archive_names()) == ([], {}, set())
    assert store.query("MATCH (run:Run) RETURN count(run)").rows == [(0,)]
    page.get_by_label("Rules of the assessment").select_option("ref-2021")
    press(page, "Use these rules")
    press(page, "Confirm the import")
    take(page, {"flat.csv": PAPERS})
    assert set(store.snapshot().researchers) == set("abc")
    assert [entry.action for entry in store.snapshot().office.log].count("demo") == 0

    follow(page, "Divide")
    press(page, "Start the run")
    eventually(store.runs)
    follow(page, "Open the report")
    says(page, "Physics")
    page.goto(report)
    kept = [path.read_bytes() for path in (tmp_path / "service").rglob("*.*") if path.is_file()]
    for content in (page.content().encode(), *kept):
        assert b"Synthetic University" not in content
        assert b"R001" not in content
