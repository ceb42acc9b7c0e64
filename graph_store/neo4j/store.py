"""The `Store` in Neo4j."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from coshare.graph_store import archive
from coshare.graph_store.changes import Changes
from coshare.graph_store.cypher import reading_query
from coshare.graph_store.editing import checked_changes
from coshare.graph_store.model import Dataset
from coshare.graph_store.neo4j import baseline, layout, marks, querying, runs, writing
from coshare.graph_store.neo4j.faults import refuse_faults
from coshare.graph_store.neo4j.lease import Lease
from coshare.graph_store.neo4j.reading import Reader
from coshare.graph_store.neo4j.server import Discard, Server, Transaction, lock
from coshare.graph_store.protocol import Scope, Table
from coshare.graph_store.results import Results, Run
from coshare.graph_store.traversal import components_scope, neighbourhood_scope


class Neo4jStore:
    def __init__(self, url: str, *, create: bool) -> None:
        self._server = Server(url)
        self.location = self._server.location
        self._last_results = archive.LastResults()
        self._has_read = False
        self._lease: Lease | None = None
        try:
            self._server.connect()
            layout.prepare(self._server, create=create)
        except BaseException:
            self.close()
            raise

    def update(self, edit: Callable[[Dataset], Dataset], scope: Scope | None = None) -> Changes:
        def work(tx: Transaction) -> Changes:
            lock(tx, "graph")
            reader = Reader(tx)
            old = self._whole_graph(tx, reader) if scope is None else reader.read(scope)
            new = edit(old)
            if reader.found_faults:
                refuse_faults(new)
            changes = checked_changes(old, new, scope)
            if not changes:
                raise Discard(changes)
            writing.write(tx, changes, runs.results(tx, None, self._last_results))
            return changes

        return self._server.write(work)

    def snapshot(self) -> Dataset:
        return self._read(self._whole_graph)

    def neighbourhood(self, researcher_id: str) -> Dataset:
        return self._read(lambda _, reader: reader.read(neighbourhood_scope(reader, researcher_id)))

    def components(self, researcher_ids: Collection[str]) -> Dataset:
        return self._read(lambda _, reader: reader.read(components_scope(reader, researcher_ids)))

    @contextmanager
    def computing(self) -> Iterator[None]:
        lease = self._lease = Lease(self._server)
        try:
            yield
        finally:
            if self._lease is lease:
                self._lease = None
            lease.release()

    def publish(self, results: Results, solutions: Mapping[str, bytes], keep_runs: int) -> None:
        packed_results = archive.pack_results(results)
        packed_solutions = archive.pack_solutions(solutions)
        lease = self._lease

        def work(tx: Transaction) -> None:
            lock(tx, "graph")
            marks.write(tx, results)
            baseline.record(tx, results.dataset)
            lock(tx, "history")
            runs.replace_solutions(tx, packed_solutions)
            runs.add(tx, results.run, packed_results, keep_runs)
            # Should the lease end after this, its next holder waits for both locks to read.
            if lease is not None:
                lease.confirm()

        self._server.write(work)

    def record_failure(self, run: Run, keep_runs: int) -> None:
        def work(tx: Transaction) -> None:
            lock(tx, "graph")
            lock(tx, "history")
            runs.add(tx, run, None, keep_runs)

        self._server.write(work)

    def runs(self) -> list[Run]:
        return self._server.read("history", runs.history)

    def results(self, run_id: str | None = None) -> Results | None:
        return self._server.read("history", lambda tx: runs.results(tx, run_id, self._last_results))

    def solutions(self) -> Mapping[str, bytes]:
        return archive.unpack_solutions(self._server.read("history", runs.solutions))

    def query(self, cypher: str, parameters: Mapping[str, Any] | None = None) -> Table:
        return querying.answer(self._server, reading_query(cypher, parameters))

    def close(self) -> None:
        self._server.close()

    def _read(self, read: Callable[[Transaction, Reader], Dataset]) -> Dataset:
        def work(tx: Transaction) -> Dataset:
            reader = Reader(tx)
            dataset = read(tx, reader)
            if reader.found_faults:
                refuse_faults(dataset)
            return dataset

        return self._server.read("graph", work)

    def _whole_graph(self, tx: Transaction, reader: Reader) -> Dataset:
        """All of it at first. Later, the current run's data and only what has changed since.

        Searching for changes costs Neo4j no less than sending everything, so a
        command that reads once gains nothing by it. A service spares its network.
        """
        current = runs.results(tx, None, self._last_results) if self._has_read else None
        self._has_read = True
        if current is None or (differing := baseline.differences(tx, current.dataset)) is None:
            return reader.read()
        return reader.patch(current.dataset, differing) if any(differing) else current.dataset
