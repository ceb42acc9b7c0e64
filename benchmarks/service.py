"""A service in a process of its own, and a load test of it.

Clients read and post while the service recomputes, and none may get an error or lose data:

    python -m benchmarks.service DATA_FOLDER [STORE]
"""

import os
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, TypeVar
from urllib.parse import quote

import httpx

from coshare.graph_store.opening import open_store

MOST_ROUNDS = 100
MOST_SECONDS = 90
PAUSE_SECONDS = 0.25
PATIENCE_SECONDS = 600

Found = TypeVar("Found")


class Launched(NamedTuple):
    """A running service: its process, where it listens, and the file of its log."""

    process: "subprocess.Popen[bytes]"
    url: str
    log: Path


@contextmanager
def launch(
    folder: Path, arguments: Sequence[str], variables: Mapping[str, str] | None = None
) -> Iterator[Launched]:
    """Run `coshare ARGUMENTS` in a folder until the block ends, and find where it listens."""
    log = folder / "service.log"
    with log.open("wb") as stream:
        command = [sys.executable, "-m", "coshare", *arguments]
        environment = {**os.environ, **(variables or {})}
        process = subprocess.Popen(command, cwd=folder, env=environment, stderr=stream)

    def address() -> re.Match[str] | None:
        if process.poll() is not None:
            raise RuntimeError(f"the service ended with {process.returncode}: {log.read_text()}")
        return re.search(r"Serving .* at (http://\S+)\n", log.read_text())

    try:
        yield Launched(process, eventually(address)[1], log)
    finally:
        process.kill()
        process.wait()


def eventually(find: Callable[[], Found | None], seconds: float = PATIENCE_SECONDS) -> Found:
    """Ask until the answer is true, ever less often, so as not to slow what is waited for."""
    began = time.monotonic()
    while not (found := find()):
        if (waited := time.monotonic() - began) > seconds:
            raise TimeoutError(f"waited {seconds} s in vain")
        time.sleep(min(0.01 + waited / 20, 0.5))
    return found


def outcome(http: httpx.Client, request_id: str) -> dict[str, Any]:
    """Wait until a run request has finished or failed, and return it."""

    def ended() -> dict[str, Any] | None:
        request = http.get(f"/v1/run-requests/{request_id}").raise_for_status().json()
        return request if request["state"] in ("finished", "failed") else None

    return eventually(ended)


@dataclass
class _Tally:
    """What the clients have seen. Their threads share it, and only append, so it needs no lock."""

    read_seconds: list[float] = field(default_factory=list)
    post_seconds: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    acknowledged: list[str] = field(default_factory=list)
    during_run: list[bool] = field(default_factory=list)


def load_test(data: Path, store: str, clients: int = 20) -> dict[str, float]:
    """Import `data` into an empty store, and load the service for the length of a full run.

    A submission is lost if it was acknowledged and the next run does not include it.
    """
    store = store if "://" in store else str(Path(store).resolve())
    importing = [sys.executable, "-m", "coshare", "import", str(data), "--store", store]
    subprocess.run(importing, check=True, capture_output=True)
    serving = ["serve", "--store", store, "--host", "127.0.0.1", "--port", "0"]
    tally = _Tally()
    with (
        TemporaryDirectory() as folder,
        launch(Path(folder), serving) as service,
        _connect(service.url) as http,
    ):
        _run(http)
        eventually(lambda: http.get("/reports/").is_success)
        people = [item["id"] for item in http.get("/v1/researchers?limit=1000").json()["items"]]
        began, run = time.monotonic(), http.post("/v1/runs", json={"full": True}).json()["id"]
        with ThreadPoolExecutor(clients) as pool:
            visits = [
                pool.submit(_visit, service.url, run, people, number, tally)
                for number in range(clients)
            ]
        loaded = time.monotonic() - began
        for visit in visits:
            visit.result()
        if error := outcome(http, run)["error"]:
            tally.errors.append(error)
        _run(http)
    with open_store(store) as opened:
        results = opened.results()
    computed = {link.publication_id for link in results.dataset.authorships} if results else set()
    for error in sorted(set(tally.errors)):
        print(error, file=sys.stderr)
    return {
        "clients": clients,
        "seconds": loaded,
        "requests": len(tally.read_seconds) + len(tally.post_seconds),
        "share_during_run": statistics.fmean(tally.during_run),
        "errors": len(tally.errors),
        "submissions": len(tally.acknowledged),
        "lost_submissions": len(set(tally.acknowledged) - computed),
        "read_median_seconds": statistics.median(tally.read_seconds),
        "read_longest_seconds": max(tally.read_seconds),
        "post_median_seconds": statistics.median(tally.post_seconds),
        "post_longest_seconds": max(tally.post_seconds),
    }


def _connect(url: str) -> httpx.Client:
    return httpx.Client(base_url=url, timeout=60, trust_env=False)


def _run(http: httpx.Client) -> None:
    if error := outcome(http, http.post("/v1/runs").json()["id"])["error"]:
        raise RuntimeError(error)


def _visit(url: str, run: str, people: Sequence[str], number: int, tally: _Tally) -> None:
    """Act as one client until the run ends. A round posts a publication and reads four things."""

    def ask(path: str, body: object = None) -> httpx.Response | None:
        began = time.monotonic()
        try:
            return http.request("POST" if body else "GET", path, json=body).raise_for_status()
        except httpx.HTTPError as error:
            tally.errors.append(repr(error))
            return None
        finally:
            (tally.post_seconds if body else tally.read_seconds).append(time.monotonic() - began)

    deadline = time.monotonic() + MOST_SECONDS
    with _connect(url) as http:
        for turn in range(MOST_ROUNDS):
            person = people[(number * MOST_ROUNDS + turn) % len(people)]
            key = f"load-{number}-{turn}"
            submission = {
                "publications": [{"id": key, "score": 0.7, "doi": f"10.5555/{key}"}],
                "authorships": [{"researcher_id": person, "publication_id": key}],
            }
            if ask("/v1/submissions", submission):
                tally.acknowledged.append(key)
            for path in (f"/v1/researchers/{quote(person)}", "/v1/departments", "/reports/"):
                ask(path)
            answer = ask(f"/v1/run-requests/{run}")
            going = answer is None or answer.json()["state"] in ("queued", "running")
            tally.during_run.append(going)
            if not going or time.monotonic() > deadline:
                return
            time.sleep(PAUSE_SECONDS)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        location = sys.argv[2] if len(sys.argv) > 2 else f"{scratch}/coshare.db"
        for name, figure in load_test(Path(sys.argv[1]), location).items():
            print(f"{name}: {figure:.4g}")
