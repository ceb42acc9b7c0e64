"""The check at the command, in reports, over HTTP and at the desk."""

import csv
import io
from pathlib import Path

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from coshare.assessment.figures.standings import standings_in
from coshare.graph_store.opening import open_store
from coshare.messages import Message
from coshare.reports.disclosure import disclose
from coshare.reports.options import ReportOptions
from coshare.reports.site import group_page
from tests.coshare.desk.browsing import follow, press, sign_in
from tests.coshare.desk.support import notice, part, shown, signed_in, stranger, take
from tests.coshare.desk.test_browser import faults_of
from tests.coshare.ingest.samples import save
from tests.coshare.reports.reading import page_of, says, text, words
from tests.coshare.service.support import READ_TOKEN, at_rest, bearer
from tests.support.commands import attempt, invoke

pytestmark = pytest.mark.usefixtures("imported")

THRESHOLDS = "Settore;Fascia;Articoli;Indice H\n;I;10;5,5\n;II;5;3\n;RU;;\n"
INDICATORS = "Matricola,Articoli,Indice H\nR01,7.31,4\nR02,9,9\n"


def rows(path):
    return list(csv.DictReader(io.StringIO(Path(path).read_text("utf-8-sig"))))


def standing():
    invoke("committee", "check", "--out", "check")
    found = rows("check/committee_requirements.csv")
    return {it["committee"]: it["committee_status"] for it in found}


def results():
    with open_store("coshare.db") as store:
        return store.results()


def with_thresholds():
    invoke("import", save("indicatori.csv", INDICATORS))
    invoke("committee", "requirements", "--thresholds", save("soglie.csv", THRESHOLDS))


def test_a_check_needs_no_run_and_gains_the_values_of_one():
    assert standing() == {"Logic": "failed", "Optics": "met"}
    assert {it["shapley"] for it in rows("check/committee_members.csv")} == {""}
    invoke("compute")
    invoke("committee", "check", "optics", "--candidate", "R12", "--out", "check")
    values = {it["researcher_id"]: it["shapley"] for it in rows("check/committee_members.csv")}
    assert values.pop("Guest One") == ""
    total = results().committees["Optics"].value.shapley
    assert sum(map(float, values.values())) == pytest.approx(total)
    [candidate] = rows("check/committee_candidates.csv")
    assert (candidate["candidate"], candidate["status_with"]) == ("R12", "failed")


def test_requirements_are_amended_replaced_and_taken_back():
    invoke("committee", "requirements", "members=2", "--out", "ours.toml")
    assert standing() == {"Logic": "met", "Optics": "met"}
    with_thresholds()
    assert standing() == {"Logic": "unknown", "Optics": "failed"}
    invoke("committee", "requirements", "--use", "ours.toml")
    assert standing() == {"Logic": "met", "Optics": "met"}
    for _ in range(4):
        invoke("undo")
    assert standing() == {"Logic": "failed", "Optics": "met"}


@pytest.mark.parametrize(
    "arguments",
    [
        ["check", "Nothing"],
        ["check", "Optics", "--candidate", "nobody"],
        ["check", "Optics", "--candidate", "R01"],
        ["check", "--candidate", "R14"],
        ["requirements", "members=12"],
        ["requirements", "members"],
        ["requirements", "--use", "absent.toml"],
        ["requirements", "--use", "in/researchers.csv"],
        ["requirements", "--thresholds", "in/researchers.csv"],
    ],
)
def test_a_mistake_is_refused_and_changes_nothing(arguments):
    log = invoke("log")
    assert (attempt("committee", *arguments)[0], invoke("log")) == (2, log)


def test_an_external_member_is_in_no_figure_and_outlives_a_decision():
    invoke("run", "in", "--out", "before", "--rules", "vqr-2020-2024")
    guests = "".join(f"Logic,X{at},yes\n" for at in range(10))
    invoke("import", save("committees.csv", "committee,researcher_id,external\n" + guests))
    invoke("import", save("authorships.csv", "researcher_id,publication_id\nX1,PR01\n"))
    invoke("decide", "pin", "PR02")
    invoke("review", "add", "PR03", "Standard")
    invoke("undo")
    invoke("compute", "--full")
    invoke("export", "--out", "after")
    invoke("select", "--out", "after")
    for name in ("shapley", "department_scores", "committee_scores"):
        before, after = (rows(f"{it}/{name}.csv") for it in ("before", "after"))
        assert [it | {"run_id": ""} for it in after] == [it | {"run_id": ""} for it in before]
    assert "Logic" not in disclose(results(), 5).shown["committees"]
    assert results().findings["Logic"][0].found == 12
    assert attempt("check", save("filed.csv", "publication_id,researcher_id\nPR01,X1\n"))[0] == 2


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["explain", "Guest One"], "external.no_value"),
        (["share", "--researcher", "Guest One"], "external.no_value"),
        (["decide", "pin", "PR01", "Guest One"], "external.files_nothing"),
        (["correct", "researcher", "Guest One", "department=Physics"], "external.department"),
        (["correct", "researcher", "Guest One", "external=maybe"], "unread"),
    ],
)
def test_what_cannot_hold_of_an_external_member_is_refused_as_such(arguments, code):
    invoke("correct", "authorship", "Guest One", "PR01")
    invoke("compute")
    log, (status, said) = invoke("log"), attempt(*arguments)
    assert (status, invoke("log")) == (2, log)
    fields = {"id": "Guest One", "column": "external", "given": "maybe"}
    assert Message(f"committees.{code}", **fields) in said


def test_a_report_leads_with_the_requirements_and_ranks_only_valid_rivals():
    invoke("compute")
    invoke("report", "--out", "report")
    said = text(page_of(Path("report/index.html"), "committees", "Logic"))
    assert says(said, "committees.finding.members.failed", needed="12", count="10")
    assert [it.rank for it in standings_in(results(), "committees")] == [None, None]


def test_a_run_keeps_its_check_and_the_next_one_has_the_new_requirements():
    invoke("compute")
    invoke("committee", "requirements", "members=2")
    assert results().findings["Logic"][0].status == "failed"
    invoke("compute")
    assert all(it.rank for it in standings_in(results(), "committees"))


def test_readers_outside_the_office_learn_nothing_of_a_persons_indicators():
    with_thresholds()
    invoke("compute")
    invoke("report", "--out", "own")
    own = text(page_of(Path("own/index.html"), "committees", "Optics"))
    linked = words(group_page(results(), "committees", "Optics", ReportOptions(), values=True))
    counted = Message("committees.finding.thresholds.failed", count=1)
    assert (counted in own, counted in linked) == (True, False)
    assert "7.31" not in own + linked
    assert results().dataset.office.indicators == set()


def test_the_api_checks_and_amends_for_the_full_token_alone(serving):
    with serving(data=None) as http, stranger(http) as other:
        at_rest(http)

        def statuses():
            return [it["status"] for it in http.get("/v1/committee-checks").json()["items"]]

        assert statuses() == ["failed", "met"]
        found = http.get("/v1/committee-checks/Logic", params={"candidate": "R14"}).json()
        assert (found["requirements"][0]["short"], found["run_stale"]) == (10, False)
        assert found["candidates"][0]["changes"] == {"members": "helps"}
        assert found["members"][0]["value"]["shapley"] == pytest.approx(0.7)
        assert http.get("/v1/committee-checks/Nothing").status_code == 404

        path = "/v1/committee-requirements"
        assert http.put(path, json=http.get(path).json()).status_code == 422  # unchanged
        assert http.patch(path, json={"members": -1}).status_code == 422
        http.patch(path, json={"members": None}).raise_for_status()
        assert statuses() == ["met", "met"]
        entry = http.put(path, json={"members": 20}).json()["log_entry"]
        assert statuses() == ["failed", "failed"]
        http.post("/v1/undo", json={"number": entry}).raise_for_status()
        http.delete(path).raise_for_status()
        assert statuses() == ["failed", "met"]
        for closed in (path, "/v1/committee-checks", "/v1/committee-checks/Optics"):
            assert other.get(closed, headers=bearer(READ_TOKEN)).status_code == 403


def test_the_desk_takes_indicators_and_thresholds_and_names_a_fault(serving):
    with serving(data=None) as http, signed_in(http) as user:
        take(user, indicatori=INDICATORS)
        user.open("requirements")
        assert "row 2" in notice(user.send("requirements", thresholds="sector;h\nFIS;many"))
        user.send("requirements", thresholds=THRESHOLDS.replace(";", "\t"))
        assert "7.31" in part(user.open("committee", name="Optics"), "members")
        assert 'role="alert"' in user.open("committee", name="Optics", candidates="Person").text
        assert user.open("committee", name="Nothing").status_code == 404
        assert "Guest One" in shown(user.open("person", id="Guest One"))
        assert "Guest One" not in shown(user.open("select"))
        user.open("requirements")
        user.send("requirements/replace", use="none")
        assert says(shown(user.open("committee", name="Optics")), "committees.verdict.none")


def test_the_desk_lists_only_the_staff_as_authors_and_in_a_search(serving):
    invoke("correct", "authorship", "Guest One", "PR01")
    with serving(data=None) as http, signed_in(http) as user:
        for found in user.open("product", id="PR01"), user.open("search", q="e"):
            assert (found.status_code, "person?id=Guest" in found.text) == (200, False)
            assert "person?id=R01" in found.text


def test_the_pages_work_in_a_browser_in_both_languages(page, serving):
    with_thresholds()
    with serving(data=None) as http:
        at_rest(http)
        sign_in(page, http)
        follow(page, "PhD committees")
        expect(page.locator("#committees .tag.bad")).to_have_count(2)
        follow(page, "Change the requirements")
        page.get_by_label("Fewest members").fill("3")
        press(page, "Save")
        page.locator("#thresholds button").click()  # as they were shown, so nothing changes
        expect(page.locator("#notice.refused")).to_be_visible()
        page.get_by_label("Table of thresholds").fill("")
        page.locator("#thresholds button").click()
        page.get_by_label("Docente", exact=False).first.select_option("associate")
        page.locator("#posts button").click()
        expect(page.locator("#notice.done")).to_be_visible()

        page.goto(str(http.base_url.join("/desk/committee?name=Logic")))
        page.get_by_label("Ask about somebody").fill("Person R15")
        press(page, "Show what they would add")
        expect(page.locator("#candidates .tag.good")).to_have_count(1)
        with page.expect_download() as download:
            follow(page, "Download for Excel")
        book = load_workbook(io.BytesIO(download.value.path().read_bytes()))
        assert [row[1] for row in book["candidates"].values] == ["candidate", "R15"]

        for language in ("en", "it"):
            for path in ("committees?", "committee?name=Optics&", "requirements?"):
                page.goto(str(http.base_url.join(f"/desk/{path}lang={language}")))
                assert faults_of(page) == []
