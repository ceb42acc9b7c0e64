"""The connection to Neo4j: the account, transactions, locks and the meaning of errors."""

import logging
import os
import re
from asyncio import CancelledError
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, Self, TypeVar
from urllib.parse import urlsplit

import neo4j
from neo4j import exceptions

from coshare.graph_store.errors import StoreError, StoreInputError

Transaction = neo4j.ManagedTransaction | neo4j.Transaction
Outcome = TypeVar("Outcome")

BATCH = 5000
"""Rows in one statement. It bounds a message and a wait for Ctrl-C, not a transaction."""

TRANSACTION_SECONDS = 900
"""Then Neo4j ends a transaction, so that a client that hangs cannot keep its locks for ever."""

READING_ATTEMPTS = 20

_TAKE_LOCK = "MATCH (lock:CoshareLock {name: $name}) SET lock.revision = coalesce(lock.revision, 0)"
_WRITE_REFUSALS = (
    "Security.Forbidden",
    "General.ForbiddenOnReadOnlyDatabase",
    "General.WriteOnReadOnlyAccessDatabase",
    "Cluster.NotALeader",
)
_SCHEMES = {f"{base}{tls}" for base in ("bolt", "neo4j") for tls in ("", "+s", "+ssc")}


@dataclass(frozen=True)
class Account:
    username: str
    password: str | None = field(repr=False)
    database: str | None

    @classmethod
    def from_environment(cls) -> Self:
        names = ("NEO4J_USERNAME", "NEO4J_PASSWORD", "NEO4J_DATABASE")
        username, password, database = (os.environ.get(name) or None for name in names)
        return cls(username or "neo4j", password, database)


class Server:
    def __init__(self, url: str, account: Account | None = None) -> None:
        self.location = _printable(url.strip())
        account = account or Account.from_environment()
        self._database, self._username = account.database, account.username
        _quieten_driver()
        with self.explained():
            self._driver = neo4j.GraphDatabase.driver(
                url.strip(),
                auth=(self._username, account.password) if account.password else None,
                connection_timeout=5,
                connection_acquisition_timeout=10,
                max_transaction_retry_time=5,
                liveness_check_timeout=0,
                notifications_min_severity="OFF",
                telemetry_disabled=True,
            )

    def connect(self) -> None:
        """Fail at once where a transaction would retry."""
        with self.explained():
            check_version(self._driver.get_server_info().agent, self.location)

    @contextmanager
    def session(self) -> Iterator[neo4j.Session]:
        session = self._driver.session(
            database=self._database, bookmark_manager=self._driver.execute_query_bookmark_manager
        )
        try:
            yield session
        except BaseException as error:
            if not isinstance(error, Exception):
                # After Ctrl-C, closing would wait for the statement at work and might read half
                # a message. Told of a cancellation, the driver drops the connection instead.
                session.__exit__(CancelledError, None, None)  # type: ignore[no-untyped-call]
            raise
        finally:
            session.close()

    def write(self, work: Callable[[Transaction], Outcome]) -> Outcome:
        """Run `work` in a transaction, again if need be. It commits unless it raises `Discard`."""
        with self.explained(), self.session() as session:
            try:
                return session.execute_write(neo4j.unit_of_work(timeout=TRANSACTION_SECONDS)(work))
            except Discard as discard:
                outcome: Outcome = discard.outcome
                return outcome

    def look(self, work: Callable[[Transaction], Outcome]) -> Outcome:
        """Run `work` in a transaction that cannot write, and that writers may overtake."""
        with self.explained(), self.session() as session:
            return session.execute_read(neo4j.unit_of_work(timeout=TRANSACTION_SECONDS)(work))

    def read(self, name: "LockName", work: Callable[[Transaction], Outcome]) -> Outcome:
        """Run `work` on one whole state of the store. Nothing is committed.

        Neo4j's isolation is read-committed, and a commit becomes visible piece by piece. So a
        reader holds the lock that writers need. Taking a lock counts as writing, though: where
        that is forbidden, it reads until it has got the same twice.
        """

        def locked(tx: Transaction) -> Outcome:
            tx.run(_TAKE_LOCK, name=name).consume()
            raise Discard(work(tx))

        if self._may_lock:
            return self.write(locked)
        last = self.look(lambda tx: (revision(tx, name), work(tx)))
        for _ in range(READING_ATTEMPTS):
            again = self.look(lambda tx: (revision(tx, name), work(tx)))
            if again == last:
                return again[1]
            last = again
        raise StoreError(
            f"Neo4j at {self.location} keeps changing while it is read: try again later, "
            "or use an account that may take a lock"
        )

    @cached_property
    def _may_lock(self) -> bool:
        with self.explained(), self.session() as session:
            try:
                with session.begin_transaction() as tx:
                    tx.run(_TAKE_LOCK, name="applicants").consume()
                    tx.rollback()
            except exceptions.SessionExpired:  # the routing table has no writer
                return False
            except exceptions.Neo4jError as error:
                if not error.code.endswith(_WRITE_REFUSALS):
                    raise
                return False
        return True

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Turn the driver's errors into one line with a remedy."""
        try:
            yield
        except (exceptions.Neo4jError, exceptions.DriverError) as error:
            raise StoreError(self._explain(error)) from error

    def close(self) -> None:
        self._driver.close()

    def _explain(self, error: exceptions.Neo4jError | exceptions.DriverError) -> str:
        where = f"Neo4j at {self.location}"
        code = error.code if isinstance(error, exceptions.Neo4jError) else ""
        if isinstance(error, exceptions.AuthError) or code.endswith("AuthenticationRateLimit"):
            return (
                f"{where} refused the user {self._username!r}: "
                "check NEO4J_USERNAME and NEO4J_PASSWORD"
            )
        if code.endswith("CredentialsExpired"):
            return f"{where} wants a new password for {self._username!r}: set one in its own shell"
        if code.endswith("DatabaseNotFound"):
            return f"{where} has no database {self._database!r}: check NEO4J_DATABASE"
        if code.endswith(_WRITE_REFUSALS):
            return f"{where} does not let {self._username!r} write: use another account or database"
        if "Memory" in code:
            return f"{where} has too little memory for this: raise server.memory.heap.max_size"
        if isinstance(error, exceptions.IncompleteCommit):
            return (
                f"{where} went away during a commit, which took effect wholly or not at all: "
                "repeat the command once it is back"
            )
        if isinstance(error, exceptions.ConfigurationError):
            return f"cannot use {where}: {first_line(error)}; check --store"
        if isinstance(error, exceptions.DriverError):
            return (
                f"cannot reach {where}: check that it is running, "
                "and that the host, the Bolt port and the use of TLS are right"
            )
        return f"{where} failed: {first_line(error)}; see its log, and try again"


class Discard(Exception):  # noqa: N818
    """Ends a transaction with an outcome but no commit."""

    def __init__(self, outcome: Any) -> None:
        self.outcome = outcome


LockName = Literal["graph", "history", "applicants", "computing"]
"""Every write takes `graph`. One that changes the history then takes `history` too, which is all
that a reader of runs waits for. The other two are the lease's."""


def lock(tx: Transaction, name: LockName) -> None:
    """Hold a lock until the transaction ends. Its revision counts the holders that committed."""
    tx.run(
        """MERGE (lock:CoshareLock {name: $name})
           SET lock.revision = coalesce(lock.revision, 0) + 1""",
        name=name,
    ).consume()


def revision(tx: Transaction, name: LockName) -> int:
    return int(
        value(tx, "MATCH (lock:CoshareLock {name: $name}) RETURN lock.revision", name=name) or 0
    )


def value(tx: Transaction, statement: str, **parameters: Any) -> Any:
    """The first value that a statement returns, or `None` if it returns no row."""
    values = tx.run(statement, parameters).value()
    return values[0] if values else None


def for_each(tx: Transaction, rows: Sequence[Any], statement: str, **parameters: Any) -> list[Any]:
    """Run a statement for each `row`, in batches. If it returns a list, join the lists."""
    found: list[Any] = []
    for start in range(0, len(rows), BATCH):
        # The driver refuses named tuples.
        batch = [
            list(row) if isinstance(row, tuple) else row for row in rows[start : start + BATCH]
        ]
        found += value(tx, f"UNWIND $rows AS row {statement}", rows=batch, **parameters) or []
    return found


def first_line(error: Exception) -> str:
    text = error.message if isinstance(error, exceptions.Neo4jError) else str(error)
    return text.strip().partition("\n")[0].rstrip(".")


def check_version(agent: str, location: str) -> None:
    """Refuse a server that would report our Cypher as a syntax error."""
    found = re.match(r"Neo4j/(\d+)\.(\d+)", agent)
    if found and (int(found[1]), int(found[2])) < (5, 26):
        raise StoreError(f"the server at {location} is {agent}: upgrade it to 5.26 or later")


def _printable(url: str) -> str:
    """Scheme, host and port. A bad URL is never repeated, because it may hold a password."""
    if "@" in url:
        raise StoreInputError(
            "the store's URL holds an account: remove it, and set NEO4J_USERNAME and NEO4J_PASSWORD"
        )
    try:
        parts = urlsplit(url)
        valid = parts.scheme in _SCHEMES and parts.hostname and parts.port != 0
        (parts.hostname or "").encode("idna")
    except ValueError:
        valid = False
    if not valid:
        raise StoreInputError(
            "the store's URL is not one of Neo4j: write bolt://HOST:PORT or neo4j://HOST:PORT "
            "(with +s or +ssc for TLS), or give a file path"
        )
    if parts.path.strip("/") or parts.query or parts.fragment:
        raise StoreInputError(
            "the store's URL goes on after the port: end it there, "
            "and set NEO4J_DATABASE, NEO4J_USERNAME and NEO4J_PASSWORD"
        )
    return f"{parts.scheme}://{parts.netloc}"


def _quieten_driver() -> None:
    """The driver logs each failure that it also raises. A level set by the user stands."""
    logger = logging.getLogger("neo4j")
    if logger.level == logging.NOTSET:
        logger.setLevel(logging.CRITICAL)
