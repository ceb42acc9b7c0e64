"""What a history of runs costs: writing a run back, each page, and one person's export and erasure.

A history is one run that is written many times over, so its runs all have the same data.
"""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median, mode

import httpx

from benchmarks.bench import STORES, Bench, Row, coshare
from benchmarks.checks import Check, Runs
from benchmarks.desk import DeskUser
from benchmarks.service import eventually, launch
from benchmarks.turns import in_turns
from coshare.campaign.core.log import Editor
from coshare.campaign.run_names import keep_run
from coshare.graph_store.opening import open_store
from coshare.reports.folder import page_name

MOST = 1.2
WRITE_BACKS, OPENINGS = 15, 201
TOLERANCE = 0.05
"""The tolerance of the one run that is really made, which has no bearing on these times."""
NAMED_EVERY = 90
"""One run in so many has a name, as if one were kept each quarter."""
USUAL_RUNS = 30
"""How many runs a store keeps by default."""


class _History:
    """A store that keeps `length` runs, and is given its first again under each next number."""

    def __init__(
        self, bench: Bench, location: str, data: Path, length: int, stack: ExitStack
    ) -> None:
        self._folder, self._location = bench.folder(), location
        self._length, self._stack = length, stack
        self._account = {name: it for name, it in os.environ.items() if name.startswith("NEO4J_")}
        for command in (("import", data), ("compute", "--tolerance", TOLERANCE)):
            coshare(self._folder, *command, "--store", self._location)
        self._store = stack.enter_context(open_store(self._location))
        if (results := self._store.results()) is None:
            raise RuntimeError("the run left no results")
        self.results, self._solutions, self._numbers = results, self._store.solutions(), count(2)

    def write_back(self) -> None:
        number, run = next(self._numbers), self.results.run
        run = replace(run, number=number, id=f"{number:04}-{run.id.partition('-')[2]}")
        self._store.publish(replace(self.results, run=run), self._solutions, self._length)

    def fill(self, runs: int) -> None:
        for number in range(2, runs + 1):
            self.write_back()
            if self._length > 1 and number % NAMED_EVERY == 2:
                keep_run(self._store, Editor("Benchmark"), f"Kept {number}")

    def serve(self) -> httpx.Client:
        """A browser that is signed in at this store's desk, once the service is at rest."""
        variables = {"COSHARE_KEEP_RUNS": str(self._length), "COSHARE_TOLERANCE": str(TOLERANCE)}
        arguments = "serve", "--port", "0", "--store", self._location
        url = self._stack.enter_context(
            launch(self._folder, arguments, variables | self._account)
        ).url
        http = httpx.Client(base_url=url, follow_redirects=True, trust_env=False, timeout=120)
        DeskUser(self._stack.enter_context(http), "Benchmark")
        eventually(lambda: not http.get("/desk/divide/progress").json()["busy"])
        return http


def history(kind: str, runs: Runs) -> Iterator[Check]:
    """Check a write-back and each page with a long history, against the same with a single run.

    Both stores get the same runs, so that their servers are equally warm, but one keeps only the
    last. They then take turns, and each figure is a median.
    """
    bench, length = runs.bench, runs.bench.history_runs
    data = bench.university("chulalongkorn")
    with ExitStack() as stack:
        stores = [
            _History(bench, stack.enter_context(bench.store(kind)), data, kept, stack)
            for kept in (1, length)
        ]
        for store in stores:
            store.fill(length)
        case = f"{data.name}, {kind}, {length} runs"
        yield _check(f"{case}: a write-back", [it.write_back for it in stores], WRITE_BACKS)
        browsers = [store.serve() for store in stores]
        departments = stores[0].results.departments
        largest = max(departments, key=lambda name: departments[name].researchers)
        for page in (
            *(f"/desk/{name}" for name in ("", "select", "divide", "share", "log")),
            *(f"/desk/history{tab}" for tab in ("", "/trends", "/compare")),
            *("/reports/", f"/reports/departments/{page_name(largest)}"),
        ):
            yield _check(f"{case}: {page}", [partial(_open, it, page) for it in browsers], OPENINGS)


def personal_data(bench: Bench) -> Iterator[Row]:
    """Time the export and the erasure of the person with most publications, on both stores."""
    data = bench.university("chulalongkorn")
    for kind in STORES:
        with bench.store(kind) as location:
            with ExitStack() as stack:  # closed first, as an erasure writes the file anew
                store = _History(bench, location, data, USUAL_RUNS, stack)
                store.fill(USUAL_RUNS)
            person = mode(sorted(link.researcher_id for link in store.results.dataset.authorships))
            for action, *flags in ("export", "--out", "person.xlsx"), ("erase", "--yes"):
                arguments = "person", action, person, *flags, "--store", location
                case = f"{data.name}, {kind}, {USUAL_RUNS} runs: `person {action}`"
                yield case, str(coshare(bench.folder(), *arguments))


def _open(http: httpx.Client, page: str) -> None:
    http.get(page).raise_for_status()


def _check(case: str, steps: Sequence[Callable[[], None]], turns: int) -> Check:
    """Compare two `steps`, which do the same with one run and with many."""
    timed = [partial(_seconds, step) for step in steps]
    one, many = (1000 * median(it) for it in in_turns(timed, turns, warm_up=True, swapping=True))
    figures = f"{many:.1f} ms; with one run: {one:.1f} ms; {many / one:.2f} times as long"
    return Check(case, figures, f"{MOST} at most", many <= MOST * one)


def _seconds(step: Callable[[], None]) -> float:
    began = time.perf_counter()
    step()
    return time.perf_counter() - began
