"""The connection to Neo4j: the account, transactions, locks and the meaning of errors."""

import logging
import os
import re
from asyncio import CancelledError
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, ClassVar, Literal, Self, TypeVar
from urllib.parse import urlsplit

import neo4j
from neo4j import exceptions

from coshare.graph_store.errors import StoreError, StoreInputError
from coshare.graph_store.neo4j.statements import Transaction, value
from coshare.messages import Message

Outcome = TypeVar("Outcome")

TRANSACTION_SECONDS = 900
"""When Neo4j ends a transaction, so that a client that hangs cannot keep its locks for ever."""

READING_ATTEMPTS = 20
"""How often a reader who may not take a lock tries for two equal readings."""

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
    """Who signs in to Neo4j, and to which database. None is the account's home database."""

    username: str
    password: str | None = field(repr=False)
    database: str | None

    @classmethod
    def from_environment(cls) -> Self:
        names = ("NEO4J_USERNAME", "NEO4J_PASSWORD", "NEO4J_DATABASE")
        username, password, database = (os.environ.get(name) or None for name in names)
        return cls(username or "neo4j", password, database)


class Server:
    """A Neo4j server, whose failures are raised as `StoreError`s that name a remedy."""

    _SETTINGS: ClassVar[Mapping[str, str]] = {
        "username": "NEO4J_USERNAME",
        "password": "NEO4J_PASSWORD",
        "database": "NEO4J_DATABASE",
    }
    """Where the user sets each part of the account."""
    _BAD_URL = "store.neo4j.unusable"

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
        """Check the connection and the version, failing at once where a transaction would retry."""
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
        raise StoreError.coded("store.neo4j.keeps_changing", location=self.location)

    @cached_property
    def _may_lock(self) -> bool:
        """Whether this account may take a lock, which a read-only one may not."""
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

    def _explain(self, error: exceptions.Neo4jError | exceptions.DriverError) -> Message:
        message = partial(Message, location=self.location)
        code = error.code if isinstance(error, exceptions.Neo4jError) else ""
        user, settings = self._username, self._SETTINGS
        if isinstance(error, exceptions.AuthError) or code.endswith("AuthenticationRateLimit"):
            return message(
                "store.neo4j.refused",
                user=user,
                user_setting=settings["username"],
                password_setting=settings["password"],
            )
        if code.endswith("CredentialsExpired"):
            return message("store.neo4j.password_expired", user=user)
        if code.endswith("DatabaseNotFound"):
            return message(
                "store.neo4j.no_database", database=self._database, setting=settings["database"]
            )
        if code.endswith(_WRITE_REFUSALS):
            return message("store.neo4j.read_only", user=user)
        if "Memory" in code:
            return message("store.neo4j.memory")
        if isinstance(error, exceptions.IncompleteCommit):
            return message("store.neo4j.commit_unknown")
        if isinstance(error, exceptions.ConfigurationError):
            return message(self._BAD_URL, reason=first_line(error))
        if isinstance(error, exceptions.DriverError):
            return message("store.neo4j.unreachable")
        return message("store.neo4j.failed", reason=first_line(error))


class Discard(Exception):  # noqa: N818
    """Raised to end a transaction with an outcome, but without a commit."""

    def __init__(self, outcome: Any) -> None:
        self.outcome = outcome


LockName = Literal["graph", "history", "applicants", "computing"]
"""The store's locks, each a `CoshareLock` node.

Every write takes `graph`. One that changes the history then takes `history` too, which is all that
a reader of runs waits for. The other two are the lease's.
"""


def lock(tx: Transaction, name: LockName) -> None:
    """Hold a lock until the transaction ends. Its revision counts the holders that committed."""
    tx.run(
        """MERGE (lock:CoshareLock {name: $name})
           SET lock.revision = coalesce(lock.revision, 0) + 1""",
        name=name,
    ).consume()


def revision(tx: Transaction, name: LockName) -> int:
    """How many holders of a lock have committed."""
    return int(
        value(tx, "MATCH (lock:CoshareLock {name: $name}) RETURN lock.revision", name=name) or 0
    )


def first_line(error: Exception) -> str:
    text = error.message if isinstance(error, exceptions.Neo4jError) else str(error)
    return text.strip().partition("\n")[0].rstrip(".")


def check_version(agent: str, location: str) -> None:
    """Refuse a server that would report our Cypher as a syntax error."""
    found = re.match(r"Neo4j/(\d+)\.(\d+)", agent)
    if found and (int(found[1]), int(found[2])) < (5, 26):
        raise StoreError.coded("store.neo4j.too_old", location=location, agent=agent)


def _printable(url: str) -> str:
    """A URL's scheme, host and port. No error repeats a bad one, which may hold a password."""
    if "@" in url:
        raise StoreInputError.coded("store.neo4j.url_account")
    try:
        parts = urlsplit(url)
        valid = parts.scheme in _SCHEMES and parts.hostname and parts.port != 0
        (parts.hostname or "").encode("idna")
    except ValueError:
        valid = False
    if not valid:
        raise StoreInputError.coded("store.neo4j.url_scheme")
    if parts.path.strip("/") or parts.query or parts.fragment:
        raise StoreInputError.coded("store.neo4j.url_path")
    return f"{parts.scheme}://{parts.netloc}"


def _quieten_driver() -> None:
    """Stop the driver from logging the failures that it raises, unless the user set a level."""
    logger = logging.getLogger("neo4j")
    if logger.level == logging.NOTSET:
        logger.setLevel(logging.CRITICAL)
