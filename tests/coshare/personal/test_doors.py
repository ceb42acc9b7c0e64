"""The copy and the erasure by command, over HTTP and at the desk, with a service running."""

import io
from pathlib import Path

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.coshare.desk.browsing import follow, press, sign_in
from tests.coshare.desk.support import BEHIND_A_PROXY, notice, person, shown, signed_in, upload
from tests.coshare.desk.test_browser import faults_of
from tests.coshare.personal.support import (
    CLERK,
    ID,
    NAME,
    STAFF,
    TRACES,
    bytes_of_folder,
    erase,
    left_in,
    rich_store,
)
from tests.coshare.service.support import (
    READ_TOKEN,
    Gate,
    at_rest,
    bearer,
    eventually,
    paper,
    status,
)
from tests.support.commands import attempt, invoke, spawn

ERASURE = "/v1/personal-data/erasure"
PAGES = "", "log", "log.csv", "history", "select", "review", "scenarios", "share", "committees"
PAGES += "claims", "answers", "users"
ROUTES = (
    *("/v1/researchers", "/v1/researchers?run_id=1", "/v1/researchers?run_id=2", "/v1/runs"),
    *("/v1/comparison?before=1", "/v1/explanations/researchers/B2?run_id=2"),
    *("/reports/shapley.csv", "/reports/runs/1/shapley.csv", "/reports/runs/2/"),
)


@pytest.fixture
def rich(embedded_location, monkeypatch):
    monkeypatch.setenv("COSHARE_STORE", embedded_location)
    rich_store(embedded_location)


def sheets(content):
    book = load_workbook(io.BytesIO(content))
    tables = {sheet.title: list(sheet.values) for sheet in book}
    return {
        name: [dict(zip(header, row, strict=True)) for row in rows]
        for name, (header, *rows) in tables.items()
    }


def served(http, user):
    answers = [*map(user.open, PAGES), *map(http.get, ROUTES)]
    assert [it.url for it in answers if it.status_code not in (200, 503)] == []
    return "\n".join(it.text for it in answers)


def test_the_workbook_has_all_that_is_theirs_and_nobody_elses_name(location):
    rich_store(location)
    invoke("person", "export", ID, "--out", "copy/hers.xlsx")
    text, book = bytes_of_folder(Path("copy")), sheets(Path("copy/hers.xlsx").read_bytes())
    assert left_in(text).keys() == set(TRACES)
    others = "Betani", "Gammi", ">B2<", "Reader ", "Clerici", CLERK, "Outsider", "Root"
    assert left_in(text, others) == {}
    explained = book.pop("Columns")
    assert [it["Sheet"] for it in book.pop("Contents")] == list(book)
    assert [(it["Sheet"], it["Column"]) for it in explained if " " in it["What it holds"]] == [
        (name, column) for name, rows in book.items() for column in rows[0]
    ]
    assert list(book) == [
        *(
            "Identifiers",
            "Sign-in identities",
            "Staff records",
            "Products",
            "Committees",
            "Bylines",
            "Runs",
        ),
        *(
            "Selections",
            "Preferences",
            "Decisions",
            "Filed list",
            "Grades",
            "Matches",
            "Share links",
        ),
        *("Scenarios and other names", "Verdicts on matches", "Corrections", "Reviews"),
        *("Indicators", "Coordinators", "Roles", "Rankings", "Reports", "Approvals", "Log"),
    ]
    assert {it["id"] for it in book["Products"]} > {"E1", "E2", "P1", "P2", "P3", "P9"}
    assert len(book["Runs"]) == 3
    assert all(it["shapley"] > 0 for it in book["Runs"])
    assert {it["publication_id"] for it in book["Reviews"] if it["reviewer"]} == {"P4", "P5"}


def test_a_mere_login_has_a_workbook_too_and_a_stranger_none(rich):
    invoke("person", "export", CLERK, "--out", "clerk.xlsx", "--lang", "it")
    book = sheets(Path("clerk.xlsx").read_bytes())
    assert list(book) == [
        "Indice",
        "Colonne",
        "Identificativi",
        "Identità di accesso",
        "Ruoli",
        "Registro",
    ]
    for called, file in ("Nobody", "a.xlsx"), ("", "a.xlsx"), ("service", "a.xlsx"), (ID, "a.csv"):
        assert attempt("person", "export", called, "--out", file)[0] == 2


def test_a_running_service_stops_serving_one_whom_another_process_erased(
    location, serving, everything, tmp_path
):
    rich_store(location)
    with serving(data=None, store=location) as http, signed_in(http) as user:
        at_rest(http)
        user.send("share/run", run="2")
        upload(user, staff=STAFF)
        folder = tmp_path / "service"
        assert left_in(served(http, user))
        assert left_in(bytes_of_folder(folder))
        done = spawn("person", "erase", ID, "--yes")
        assert done.returncode == 0, done.stderr
        eventually(lambda: http.service.current.erasure and not left_in(served(http, user)))
        eventually(lambda: not status(http)["jobs"]["reports"]["running"])
        at_rest(http)
        assert left_in(served(http, user) + bytes_of_folder(folder) + everything()) == {}


def test_the_reports_that_a_stopped_service_left_are_deleted(rich, serving, tmp_path, monkeypatch):
    with serving(data=None) as http:
        at_rest(http)
    assert left_in(bytes_of_folder(tmp_path / "service"))
    monkeypatch.setenv("COSHARE_SERVICE__FOLDER", str(tmp_path / "service"))
    erase()
    assert left_in(bytes_of_folder(tmp_path / "service")) == {}


def test_over_http_an_erasure_is_previewed_confirmed_and_the_offices_alone(rich, serving):
    with serving(data=None, service=BEHIND_A_PROXY) as http, signed_in(http) as user:
        at_rest(http)
        who, wish = {"id": ID}, {"id": ID, "confirm": True}
        assert http.get("/v1/personal-data", params=who).json()["tables"]["runs"]
        preview = http.get(ERASURE, params=who).json()
        assert NAME in preview["known_as"]["names"]
        assert preview["places"]["runs"] >= 4
        for body in (who, who | {"confirm": False}, wish | {"id": "nobody"}):
            assert http.post(ERASURE, json=body).status_code == 422
        assert http.post(ERASURE, json=wish, headers=bearer(READ_TOKEN)).status_code == 403
        with person(http, "bb@uni.example") as colleague:
            for path in ("/v1/personal-data", "/desk/personal-data", "/desk/personal-data.xlsx"):
                assert colleague.http.get(path, params=who).status_code == 403
        assert http.get(ERASURE, params=who).json() == preview

        entry = http.post(ERASURE, json=wish).raise_for_status().json()["entry"]
        assert left_in(served(http, user)) == {}
        assert http.post("/v1/undo", json={"number": entry}).status_code == 422


def test_a_run_that_is_under_way_is_made_again_without_the_person(rich, serving, monkeypatch):
    with serving(data=None) as http:
        at_rest(http)
        store, queue = http.service.store, http.service.run_queue
        gate, cancel = Gate(monkeypatch, store, "solutions"), queue.cancel
        monkeypatch.setattr(queue, "cancel", lambda: (cancel(), gate.open()))
        http.post("/v1/submissions", json=paper("P7", 1, ID, "C3")).raise_for_status()
        gate.reached()
        http.post(ERASURE, json={"id": ID, "confirm": True}).raise_for_status()
        at_rest(http)
        assert store.results().researchers.keys() == {"B2", "C3", "D4"}
        assert all(
            ID not in store.results(it.id).researchers for it in store.entries() if it.digest
        )


def test_the_desk_erases_only_once_the_id_is_typed_again(rich, serving):
    with serving(data=None) as http, signed_in(http) as user:
        assert "Nobody" in shown(user.open("personal-data", id="nobody"))
        assert NAME in shown(user.open("personal-data", id=ID))
        user.send("personal-data/erase", id=ID, confirm="yes")
        assert ID in http.service.store.snapshot().researchers
        page = user.send("personal-data/erase", id=ID, confirm=ID, note=f"{NAME} asked")
        assert "erased" in notice(page)
        assert left_in(page.text + str(page.url) + user.open("log").text) == {}


@pytest.mark.parametrize(
    ("language", "find", "download", "erasing"),
    [
        ("en", "Find", "Download their workbook", "Erase for good"),
        ("it", "Trova", "Scarica la sua cartella", "Cancella per sempre"),
    ],
)
def test_the_pages_have_no_serious_fault_in_a_browser(
    rich, page, serving, language, find, download, erasing
):
    with serving(data=None) as http:
        sign_in(page, http)
        page.goto(str(http.base_url.join(f"/desk/personal-data?lang={language}")))
        faults = faults_of(page)
        for called in ("nobody", ID):
            page.locator("#find input").fill(called)
            press(page, find)
            faults += faults_of(page)
        with page.expect_download() as saved:
            follow(page, download)
        assert len(sheets(saved.value.path().read_bytes())) > 20
        page.locator("[name=confirm]").fill(ID)
        press(page, erasing)
        expect(page.locator("#notice.done")).to_be_focused()
        assert faults + faults_of(page) == []
