"""The tables that Cypher queries draw from a Neo4j with labels of its own."""

from typing import Any

from coshare.errors import translated
from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.neo4j.server import Account
from coshare.graph_store.neo4j.source import SourceGraph, read_source
from coshare.ingest.config import ReadOptions
from coshare.ingest.problems import refusal
from coshare.ingest.sources.sheet import Sheet, as_text, within_limits
from coshare.text import quoted

_REMEDY = "Check the query in coshare.toml"


def read_graph(url: str, options: ReadOptions) -> list[Sheet]:
    """Run the queries of `[warehouse.cypher]`, or if there are none, of `[warehouse.queries]`."""
    config = options.warehouse
    queries = config.cypher or config.queries
    if not queries:
        raise refusal(
            "The graph to import",
            "no query says what its nodes mean",
            "Give one for each table under [warehouse.cypher] in coshare.toml, such as "
            'researchers = "MATCH (p:Person) RETURN p.code AS id". '
            "If it already has coshare's labels, name it in --store instead",
        )
    password = config.graph_password and config.graph_password.get_secret_value()
    account = Account(config.graph_username, password or None, config.graph_database)

    def fetch_all(graph: SourceGraph) -> list[Sheet]:
        return [_fetch(graph, name, cypher) for name, cypher in queries.items()]

    with translated():
        return read_source(url, account, config.timeout_seconds, fetch_all)


def _fetch(graph: SourceGraph, name: str, cypher: str) -> Sheet:
    source = f"{graph.location}, query {name}"
    try:
        answer = graph.answer(cypher)
        header = next(answer)
        rows = within_limits(source, (_texts(source, header, row) for row in answer))
    except StoreInputError as error:
        raise refusal(source, str(error), _REMEDY) from None
    # A mistyped label or relationship is no error in Cypher: it just matches nothing.
    if not rows and name in ("researchers", "publications", "authorships", "flat"):
        raise refusal(source, "nothing matches", f"{_REMEDY}: its labels, types and directions")
    return Sheet(source, name, rows, header=header)


def _texts(source: str, header: list[str], row: list[Any]) -> list[str]:
    return [_text(source, column, value) for column, value in zip(header, row, strict=True)]


def _text(source: str, column: str, value: Any) -> str:
    """A list, such as a person's author ids, is written as it would be in a file."""
    if isinstance(value, dict):
        fault = f"the column {quoted(column)} holds a whole node, relationship or map"
        raise refusal(source, fault, "Return its properties, as in RETURN p.code AS id")
    if isinstance(value, list):
        return "; ".join(_text(source, column, item) for item in value)
    return as_text(value)
