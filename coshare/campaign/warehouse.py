"""The export to a SQL warehouse, whose history tables catch up with the store's runs."""

from collections.abc import Callable, Sequence
from datetime import datetime

from coshare.assessment.figures.completion import completed
from coshare.campaign.core.log import entries
from coshare.export.database import append_to_history, reconcile_history, write_database
from coshare.export.sql_schema import Destination
from coshare.graph_store.errors import StoreError
from coshare.graph_store.office import LogEntry
from coshare.graph_store.protocol import OFFICE_ONLY, Store
from coshare.graph_store.results import Results, Run
from coshare.messages import Message


def export_to_warehouse(
    store: Store, results: Results, url: str, config: Destination, notify: Callable[[str], object]
) -> list[str]:
    """Write one of the store's runs, then append those others that the history tables lack.

    Each run has a transaction of its own, so that no number of them meets the time limit and an
    interrupted export is continued by the next. The oldest goes first, as it expires first.
    `notify` is told what was written, and of any run that the store cannot read any more.
    Returns the names of the tables.
    """
    tables = write_database(results, url, config)
    log = entries(store.snapshot(OFFICE_ONLY).office)
    finished = [
        run
        for run in reversed(store.runs())
        if run.outcome == "finished" and not _is_of_removed_demo(run, log)
    ]
    appended = []
    for run in reconcile_history(finished, url, config):
        if earlier := _read(store, run, notify):
            append_to_history(earlier, url, config)
            appended.append(run)
    erasures = [datetime.fromisoformat(it.at) for it in log if it.action == "erase"]
    erased = [  # the log has whole seconds
        run.id
        for run in appended
        if any(run.started.replace(microsecond=0) <= it for it in erasures)
    ]
    if new := [run.id for run in appended if run.id not in erased]:
        notify(Message("warehouse.appended", count=len(new), runs=new))
    if erased:
        notify(Message("warehouse.after_erasure", count=len(erased), runs=erased))
    return tables


def _is_of_removed_demo(run: Run, log: Sequence[LogEntry]) -> bool:
    """Whether the demo was there when the run began, by a log that is given newest first.

    Release 2 kept the runs of a demo that it removed, and a warehouse would keep them for good.
    """
    of_demo = (entry for entry in log if entry.action in ("demo", "demo_removed"))
    since = [entry.action for entry in of_demo if run.started < datetime.fromisoformat(entry.at)]
    return since[-1:] == ["demo_removed"]


def _read(store: Store, run: Run, notify: Callable[[str], object]) -> Results | None:
    """A run's results. None if it is damaged or has just expired, which must not stop the rest."""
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
