"""Somebody else's Neo4j as a source of tables. Nothing is written to it, not even a lock.

Neo4j has no snapshots, so an edit that is made during the reading may be half seen.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from typing import Any, ClassVar

import neo4j
from neo4j import exceptions

from coshare.graph_store.cypher import plain, reading_query
from coshare.graph_store.errors import StoreError, StoreInputError
from coshare.graph_store.neo4j.querying import query_errors, unwrap
from coshare.graph_store.neo4j.server import Account, Outcome, Server


class SourceGraph:
    """A graph that answers queries within one transaction, which only reads."""

    def __init__(self, location: str, transaction: neo4j.ManagedTransaction) -> None:
        self.location = location
        self._transaction = transaction

    def answer(self, cypher: str) -> Iterator[list[Any]]:
        """The names of the columns, and then each row in plain values, as they arrive.

        Raises `StoreInputError` if the query is at fault, or could do more than read.
        """
        query = reading_query(cypher)
        with query_errors():
            result = self._transaction.run(query.statement)
            yield list(result.keys())
            for record in result:
                yield [plain(item, unwrap) for item in record]


def read_source(
    url: str, account: Account, seconds: float, work: Callable[[SourceGraph], Outcome]
) -> Outcome:
    """Call `work` with the graph at a URL, and return its outcome.

    It is called again if the driver retries. The server ends the reading after `seconds`.
    """

    @neo4j.unit_of_work(timeout=seconds)
    def reading(transaction: neo4j.ManagedTransaction) -> Outcome:
        return work(SourceGraph(server.location, transaction))

    with closing(_SourceServer(url, account)) as server, server.explained():
        try:
            with server.session() as session:
                return session.execute_read(reading)
        except exceptions.Neo4jError as error:
            if "TransactionTimedOut" not in error.code:
                raise
            raise StoreError.coded(
                "store.source.timeout", location=server.location, seconds=seconds
            ) from error


class _SourceServer(Server):
    """The server of a graph to import. Its errors name the settings of `[warehouse]`."""

    _SETTINGS: ClassVar[Mapping[str, str]] = {
        part: f"warehouse.graph_{part}" for part in Server._SETTINGS
    }
    _BAD_URL = "store.source.unusable"

    def __init__(self, url: str, account: Account) -> None:
        try:
            super().__init__(url, account)
        except StoreInputError:
            raise StoreInputError.coded("store.source.bad_url") from None
