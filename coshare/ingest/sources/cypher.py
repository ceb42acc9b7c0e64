"""Read tables by Cypher queries from a Neo4j with labels of its own.

Nothing is written there, and the store's own account is never sent. Neo4j has no snapshots, so an
edit made during the reading may be half seen.
"""

from typing import Any

from coshare.errors import translated
from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.neo4j.server import Account
from coshare.graph_store.neo4j.source import SourceGraph, read_source
from coshare.ingest.config import ReadOptions
from coshare.ingest.problems import refused
from coshare.ingest.sources.sheet import Sheet, as_text, within_limits
from coshare.messages import Message


def read_graph(url: str, options: ReadOptions) -> list[Sheet]:
    """Run the queries of `[warehouse.cypher]`, or if there are none, of `[warehouse.queries]`."""
    config = options.warehouse
    queries = config.cypher or config.queries
    if not queries:
        raise refused(Message("import.place.graph"), "no_cypher")
    password = config.graph_password and config.graph_password.get_secret_value()
    account = Account(config.graph_username, password or None, config.graph_database)

    def fetch_all(graph: SourceGraph) -> list[Sheet]:
        return [_fetch(graph, name, cypher) for name, cypher in queries.items()]

    with translated():
        return read_source(url, account, config.timeout_seconds, fetch_all)


def _fetch(graph: SourceGraph, name: str, cypher: str) -> Sheet:
    source = Message("import.place.query", source=str(graph.location), name=name)
    try:
        answer = graph.answer(cypher)
        header = next(answer)
        rows = within_limits(source, (_texts(source, header, row) for row in answer))
    except StoreInputError as error:
        raise refused(source, "bad_cypher", reason=error.message) from None
    # A mistyped label or relationship is no error in Cypher: it just matches nothing.
    if not rows and name in ("researchers", "publications", "authorships", "flat"):
        raise refused(source, "nothing_matches")
    return Sheet(source, name, rows, header=header, declared=True)


def _texts(source: str, header: list[str], row: list[Any]) -> list[str]:
    return [_text(source, column, value) for column, value in zip(header, row, strict=True)]


def _text(source: str, column: str, value: Any) -> str:
    """A value as the text of a cell. A list is joined with semicolons, and a node is refused."""
    if isinstance(value, dict):
        raise refused(source, "whole_node", column=column)
    if isinstance(value, list):
        return "; ".join(_text(source, column, item) for item in value)
    return as_text(value)
