"""The real `coshare serve`, as a process on a loopback port."""

import csv
import io
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager

import httpx
import psutil
import pytest

from benchmarks.service import launch, load_test
from coshare.assessment.rules import load_rules
from coshare.assessment.scoring import under_rules
from coshare.config import Config
from coshare.graph_store.opening import open_store
from coshare.scheduler.recompute import recompute
from coshare.synthetic import synthetic_university
from tests.coshare.service.support import (
    UNIVERSITY,
    at_rest,
    eventually,
    paper,
    paper_csv,
    post,
    status,
    value,
)
from tests.support.writing import update

QUICK = {f"COSHARE_SERVICE__{key}_SECONDS": "0.1" for key in ("POLL", "DELAY", "SETTLE")}
VALUES = "MATCH (r:Researcher) WHERE r.shapley > 0.41 RETURN r.id, r.shapley"


@contextmanager
def serve(folder, store, *flags, **variables):
    arguments = ["serve", "--store", store, "--port", "0", "--workers", "1", *flags]
    with (
        launch(folder, arguments, QUICK | variables) as service,
        httpx.Client(base_url=service.url, trust_env=False, timeout=60) as http,
    ):
        yield service, http


def test_serve_takes_the_accuracy_flags_and_the_rules_of_the_store(embedded_location, tmp_path):
    with open_store(embedded_location) as store:
        update(store, lambda _: under_rules(UNIVERSITY, load_rules("vqr-2020-2024")))
    flags = {"method": "exact", "epsilon": 0.2, "tolerance": 0.3, "delta": 0.1, "seed": 7}
    arguments = [f"--{name}={setting}" for name, setting in flags.items()]
    with serve(tmp_path, embedded_location, *arguments, "--time-limit=9") as (_, http):
        [run] = eventually(lambda: http.get("/v1/runs").json()["items"])
    assert run["settings"].items() >= {**flags, "time_limit": 9}.items()
    assert run["settings"]["rules"]["name"] == "vqr-2020-2024"


def test_the_inbox_and_http_reach_cypher_the_api_and_the_reports(store, store_location, tmp_path):
    update(store, lambda _: UNIVERSITY)
    with serve(tmp_path, store_location, "--inbox", "inbox") as (service, http):
        at_rest(http)
        assert "1.40" not in http.get("/reports/researchers.html").text
        (tmp_path / "inbox" / "bad.csv").write_text(paper_csv("bad", -1, "p1"))
        (tmp_path / "inbox" / "good.csv").write_text(paper_csv("dropped", 1, "p1"))
        eventually(lambda: value(http, "p1") == 1.4)
        assert post(http, paper("posted", 0.7, "a1", "l1"))["state"] == "finished"

        expected = pytest.approx({"p1": 1.4, "a1": 0.75, "l1": 0.75})
        assert dict(store.query(VALUES).rows) == expected
        assert {key: value(http, key) for key in ("p1", "a1", "l1")} == expected
        at_rest(http)
        rows = csv.DictReader(io.StringIO(http.get("/reports/shapley.csv").text))
        values = {row["id"]: float(row["shapley"]) for row in rows}
        assert {key: figure for key, figure in values.items() if figure > 0.41} == expected
        page = http.get("/reports/researchers.html").text
        assert "1.40" in page
        assert "0.75" in page

        eventually(lambda: "Rejected 'bad.csv'" in service.log.read_text())
        assert "The inbox gave: publications 1 new" in service.log.read_text()
        metrics = http.get("/metrics").text
        assert 'coshare_submissions_total{outcome="rejected",source="inbox"} 1.0' in metrics
        service.process.terminate()
        assert service.process.wait(60) == 0
        assert "Traceback" not in service.log.read_text()


@pytest.mark.parametrize(
    ("store_location", "stop"),
    [("embedded", signal.SIGINT), ("neo4j", signal.SIGTERM)],
    indirect=["store_location"],
)
def test_a_stop_in_mid_run_leaves_the_store_whole(store, store_location, stop, tmp_path):
    update(store, lambda _: UNIVERSITY)
    before = recompute(store, Config().settings()).results
    update(store, lambda _: synthetic_university())
    endless = {"COSHARE_TOLERANCE": "1e-5", "COSHARE_EPSILON": "1e-5", "COSHARE_TIME_LIMIT": "900"}
    with serve(tmp_path, store_location, "--rules", "vqr-2020-2024", **endless) as (service, http):
        eventually(lambda: "ampling" in ((status(http)["running"] or {}).get("stage") or ""))
        http.post("/v1/submissions", json={"researchers": [{"id": "late"}]}).raise_for_status()
        service.process.send_signal(stop)
        assert service.process.wait(60) == 0
    assert "Traceback" not in service.log.read_text()
    assert (store.results(), store.runs()) == (before, [before.run])
    assert "late" in store.snapshot().researchers
    update(store, lambda _: UNIVERSITY)
    assert recompute(store, Config().settings(), full=True).fresh


def test_work_that_cannot_be_interrupted_does_not_hold_up_a_stop(embedded_location, tmp_path):
    with open_store(embedded_location) as store, serve(tmp_path, embedded_location) as started:
        service, http = started

        def stop_while_holding_the_store(data):
            with pytest.raises(httpx.ReadTimeout):
                http.post("/v1/submissions", json={"researchers": [{"id": "r1"}]}, timeout=0.5)
            service.process.terminate()
            assert service.process.wait(60) == 0
            return data

        update(store, stop_while_holding_the_store)
        assert not store.snapshot().researchers
    assert "Traceback" not in service.log.read_text()


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [([], 1, "Address already in use"), (["--inbox", "."], 2, "holds the working folder")],
)
def test_a_start_that_fails_gets_one_line_and_creates_nothing(tmp_path, flags, code, words):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        command = [sys.executable, "-m", "coshare", "serve", "--port", port, *flags]
        ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert ended.returncode == code
    (line,) = ended.stderr.splitlines()
    assert words in line
    assert not any(tmp_path.iterdir())


def test_the_load_test_finds_no_error_and_no_loss(embedded_location, tmp_path):
    data = tmp_path / "flat.csv"
    data.write_text(paper_csv("shared", 1, "r1", "r2"))
    figures = load_test(data, embedded_location, clients=3)
    assert (figures["errors"], figures["lost_submissions"]) == (0, 0)
    assert figures["submissions"] >= 3


def test_a_waiting_service_compiles_and_leaves_no_process(embedded_location, tmp_path):
    cache = tmp_path / "compiled"
    with serve(tmp_path, embedded_location, NUMBA_CACHE_DIR=str(cache)) as (service, http):
        eventually(lambda: "Compiling" in service.log.read_text())
        (compiler,) = psutil.Process(service.process.pid).children()
        assert compiler.nice() > psutil.Process().nice()
        assert http.get("/healthz").status_code == 200
        eventually(lambda: any(cache.rglob("*.code")))
        service.process.terminate()
        assert service.process.wait(60) == 0
        assert not compiler.is_running()
