"""One transaction of Neo4j, under the lock of the graph: what it sees, and what it may write."""

from base64 import b64decode, b64encode
from collections.abc import Collection, Iterable
from dataclasses import replace

from coshare.graph_store import archive
from coshare.graph_store.changes import Changes
from coshare.graph_store.editing import checked_changes
from coshare.graph_store.history import IndexedRun
from coshare.graph_store.model import Dataset
from coshare.graph_store.neo4j import baseline, clashes, runs, scored, write_back, writing
from coshare.graph_store.neo4j.faults import refuse_faults
from coshare.graph_store.neo4j.reading import Reader
from coshare.graph_store.neo4j.server import lock, revision
from coshare.graph_store.neo4j.statements import Transaction, value
from coshare.graph_store.office import SKIP_UNSCORED
from coshare.graph_store.protocol import Scope
from coshare.graph_store.results import Results, Run
from coshare.graph_store.selection import SelectedProduct


class Neo4jTransaction:
    """A `writing.Transaction` in Neo4j, whose snapshots have a `Fault` for each bad value."""

    def __init__(
        self, tx: Transaction, stored_format: int | None, last_results: archive.LastResults
    ) -> None:
        self._tx, self._format, self._last_results = tx, stored_format, last_results
        self.faulty: Dataset | None = None
        """The last snapshot, if it has faults."""
        self.wrote = False

    def snapshot(self, scope: Scope | None = None) -> Dataset:
        reader = Reader(self._tx, self._format, whole_log=scope is None or scope.whole_log)
        dataset = self._graph(reader) if scope is None else reader.read(scope)
        self.faulty = dataset if reader.found_faults else None
        return dataset

    def revision(self) -> int:
        return revision(self._tx, "graph") - 1  # taking the lock to write has added one

    def departments(self) -> set[str]:
        return Reader(self._tx, self._format).departments()

    def selection(self) -> tuple[SelectedProduct, ...]:
        if packed := runs.kept(self._tx, "selection"):
            return archive.unpack_selection(packed)
        current = self.results()
        return current.selection if current else ()

    def entries(self) -> list[IndexedRun]:
        return runs.entries(self._tx)

    def runs(self, run_ids: Collection[str] | None = None) -> list[Run]:
        return runs.history(self._tx, run_ids)

    def results(self, run_id: str | None = None) -> Results | None:
        return runs.results(self._tx, run_id, self._last_results)

    def archive(self, name: str) -> bytes | None:
        text = value(self._tx, "MATCH (k:CoshareKept {name: $name}) RETURN k.archive", name=name)
        return None if text is None else b64decode(text)

    def archive_names(self) -> set[str]:
        return set(value(self._tx, "MATCH (k:CoshareKept) RETURN collect(k.name)"))

    def write(self, old: Dataset, new: Dataset, scope: Scope | None = None) -> Changes:
        if self.faulty:
            refuse_faults(new)
        changes = checked_changes(old, new, scope)
        if changes:
            tx, skipping = self._tx, old.office.setting(SKIP_UNSCORED)
            to_nodes = writing.unscored_as_changed(tx, changes) if skipping else changes
            if to_nodes.touch_graph:
                clashes.check_changes(tx, old, to_nodes)
            writing.write(tx, to_nodes, self.results() if changes.touch_graph else None)
            if changes.researchers or changes.seats or changes.office.get("settings"):
                scored.mend(tx)  # nodes may have gone or come back, or a run has another name
            self.wrote = True
        return changes

    def keep_archive(self, name: str, content: bytes | None) -> None:
        statement = "MATCH (k:CoshareKept {name: $name}) DELETE k"
        if content is not None:
            statement = "MERGE (k:CoshareKept {name: $name}) SET k.archive = $text"
        self._tx.run(statement, name=name, text=b64encode(content or b"").decode()).consume()
        self.wrote = True

    def keep_selection(self, selection: Iterable[SelectedProduct]) -> None:
        lock(self._tx, "history")
        runs.keep(self._tx, "selection", archive.pack_selection(selection))
        self.wrote = True

    def rewrite_run(self, run: Run, results: Results | None) -> None:
        lock(self._tx, "history")
        runs.rewrite(self._tx, run, results)
        if results and run.id == next(it.id for it in self.entries() if it.finished):
            write_back.write(self._tx, results)
            baseline.record(self._tx, baseline.parts_of(results.dataset))
        scored.mend(self._tx)
        self.wrote = True

    def forget_runs(self) -> None:
        lock(self._tx, "history")
        runs.forget_all(self._tx)
        scored.mend(self._tx)
        baseline.record(self._tx, {})
        self.wrote = True

    def _graph(self, reader: Reader) -> Dataset:
        """The whole graph: the current run's data, patched with what Neo4j finds changed since."""
        current = self.results()
        differing = baseline.differences(self._tx, current.dataset) if current else None
        if current is None or differing is None:
            return reader.read()
        if differing.researcher_ids or differing.publication_ids:
            return reader.patch(current.dataset, differing)
        return replace(current.dataset, office=reader.office)
