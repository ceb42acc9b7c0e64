"""Any run of the history over HTTP, and what outsiders can learn from that history: nothing."""

import re

import pytest

from benchmarks.desk import DeskUser
from coshare.reports.folder import explanation_path
from tests.coshare.desk.support import made, stranger
from tests.coshare.service.support import (
    READ_TOKEN,
    TOKEN,
    at_rest,
    bearer,
    eventually,
    paper,
    post,
)
from tests.support.commands import invoke

OPTIONS = {"service": {"token": TOKEN, "read_token": READ_TOKEN}}
OPEN_TO_READ = "/v1/institution", "/v1/departments", "/v1/committees", "/v1/forecast"


@pytest.fixture
def http(serving):
    """Between its two runs, p1 of Physics and of Ethics has gained a paper worth 0.7."""
    with serving(**OPTIONS) as client:
        at_rest(client)
        post(client, paper("new", 0.7, "p1"))
        at_rest(client)
        yield client


def test_a_name_finds_its_run_on_every_route_until_it_is_undone(http):
    named = http.put("/v1/runs/1/name", json={"name": "Spring"}, params={"by": "Vera"}).json()
    assert named["name"] == "Spring"
    assert http.put("/v1/runs/spring/name", json={"name": "Spring"}).json()["entry"] is None
    assert [run["name"] for run in http.get("/v1/runs").json()["items"]] == [None, "Spring"]
    assert http.get("/v1/runs/Spring").json()["id"] == named["run_id"]
    for path in ("/v1/researchers/p1", "/v1/explanations/researchers/p1"):
        then, now = (http.get(path, params=it).json() for it in ({"run_id": "Spring"}, {}))
        assert (then["shapley"], now["shapley"]) == pytest.approx((0.4, 1.1))
    for page in ("", explanation_path("researcher", "p1")):
        assert "<strong>Spring</strong>" in http.get(f"/reports/runs/Spring/{page}").text
    for run, name, status in (("2", "spring", 422), ("2", "7", 422), ("9", "Other", 404)):
        assert http.put(f"/v1/runs/{run}/name", json={"name": name}).status_code == status
    removed = http.delete("/v1/runs/Spring/name").json()
    assert (removed["name"], http.get("/v1/runs/Spring").status_code) == (None, 404)
    assert "Spring" not in http.get("/reports/runs/1/").text
    http.post("/v1/undo", json={"number": removed["entry"]}).raise_for_status()
    assert http.get("/v1/runs/1").json()["name"] == "Spring"


def test_a_name_given_by_a_command_reaches_the_reports(http):
    invoke("keep", "Summer", "--store", http.service.store.location)
    eventually(lambda: "<strong>Summer</strong>" in http.get("/reports/").text)


def test_trends_come_a_run_at_a_time_and_say_which_are_comparable(http):
    page = http.get("/v1/trends", params={"name": "Physics"}).json()
    values = [[it["shapley"] for it in run["scores"]] for run in page["items"]]
    assert values == [[pytest.approx(3.1)], [pytest.approx(2.4)]]
    assert [run["differences"] for run in page["items"]] == [[], []]
    older = http.get("/v1/trends", params={"kind": "committee", "offset": 1}).json()
    assert (older["count"], [it["name"] for it in older["items"][0]["scores"]]) == (2, ["Ethics"])
    assert http.get("/v1/trends", params={"named": True}).json()["items"] == []


def test_a_comparison_lists_what_moved_and_counts_the_rest(http):
    found = http.get("/v1/comparison", params={"before": 1}).json()
    changes = [(it["name"], it["status"], it["change"]) for it in found["items"]]
    assert changes == [(it, "proven", pytest.approx(0.7)) for it in ("Physics", "Ethics", "p1")]
    assert found["steady"] == {"departments": 2, "committees": 0, "researchers": 12}
    assert (found["confidence"], found["differences"]) == (0.98, [])
    assert http.get("/v1/comparison", params={"before": 2, "after": 1}).status_code == 422
    assert http.get("/v1/comparison", params={"before": 3}).status_code == 404


def test_no_history_lets_an_outsider_work_out_a_grade(serving):
    """The two runs differ by one grade, so any figure of both would give it away."""
    with serving(**OPTIONS) as http, stranger(http) as browser, stranger(http) as outsider:
        at_rest(http)
        post(http, paper("own-p1", 0.7, "p1"))
        shown = http.put("/v1/shown-run", json={"run_id": "2"}).json()["run_id"]
        at_rest(http)
        office = DeskUser(browser, "Office", TOKEN)
        links = made(office.send("share/directors", department="Physics", with_values="true"))
        links |= made(office.send("share/committees")) | made(
            office.send("share/researchers", person="p2")
        )
        index = outsider.get("/public-reports/", headers=bearer(READ_TOKEN)).text
        group_pages = {
            f"/public-reports/{it}" for it in re.findall(r'"(departments/[^"]+)"', index)
        }
        assert len(links) == 3
        assert group_pages
        paths = [*OPEN_TO_READ, "/public-reports/", *sorted(group_pages), *links.values()]

        def ask(path, **query):
            return outsider.get(path, params=query, headers=bearer(READ_TOKEN))

        before = [ask(path).raise_for_status().text for path in paths]
        for run, name in (("1", "Before the regrade"), ("2", "After the regrade")):
            http.put(f"/v1/runs/{run}/name", json={"name": name}).raise_for_status()
        eventually(lambda: "After the regrade" in http.get("/reports/").text)
        at_rest(http)
        assert [ask(path).text for path in paths] == before
        first = http.get("/v1/runs/1").json()["id"]
        for text in before:
            assert [it for it in ('id="trend"', 'class="trend"', first) if it in text] == []
        for called in ("1", first, "Before the regrade"):
            assert {ask(path, run_id=called).status_code for path in OPEN_TO_READ} == {403}
            assert ask(f"/reports/runs/{called}/").status_code == 403
            for link in links.values():
                assert ask(link, run=called, run_id=called).status_code in (200, 422)
                assert first not in ask(link, run=called, run_id=called).text
        for path in ("/v1/trends", "/v1/runs", f"/v1/runs/{shown}", "/v1/comparison"):
            assert ask(path).status_code == 403
        for path in ("/desk/history/trends", "/desk/history/trends.xlsx", "/desk/history/compare"):
            assert ask(path).status_code == 401
        own_page = sorted(group_pages)[0].replace("public-reports", "reports/runs/2")
        assert 'id="trend"' in http.get(own_page).text
