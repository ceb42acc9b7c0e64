"""Nodes and relationships by Neo4j's own ids, which hold until their transaction ends.

Inside a large transaction, finding a node by its key costs more than the write that it is for.
So a writer finds each node once, or keeps its id from creating it, and then goes by that id.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress

from coshare.graph_store.neo4j.patterns import OWN_LINK
from coshare.graph_store.neo4j.server import Transaction, batches, for_each, value
from coshare.graph_store.schema import Label, Properties, Relationship

ElementId = str


def count(tx: Transaction, label: Label) -> int:
    """The nodes that have this label. Neo4j keeps their number, and need not read them."""
    return int(value(tx, f"MATCH (node:{label.name}) RETURN count(node)"))


def find(tx: Transaction, label: Label, keys: Iterable[str]) -> dict[str, ElementId]:
    """By key, the nodes whose key is one of these texts or the integer that it spells."""
    spellings: dict[str | int, str] = {}
    for key in sorted(keys):
        spellings[key] = key
        if key[-1:].isdigit():
            with suppress(ValueError):
                if str(number := int(key)) == key and -(2**63) <= number < 2**63:
                    spellings[number] = key
    statement = f"""MATCH (node:{label.name}) USING INDEX SEEK node:{label.name}({label.key})
                    WHERE node.{label.key} IN $keys
                    RETURN collect([node.{label.key}, elementId(node)])"""
    return {
        spellings[stored]: element
        for batch in batches(list(spellings))
        for stored, element in value(tx, statement, keys=batch)
    }


def update(tx: Transaction, nodes: Sequence[tuple[ElementId, Properties]]) -> None:
    """Set these properties of each node, and remove those that are `None`."""
    for_each(tx, nodes, "MATCH (node) WHERE elementId(node) = row[0] SET node += row[1]")


def connect(
    tx: Transaction, link: Relationship, pairs: Sequence[tuple[ElementId, ElementId]]
) -> None:
    """Create a relationship of coshare's own from the first node of each pair to the second."""
    for batch in batches(pairs):
        ends = defaultdict(list)
        for start, end in batch:
            ends[start].append(end)
        for_each(
            tx,
            list(ends.items()),
            f"""MATCH (one) WHERE elementId(one) = row[0] UNWIND row[1] AS element
                MATCH (other) WHERE elementId(other) = element
                CREATE (one)-[:{link.name} {{{OWN_LINK}: true}}]->(other)""",
        )
