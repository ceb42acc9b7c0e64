"""Pulling from a real SQLite warehouse, and pushing back to it."""

import sqlite3
from contextlib import closing

import pytest

from benchmarks.service import outcome
from coshare.assessment.rules import load_rules
from coshare.campaign.core.log import Editor
from coshare.campaign.settings import adopt_rules
from coshare.scheduler import jobs
from coshare.service import service
from tests.coshare.service.support import Gate, at_rest, eventually, paper, post, run, status, value


class Warehouse:
    def __init__(self, path):
        self.path, self.url = path, f"sqlite:///{path}"

    def sql(self, statement):
        with closing(sqlite3.connect(self.path, timeout=60, isolation_level=None)) as connection:
            return connection.execute(statement).fetchall()


@pytest.fixture
def warehouse(tmp_path):
    warehouse = Warehouse(tmp_path / "warehouse.db")
    for table in (
        "researchers AS SELECT 'r1' AS id",
        "publications AS SELECT 'p1' AS id, 0.4 AS score",
        "authorships AS SELECT 'r1' AS researcher_id, 'p1' AS publication_id",
    ):
        warehouse.sql(f"CREATE TABLE {table}")
    return warehouse


@pytest.fixture
def pulling(serving, warehouse):
    def start(destination=warehouse.url, **options):
        urls = {"source": warehouse.url, "destination": destination}
        return serving(data=None, warehouse=urls, service=options)

    return start


def job(http, name):
    return status(http)["jobs"][name]


def test_the_schedule_pulls_recomputes_and_pushes(pulling, warehouse):
    with pulling(schedule="every second") as http:
        eventually(lambda: job(http, "push")["last_success"])
        warehouse.sql("UPDATE publications SET score = 0.7")
        eventually(lambda: warehouse.sql("SELECT shapley FROM coshare_shapley") == [(0.7,)])
        assert warehouse.sql("SELECT run_id FROM coshare_run") == [(status(http)["run_id"],)]


def test_a_pull_is_made_up_for_at_the_start_only_if_it_was_missed(pulling, warehouse, tmp_path):
    with pulling(schedule="@yearly") as http:
        at_rest(http)
    warehouse.sql("UPDATE publications SET score = 0.7")
    with pulling(schedule="@yearly") as http:
        at_rest(http)
        assert (value(http, "r1"), job(http, "pull")["last_success"]) == (0.4, None)
    (tmp_path / "service" / "last-pull.txt").write_text("2020-06-01T00:00:00+00:00")
    with pulling(schedule="@yearly") as http:
        assert eventually(lambda: value(http, "r1") == 0.7)


def test_a_submission_that_had_no_run_before_a_stop_gets_one_at_the_start(pulling):
    with pulling(schedule="@yearly", delay_seconds=3600) as http:
        at_rest(http)
        http.post("/v1/submissions", json=paper("new", 1, "r1"))
    with pulling(schedule="@yearly") as http:
        assert eventually(lambda: value(http, "r1") == 1.4)


def test_a_new_warehouse_or_a_new_store_is_pulled_at_once(serving, pulling, tmp_path):
    with serving(service={"schedule": "@yearly"}) as http:
        at_rest(http)
    for _ in range(2):
        with pulling(schedule="@yearly") as http:
            assert eventually(lambda: value(http, "r1") == 0.4)
        for file in tmp_path.glob("coshare.db*"):
            file.unlink()


def test_a_pull_on_request_keeps_what_was_submitted(pulling, warehouse):
    with pulling() as http:
        at_rest(http)
        post(http, paper("new", 1, "r1"))
        warehouse.sql("UPDATE publications SET score = 0.7")
        run(http, pull=True)
        assert value(http, "r1") == 1.7


def test_a_pull_cannot_be_asked_for_without_a_warehouse(shared):
    assert shared.post("/v1/runs", json={"pull": True}).status_code == 409


def test_a_mirror_follows_deletions_but_takes_no_submission_and_no_cut_off_table(
    pulling, warehouse
):
    with pulling(replace=True) as http:
        at_rest(http)
        assert http.post("/v1/submissions", json=paper("new", 1, "r1")).status_code == 409
        post(http, {"means": [{"sector": "FIS/01", "mean": 0.7}]})
        warehouse.sql("INSERT INTO researchers VALUES ('r2')")
        warehouse.sql("UPDATE authorships SET researcher_id = 'r2'")
        run(http, pull=True)
        assert (value(http, "r1"), value(http, "r2")) == (0, 0.4)
        assert http.service.store.snapshot().office.means
        warehouse.sql("DELETE FROM researchers WHERE id = 'r1'")
        assert "would delete 1 of the 2" in run(http, pull=True)["error"]
        assert len(http.service.store.snapshot().researchers) == 2


def test_a_pull_does_not_bring_back_the_rules_that_it_began_under(pulling, monkeypatch):
    with pulling() as http:
        at_rest(http)
        gate = Gate(monkeypatch, service, "read")
        request = http.post("/v1/runs", json={"pull": True}).json()
        gate.reached()
        adopt_rules(http.service.store, load_rules("vqr-2020-2024"), Editor("Office"))
        gate.open()
        outcome(http, request["id"])
        assert http.get("/v1/institution").json()["rules"] == "vqr-2020-2024"


def test_a_failed_pull_or_push_stops_nothing_and_is_retried(
    pulling, warehouse, tmp_path, monkeypatch
):
    monkeypatch.setattr(jobs, "FIRST_RETRY_SECONDS", 0.05)
    warehouse.sql("UPDATE publications SET score = -1")
    results = Warehouse(tmp_path / "unmounted" / "results.db")
    with pulling(destination=results.url) as http:
        assert "-1" in eventually(lambda: job(http, "pull")["error"])
        assert not (tmp_path / "service" / "last-pull.txt").exists()
        post(http, {"researchers": [{"id": "r1"}], **paper("new", 1, "r1")})
        assert "Cannot connect" in eventually(lambda: job(http, "push")["error"])
        at_rest(http)
        results.path.parent.mkdir()
        eventually(lambda: job(http, "push")["last_success"])
        warehouse.sql("UPDATE publications SET score = 0.4")
        eventually(lambda: results.sql("SELECT shapley FROM coshare_shapley") == [(1.4,)])
