"""Pieces of Cypher that say which nodes are coshare's records, and which of them it wrote."""

from typing import Any

from coshare.graph_store.schema import Label
from coshare.graph_store.values import MAX_KEY_LENGTH

OWN_NODE = "ByCoshare"
"""The label of the nodes that coshare created. It changes and deletes no others."""
OWN_LINK = "by_coshare"
"""The property of the relationships that coshare created."""


def keyed(variable: str, label: Label, key: str, step: str = "") -> str:
    """A pattern for the node whose key is this text or the integer that it spells, then `step`.

    The planner is told to seek the node. It goes by statistics, which lag behind a large import
    or deletion, and would then scan a whole index for each row.
    """
    integer = f"CASE WHEN toString(toIntegerOrNull({key})) = {key} THEN toIntegerOrNull({key}) END"
    node = f"{variable}:{label.name}"
    return f"""({node} WHERE {variable}.{label.key} IN [{key}, {integer}]){step}
               USING INDEX SEEK {node}({label.key})"""


def as_text(expression: str) -> str:
    """In Cypher: an integer as its digits, and anything else as it is."""
    return f"CASE WHEN {expression} IS :: INTEGER THEN toString({expression}) ELSE {expression} END"


def spelt(stored: Any) -> Any:
    """A stored value as `as_text` gives it. Neo4j is slow to plan a statement of many CASEs."""
    return str(stored) if type(stored) is int else stored


def has_key(variable: str, label: Label) -> str:
    """In Cypher: whether a node's key is a text that `KEY` accepts, or an integer."""
    key = f"{variable}.{label.key}"
    return f"""CASE WHEN {key} IS :: STRING NOT NULL THEN 0 < size({key}) <= {MAX_KEY_LENGTH}
               ELSE {key} IS :: INTEGER NOT NULL END"""


def is_record(variable: str, label: Label) -> str:
    """In Cypher: whether coshare reads a node.

    Somebody else's node without a key is not read. One of coshare's own is, as a fault.
    """
    return f"({variable}:{OWN_NODE} OR {has_key(variable, label)})"
