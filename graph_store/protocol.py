"""What every store offers.

Each write is all or nothing, so after a crash a store holds the old state or the new one. A reader
sees one whole run. One process at a time may compute, and that holds up no import.
"""

from collections.abc import Collection, Iterable, Mapping
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, Protocol

from coshare.graph_store.history import IndexedRun
from coshare.graph_store.model import Dataset
from coshare.graph_store.results import Results, Run
from coshare.graph_store.scores import Scores
from coshare.graph_store.selection import SelectedProduct


class Scope(NamedTuple):
    """The records that a small update reads or writes. They need not exist yet."""

    researcher_ids: Collection[str]
    publication_ids: Collection[str]
    """Publications, each by its own id or by one of its `other_ids`."""
    dois: Collection[str] = ()
    """DOIs, bare and in lower case. They add the publications that may have one of them."""
    whole_log: bool = True
    """Whether to read the whole log, which grows with every write, or just its newest entry."""


OFFICE_ONLY = Scope((), ())
"""The scope of no record. It gives the office's small tables, which come with every scope."""
SETTINGS_ONLY = Scope((), (), whole_log=False)
"""The cheapest scope, for whoever needs a setting or a link."""


class QueryResult(NamedTuple):
    """The answer to a query, in plain JSON values."""

    columns: tuple[str, ...]
    rows: list[tuple[Any, ...]]


class Readable(Protocol):
    """What can be read of a store, or of one transaction of it."""

    def snapshot(self, scope: Scope | None = None) -> Dataset:
        """The graph, or a part of it, at one moment, edits made outside coshare included.

        A part has the records in scope, the authorships between them, and their seats. It has
        no journals, and no log entry's `bulk`. Of the reviews and the chances it has those of its
        products, and one row more that shows whether the office has any.
        """

    def revision(self) -> int:
        """A number that each write to the graph, the office's tables or the history raises.

        So a writer who finds it one higher than before knows that nobody else has written.
        Kept solutions, a selection kept by itself and edits made outside coshare do not count.
        """

    def departments(self) -> set[str]:
        """The names of the departments that have members."""

    def selection(self) -> tuple[SelectedProduct, ...]:
        """The selection that was kept last, or else the current run's."""

    def entries(self) -> list[IndexedRun]:
        """The index of the history of runs, newest first. It decodes no record."""

    def runs(self, run_ids: Collection[str] | None = None) -> list[Run]:
        """The history, or those of these runs that it has, newest first."""

    def results(self, run_id: str | None = None) -> Results | None:
        """The current run, or a finished one that is still in the history."""

    def archive(self, name: str) -> bytes | None:
        """The bytes that a transaction kept under this name, such as a delivery."""

    def archive_names(self) -> set[str]:
        """The names under which `archive` finds something."""


class Store(Readable, Protocol):
    """The authorship graph with its runs. Threads may share one; every write is all or nothing.

    Reading changes nothing. A store of an earlier format is migrated by its first write.
    To change the graph or the office's tables, see `writing`.
    """

    @property
    def location(self) -> str:
        """Where the data lives, safe to print."""

    def notices(self) -> list[str]:
        """What the database holds under coshare's labels that is not read, and why."""

    def neighbourhood(self, researcher_id: str) -> Dataset:
        """A researcher, their publications and all authors of those. Empty for an unknown id."""

    def computing(self) -> AbstractContextManager[None]:
        """Hold the right to compute, which ends with its process. Raises `StoreBusyError`."""

    def publish(self, results: Results, solutions: Mapping[str, bytes], keep_runs: int) -> None:
        """Make a run the current one: its figures, `SUBMITS`, `SCORED` and the history, at once.

        `solutions` replaces the stored ones. The graph may have changed since
        `results.dataset` was read; those changes stay.
        """

    def record_failure(self, run: Run, keep_runs: int) -> None:
        """Add a failed run to the history. The current results stay, however old they are."""

    def scores(self, run_ids: Collection[str]) -> dict[str, Scores]:
        """The scores of the departments and committees in these runs, by run, for those it has.

        It unpacks a run's archive only if release 2 left that run, and none has been made since.
        """

    def solutions(self) -> Mapping[str, bytes]:
        """The solved pieces that the last run left for the next, by fingerprint."""

    def keep_solutions(self, solutions: Mapping[str, bytes]) -> None:
        """Replace the solved pieces during a run, so that the next can resume from them."""

    def keep_selection(self, selection: Iterable[SelectedProduct]) -> None:
        """Keep a selection as the one from which the next departs as little as it can."""

    def query(self, cypher: str, parameters: Mapping[str, Any] | None = None) -> QueryResult:
        """Answer a Cypher query that only reads. The answer reflects one whole run."""

    def close(self) -> None: ...
