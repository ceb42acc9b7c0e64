"""When the service computes, and what it shows meanwhile."""

import shutil
from dataclasses import replace

import pytest

from benchmarks.service import outcome
from coshare.config import Config
from coshare.graph_store.errors import StoreError
from coshare.graph_store.model import Publication
from coshare.graph_store.opening import open_store
from coshare.scheduler import jobs
from coshare.scheduler.recompute import recompute
from coshare.service import computing, run_queue
from tests.coshare.service.support import (
    Gate,
    at_rest,
    eventually,
    paper,
    post,
    run,
    status,
    value,
)
from tests.support.environment import ROOT
from tests.support.writing import update


@pytest.fixture
def other(embedded_location):
    """The same store, as another process would open it."""
    with open_store(embedded_location) as store:
        yield store


def rescore(store, key, score):
    update(
        store,
        lambda old: replace(old, publications={**old.publications, key: Publication(key, score)}),
    )


def submit(http, submission):
    return http.post("/v1/submissions", json=submission).json()["run_request_id"]


def state(http, request_id):
    return http.get(f"/v1/run-requests/{request_id}").json()


def test_a_run_is_finished_only_once_its_results_are_stored(http, monkeypatch):
    gate = Gate(monkeypatch, http.service.store, "publish")
    request = submit(http, paper("new", 1, "p1"))
    gate.reached()
    assert (state(http, request)["state"], value(http, "p1")) == ("running", 0.4)
    gate.open()
    assert outcome(http, request)["run_id"] == http.service.store.results().run.id


def test_a_finished_request_is_readable_at_once(serving):
    with serving(service={"poll_seconds": 3600}) as http:
        at_rest(http)
        post(http, paper("new", 1, "p1"))
        assert value(http, "p1") == 1.4


def test_submissions_during_a_run_trigger_one_more(http, monkeypatch):
    gate = Gate(monkeypatch, http.service.store, "publish")
    first = submit(http, paper("first", 1, "p1"))
    gate.reached()
    second, third = submit(http, paper("second", 1, "p2")), submit(http, paper("third", 1, "p3"))
    assert first != second == third == status(http)["queued"]["id"]
    gate.open()
    assert outcome(http, second)["run_id"].startswith("0003-")
    assert [value(http, key) for key in ("p1", "p2", "p3")] == [1.4] * 3


def test_what_another_process_imports_during_a_run_triggers_the_next(http, other, monkeypatch):
    gate = Gate(monkeypatch, http.service.store, "publish")
    submit(http, paper("new", 1, "p1"))
    gate.reached()
    rescore(other, "own-p2", 0.7)
    gate.open()
    assert eventually(lambda: value(http, "p2") == 0.7)


def test_a_run_that_another_process_publishes_reaches_the_api_and_the_reports(http, other):
    rescore(other, "own-p2", 0.7)
    published = recompute(other, Config().settings()).results.run.id
    eventually(lambda: status(http)["reports_run_id"] == published)
    assert value(http, "p2") == 0.7
    assert http.get("/reports/run.json").json()["run_id"] == published


def test_a_request_waits_while_another_process_computes(http, other):
    with other.computing():
        request = submit(http, paper("new", 1, "p1"))
        eventually(lambda: "Waiting" in (state(http, request)["stage"] or ""))
        assert len(other.runs()) == 1
    assert outcome(http, request)["state"] == "finished"


def test_the_wait_for_another_process_has_a_limit_and_the_run_is_made_up_for(
    http, other, monkeypatch
):
    monkeypatch.setattr(computing, "LONGEST_WAIT_SECONDS", 0)
    with other.computing():
        assert "another process has been computing" in post(http, paper("new", 1, "p1"))["error"]
    assert eventually(lambda: value(http, "p1") == 1.4)


def test_failures_push_no_good_run_out_of_the_history(serving):
    with serving(keep_runs=2, rules="vqr-2020-2024") as http:
        good = {run(http, full=True)["run_id"] for _ in range(2)}
        for _ in range(3):
            assert run(http, accuracy={"method": "bounds"})["state"] == "failed"
        assert good <= {kept.id for kept in http.service.store.runs()}


def test_only_a_full_run_is_repeated_when_nothing_has_changed(http):
    current = status(http)["run_id"]
    answer = http.post("/v1/runs")
    assert answer.status_code == 202
    assert http.get(answer.headers["location"]).json()["id"] == answer.json()["id"]
    assert outcome(http, answer.json()["id"])["run_id"] == current
    assert run(http, full=True)["run_id"].startswith("0002-")


def test_a_run_gives_up_when_the_service_stops(serving, other, monkeypatch):
    with serving() as http:
        at_rest(http)
        gate = Gate(monkeypatch, http.service.store, "solutions")
        submit(http, paper("new", 1, "p1"))
        gate.reached()
        http.service.stopping.set()
        gate.open()
    assert len(other.runs()) == 1


def test_an_empty_store_has_no_run_until_data_comes(serving):
    with serving(data=None) as http:
        assert "no researchers" in run(http)["error"]
        assert status(http)["jobs"]["compute"]["error"] is None
        assert http.get("/readyz").is_success
        assert {http.get(path).status_code for path in ("/v1/researchers", "/reports/")} == {503}
        request = post(http, {"researchers": [{"id": "r1"}], **paper("new", 1, "r1")})
        assert request["run_id"].startswith("0001-")


def test_a_refused_run_says_why_keeps_the_old_values_and_is_not_retried(serving, monkeypatch):
    pause, retries, ask = 12_345, [], jobs.Job.request

    def noting_retries(job, delay=0):
        if job.name == "compute" and delay == pause:
            retries.append(job)
        ask(job, delay)

    monkeypatch.setattr(jobs, "FIRST_RETRY_SECONDS", pause)
    monkeypatch.setattr(jobs.Job, "request", noting_retries)
    with serving() as http:
        at_rest(http)
    with serving(rules="vqr-2020-2024", method="bounds") as http:
        request = run(http)
        assert (request["state"], "method bounds" in request["error"]) == ("failed", True)
        assert value(http, "p1") == 0.4
        assert eventually(lambda: http.get("/v1/runs").json()["items"][0]["outcome"] == "failed")
        job = http.service.jobs["compute"]
        eventually(lambda: job.state.error and not job.state.running)
        job.stop()
        job.join()
        assert retries == []


def test_a_store_that_fails_makes_the_service_unready_until_it_is_back(serving, monkeypatch):
    def down():
        raise StoreError("cannot reach the store")

    monkeypatch.setattr(jobs, "FIRST_RETRY_SECONDS", 0.01)
    with serving() as http:
        at_rest(http)
        with monkeypatch.context() as outage:
            outage.setattr(http.service.store, "entries", down)
            rescore(http.service.store, "own-p1", 1.4)
            assert run(http)["error"] == "cannot reach the store"
            eventually(lambda: http.get("/readyz").status_code == 503)
            assert (http.get("/healthz").status_code, value(http, "p1")) == (200, 0.4)
        assert eventually(lambda: value(http, "p1") == 1.4 and http.get("/readyz").is_success)


def test_pooled_rules_reach_the_api_and_the_reports(serving):
    with serving(rules="vqr-2020-2024") as http:
        for number in range(3):
            post(http, paper(f"new-{number}", "Eccezionale", "l1"))
        at_rest(http)
        # Law has five slots, so l1 can file four products, which is twice the old quota.
        law = http.get("/v1/departments/Law").json()
        assert (law["shapley"], law["expected"]) == (pytest.approx(3.8), 5)
        # Alone, l1 has two slots. l2 brings the rest, and earns half of the 1.4 that they hold.
        assert (value(http, "l1"), value(http, "l2")) == (2.7, 1.1)
        assert http.get("/reports/run.json").json()["settings"]["rules"]["name"] == "vqr-2020-2024"
        assert http.get("/public-reports/").is_success


def test_the_results_of_release_1_are_served_until_a_new_run_is_there(serving, embedded_location):
    shutil.copy(ROOT / "tests/graph_store/release_1/embedded.sqlite", embedded_location)
    with open_store(embedded_location) as other, other.computing(), serving(data=None) as http:
        view = http.service.current.view
        assert eventually(lambda: status(http)["reports_run_id"]).startswith("0002-")
        http.service.current.refresh()
        assert http.service.current.view is view


def test_old_requests_are_forgotten(http, monkeypatch):
    monkeypatch.setattr(run_queue, "REQUESTS_KEPT", len(http.service.run_queue.requests))
    ids = [run(http)["id"] for _ in range(run_queue.REQUESTS_KEPT + 1)]
    assert list(http.service.run_queue.requests) == ids[1:]
