"""Pull the graph, solve what has changed in it, and write the results back."""

import time
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from typing import NamedTuple

from coshare.analytics.runtime.progress import SILENT, Observer
from coshare.assessment.history import VERSION, open_run, why_stale
from coshare.assessment.settings import Settings
from coshare.graph_store.changes import fingerprint
from coshare.graph_store.errors import StoreError
from coshare.graph_store.history import current_run
from coshare.graph_store.protocol import Store
from coshare.graph_store.results import Results
from coshare.scheduler.workers import Workers


class Recomputed(NamedTuple):
    results: Results
    fresh: bool
    """False if nothing had changed, so that these are the results of an earlier run."""


def recompute(
    store: Store,
    settings: Settings,
    workers: Workers | None = None,
    observer: Observer = SILENT,
    *,
    full: bool = False,
    keep_runs: int = 30,
) -> Recomputed:
    """Bring the store's results up to date; with `full`, reuse nothing.

    Raises `StoreBusyError` while another run is going on. A failure goes into the
    history and leaves the current results as they were. Data that arrives meanwhile
    stays in the store, and makes the new results stale.
    """
    with store.computing():
        began = time.monotonic()
        observer.progress("Reading the graph", 0.0)
        dataset, history = store.snapshot(), store.runs()
        current, content = current_run(history), fingerprint(dataset)
        if not full and not why_stale(current, content, settings) and (results := store.results()):
            return Recomputed(results, fresh=False)

        from coshare.assessment.division import (
            solve,  # loads the compiler, which an idle run can do without
        )

        attempt = open_run(history[0].number + 1 if history else 1, content, settings)
        reusable = not full and current is not None and current.version == VERSION
        try:
            earlier = store.solutions() if reusable else {}
            reading = time.monotonic() - began
            results, solutions = solve(
                dataset, settings, workers, observer, earlier, attempt.number
            )
            run = replace(results.run, seconds={"read": reading, **results.run.seconds})
            results = replace(results, run=run)
            observer.progress("Writing the results", 0.0)
            store.publish(results, solutions, keep_runs)
        except Exception as error:
            failed = replace(attempt, finished=datetime.now(UTC), error=str(error) or repr(error))
            with suppress(StoreError):  # the store may be what failed, and that is the news
                store.record_failure(failed, keep_runs)
            raise
        return Recomputed(results, fresh=True)


def staleness(store: Store, settings: Settings | None = None) -> str | None:
    """Why the store's results are out of date, or None."""
    return why_stale(current_run(store.runs()), fingerprint(store.snapshot()), settings)
