"""A university whose values can be worked out by hand, and ways to talk to its service."""

import threading
from contextlib import contextmanager
from functools import partial

import httpx
import uvicorn

from benchmarks import service as benchmark
from coshare.config import Config
from coshare.graph_store.model import Publication, Researcher
from coshare.graph_store.opening import open_store
from coshare.service.checks import read_schedule
from coshare.service.folder import claim_folder
from coshare.service.server import listen, server_settings
from coshare.service.service import Service
from tests.graph_store.samples import dataset
from tests.support.writing import update

TOKEN, READ_TOKEN = "full-0123456789abcdef", "read-0123456789abcdef"

# Everyone has a paper of their own worth 0.4, and so one free slot. Law is too small to be
# shown, which leaves one of the two large departments withheld as well.
DEPARTMENTS = {"Physics": 6, "Arts/Music": 5, "Law": 2}
PEOPLE = {
    f"{name[0].lower()}{number}": name
    for name, size in DEPARTMENTS.items()
    for number in range(1, size + 1)
}
UNIVERSITY = dataset(
    [Researcher(key, f"Researcher {key}", department) for key, department in PEOPLE.items()],
    [Publication(f"own-{key}", 0.4) for key in PEOPLE],
    [(key, f"own-{key}") for key in PEOPLE],
    [("Ethics", "l1"), ("Ethics", "p1")],
)

eventually = partial(benchmark.eventually, seconds=180)


@contextmanager
def _client(service, headers):
    server = uvicorn.Server(server_settings(service))
    listener = listen("127.0.0.1", 0)
    url = f"http://127.0.0.1:{listener.getsockname()[1]}"
    thread = threading.Thread(target=server.run, args=([listener],))
    thread.start()
    try:
        with httpx.Client(
            base_url=url, headers=headers, follow_redirects=True, trust_env=False, timeout=60
        ) as http:
            http.desk = server.config.app.state.desk
            yield http
    finally:
        server.should_exit = True
        thread.join()


@contextmanager
def serve(folder, data=UNIVERSITY, service=None, **keys):
    """A client of the service within this process, on a real store and a loopback port."""
    quick = {"poll_seconds": 0.05, "delay_seconds": 0, "settle_seconds": 0}
    options = {"folder": folder / "service", **quick, **(service or {})}
    config = Config(workers=1, service=options, **{"store": str(folder / "coshare.db"), **keys})
    with claim_folder(config.service.folder), open_store(config.store) as store:
        if data:
            update(store, lambda _: data)
        running = Service(config, store, read_schedule(config.service))
        headers = bearer(TOKEN) if config.service.token else {}
        with running.running(), _client(running, headers) as http:
            http.service = running
            yield http


def paper(key, score, *authors):
    return {
        "publications": [{"id": key, "score": score}],
        "authorships": [{"researcher_id": author, "publication_id": key} for author in authors],
    }


def paper_csv(key, score, *authors):
    rows = [f"{author},{key},{score}\n" for author in authors]
    return "".join(["researcher_id,publication_id,score\n", *rows])


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def post(http, submission):
    """Submit, and return the run request once it has ended."""
    receipt = http.post("/v1/submissions", json=submission).raise_for_status().json()
    return benchmark.outcome(http, receipt["run_request_id"])


def run(http, **options):
    request = http.post("/v1/runs", json=options).raise_for_status().json()
    return benchmark.outcome(http, request["id"])


def value(http, researcher):
    """None while there is no run."""
    shapley = http.get(f"/v1/researchers/{researcher}").json().get("shapley")
    return shapley and round(shapley, 9)


def status(http):
    return http.get("/v1/status").json()


def at_rest(http):
    """Wait until nothing is left to compute, and the reports have caught up."""

    def resting():
        now = status(http)
        busy = now["running"] or now["queued"] or now["jobs"]["reports"]["running"]
        return not busy and now["run_id"] and now["run_id"] == now["reports_run_id"]

    eventually(resting)


class Gate:
    """Holds up the calls of a real store's method until it is opened."""

    def __init__(self, monkeypatch, store, method):
        self._reached, self._open = threading.Event(), threading.Event()
        self.calls = 0
        original = getattr(store, method)

        def held(*arguments, **options):
            self.calls += 1
            self._reached.set()
            self._open.wait(180)
            return original(*arguments, **options)

        monkeypatch.setattr(store, method, held)

    def reached(self):
        assert self._reached.wait(180)

    def open(self):
        self._open.set()
