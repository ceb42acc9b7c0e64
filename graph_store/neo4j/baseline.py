"""The search, inside Neo4j, for the records that differ from those that the current run divided.

Neo4j Community has no triggers and Cypher no hash function, so an edit by hand
leaves no trace. Each run therefore keeps its input as a baseline: tables whose
columns are lists on `CoshareBaseline` nodes. One aggregation cancels a table's rows
against the live ones, and only the ids that are left over cross the network.
"""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from operator import attrgetter
from typing import Any, NamedTuple

from pydantic_core import to_json

from coshare.graph_store.model import Dataset
from coshare.graph_store.neo4j.patterns import as_text, is_record
from coshare.graph_store.neo4j.statements import Transaction, value
from coshare.graph_store.protocol import Scope
from coshare.graph_store.schema import (
    AUTHORED,
    MEMBER_OF,
    PUBLICATION,
    RESEARCHER,
    SITS_ON,
    Label,
    Properties,
    Relationship,
)
from coshare.graph_store.values import KEY

Rows = Collection[tuple[Any, ...]]


class _Table(NamedTuple):
    """One label or one type of relationship, as the rows of a baseline."""

    name: str
    owner: Label
    """The label whose ids the first column, `id`, holds."""
    pattern: str
    columns: Mapping[str, str]
    """For each column, the Cypher that gives its live value from the pattern."""
    rows: Callable[[Dataset], Rows]


def _nodes(label: Label, records: Callable[[Dataset], Mapping[str, object]]) -> _Table:
    row = attrgetter(*label.inputs)
    columns = {name: f"node.{name}" for name in label.inputs} | {"id": as_text("node.id")}
    if label is PUBLICATION:
        columns["score_estimated"] = "coalesce(node.score_estimated, false)"
    return _Table(
        label.name,
        label,
        f"(node:{label.name}) WHERE {is_record('node', label)}",
        columns,
        lambda dataset: list(map(row, records(dataset).values())),
    )


def _links(link: Relationship, rows: Callable[[Dataset], Rows]) -> _Table:
    """The table of one type of relationship. Whether its ends are records is for theirs to say."""
    pattern = f"(node:Researcher)-[:{link.name}]->(other:{link.end.name}) WHERE node.id IS NOT NULL"
    columns = {"id": "toStringOrNull(node.id)", "target": f"toStringOrNull(other.{link.end.key})"}
    return _Table(link.name, RESEARCHER, pattern, columns, rows)


_TABLES = (
    _nodes(RESEARCHER, lambda dataset: dataset.researchers),
    _nodes(PUBLICATION, lambda dataset: dataset.publications),
    _links(AUTHORED, lambda dataset: dataset.authorships),
    _links(SITS_ON, lambda dataset: [(key, name) for name, key in dataset.seats]),
    _links(
        MEMBER_OF,
        lambda dataset: [
            (r.id, r.department) for r in dataset.researchers.values() if r.department
        ],
    ),
)


def parts_of(dataset: Dataset) -> dict[str, Properties]:
    """The properties of the nodes that hold `dataset` as a baseline, by digest."""
    return {
        hashlib.sha256(to_json(part)).hexdigest(): part
        for table in _TABLES
        for part in _parts(table, dataset)
    }


def record(tx: Transaction, parts: Mapping[str, Properties]) -> None:
    """Make these parts the baseline, sending only those that changed."""
    stored = value(tx, "MATCH (part:CoshareBaseline) RETURN collect(part.digest)")
    tx.run(
        "MATCH (part:CoshareBaseline) WHERE NOT part.digest IN $digests DELETE part",
        digests=list(parts),
    ).consume()
    for digest in parts.keys() - stored:
        tx.run(
            "CREATE (part:CoshareBaseline) SET part += $part",
            part={**parts[digest], "digest": digest},
        ).consume()


def differences(tx: Transaction, recorded: Dataset) -> Scope | None:
    """The records that are no longer as in `recorded`, or `None` if only a full read will do."""
    size = value(tx, "MATCH (part:CoshareBaseline) RETURN sum(part.size)")
    if size != sum(len(table.rows(recorded)) for table in _TABLES):
        return None
    differing: dict[Label, set[str]] = {RESEARCHER: set(), PUBLICATION: set()}
    for table in _TABLES:
        found = value(tx, _unmatched_ids(table), table=table.name)
        # A node without a proper id cannot be fetched by it.
        if not all(map(KEY.accepts, found)):
            return None
        differing[table.owner].update(found)
    return Scope(differing[RESEARCHER], differing[PUBLICATION])


def _parts(table: _Table, dataset: Dataset) -> Iterator[Properties]:
    """A table's baseline nodes. A stored list cannot hold null, so rows go by what they fill."""
    groups = defaultdict(list)
    for row in sorted(table.rows(dataset)):
        groups[tuple([item is None for item in row])].append(row)
    for rows in groups.values():
        part: Properties = {"table": table.name, "size": len(rows)}
        for name, items in zip(table.columns, zip(*rows, strict=True), strict=True):
            if items[0] is not None:
                part[name] = list(map(table.owner.inputs.get(name, str), items))
        yield part


def _unmatched_ids(table: _Table) -> str:
    """The Cypher that returns the ids whose live rows and baseline rows do not cancel."""
    live = ", ".join(f"{expression} AS {name}" for name, expression in table.columns.items())
    lists = ", ".join(f"part.{name} AS all_{name}" for name in table.columns)
    recorded = ", ".join(f"all_{name}[index] AS {name}" for name in table.columns)
    return f"""
        CALL () {{
            MATCH {table.pattern} RETURN {live}, 1 AS side
            UNION ALL
            MATCH (part:CoshareBaseline {{table: $table}}) WITH {lists}
            UNWIND range(0, size(all_id) - 1) AS index RETURN {recorded}, -1 AS side
        }}
        WITH {", ".join(table.columns)}, sum(side) AS balance WHERE balance <> 0
        RETURN collect(DISTINCT coalesce(id, false))"""
