"""The `Store` in one SQLite file."""

import threading
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coshare.graph_store import archive
from coshare.graph_store.archive import Kept
from coshare.graph_store.cypher import reading_query
from coshare.graph_store.embedded import runs
from coshare.graph_store.embedded.database import Database
from coshare.graph_store.embedded.records import RecordTables
from coshare.graph_store.embedded.transaction import EmbeddedTransaction
from coshare.graph_store.errors import StoreError
from coshare.graph_store.history import IndexedRun
from coshare.graph_store.model import Dataset
from coshare.graph_store.protocol import QueryResult, Scope
from coshare.graph_store.results import Results, Run
from coshare.graph_store.scores import PackedScores, Scores
from coshare.graph_store.selection import SelectedProduct
from coshare.graph_store.traversal import neighbourhood_scope
from coshare.graph_store.writing import Outcome, Transaction

if TYPE_CHECKING:
    from coshare.graph_store.embedded.mirror import Mirror


class EmbeddedStore:
    """A `WritableStore` in a file, which the processes of one machine may share."""

    def __init__(self, path: Path, *, create: bool) -> None:
        self.location = str(path)
        self._database = Database(path, create=create)
        self._last_results = archive.LastResults()
        self._mirror: Mirror | None = None
        self._mirrored_revision: int | None = None
        self._mirror_lock = threading.Lock()

    def transact(self, work: Callable[[Transaction], Outcome]) -> Outcome:
        with self._database.writing() as connection:
            return work(EmbeddedTransaction(connection, self._last_results))

    def compact(self) -> None:
        self._database.compact()

    def snapshot(self, scope: Scope | None = None) -> Dataset:
        with self._reading() as tx:
            return tx.snapshot(scope)

    def revision(self) -> int:
        with self._reading() as tx:
            return tx.revision()

    def departments(self) -> set[str]:
        with self._reading() as tx:
            return tx.departments()

    def archive(self, name: str) -> bytes | None:
        with self._reading() as tx:
            return tx.archive(name)

    def archive_names(self) -> set[str]:
        with self._reading() as tx:
            return tx.archive_names()

    def notices(self) -> list[str]:
        return []  # nobody else writes to this file

    def neighbourhood(self, researcher_id: str) -> Dataset:
        with self._database.reading() as connection:
            records = RecordTables(connection)
            return records.read(neighbourhood_scope(records, researcher_id))

    def computing(self) -> AbstractContextManager[None]:
        return self._database.locked("compute", patience=0)

    def publish(self, results: Results, solutions: Mapping[str, bytes], keep_runs: int) -> None:
        packed_results = archive.pack_results(results)
        packed_solutions = archive.pack_solutions(solutions)
        packed_scores = PackedScores.of(results)
        with self._database.writing() as connection:
            runs.keep(connection, "solutions", packed_solutions)
            runs.add(connection, results.run, packed_results, keep_runs)
            runs.keep_scores(connection, results.run.id, packed_scores)

    def record_failure(self, run: Run, keep_runs: int) -> None:
        with self._database.writing() as connection:
            runs.add(connection, run, None, keep_runs)

    def entries(self) -> list[IndexedRun]:
        with self._database.reading() as connection:
            return runs.entries(connection)

    def runs(self, run_ids: Collection[str] | None = None) -> list[Run]:
        with self._database.reading() as connection:
            return runs.history(connection, run_ids)

    def results(self, run_id: str | None = None) -> Results | None:
        with self._database.reading() as connection:
            return runs.results(connection, run_id, self._last_results)

    def scores(self, run_ids: Collection[str]) -> dict[str, Scores]:
        with self._database.reading() as connection:
            return runs.scores(connection, run_ids)

    def solutions(self) -> Mapping[str, bytes]:
        with self._database.reading() as connection:
            return archive.unpack_solutions(runs.kept(connection, "solutions"))

    def keep_solutions(self, solutions: Mapping[str, bytes]) -> None:
        self._keep("solutions", archive.pack_solutions(solutions))

    def selection(self) -> tuple[SelectedProduct, ...]:
        with self._reading() as tx:
            return tx.selection()

    def keep_selection(self, selection: Iterable[SelectedProduct]) -> None:
        self._keep("selection", archive.pack_selection(selection))

    def query(self, cypher: str, parameters: Mapping[str, Any] | None = None) -> QueryResult:
        query = reading_query(cypher, parameters)
        with self._mirror_lock:
            return self._fresh_mirror().answer(query)

    def close(self) -> None:
        with self._mirror_lock:
            self._drop_mirror()
        self._database.close()

    @contextmanager
    def _reading(self) -> Iterator[EmbeddedTransaction]:
        with self._database.reading() as connection:
            yield EmbeddedTransaction(connection, self._last_results)

    def _keep(self, name: Kept, packed: bytes) -> None:
        with self._database.writing(revises=False) as connection:
            runs.keep(connection, name, packed)

    def _fresh_mirror(self) -> "Mirror":
        """The copy for Cypher, made anew if the store has been written since the last one."""
        try:
            from coshare.graph_store.embedded.mirror import Mirror
        except ImportError as error:
            raise StoreError.coded("store.no_cypher_engine", reason=str(error)) from error

        with self._reading() as tx:
            connection, revision = tx.connection, tx.revision()
            if self._mirror is None or revision != self._mirrored_revision:
                self._drop_mirror()
                current = runs.results(connection, None, self._last_results)
                history = runs.history(connection)
                named = {run.id for run in history if run.name}
                scores = runs.scores(connection, [run.id for run in history], with_people=named)
                self._mirror = Mirror(tx.snapshot(), history, current, scores)
                self._mirrored_revision = revision
            return self._mirror

    def _drop_mirror(self) -> None:
        if self._mirror is not None:
            self._mirror.close()
            self._mirror = None
