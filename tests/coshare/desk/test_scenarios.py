"""Scenarios at the desk, in a browser, and over HTTP."""

import io

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from coshare.assessment.scenarios.model import scenarios_of
from tests.coshare.desk.browsing import drop, follow, press, sign_in
from tests.coshare.desk.support import notice, part, shown, signed_in, stranger, upload
from tests.coshare.desk.test_browser import faults_of
from tests.coshare.scenarios.support import HIRE
from tests.coshare.service.support import READ_TOKEN, Gate, bearer, eventually, paper

PLAN = "A/B & <plan>"


def suppose(user, kind, **fields):
    return user.send("scenario/suppose", name=PLAN, kind=kind, **fields)


def with_values(user):
    user.send("scenario/values", name=PLAN, accuracy="quick")
    eventually(lambda: not user.open("scenario/progress", name=PLAN).json()["busy"])
    return user.open("scenario", name=PLAN)


def supposed(http):
    scenarios = scenarios_of(http.service.store.snapshot().office).values()
    return [change.kind for scenario in scenarios for change in scenario.changes]


def test_a_person_is_named_as_one_types_it_and_a_stranger_is_refused(http, user):
    page = suppose(user, "without", person="nicolo ADA")
    assert "Ada Nicolò (ada)" in part(page, "changes")
    assert "−1.7" in part(page, "selection")
    assert "Nobody" in notice(suppose(user, "without", person="Nobody Known"))
    assert suppose(user, "rules", rules="/etc/hostname").status_code == 422
    assert supposed(http) == ["without"]


def test_a_surname_is_enough_and_the_scenarios_own_hire_can_be_named(user):
    assert "Bo Verdi (bo)" in part(suppose(user, "without", person="verdi"), "changes")
    upload(user, hire=HIRE)
    user.send("upload/scenario", name=PLAN)
    page = suppose(user, "transfer", person="eta", department="Physics")
    assert "Eta (H) moves to Physics" in part(page, "changes")


def test_values_last_until_what_they_compare_has_changed(user):
    suppose(user, "without", person="ada")
    assert "Bo Verdi (bo)" in part(with_values(user), "values")
    user.send("scenario/suppose", name="another", kind="without", person="bo")
    assert "Bo Verdi (bo)" in part(user.open("scenario", name=PLAN), "values")
    book = load_workbook(io.BytesIO(user.open("scenario/scenario.xlsx", name=PLAN).content))
    assert book["researchers"].max_row == 5
    page = suppose(user, "transfer", person="cy", department="physics")
    assert "Bo Verdi (bo)" not in part(page, "values")


def test_a_comparison_of_values_can_be_cancelled_and_asked_for_again(http, user, monkeypatch):
    suppose(user, "without", person="ada")
    gate = Gate(monkeypatch, http.service.store, "solutions")
    assert "data-progress-from" in user.send("scenario/values", name=PLAN, accuracy="quick").text
    gate.reached()
    assert "data-progress-from" not in user.send("scenario/cancel", name=PLAN).text
    gate.open()
    assert "Bo Verdi (bo)" in part(with_values(user), "values")


def test_a_scenario_that_no_longer_fits_says_why_and_can_be_mended(http, user):
    http.post("/v1/submissions", json=paper("P9", 1, "di")).raise_for_status()
    posted = http.get("/v1/log").json()["items"][0]["number"]
    upload(user, authorships="researcher_id,publication_id\nbo,P9\n")
    user.send("upload/scenario", name=PLAN)
    http.post("/v1/undo", json={"number": posted}).raise_for_status()
    text = shown(user.open("scenario", name=PLAN))
    assert "authorships.csv" in text
    assert "P9" in text
    user.send("scenario/remove", name=PLAN, topic="files:authorships.csv")
    assert supposed(http) == []


def test_a_colleague_s_later_change_is_not_adopted_unseen(http, user):
    suppose(user, "without", person="ada")
    with signed_in(http, "Colleague") as other:
        suppose(other, "without", person="bo")
    assert "Colleague" in notice(user.send("scenario/adopt", name=PLAN))
    assert len(http.service.store.snapshot().researchers) == 4


def test_the_api_supposes_compares_adopts_and_undoes(http):
    given = {"name": PLAN, "records": paper("P9", 1, "di"), "mergers": {"Law & Order/2": "Physics"}}
    made = http.post("/v1/scenarios", json=given).raise_for_status().json()
    assert [it["kind"] for it in made["changes"]] == ["files", "merge"]
    assert http.get("/v1/scenarios").json()[0]["changes"] == made["changes"]

    quick = http.get("/v1/scenarios/comparison", params={"name": PLAN}).json()
    assert (quick["totals"][0]["score_change"], quick["researchers"]) == (1, [])
    full = http.get("/v1/scenarios/comparison", params={"name": PLAN, "values": True}).json()
    changes = {it["id"]: it["shapley_change"] for it in full["researchers"]}
    assert changes == {"ada": 0, "bo": 0, "cy": 0, "di": 1}

    adopted = http.post("/v1/scenarios/adoption", json={"name": PLAN}).raise_for_status().json()
    assert "P9" in http.service.store.snapshot().publications
    http.post("/v1/undo", json={"number": adopted["log_entry"]}).raise_for_status()
    rest = http.delete("/v1/scenarios", params={"name": PLAN, "topic": made["changes"][0]["topic"]})
    assert [it["kind"] for it in rest.json()["changes"]] == ["merge"]


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"rules": "/etc/hostname"},
        {"without": ["zed"]},
        {"records": {"publications": [{"id": []}]}},
    ],
)
def test_the_api_refuses_a_bad_supposition(http, given):
    assert http.post("/v1/scenarios", json={"name": PLAN, **given}).status_code == 422
    assert supposed(http) == []


def test_the_read_token_sees_no_scenario(http):
    http.post("/v1/scenarios", json={"name": PLAN, "without": ["ada"]}).raise_for_status()
    with stranger(http, headers=bearer(READ_TOKEN)) as reader:
        for path in ("/v1/scenarios", "/v1/scenarios/comparison?name=x"):
            assert reader.get(path).status_code == 403


def test_a_hire_and_a_transfer_are_weighed_and_adopted_in_a_browser(http, page):
    def accessible():
        for language in ("it", "en"):
            page.get_by_role("link", name={"it": "Italiano", "en": "English"}[language]).click()
            page.wait_for_load_state()
            assert faults_of(page) == []

    sign_in(page, http)
    follow(page, "Scenarios")
    accessible()
    page.get_by_label("Name").fill(PLAN)
    press(page, "Begin")
    accessible()
    page.locator("#transfer").get_by_label("Person").fill("bo")
    page.locator("#transfer").get_by_label("To the department").fill("Music")
    press(page, "Move them")

    drop(page, {"hire.csv": HIRE})
    page.get_by_text("Try in a scenario").first.click()
    page.get_by_label("The scenario").fill(PLAN)
    press(page, "Try in a scenario")
    press(page, "Compare the values")
    expect(page.locator("#values")).to_contain_text("Eta (H)", timeout=60_000)
    accessible()
    assert "H" not in http.service.store.snapshot().researchers

    press(page, "Adopt it")
    people = http.service.store.snapshot().researchers
    assert (people["H"].department, people["bo"].department) == ("Law", "Music")
    press(page, "Undo")
    assert supposed(http) == ["files", "transfer"]
