"""One transaction of the SQLite file: what a reader sees, and what a writer may do."""

import sqlite3
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

from coshare.graph_store import archive
from coshare.graph_store.changes import Changes
from coshare.graph_store.editing import checked_changes
from coshare.graph_store.embedded import runs
from coshare.graph_store.embedded.layout import stored_columns
from coshare.graph_store.embedded.records import RecordTables
from coshare.graph_store.history import IndexedRun
from coshare.graph_store.model import Dataset
from coshare.graph_store.protocol import Scope
from coshare.graph_store.results import Results, Run
from coshare.graph_store.selection import SelectedProduct


@dataclass(frozen=True)
class EmbeddedTransaction:
    """A `writing.Transaction` on an open connection. Readers use its reading methods alone."""

    connection: sqlite3.Connection
    last_results: archive.LastResults

    def snapshot(self, scope: Scope | None = None) -> Dataset:
        return RecordTables(self.connection).read(scope)

    def revision(self) -> int:
        return int(self.connection.execute("SELECT revision FROM state").fetchone()[0])

    def departments(self) -> set[str]:
        return RecordTables(self.connection).departments()

    def selection(self) -> tuple[SelectedProduct, ...]:
        if packed := runs.kept(self.connection, "selection"):
            return archive.unpack_selection(packed)
        current = self.results()
        return current.selection if current else ()

    def entries(self) -> list[IndexedRun]:
        return runs.entries(self.connection)

    def runs(self, run_ids: Collection[str] | None = None) -> list[Run]:
        return runs.history(self.connection, run_ids)

    def results(self, run_id: str | None = None) -> Results | None:
        return runs.results(self.connection, run_id, self.last_results)

    def archive(self, name: str) -> bytes | None:
        return next(iter(self._archives("content", "name = ?", name)), None)

    def archive_names(self) -> set[str]:
        return set(self._archives("name", "true"))

    def write(self, old: Dataset, new: Dataset, scope: Scope | None = None) -> Changes:
        changes = checked_changes(old, new, scope)
        RecordTables(self.connection).write(changes)
        return changes

    def keep_archive(self, name: str, content: bytes | None) -> None:
        self.connection.execute("DELETE FROM archives WHERE name = ?", [name])
        if content is not None:
            self.connection.execute("INSERT INTO archives VALUES (?, ?)", [name, content])

    def keep_selection(self, selection: Iterable[SelectedProduct]) -> None:
        runs.keep(self.connection, "selection", archive.pack_selection(selection))

    def rewrite_run(self, run: Run, results: Results | None) -> None:
        runs.rewrite(self.connection, run, results)

    def forget_runs(self) -> None:
        runs.forget_all(self.connection)

    def _archives(self, column: str, condition: str, *parameters: str) -> list[Any]:
        """One column of the archives that meet a condition. An earlier format has none."""
        if not stored_columns(self.connection, "archives"):
            return []
        select = f"SELECT {column} FROM archives WHERE {condition}"
        return [value for (value,) in self.connection.execute(select, parameters)]
