"""How long the desk's pages and a pin take on a large university, at rest and during a run."""

import re
import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import httpx

from benchmarks.bench import Bench, Row, coshare
from benchmarks.service import eventually, launch
from coshare.assessment.rules import load_rules
from coshare.assessment.selection.choice import Choice
from coshare.campaign.core.selection import standing_selection
from coshare.graph_store.opening import open_store

RULES = "vqr-2020-2024"
PINS = 5
SAMPLING_SECONDS = 120
"""How long to wait for a run to get past its preparations."""
_HIDDEN_FIELD = re.compile(r'name="(form_token|back|seen|stamp)" value="([^"]*)"')


class DeskUser:
    """A user of the desk, who sends forms as a browser does, with the last page's hidden fields.

    Without a name, the client's own headers must say who it is.
    """

    def __init__(self, http: httpx.Client, name: str | None = None, token: str = "") -> None:
        self.http = http
        self._hidden: dict[str, str] = {}
        given = {"name": name, "token": token}
        self.first_page = self._note(
            http.get("/desk/") if name is None else http.post("/desk/sign-in", data=given)
        )

    def open(self, page: str = "", /, **query: Any) -> httpx.Response:
        return self._note(self.http.get(f"/desk/{page}", params=query))

    def send(self, action: str, files: Any = None, **fields: Any) -> httpx.Response:
        """Send a form, and return the page that it leads to."""
        data = self._hidden | fields
        return self._note(self.http.post(f"/desk/{action}", data=data, files=files))

    def _note(self, page: httpx.Response) -> httpx.Response:
        found = _HIDDEN_FIELD.findall(page.text)
        self._hidden |= {name: value.replace("&amp;", "&") for name, value in found}
        return page


def desk(bench: Bench) -> Iterator[Row]:
    folder, data = bench.folder(), bench.university("chulalongkorn")
    coshare(folder, "import", data, "--rules", RULES)
    coshare(folder, "select", "--out", "out")  # fills the compiler's cache
    selection = _selection(folder / "coshare.db")
    pins = _costly_pins(selection)
    with (
        launch(folder, ["serve", "--port", "0"]) as service,
        httpx.Client(
            base_url=service.url, follow_redirects=True, trust_env=False, timeout=120
        ) as http,
    ):
        user = DeskUser(http, "Benchmark")
        user.send("divide/cancel")  # the run that a service begins with
        eventually(lambda: not _running(http))
        pages = _pages(user, selection)
        yield f"{data.name}, {RULES}: first opening of each page", _timed(pages)
        yield "the same, opened again", _timed(pages)
        yield "a pin, until the page shows its cost", _timed(_pinning(user, pins))
        user.send("divide", accuracy="full")
        eventually(lambda: (_running(http) or {}).get("seconds_left"), SAMPLING_SECONDS)
        yield "each page, during a run", _timed(pages)
        yield "a pin, during a run", _timed(_pinning(user, pins))
        if not _running(http):
            raise RuntimeError("the run ended before the measurements did")


def _selection(store: Path) -> Choice:
    with open_store(str(store)) as opened:
        return standing_selection(opened, load_rules(RULES))


def _costly_pins(selection: Choice) -> Iterator[dict[str, str]]:
    """The fields of pins that would cost points, each for another author."""
    costly = {
        item.researcher_id: item.publication_id
        for item in selection.left_out.values()
        if item.researcher_id and item.cost
    }
    return ({"researcher": author, "publication": key} for author, key in costly.items())


def _pages(user: DeskUser, selection: Choice) -> dict[str, Callable[[], object]]:
    """Every page, each with the largest content that it can have."""
    dataset = selection.dataset
    department = max(selection.departments, key=lambda name: selection.departments[name].filled)
    person = statistics.mode(link.researcher_id for link in dataset.authorships)
    product = statistics.mode(link.publication_id for link in dataset.authorships)
    queries: dict[str, dict[str, str]] = {
        **{page: {} for page in ("", "upload", "review", "select", "divide", "share", "log")},
        "department": {"name": department},
        "person": {"id": person},
        "product": {"id": product},
        "search": {"q": "1"},
    }

    def open_page(page: str) -> None:
        user.open(page, **queries[page]).raise_for_status()

    return {page or "start": partial(open_page, page) for page in queries}


def _pinning(user: DeskUser, pins: Iterator[dict[str, str]]) -> dict[str, Callable[[], object]]:
    def pin() -> None:
        fields = next(pins)
        back = f"desk/person?{httpx.QueryParams(id=fields['researcher'])}"
        if "It costs" not in user.send("decide", decision="pin", back=back, **fields).text:
            raise RuntimeError(f"the pin {fields} showed no cost")

    return {f"pin {number + 1}": pin for number in range(PINS)}


def _running(http: httpx.Client) -> dict[str, Any] | None:
    running: dict[str, Any] | None = http.get("/v1/status").json()["running"]
    return running


def _timed(steps: dict[str, Callable[[], object]]) -> str:
    seconds = {}
    for name, step in steps.items():
        began = time.perf_counter()
        step()
        seconds[name] = time.perf_counter() - began
    slowest = max(seconds, key=seconds.__getitem__)
    median = statistics.median(seconds.values())
    return f"median {median:.2f} s, slowest {seconds[slowest]:.2f} s ({slowest})"
