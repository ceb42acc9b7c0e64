"""The `Store` in Neo4j."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from coshare.graph_store import archive, writing
from coshare.graph_store.archive import Kept
from coshare.graph_store.cypher import reading_query
from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.formats import FORMAT
from coshare.graph_store.history import IndexedRun
from coshare.graph_store.model import Dataset
from coshare.graph_store.neo4j import (
    baseline,
    clashes,
    layout,
    migration,
    querying,
    runs,
    scored,
    write_back,
)
from coshare.graph_store.neo4j.faults import refuse_faults
from coshare.graph_store.neo4j.lease import Lease
from coshare.graph_store.neo4j.notices import notices
from coshare.graph_store.neo4j.reading import Reader
from coshare.graph_store.neo4j.server import Discard, LockName, Server, lock, revision
from coshare.graph_store.neo4j.statements import Transaction
from coshare.graph_store.neo4j.transaction import Neo4jTransaction
from coshare.graph_store.protocol import QueryResult, Scope
from coshare.graph_store.results import Results, Run
from coshare.graph_store.scores import PackedScores, Scores
from coshare.graph_store.selection import SelectedProduct
from coshare.graph_store.traversal import neighbourhood_scope
from coshare.graph_store.writing import Outcome


class Neo4jStore:
    """A `WritableStore` in a Neo4j database, which any machine that reaches it may share."""

    def __init__(self, url: str, *, create: bool) -> None:
        self._server = Server(url)
        self.location = self._server.location
        self._last_results = archive.LastResults()
        self._is_set_up = False
        self._lease: Lease | None = None
        try:
            self._server.connect()
            if create:
                self._set_up()
            else:
                self._server.look(lambda tx: layout.require_store(tx, self.location))
        except BaseException:
            self.close()
            raise

    def transact(self, work: Callable[[writing.Transaction], Outcome]) -> Outcome:
        def attempt(tx: Transaction) -> Outcome:
            opened = Neo4jTransaction(tx, FORMAT, self._last_results)
            try:
                outcome = work(opened)
            except (TypeError, ValueError):
                if opened.faulty:  # `work` has met text where a number belongs
                    refuse_faults(opened.faulty)
                raise
            if not opened.wrote:
                raise Discard(outcome)
            return outcome

        return self._write(attempt)

    def compact(self) -> None:
        """Do nothing, since only the server's administrator can reach its files."""

    def snapshot(self, scope: Scope | None = None) -> Dataset:
        return self._read(lambda _: scope)

    def revision(self) -> int:
        return self._server.look(lambda tx: revision(tx, "graph"))

    def departments(self) -> set[str]:
        return self._look(Neo4jTransaction.departments)

    def archive(self, name: str) -> bytes | None:
        return self._look(lambda tx: tx.archive(name))

    def archive_names(self) -> set[str]:
        return self._look(Neo4jTransaction.archive_names)

    def notices(self) -> list[str]:
        return self._server.read("graph", lambda tx: list(notices(tx)))

    def neighbourhood(self, researcher_id: str) -> Dataset:
        return self._read(lambda tx: neighbourhood_scope(Reader(tx, FORMAT), researcher_id))

    @contextmanager
    def computing(self) -> Iterator[None]:
        self._set_up()
        self._server.look(clashes.check_figures)  # now, and not only after the work
        lease = self._lease = Lease(self._server)
        try:
            yield
        finally:
            if self._lease is lease:
                self._lease = None
            lease.release()

    def publish(self, results: Results, solutions: Mapping[str, bytes], keep_runs: int) -> None:
        packed_solutions = archive.pack_solutions(solutions)
        lease = self._lease

        def work(tx: Transaction) -> None:
            write_back.write(tx, results)
            baseline.record(tx, parts.result())
            lock(tx, "history")
            runs.keep(tx, "solutions", packed_solutions)
            runs.add(tx, results.run, packed_results.result(), keep_runs)
            runs.keep_scores(tx, results.run.id, packed_scores.result())
            scored.mend(tx)
            # Should the lease end after this, its next holder waits for both locks to read.
            if lease is not None:
                lease.confirm()

        with ThreadPoolExecutor(1) as packer:  # it works while Neo4j writes the figures
            parts = packer.submit(baseline.parts_of, results.dataset)
            packed_results = packer.submit(archive.pack_results, results)
            packed_scores = packer.submit(PackedScores.of, results)
            self._write(work)

    def record_failure(self, run: Run, keep_runs: int) -> None:
        def work(tx: Transaction) -> None:
            lock(tx, "history")
            runs.add(tx, run, None, keep_runs)
            scored.mend(tx)

        self._write(work)

    def entries(self) -> list[IndexedRun]:
        return self._server.read("history", runs.entries)

    def runs(self, run_ids: Collection[str] | None = None) -> list[Run]:
        return self._server.read("history", lambda tx: runs.history(tx, run_ids))

    def results(self, run_id: str | None = None) -> Results | None:
        return self._server.read("history", lambda tx: runs.results(tx, run_id, self._last_results))

    def scores(self, run_ids: Collection[str]) -> dict[str, Scores]:
        return self._server.read("history", lambda tx: runs.scores(tx, run_ids))

    def solutions(self) -> Mapping[str, bytes]:
        return archive.unpack_solutions(self._kept("solutions"))

    def keep_solutions(self, solutions: Mapping[str, bytes]) -> None:
        self._keep("solutions", archive.pack_solutions(solutions))

    def selection(self) -> tuple[SelectedProduct, ...]:
        if packed := self._kept("selection"):
            return archive.unpack_selection(packed)
        current = self.results()
        return current.selection if current else ()

    def keep_selection(self, selection: Iterable[SelectedProduct]) -> None:
        self._keep("selection", archive.pack_selection(selection))

    def query(self, cypher: str, parameters: Mapping[str, Any] | None = None) -> QueryResult:
        query = reading_query(cypher, parameters)
        if "SCORED" in query.statement and self._server.look(scored.awaits_migration):
            raise StoreInputError.coded("store.query.not_scored_yet")
        return querying.answer(self._server, query)

    def close(self) -> None:
        self._server.close()

    def _read(self, scope_of: Callable[[Transaction], Scope | None]) -> Dataset:
        """A snapshot of the scope that `scope_of` finds in the same transaction. Refuses faults."""

        def work(tx: Transaction) -> Dataset:
            stored_format = layout.stored_format(tx, self.location)
            opened = Neo4jTransaction(tx, stored_format, self._last_results)
            dataset = opened.snapshot(scope_of(tx))
            if opened.faulty:
                refuse_faults(dataset)
            return dataset

        return self._server.read("graph", work)

    def _look(self, ask: Callable[[Neo4jTransaction], Outcome]) -> Outcome:
        return self._server.look(lambda tx: ask(Neo4jTransaction(tx, FORMAT, self._last_results)))

    def _current(self, tx: Transaction) -> Results | None:
        return runs.results(tx, None, self._last_results)

    def _kept(self, name: Kept) -> bytes | None:
        return self._server.look(lambda tx: runs.kept(tx, name))

    def _keep(self, name: Kept, packed: bytes) -> None:
        self._write(lambda tx: runs.keep(tx, name, packed), "history")

    def _write(self, work: Callable[[Transaction], Outcome], name: LockName = "graph") -> Outcome:
        """Run `work` under a lock. An earlier format is migrated in the same transaction."""

        def migrate_and_work(tx: Transaction) -> Outcome:
            if name == "graph" or layout.stored_format(tx, self.location) != FORMAT:
                lock(tx, "graph")
                if (found := layout.stored_format(tx, self.location)) != FORMAT:
                    migration.migrate(tx, found, self._current(tx))
                    runs.mark_earlier(tx)
                    scored.mend(tx)
            if name != "graph":
                lock(tx, name)
            return work(tx)

        self._set_up()
        return self._server.write(migrate_and_work)

    def _set_up(self) -> None:
        if not self._is_set_up:
            layout.set_up(self._server)
            self._is_set_up = True
