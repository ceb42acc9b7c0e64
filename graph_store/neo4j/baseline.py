"""Finds, inside Neo4j, the records that differ from those that the current run divided.

Neo4j Community has no triggers and Cypher no hash function, so an edit by hand
leaves no trace. Each run therefore keeps its input as a baseline: for every
property and kind of link, one node with a list of ids and a list of values. One
aggregation cancels these pairs against the live ones, and only the ids that are
left over cross the network.
"""

import hashlib
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from graph_store.model import Dataset
from graph_store.neo4j.server import Transaction, value
from graph_store.protocol import Scope
from graph_store.schema import (
    AUTHORED,
    MEMBER_OF,
    PUBLICATION,
    RESEARCHER,
    SITS_ON,
    Label,
    Relationship,
)
from graph_store.values import KEY

Pairs = Iterable[tuple[str, Any]]


@dataclass(frozen=True)
class Column:
    name: str
    owner: Label
    """Whose ids the pairs start with."""
    live: str
    """Cypher that yields the pairs now in the graph, as `key` and `value`."""
    pairs: Callable[[Dataset], Pairs]


def _property(label: Label, name: str) -> Column:
    kind = label.inputs[name]

    def pairs(dataset: Dataset) -> Pairs:
        records = dataset.researchers if label is RESEARCHER else dataset.publications
        found = ((key, getattr(record, name)) for key, record in records.items())
        return ((key, kind(item)) for key, item in found if item is not None)

    # Every node has a pair in the column of ids, so that one without an id is noticed too.
    present = "" if name == label.key else f"WHERE node.{name} IS NOT NULL"
    default = "false" if name == "score_estimated" else None
    item = f"node.{name}" if default is None else f"coalesce(node.{name}, {default})"
    live = f"MATCH (node:{label.name}) {'' if default else present} RETURN node.id AS key, {item}"
    return Column(f"{label.name}.{name}", label, f"{live} AS value", pairs)


def _link(link: Relationship, pairs: Callable[[Dataset], Pairs]) -> Column:
    live = f"""MATCH (node:Researcher)-[:{link.name}]->(other:{link.end.name})
               RETURN node.id AS key, other.{link.end.key} AS value"""
    return Column(link.name, RESEARCHER, live, pairs)


COLUMNS = (
    *(_property(label, name) for label in (RESEARCHER, PUBLICATION) for name in label.inputs),
    _link(AUTHORED, lambda dataset: dataset.authorships),
    _link(SITS_ON, lambda dataset: ((key, name) for name, key in dataset.seats)),
    _link(
        MEMBER_OF,
        lambda dataset: (
            (r.id, r.department) for r in dataset.researchers.values() if r.department
        ),
    ),
)


def record(tx: Transaction, dataset: Dataset) -> None:
    """Make `dataset` the baseline, sending only the columns that changed."""
    stored = dict(value(tx, "MATCH (c:CoshareBaseline) RETURN collect([c.name, c.digest])"))
    for column in COLUMNS:
        pairs = sorted(column.pairs(dataset))
        digest = hashlib.sha256(json.dumps(pairs).encode()).hexdigest()
        if stored.get(column.name) != digest:
            tx.run(
                """MERGE (column:CoshareBaseline {name: $name})
                   SET column.digest = $digest, column.ids = $ids, column.values = $values""",
                name=column.name,
                digest=digest,
                ids=[key for key, _ in pairs],
                values=[item for _, item in pairs],
            ).consume()


def differences(tx: Transaction) -> Scope | None:
    """The records to read anew, or `None` if only a full read will do."""
    if value(tx, "MATCH (column:CoshareBaseline) RETURN count(column)") != len(COLUMNS):
        return None
    differing: dict[Label, list[Any]] = {RESEARCHER: [], PUBLICATION: []}
    for column in COLUMNS:
        found = value(
            tx,
            f"""CALL () {{
                    CALL () {{ {column.live} }} RETURN key, value, 1 AS side
                    UNION ALL
                    MATCH (column:CoshareBaseline {{name: $name}})
                    WITH column.ids AS ids, column.values AS values
                    UNWIND range(0, size(ids) - 1) AS index
                    RETURN ids[index] AS key, values[index] AS value, -1 AS side
                }}
                WITH key, value, sum(side) AS balance WHERE balance <> 0
                RETURN collect(DISTINCT coalesce(key, false))""",
            name=column.name,
        )
        # A node without a proper id cannot be fetched by it.
        if not all(map(KEY.accepts, found)):
            return None
        differing[column.owner] += found
    return Scope(set(differing[RESEARCHER]), set(differing[PUBLICATION]))
