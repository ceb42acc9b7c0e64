"""A director's pages, and the office's pages of answers and roles."""

import html
import io
import re

import pytest
from openpyxl import load_workbook

from tests.coshare.desk.support import (
    BEHIND_A_PROXY,
    COMETS,
    DUST,
    HOSTILE,
    LENSES,
    MIRRORS,
    QUASARS,
    notice,
    part,
    person,
    shown,
    signed_in,
)
from tests.coshare.reports.reading import words
from tests.coshare.service.support import at_rest

PHYSICS = {"name": "Physics"}


@pytest.fixture
def office(serving):
    with serving(service=BEHIND_A_PROXY) as http, signed_in(http) as user:
        at_rest(http)
        user.send("users/add", login="Head", role="director", department="Physics")
        user.api = http
        yield user


@pytest.fixture
def head(office):
    with person(office.http, "head") as director:
        yield director


def filed(office):
    rows = office.api.get("/v1/approval", params={"department": "Physics"}).json()["rows"]
    return {row["publication_id"] for row in rows}


def change(head, **parts):
    head.open("director/change", **PHYSICS, **parts)
    return head.send("director/change", **PHYSICS, **parts)


def test_a_director_arrives_at_their_department_and_sees_no_other(head):
    page = shown(head.first_page)
    assert head.first_page.url.params["name"] == "Physics"
    assert "Physics" in shown(head.open("director"))
    assert "Score 3.1 Slots filled 4 of 4" in page
    assert not any(it in page for it in ("Law", "Torts", "Cy", "Upload"))


def test_a_change_is_priced_before_it_is_made_and_logged_under_the_login(office, head):
    swap = {"add": DUST, "under": "ada", "withdraw": COMETS}
    preview = part(head.open("director/change", **PHYSICS, **swap), "change")
    assert "costs the institution 0.9 points" in preview
    assert DUST not in filed(office)
    page = head.send("director/change", **PHYSICS, **swap, note="A prize")
    assert "0.9 points" in notice(page)
    assert "Undo" not in notice(page)
    assert (DUST in filed(office), COMETS in filed(office)) == (True, False)
    assert "Dust" in part(page, "changes")
    entry = office.api.get("/v1/log").json()["items"][0]
    assert (entry["by"], entry["login"], entry["note"]) == ("head", "head", "A prize")
    assert "verified" in shown(office.open("log"))

    change(head, restore=DUST)
    change(head, restore=COMETS)
    assert (DUST in filed(office), COMETS in filed(office)) == (False, True)


def test_a_shared_product_is_withdrawn_from_all_its_authors_as_one_change(office, head):
    page = change(head, withdraw=MIRRORS)
    assert MIRRORS not in filed(office)
    assert part(page, "changes").count("Withdrawn") == 1


def test_a_scenario_says_that_it_keeps_an_approved_department(office, head):
    head.send("director/approve", **PHYSICS)
    office.api.post("/v1/scenarios", json={"name": "Less", "without": ["cy"]}).raise_for_status()
    assert "have approved their selection" in shown(office.open("scenario", name="Less"))


def test_a_change_whose_cost_has_changed_since_its_preview_is_not_made(office, head):
    wanted = {**PHYSICS, "add": DUST, "under": "ada"}
    head.open("director/change", **wanted)
    office.send("grade", publication=DUST, points="0.2")
    page = head.send("director/change", **wanted)
    assert "has changed since you looked" in notice(page)
    assert DUST not in filed(office)
    head.send("director/change", **wanted)
    assert DUST in filed(office)


def test_a_refusal_does_not_quote_the_offices_decision(office, head):
    office.send("decide", publication=LENSES, decision="pin", researcher="bo", note="Secret")
    page = shown(head.open("director/change", **PHYSICS, withdraw=LENSES))
    assert "Ask the office" in page
    assert "Secret" not in page + shown(head.open("director", **PHYSICS))


def test_an_approval_holds_until_the_office_reopens_it(office, head):
    assert "Waiting" in part(office.open("answers"), "departments")
    page = head.send("director/approve", **PHYSICS)
    assert "By head" in part(page, "approval")
    assert "director/change" not in page.text
    assert "is approved" in notice(change(head, withdraw=QUASARS))
    refused = office.send("decide", publication=DUST, decision="pin")
    assert "must reopen" in notice(refused)
    office.send("grade", publication=DUST, points="1")
    assert DUST not in filed(office)
    page = office.open("answers")
    assert "Physics Approved head" in part(page, "departments")
    assert "costs 0.3 points" in shown(page)
    assert "Ada" not in part(page, "unranked")

    assert "gains 0.3" in notice(office.send("reopen", **PHYSICS))
    assert DUST in filed(office)
    assert "reopened it" in part(head.open("director", **PHYSICS), "approval")


def test_a_selection_that_moved_behind_the_page_is_not_approved(office, head):
    office.send("decide", publication=DUST, decision="pin")
    assert "nothing was approved" in notice(head.send("director/approve", **PHYSICS))
    assert "Approved" in notice(head.send("director/approve", **PHYSICS))


def test_a_director_approves_over_http_too(office, head):
    asked = {"department": "Physics"}
    stamp = head.http.get("/v1/approval", params=asked).json()["stamp"]
    assert head.http.post("/v1/approval", json=asked | {"stamp": "old"}).status_code == 422
    done = head.http.post("/v1/approval?by=Rector", json=asked | {"stamp": stamp}).json()
    assert (done["status"], done["by"], len(done["rows"])) == ("approved", "head", 4)
    answers = office.api.get("/v1/answers").json()
    assert [it["researcher_id"] for it in answers["unranked"]] == ["cy"]
    assert office.api.delete("/v1/approval", params=asked).json()["log_entry"]
    assert (
        office.api.delete("/v1/approval", params=asked).json()["code"] == "approvals.not_approved"
    )


def test_the_workbooks_hold_the_department_and_those_yet_to_answer(office, head):
    def sheet(page, name):
        return list(load_workbook(io.BytesIO(page.content))[name].values)

    own = sheet(head.open("director/workbook", **PHYSICS), "Selection")
    assert {row[0] for row in own[1:]} == {"ada", "bo"}
    waiting = sheet(office.open("files/answers.xlsx"), "researchers")
    assert [row[0] for row in waiting] == ["researcher_id", "cy", "ada", "bo"]


def test_a_role_that_is_taken_away_ends_with_the_next_request(office, head):
    page = office.open("users")
    [remove] = re.findall(r'formaction="([^"]*users/remove[^"]*)"', page.text)
    office.send(html.unescape(remove).partition("desk/")[2])
    assert head.send("director/approve", **PHYSICS).status_code == 403
    assert head.open("director", **PHYSICS).status_code == 403
    assert "which is head." in words(head.open().text)
    office.send("undo", number=office.api.get("/v1/log").json()["items"][0]["number"])
    assert head.open("director", **PHYSICS).status_code == 200


def test_the_office_gives_roles_at_the_desk_and_over_http(office):
    office.open("users")
    page = office.send("users/add", login=HOSTILE, role="researcher", person="nicolo")
    assert HOSTILE not in page.text
    assert "Ada Nicolò" in part(page, "roles")
    assert "Nobody" in notice(office.send("users/add", login="x", role="researcher", person="zz"))
    office.api.post("/v1/users", json={"login": "dean", "role": "reader"}).raise_for_status()
    with person(office.http, "Dean") as dean:
        assert dean.http.get("/v1/me").json()["reader"] is True
        office.api.delete("/v1/users", params={"login": "dean"}).raise_for_status()
        assert dean.http.get("/v1/me").json()["reader"] is False
    listed = office.api.get("/v1/users").json()["items"]
    assert [it["role"] for it in listed] == ["director", "researcher"]
