"""A copy of the graph in Ladybug's memory, which answers Cypher for the embedded store."""

import re
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, cast

import ladybug
import pyarrow

from coshare.graph_store import schema
from coshare.graph_store.cypher import Query, bad_query, plain, refusal
from coshare.graph_store.errors import StoreError
from coshare.graph_store.history import current_run
from coshare.graph_store.model import Dataset
from coshare.graph_store.protocol import QueryResult
from coshare.graph_store.results import Results, Run
from coshare.graph_store.schema import Label, Properties, Relationship, Subject
from coshare.graph_store.scores import Scores

_TYPES = {
    str: ("STRING", pyarrow.string()),
    int: ("INT64", pyarrow.int64()),
    float: ("DOUBLE", pyarrow.float64()),
    bool: ("BOOLEAN", pyarrow.bool_()),
}
_MEMORY_BYTES = 2 << 30
"""The most memory that Ladybug may use. Without a limit it reserves 8 TiB of address space."""


class Mirror:
    """The graph in Ladybug, with its figures and each run's scores. For one thread at a time."""

    def __init__(
        self,
        dataset: Dataset,
        history: Sequence[Run],
        results: Results | None,
        scores: Mapping[str, Scores],
    ) -> None:
        try:
            self._database = ladybug.Database(
                buffer_pool_size=_MEMORY_BYTES, max_db_size=_MEMORY_BYTES, max_num_threads=1
            )
            self._connection = ladybug.Connection(self._database)
            self._add_scored(scores, self._load(dataset, history, results))
        except RuntimeError as error:
            raise StoreError.coded("store.query.cannot_copy", reason=str(error)) from error

    def answer(self, query: Query) -> QueryResult:
        """Answer a query. Raises `StoreInputError` if it is at fault or would write."""
        # Python hears Ctrl-C only outside the engine, so the query gets a thread of its own.
        # Closing the connection interrupts it, and ends the transaction in any state.
        with ThreadPoolExecutor(1) as thread, ladybug.Connection(self._database) as connection:
            return thread.submit(_run, connection, query).result()

    def close(self) -> None:
        self._connection.close()
        self._database.close()

    def _load(
        self, dataset: Dataset, history: Sequence[Run], results: Results | None
    ) -> Mapping[Label, list[Properties]]:
        """Load everything but the history's links, and return the nodes by label."""
        figures = schema.figures_of(results) if results else {}
        current = current_run(history)
        members = [(r.id, r.department) for r in dataset.researchers.values() if r.department]
        seats = sorted((researcher, committee) for committee, researcher in dataset.seats)
        nodes = {
            schema.RESEARCHER: _inputs(schema.RESEARCHER, dataset.researchers.values()),
            schema.PUBLICATION: _inputs(schema.PUBLICATION, dataset.publications.values()),
            schema.DEPARTMENT: _groups(members),
            schema.COMMITTEE: _groups(seats),
            schema.RUN: [
                schema.run_properties(run, current=run is current) | {"name": run.name}
                for run in history
            ],
        }
        for table, label in schema.OFFICE.items():
            nodes[label] = list(map(schema.office_properties, getattr(dataset.office, table)))
        for label, rows in nodes.items():
            marks = figures.get(label, {})
            self._add_nodes(label, [row | marks.get(row[label.key], {}) for row in rows])
        self._add_links(schema.AUTHORED, sorted(dataset.authorships))
        self._add_links(schema.MEMBER_OF, members)
        self._add_links(schema.SITS_ON, seats)
        moves = schema.moves_of(results) if results else {}
        submitted = [
            (author, product, score, moves.get(product))
            for (author, product), score in (schema.submits_of(results) if results else {}).items()
            if author in dataset.researchers and product in dataset.publications
        ]
        self._add_links(schema.SUBMITS, submitted, score=float, moved_to=str)
        return nodes

    def _add_scored(
        self, scores: Mapping[str, Scores], nodes: Mapping[Label, list[Properties]]
    ) -> None:
        """Link each run to the nodes that it scored, or for want of one to a stand-in."""
        ends = {
            Subject(kind, node[label.key]): (label, node[label.key])
            for kind, label in schema.SCORED.items()
            for node in nodes[label]
        }
        links = {run_id: schema.scored_links(it) for run_id, it in scores.items()}
        gone = {subject for of_run in links.values() for subject in of_run} - ends.keys()
        formers = {subject: schema.former_properties(subject) for subject in sorted(gone)}
        self._add_nodes(schema.FORMER, list(formers.values()))
        ends |= {subject: (schema.FORMER, node["id"]) for subject, node in formers.items()}
        rows: dict[Label, list[Any]] = {it: [] for it in (*schema.SCORED.values(), schema.FORMER)}
        columns = schema.SCORED_PROPERTIES
        for run_id, of_run in links.items():
            for subject, link in of_run.items():
                label, key = ends[subject]
                rows[label].append((run_id, key, *map(link.get, columns)))
        definition = [*(f"FROM Run TO {label.name}" for label in rows), *_definitions(columns)]
        self._connection.execute(f"CREATE REL TABLE SCORED ({', '.join(definition)})")
        for label, table in rows.items():
            between = f"(from='Run', to='{label.name}')"
            self._copy("SCORED", {"source": str, "target": str, **columns}, table, between)

    def _add_nodes(self, label: Label, nodes: Sequence[Properties]) -> None:
        columns = {**label.inputs, **label.figures}
        definition = [*_definitions(columns), f"PRIMARY KEY ({label.key})"]
        self._connection.execute(f"CREATE NODE TABLE {label.name} ({', '.join(definition)})")
        self._copy(label.name, columns, [[node.get(name) for name in columns] for node in nodes])

    def _add_links(
        self, link: Relationship, rows: Sequence[Sequence[Any]], **properties: type
    ) -> None:
        definition = [f"FROM {link.start.name} TO {link.end.name}", *_definitions(properties)]
        self._connection.execute(f"CREATE REL TABLE {link.name} ({', '.join(definition)})")
        self._copy(link.name, {"source": str, "target": str, **properties}, rows)

    def _copy(
        self,
        table: str,
        columns: Mapping[str, type],
        rows: Sequence[Sequence[Any]],
        options: str = "",
    ) -> None:
        """Load rows as typed columns. Ladybug would guess the types, and take all-null for text."""
        if rows:
            arrays = {
                name: pyarrow.array(values, _TYPES[kind][1])
                for (name, kind), values in zip(
                    columns.items(), zip(*rows, strict=True), strict=True
                )
            }
            self._connection.execute(
                f"COPY {table} FROM $rows {options}", {"rows": pyarrow.table(arrays)}
            )


def _run(connection: ladybug.Connection, query: Query) -> QueryResult:
    connection.execute("BEGIN TRANSACTION READ ONLY")
    try:
        answer = cast(ladybug.QueryResult, connection.execute(query.statement, query.parameters))
        rows = [tuple(plain(value, _unwrap) for value in row) for row in answer]
    except (RuntimeError, ValueError) as error:
        if "read-only transaction" in str(error):
            raise refusal() from error
        raise bad_query(_reason(error)) from error
    return QueryResult(tuple(answer.get_column_names()), rows)


def _inputs(label: Label, records: Iterable[object]) -> list[Properties]:
    return [schema.inputs_of(label, record) for record in records]


def _groups(memberships: Iterable[tuple[str, str]]) -> list[Properties]:
    return [{"name": name} for name in sorted({name for _, name in memberships})]


def _definitions(columns: Mapping[str, type]) -> list[str]:
    return [f"`{name}` {_TYPES[kind][0]}" for name, kind in columns.items()]


def _unwrap(value: Any) -> Any:
    """Nodes and relationships as their properties, and paths as lists, as Neo4j has them."""
    if not isinstance(value, dict):
        return value
    if value.keys() == {"_NODES", "_RELS"}:
        nodes, links = value["_NODES"], value["_RELS"]
        if len(nodes) != len(links) + 1:  # A variable-length relationship, which has no ends.
            return links
        return [nodes[0], *(item for hop in zip(links, nodes[1:], strict=True) for item in hop)]
    if "_LABEL" in value:
        return {key: item for key, item in value.items() if key[0] != "_" and item is not None}
    return value


def _reason(error: Exception) -> str:
    """Ladybug's first line, which has the position; the next ones repeat the query."""
    return re.sub(r"^\w+ exception: ", "", str(error).partition("\n")[0])
