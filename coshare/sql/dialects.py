"""How each kind of database is told to show one moment, to admit one writer and to give up.

Oracle and SQL Server are not tested on a server: only the SQL that they would be sent is.
"""

import re
from collections.abc import Mapping
from typing import Any, Protocol

from sqlalchemy import URL, Connection

from coshare.errors import CoshareError

CONNECT_SECONDS = 15
_WRITERS_LOCK = "coshare"
"""The name of the lock by which writers take turns, even to create tables. No reader needs it."""


class TimeLimits(Protocol):
    """How long to wait for a database."""

    @property
    def lock_seconds(self) -> int:
        """The longest wait for a table that another session has locked."""

    @property
    def timeout_seconds(self) -> int:
        """The longest that a transaction may take."""


class Dialect:
    """How to begin a transaction on one kind of database, and how to read its errors.

    This base class speaks standard SQL, for a database that has no class of its own.
    """

    is_file = False
    lock_error = r"(?!)"
    """The pattern of the error, as `_describe` gives it, when a wait for a lock ran out."""

    def __init__(self, limits: TimeLimits, *, writing: bool) -> None:
        self.writing = writing
        self.lock_seconds = limits.lock_seconds
        # The client gives up first and says why. The server then frees what was left behind.
        self.server_seconds = limits.timeout_seconds + 2

    def connect_arguments(self, url: URL) -> dict[str, Any]:
        """Defaults for the driver, which the URL's own options override."""
        return {}

    def begin(self, connection: Connection) -> None:
        """Begin a transaction: a reader's sees one moment, and a writer's takes its turn."""
        connection.execution_options(isolation_level="SERIALIZABLE")

    def check_reading(self, connection: Connection) -> None:
        """Raise `InterferenceError` if what was read was not the state of one moment."""

    def is_lock_error(self, error: Exception) -> bool:
        return re.search(self.lock_error, _describe(error)) is not None


class InterferenceError(CoshareError):
    """Another session has reloaded a table while it was read, or kept a writer from its turn."""


class SQLite(Dialect):
    is_file = True
    lock_error = "^SQLITE_BUSY"

    def connect_arguments(self, url: URL) -> dict[str, Any]:
        return {"timeout": self.lock_seconds}

    def begin(self, connection: Connection) -> None:
        # Left to itself, Python's driver begins no transaction for SELECT or CREATE TABLE.
        connection.exec_driver_sql(f"PRAGMA query_only = {not self.writing}")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if self.writing else "BEGIN")


class DuckDB(Dialect):
    is_file = True

    def connect_arguments(self, url: URL) -> dict[str, Any]:
        return {"read_only": not self.writing}

    def begin(self, connection: Connection) -> None:
        """Do nothing, as every transaction is a snapshot and none waits for a lock."""


class PostgreSQL(Dialect):
    lock_error = "^55P03"
    # TRUNCATE, REFRESH and swapping tables escape PostgreSQL's snapshots: to an older one, the
    # table is empty. This finds what we read whose storage is newer than our view of the catalogue.
    _RELOADED = """
        SELECT relation::regclass::text FROM pg_locks LEFT JOIN pg_class ON oid = relation
        WHERE locktype = 'relation' AND pid = pg_backend_pid()
          AND (oid IS NULL OR relfilenode NOT IN (0, pg_relation_filenode(oid)))
        ORDER BY 1
    """

    def connect_arguments(self, url: URL) -> dict[str, Any]:
        if not url.get_driver_name().startswith("psycopg"):
            return {}
        return {"connect_timeout": CONNECT_SECONDS, "client_encoding": "utf8"}

    def begin(self, connection: Connection) -> None:
        # A writer's snapshot would date from before its turn, and miss what the last one wrote.
        level = "READ COMMITTED" if self.writing else "REPEATABLE READ"
        connection.execution_options(isolation_level=level, postgresql_readonly=not self.writing)
        connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{self.lock_seconds}s'")
        connection.exec_driver_sql(f"SET LOCAL statement_timeout = '{self.server_seconds}s'")
        if self.writing:
            key = int.from_bytes(_WRITERS_LOCK.encode())
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({key})")

    def check_reading(self, connection: Connection) -> None:
        if reloaded := connection.exec_driver_sql(self._RELOADED).scalar():
            raise InterferenceError.coded("sql.reloaded", table=reloaded)


class MariaDB(Dialect):
    """MariaDB and MySQL, where only InnoDB tables have a snapshot."""

    lock_error = r"\(1205,"

    def connect_arguments(self, url: URL) -> dict[str, Any]:
        if url.get_driver_name() not in ("pymysql", "mysqldb"):
            return {}
        waits = dict.fromkeys(("read_timeout", "write_timeout"), self.server_seconds + 2)
        return {"connect_timeout": CONNECT_SECONDS, "charset": "utf8mb4", **waits}

    def begin(self, connection: Connection) -> None:
        level = "SERIALIZABLE" if self.writing else "REPEATABLE READ"
        connection.execution_options(isolation_level=level)
        if getattr(connection.dialect, "is_mariadb", False):
            limit = f"max_statement_time = {self.server_seconds}"
        else:
            limit = f"max_execution_time = {1000 * self.server_seconds}"
        connection.exec_driver_sql(
            f"SET SESSION {limit}, lock_wait_timeout = {self.lock_seconds}, "
            f"innodb_lock_wait_timeout = {self.lock_seconds}"
        )
        if not self.writing:
            connection.exec_driver_sql("START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY")
            return
        # It is the session's, so it outlasts the commit that each CREATE TABLE makes.
        turn = f"SELECT GET_LOCK('{_WRITERS_LOCK}', {self.lock_seconds})"
        if not connection.exec_driver_sql(turn).scalar():
            raise InterferenceError.coded("sql.locked", seconds=self.lock_seconds)


class SQLServer(Dialect):
    """SQL Server, which has no read-only transaction."""

    lock_error = r"\(1222[,)]"
    _SNAPSHOTS = "SELECT snapshot_isolation_state FROM sys.databases WHERE name = DB_NAME()"

    def begin(self, connection: Connection) -> None:
        """Read a snapshot if an administrator allows them, or else hold writers off by locks."""
        snapshot = not self.writing and connection.exec_driver_sql(self._SNAPSHOTS).scalar() == 1
        connection.rollback()
        connection.execution_options(isolation_level="SNAPSHOT" if snapshot else "SERIALIZABLE")
        connection.exec_driver_sql(f"SET LOCK_TIMEOUT {1000 * self.lock_seconds}")


class Oracle(Dialect):
    """Oracle, which cannot limit a wait for a row's lock, so that only the time limit ends it."""

    lock_error = "ORA-00054"

    def begin(self, connection: Connection) -> None:
        driver: Any = connection.connection.driver_connection
        driver.call_timeout = 1000 * self.server_seconds
        if self.writing:
            # Under SERIALIZABLE, the first insert into a new table can fail with ORA-08177.
            connection.exec_driver_sql(f"ALTER SESSION SET ddl_lock_timeout = {self.lock_seconds}")
        else:
            connection.exec_driver_sql("SET TRANSACTION READ ONLY")


DIALECTS: Mapping[str, type[Dialect]] = {
    "sqlite": SQLite,
    "duckdb": DuckDB,
    "postgresql": PostgreSQL,
    "mysql": MariaDB,
    "mariadb": MariaDB,
    "mssql": SQLServer,
    "oracle": Oracle,
}


def _describe(error: Exception) -> str:
    """The driver's code and text. Codes are matched, since a server speaks its own language."""
    cause = getattr(error, "orig", error)
    codes = (getattr(cause, name, None) for name in ("sqlite_errorname", "sqlstate", "pgcode"))
    return f"{next(filter(None, codes), '')} {cause}"
