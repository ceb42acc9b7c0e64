"""The `Store` in one file."""

import sqlite3
import threading
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coshare.graph_store import archive
from coshare.graph_store.changes import Changes
from coshare.graph_store.cypher import reading_query
from coshare.graph_store.editing import checked_changes
from coshare.graph_store.embedded import runs
from coshare.graph_store.embedded.database import Database
from coshare.graph_store.embedded.records import Records
from coshare.graph_store.errors import StoreError
from coshare.graph_store.model import Dataset
from coshare.graph_store.protocol import Scope, Table
from coshare.graph_store.results import Results, Run
from coshare.graph_store.selection import Submission
from coshare.graph_store.traversal import components_scope, neighbourhood_scope

if TYPE_CHECKING:
    from coshare.graph_store.embedded.mirror import Mirror


class EmbeddedStore:
    def __init__(self, path: Path, *, create: bool) -> None:
        self.location = str(path)
        self._database = Database(path, create=create)
        self._last_results = archive.LastResults()
        self._mirror: Mirror | None = None
        self._mirrored_revision: int | None = None
        self._mirror_lock = threading.Lock()

    def update(self, edit: Callable[[Dataset], Dataset], scope: Scope | None = None) -> Changes:
        with self._database.writing() as connection:
            records = Records(connection)
            old = records.read(scope)
            changes = checked_changes(old, edit(old), scope)
            records.write(changes)
        return changes

    def snapshot(self, scope: Scope | None = None) -> Dataset:
        with self._database.reading() as connection:
            return Records(connection).read(scope)

    def revision(self) -> int:
        with self._database.reading() as connection:
            return _revision(connection)

    def departments(self) -> set[str]:
        with self._database.reading() as connection:
            return Records(connection).departments()

    def notices(self) -> list[str]:
        return []  # nobody else writes to this file

    def neighbourhood(self, researcher_id: str) -> Dataset:
        with self._database.reading() as connection:
            records = Records(connection)
            return records.read(neighbourhood_scope(records, researcher_id))

    def components(self, researcher_ids: Collection[str]) -> Dataset:
        with self._database.reading() as connection:
            records = Records(connection)
            return records.read(components_scope(records, researcher_ids))

    def computing(self) -> AbstractContextManager[None]:
        return self._database.locked("compute", patience=0)

    def publish(self, results: Results, solutions: Mapping[str, bytes], keep_runs: int) -> None:
        packed_results = archive.pack_results(results)
        packed_solutions = archive.pack_solutions(solutions)
        with self._database.writing() as connection:
            runs.keep(connection, "solutions", packed_solutions)
            runs.add(connection, results.run, packed_results, keep_runs)

    def record_failure(self, run: Run, keep_runs: int) -> None:
        with self._database.writing() as connection:
            runs.add(connection, run, None, keep_runs)

    def runs(self) -> list[Run]:
        with self._database.reading() as connection:
            return runs.history(connection)

    def results(self, run_id: str | None = None) -> Results | None:
        with self._database.reading() as connection:
            return runs.results(connection, run_id, self._last_results)

    def solutions(self) -> Mapping[str, bytes]:
        with self._database.reading() as connection:
            return archive.unpack_solutions(runs.kept(connection, "solutions"))

    def keep_solutions(self, solutions: Mapping[str, bytes]) -> None:
        self._keep("solutions", archive.pack_solutions(solutions))

    def selection(self) -> tuple[Submission, ...]:
        with self._database.reading() as connection:
            if packed := runs.kept(connection, "selection"):
                return archive.unpack_selection(packed)
            current = runs.results(connection, None, self._last_results)
        return current.selection if current else ()

    def keep_selection(self, selection: Iterable[Submission]) -> None:
        self._keep("selection", archive.pack_selection(selection))

    def query(self, cypher: str, parameters: Mapping[str, Any] | None = None) -> Table:
        query = reading_query(cypher, parameters)
        with self._mirror_lock:
            return self._fresh_mirror().answer(query)

    def close(self) -> None:
        with self._mirror_lock:
            self._drop_mirror()
        self._database.close()

    def _keep(self, name: archive.Kept, packed: bytes) -> None:
        with self._database.writing(revises=False) as connection:
            runs.keep(connection, name, packed)

    def _fresh_mirror(self) -> "Mirror":
        try:
            from coshare.graph_store.embedded.mirror import Mirror
        except ImportError as error:
            raise StoreError(
                f"cannot load the Cypher engine: {error}; it needs the package ladybug, OpenSSL 3 "
                "and, on a Mac, macOS 15. Install them, or use a Neo4j store"
            ) from error

        with self._database.reading() as connection:
            revision = _revision(connection)
            if self._mirror is None or revision != self._mirrored_revision:
                self._drop_mirror()
                current = runs.results(connection, None, self._last_results)
                self._mirror = Mirror(Records(connection).read(), runs.history(connection), current)
                self._mirrored_revision = revision
            return self._mirror

    def _drop_mirror(self) -> None:
        if self._mirror is not None:
            self._mirror.close()
            self._mirror = None


def _revision(connection: sqlite3.Connection) -> int:
    return int(connection.execute("SELECT revision FROM state").fetchone()[0])
