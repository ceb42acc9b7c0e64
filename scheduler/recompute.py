"""One run on a store: read the graph, solve what has changed in it, and write the results back."""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from importlib import import_module
from threading import Thread
from typing import TYPE_CHECKING, NamedTuple

from coshare.analytics.runtime.progress import SILENT, Observer
from coshare.assessment import history
from coshare.assessment.committees import check_committees, checks_in
from coshare.assessment.figures.completion import completed
from coshare.assessment.notices import notices_on
from coshare.assessment.profile import profile_of
from coshare.assessment.scoring import under_rules
from coshare.assessment.settings import Settings
from coshare.assessment.solutions import of_this_version, with_version
from coshare.causes import translations_of
from coshare.graph_store.changes import fingerprint
from coshare.graph_store.errors import StoreError
from coshare.graph_store.history import current_run_in
from coshare.graph_store.model import Dataset
from coshare.graph_store.protocol import Store
from coshare.graph_store.results import Results
from coshare.graph_store.selection import SelectedProduct
from coshare.messages import Message

if TYPE_CHECKING:
    from coshare.assessment.selection.choice import Choice


class Recomputed(NamedTuple):
    """A store's current results, and whether `recompute` has just made them."""

    results: Results
    fresh: bool
    """False if nothing had changed, so that these are the results of an earlier run."""


def recompute(
    store: Store,
    settings: Settings,
    workers: Executor | None = None,
    observer: Observer = SILENT,
    *,
    full: bool = False,
    keep_runs: int = 30,
    on_selection: Callable[["Choice"], object] | None = None,
) -> Recomputed:
    """Bring the store's results up to date; with `full`, reuse no solution.

    The selection is kept, and given to `on_selection`, before any sampling starts. Solutions
    are kept as they come, so a run that is interrupted is resumed by the next.

    Raises `StoreBusyError` while another run is going on. A failure goes into the
    history and leaves the current results as they were. Data that arrives meanwhile
    stays in the store, and makes the new results stale.
    """
    with store.computing():
        began = time.monotonic()
        observer.progress(Message("stage.reading"), 0.0)
        newest, current = store.runs([it.id for it in store.entries()[:1]]), current_run_in(store)
        if full or not current:  # the solver will be needed: load it while Neo4j reads
            Thread(target=import_module, args=["coshare.assessment.division"]).start()
        previous, dataset = store.selection(), _read(store, settings)
        for notice in notices_on(store, dataset):
            observer.notice(notice)
        content = fingerprint(dataset)
        if not full and not history.needs_run(current, content, settings, dataset):
            results = store.results()
            if results and _still_stand(results, previous, dataset, settings):
                return Recomputed(completed(results), fresh=False)

        # This loads the compiler, which an idle run can do without.
        from coshare.assessment.division import solve

        def selected(selection: "Choice") -> None:
            if store.selection() == previous:  # or else somebody has made a newer one meanwhile
                store.keep_selection(selection.submissions)
            if on_selection:
                on_selection(selection)

        attempt = history.open_run(newest[0].number + 1 if newest else 1, content, settings)
        try:
            earlier = {} if full else of_this_version(store.solutions())
            reading = time.monotonic() - began
            results, solutions = solve(
                dataset,
                settings,
                workers,
                observer,
                earlier,
                attempt.number,
                previous=previous,
                on_selection=selected,
                checkpoint=lambda so_far: store.keep_solutions(with_version(so_far)),
            )
            run = replace(results.run, seconds={"read": reading, **results.run.seconds})
            results = replace(results, run=run)
            observer.progress(Message("stage.writing"), 0.0)
            store.publish(results, with_version(solutions), keep_runs)
        except Exception as error:
            failed = replace(
                attempt,
                finished=datetime.now(UTC),
                error=str(error) or repr(error),
                error_translations=translations_of(error),
            )
            with suppress(StoreError):  # the store may be what failed, and that is the news
                store.record_failure(failed, keep_runs)
            raise
        return Recomputed(results, fresh=True)


def staleness(store: Store, settings: Settings | None = None) -> str | None:
    """Why the store's results are out of date, or None."""
    run, dataset = current_run_in(store), store.snapshot()
    return history.why_stale(run, fingerprint(dataset), settings, dataset)


def _read(store: Store, settings: Settings) -> Dataset:
    """The store's dataset, with its classes scored by the run's rules if the store's differ."""
    dataset = store.snapshot()
    weighed_by = profile_of(dataset.office).rules
    return dataset if weighed_by in (None, settings.rules) else under_rules(dataset, settings.rules)


def _still_stand(
    results: Results, selection: Iterable[SelectedProduct], dataset: Dataset, settings: Settings
) -> bool:
    """Whether results whose values are current also have today's selection and committee checks."""
    if _filings(results.selection) != _filings(selection):
        return False
    return checks_in(results) == check_committees(dataset, settings.rules)


def _filings(selection: Iterable[SelectedProduct]) -> set[tuple[str, str]]:
    return {(row.publication_id, row.researcher_id) for row in selection}
