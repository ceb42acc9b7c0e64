"""A user's Cypher, answered from one whole state of the store."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from neo4j import ManagedTransaction, exceptions, graph, spatial, time

from coshare.graph_store.cypher import Query, bad_query, plain, refusal
from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.neo4j.patterns import OWN_LINK
from coshare.graph_store.neo4j.server import Server, first_line, revision
from coshare.graph_store.neo4j.statements import Transaction
from coshare.graph_store.protocol import QueryResult


def answer(server: Server, query: Query) -> QueryResult:
    """Answer a query without delaying writers, or again while they wait if one committed."""

    def ask() -> QueryResult:
        with server.explained(), server.session() as session:
            return session.execute_read(_run, query)

    def settled_revision() -> int:
        """Taking the lock waits out a commit that is half visible."""
        return server.read("graph", lambda tx: revision(tx, "graph"))

    def ask_while_locked(tx: Transaction) -> QueryResult:
        table = ask()
        revision(tx, "graph")  # Fails if the lock timed out meanwhile.
        return table

    before = settled_revision()
    try:
        table = ask()
    except StoreInputError:
        # Reading a node that a writer has just deleted fails as if the query were at fault.
        if settled_revision() == before:
            raise
    else:
        if settled_revision() == before:
            return table
    return server.read("graph", ask_while_locked)


def _run(tx: ManagedTransaction, query: Query) -> QueryResult:
    with query_errors():
        result = tx.run(query.statement, query.parameters)
        rows = [tuple(plain(item, unwrap) for item in record) for record in result]
    return QueryResult(tuple(result.keys()), rows)


@contextmanager
def query_errors() -> Iterator[None]:
    """Raise as `StoreInputError` those of the driver's errors for which the query is to blame."""
    try:
        yield
    except exceptions.ClientError as error:
        if error.code.endswith("AccessMode"):
            raise refusal() from error
        if ".Statement." in error.code or ".Procedure." in error.code:
            raise bad_query(first_line(error)) from error
        raise


def unwrap(value: Any) -> Any:
    """One of the driver's values in Python's own types. A node or a link becomes its properties."""
    match value:
        case graph.Entity():
            return {name: item for name, item in value.items() if name != OWN_LINK}
        case graph.Path():
            hops = zip(value.relationships, value.nodes[1:], strict=True)
            return [value.start_node, *(item for hop in hops for item in hop)]
        case time.Duration():
            return value.iso_format()
        case time.Date() | time.Time() | time.DateTime():
            return value.to_native()
        case spatial.Point():
            return list(value)
        case _:
            return value
