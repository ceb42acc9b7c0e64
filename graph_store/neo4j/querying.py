"""A user's Cypher, answered from one whole state of the store."""

from typing import Any

from neo4j import ManagedTransaction, exceptions, graph, spatial, time

from graph_store.cypher import Query, bad_query, plain, refusal
from graph_store.errors import StoreInputError
from graph_store.neo4j.server import Discard, Server, Transaction, first_line, lock
from graph_store.protocol import Table


def answer(server: Server, query: Query) -> Table:
    """Ask without delaying writers; if one committed meanwhile, ask again while they wait."""

    def ask() -> Table:
        with server.explained(), server.session() as session:
            return session.execute_read(_run, query)

    def ask_while_locked(tx: Transaction) -> Table:
        _revision(tx)
        raise Discard(ask())

    before = server.write(_settled_revision)
    try:
        table = ask()
    except StoreInputError:
        # Reading a node that a writer has just deleted fails as if the query were at fault.
        if server.write(_settled_revision) == before:
            raise
    else:
        if server.write(_settled_revision) == before:
            return table
    return server.write(ask_while_locked)


def _revision(tx: Transaction) -> tuple[int, int]:
    return lock(tx, "graph"), lock(tx, "history")


def _settled_revision(tx: Transaction) -> tuple[int, int]:
    """Taking the locks waits out a commit that is half visible."""
    raise Discard(_revision(tx))


def _run(tx: ManagedTransaction, query: Query) -> Table:
    try:
        result = tx.run(query.statement, query.parameters)
        rows = [tuple(plain(value, _unwrap) for value in record) for record in result]
    except exceptions.ClientError as error:
        if error.code.endswith("AccessMode"):
            raise refusal("a write") from error
        if ".Statement." in error.code or ".Procedure." in error.code:
            raise bad_query(first_line(error)) from error
        raise
    return Table(tuple(result.keys()), rows)


def _unwrap(value: Any) -> Any:
    match value:
        case graph.Entity():
            return dict(value)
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
