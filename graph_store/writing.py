"""The right to change the graph and the office's tables, which only `coshare.campaign` imports.

`Store` declares no such method, so mypy refuses a write from anywhere else.
"""

from collections.abc import Callable, Iterable
from typing import Protocol, TypeVar, cast

from coshare.graph_store.changes import Changes
from coshare.graph_store.model import Dataset
from coshare.graph_store.protocol import Readable, Scope, Store
from coshare.graph_store.results import Results, Run
from coshare.graph_store.selection import SelectedProduct

Outcome = TypeVar("Outcome")


class Transaction(Readable, Protocol):
    """The store under its write lock. `revision` is the one that the transaction began with."""

    def write(self, old: Dataset, new: Dataset, scope: Scope | None = None) -> Changes:
        """Turn `old`, which is what `snapshot(scope)` gives, into `new`."""

    def keep_archive(self, name: str, content: bytes | None) -> None:
        """Store bytes under a name. None deletes them."""

    def keep_selection(self, selection: Iterable[SelectedProduct]) -> None:
        """Keep a selection as the one from which the next departs as little as it can."""

    def rewrite_run(self, run: Run, results: Results | None) -> None:
        """Replace what the history has under this run's id, in its place. None for a failed run."""

    def forget_runs(self) -> None:
        """Delete the history and the kept solutions. The graph must have been emptied first."""


class WritableStore(Store, Protocol):
    def transact(self, work: Callable[[Transaction], Outcome]) -> Outcome:
        """Commit all that `work` writes, or nothing, with no other write in between.

        It may be called again if the store retries. A store of an earlier format is migrated in
        the same transaction.
        """

    def compact(self) -> None:
        """Rid the store's files of what has been deleted, as far as its client can."""


def writable(store: Store) -> WritableStore:
    """A store with the methods that write. Every store has them, so this only tells mypy."""
    return cast(WritableStore, store)
