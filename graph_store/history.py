"""The history of runs: its index, the office's names for runs, and which runs expire.

A history may hold hundreds of runs. Its index, `Store.entries`, is cheap to read, so questions
go to that, and only the records of the runs that they turn up are decoded.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from coshare.graph_store.office import Setting
from coshare.graph_store.results import Results, Run
from coshare.text import spelling

if TYPE_CHECKING:
    from coshare.graph_store.protocol import Store

RUN_NAME = "run_name:"
"""The prefix of the settings that hold the names of runs. The run's id follows it."""


class IndexedRun(NamedTuple):
    """One run in the index of the history."""

    id: str
    digest: str | None
    """The digest of the run's archive. A failed run has none."""
    name: str | None = None

    @property
    def number(self) -> int:
        return int(self.id.partition("-")[0])

    @property
    def finished(self) -> bool:
        return self.digest is not None


def current_run(runs: Iterable[Run]) -> Run | None:
    """The run whose results are current, among runs that are given newest first."""
    return next((run for run in runs if run.outcome == "finished"), None)


def current_run_in(store: "Store") -> Run | None:
    """The record of the run whose results are current."""
    finished = [entry.id for entry in store.entries() if entry.finished]
    return current_run(store.runs(finished[:1]))


def entry_called(entries: Iterable[IndexedRun], called: str) -> IndexedRun | None:
    """The finished run that has this name, in any letter case, this number or this id.

    >>> entry_called([IndexedRun("0007-3fa9c2e1", "…", "As filed")], "7").name
    'As filed'
    """
    wanted = spelling(called)
    for entry in entries:
        is_named = entry.name is not None and wanted == spelling(entry.name)
        is_numbered = wanted.lstrip("0") == str(entry.number)
        if entry.finished and (is_named or is_numbered or wanted == entry.id):
            return entry
    return None


def names_in(settings: Iterable[Setting]) -> dict[str, str]:
    """The names that these settings give to runs, by the run's id."""
    rows = (row for row in settings if row.key.startswith(RUN_NAME))
    return {row.key.removeprefix(RUN_NAME): row.value for row in rows}


def named(results: Results, name: str | None) -> Results:
    """The results under the name that their run has now. A name is no part of an archive."""
    if results.run.name == name:
        return results
    return replace(results, run=replace(results.run, name=name))


def expired(entries: Sequence[IndexedRun], keep_runs: int, shown_run: str | None) -> list[str]:
    """Ids of the runs to forget, of an index that is given newest first.

    The newest `keep_runs` entries stay. So do the newest `keep_runs` finished runs, which no
    number of failures can push out, those with a name, and the one that the office shows.
    """
    finished = [entry for entry in entries if entry.finished]
    kept = {shown_run, *(entry.id for entry in (*entries[:keep_runs], *finished[:keep_runs]))}
    return [entry.id for entry in entries if entry.id not in kept and entry.name is None]
