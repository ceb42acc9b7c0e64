"""The export to a SQL warehouse, whose history tables catch up with the store's runs."""

from collections.abc import Callable

from coshare.assessment.figures.completion import completed
from coshare.export.database import append_to_history, reconcile_history, write_database
from coshare.export.sql_schema import Destination
from coshare.graph_store.errors import StoreError
from coshare.graph_store.protocol import Store
from coshare.graph_store.results import Results, Run
from coshare.messages import Message


def export_to_warehouse(
    store: Store, results: Results, url: str, config: Destination, notify: Callable[[str], object]
) -> list[str]:
    """Write one of the store's runs, then append those others that the history tables lack.

    Each run has a transaction of its own, so that no number of them meets the time limit and an
    interrupted export is continued by the next. The oldest goes first, as it expires first.
    `notify` is told what was appended, and of any run that the store cannot read any more.
    Returns the names of the tables.
    """
    tables = write_database(results, url, config)
    finished = [run for run in reversed(store.runs()) if run.outcome == "finished"]
    appended = []
    for run in reconcile_history(finished, url, config):
        if earlier := _read(store, run, notify):
            append_to_history(earlier, url, config)
            appended.append(run.id)
    if appended:
        notify(Message("warehouse.appended", count=len(appended), runs=appended))
    return tables


def _read(store: Store, run: Run, notify: Callable[[str], object]) -> Results | None:
    """None for a run that is damaged or has just expired, which must not hold up the rest."""
    try:
        results = store.results(run.id)
    except StoreError as error:
        if error.code != "store.damaged_run":
            raise
        results = None
    if results is None:
        notify(Message("warehouse.unreadable", run=run.id))
        return None
    return completed(results)
