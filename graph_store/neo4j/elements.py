"""Nodes and relationships by Neo4j's own ids, which hold until their transaction ends.

Inside a large transaction, finding a node by its key costs more than the write that it is for.
So a writer finds each node once, or keeps its id from creating it, and then goes by that id.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from coshare.graph_store.neo4j.patterns import OWN_LINK, OWN_NODE
from coshare.graph_store.neo4j.statements import Transaction, batches, for_each, value
from coshare.graph_store.schema import Label, Properties, Relationship

ElementId = str

_DIGITS = re.compile("0|-?[1-9][0-9]{0,18}")


def count(tx: Transaction, label: Label) -> int:
    """The number of nodes with this label, which Neo4j knows without reading them."""
    return int(value(tx, f"MATCH (node:{label.name}) RETURN count(node)"))


def find(tx: Transaction, label: Label, keys: Iterable[str]) -> dict[str, ElementId]:
    """The element ids of the nodes that have these keys, as texts or as the integers they spell."""
    spellings: dict[str | int, str] = {key: key for key in sorted(keys)}
    spellings |= {int(key): key for key in spellings.values() if _spells_an_integer(key)}
    statement = f"""MATCH (node:{label.name}) USING INDEX SEEK node:{label.name}({label.key})
                    WHERE node.{label.key} IN $keys
                    RETURN collect([node.{label.key}, elementId(node)])"""
    return {
        spellings[stored]: element
        for batch in batches(list(spellings))
        for stored, element in value(tx, statement, keys=batch)
    }


def create(
    tx: Transaction, label: Label, columns: Mapping[str, Sequence[Any]]
) -> dict[str, ElementId]:
    """Create own nodes from columns of values, the key first, and return their ids by key."""
    filled = {name: cells for name, cells in columns.items() if cells.count(None) < len(cells)}
    properties = ", ".join(f"{name}: row[{index}]" for index, name in enumerate(filled))
    statement = f"""CREATE (node:{label.name}:{OWN_NODE} {{{properties}}})
                    RETURN collect([row[0], elementId(node)])"""
    return dict(for_each(tx, list(zip(*filled.values(), strict=True)), statement))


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


def _spells_an_integer(key: str) -> bool:
    """Whether this is how Neo4j prints one of its integers, which have 64 bits."""
    return bool(_DIGITS.fullmatch(key)) and -(2**63) <= int(key) < 2**63
