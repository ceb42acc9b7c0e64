"""The office chooses which run outsiders see, so that they cannot subtract one from the next."""

from dataclasses import replace

import pytest

from tests.coshare.service.support import (
    READ_TOKEN,
    TOKEN,
    at_rest,
    bearer,
    eventually,
    paper,
    post,
    status,
)
from tests.support.commands import invoke
from tests.support.writing import update

OPTIONS = {"service": {"token": TOKEN, "read_token": READ_TOKEN}, "keep_runs": 1}


@pytest.fixture
def http(serving):
    with serving(**OPTIONS) as client:
        at_rest(client)
        yield client


def outside(http, path, **query):
    return http.get(path, params=query, headers=bearer(READ_TOKEN))


def all_that_outsiders_see(http):
    at_rest(http)
    paths = "/v1/institution", "/v1/departments", "/v1/committees", "/public-reports/"
    return [outside(http, path).raise_for_status().text for path in paths]


def test_a_new_grade_changes_nothing_for_outsiders_once_a_run_is_chosen(serving):
    with serving(**OPTIONS) as http:
        before, first = all_that_outsiders_see(http), status(http)["run_id"]
        answer = http.put("/v1/shown-run", json={"run_id": first}).json()
        assert answer == http.get("/v1/shown-run").json()
        assert "can reveal their grades" in answer["warning"]
        second = post(http, paper("new", 1, "p1"))["run_id"]
        assert all_that_outsiders_see(http) == before
        assert outside(http, "/v1/institution", run_id=second).status_code == 403
        assert http.get("/v1/institution").json()["run_id"] == second
    with serving(data=None, **OPTIONS) as http:
        assert all_that_outsiders_see(http) == before
        http.put("/v1/shown-run", json={"run_id": None})
        assert outside(http, "/v1/institution").json()["run_id"] == second
        eventually(lambda: second in outside(http, "/public-reports/").text)


def test_without_a_choice_every_run_is_shown_and_the_log_warns(serving, caplog):
    with serving(**OPTIONS) as http:
        newest = post(http, paper("new", 1, "p1"))["run_id"]
        assert outside(http, "/v1/institution").json()["run_id"] == newest
    assert "can work out one person's grade" in caplog.text


def test_only_the_full_token_chooses_and_only_a_finished_run(http):
    choice = {"run_id": None}
    assert http.put("/v1/shown-run", json=choice, headers=bearer(READ_TOKEN)).status_code == 403
    assert "No finished run '9'" in http.put("/v1/shown-run", json={"run_id": "9"}).json()["detail"]


def test_no_other_run_stands_in_for_a_chosen_one_that_is_lost(http):
    update(
        http.service.store,
        lambda data: replace(data, office=data.office.with_setting("shown_run", "0000-lost")),
    )
    eventually(lambda: outside(http, "/v1/institution").status_code == 503)
    eventually(lambda: not outside(http, "/public-reports/").is_success)


def test_the_command_chooses_for_the_service_and_for_public_reports(http, tmp_path):
    store, first = ("--store", http.service.config.store), status(http)["run_id"]
    assert "every new run" in invoke("show-run", *store)
    assert first in invoke("show-run", 1, *store)
    second = post(http, paper("new", 1, "p1"))["run_id"]
    assert status(http)["shown_run_id"] == first
    assert f"Public: run {first}" in invoke("status", *store)
    invoke("report", "--public", "--out", tmp_path / "public", *store)
    page = (tmp_path / "public" / "index.html").read_text("utf-8")
    assert (first in page, second in page) == (True, False)
    invoke("show-run", "--every", *store)
    eventually(lambda: status(http)["shown_run_id"] == second)
