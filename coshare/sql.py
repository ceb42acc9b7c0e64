"""One transaction on a SQL database, with errors that never show the password."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, make_url
from sqlalchemy.exc import ArgumentError, SQLAlchemyError

from coshare.errors import CoshareError, InputError

_EXAMPLE = "postgresql://USER:PASSWORD@HOST/DATABASE or sqlite:///FILE"
# The level at which all of a transaction's queries see one moment; elsewhere, SERIALIZABLE.
_SNAPSHOT = {
    "postgresql": "REPEATABLE READ",
    "mysql": "REPEATABLE READ",
    "mariadb": "REPEATABLE READ",
    "mssql": "SNAPSHOT",
}
# TRUNCATE, REFRESH and swapping tables escape PostgreSQL's snapshots: to an older one, the
# table is empty. This finds what we read whose storage is newer than our view of the catalogue.
_RELOADED = """
    SELECT relation::regclass::text FROM pg_locks LEFT JOIN pg_class ON oid = relation
    WHERE locktype = 'relation' AND pid = pg_backend_pid()
      AND (oid IS NULL OR relfilenode NOT IN (0, pg_relation_filenode(oid)))
    ORDER BY 1
"""


class Database:
    """A database by its SQLAlchemy URL. As text it is safe to print."""

    def __init__(self, location: str) -> None:
        self._url = _parse(location)

    def __str__(self) -> str:
        url = self._url  # without the query, where passwords go too
        shown = URL.create(url.get_backend_name(), url.username, None, url.host, url.port)
        return f"{shown.render_as_string()}/{url.database or ''}"

    @contextmanager
    def transaction(self, *, writing: bool) -> Iterator[Connection]:
        """Read one snapshot, or write all or nothing."""
        backend = self._url.get_backend_name()
        if backend == "sqlite" and not writing and not self._file_exists():
            raise InputError(f"{self}: there is no such file. Check the path.")
        engine = self._engine()
        try:
            connection = engine.connect()
        except (SQLAlchemyError, ValueError, TypeError, OSError) as error:
            raise CoshareError(
                f"Cannot connect to {self}: {self.reason(error)}. "
                "Check the URL, the password and that the server is running."
            ) from None
        try:
            with connection:
                _begin(connection, backend, writing)
                yield connection
                if writing:
                    connection.commit()
                elif backend == "postgresql":
                    self._check_not_reloaded(connection)
        except SQLAlchemyError as error:
            raise CoshareError(
                f"Cannot {'write to' if writing else 'read'} {self}: {self.reason(error)}. "
                "Check the account's rights and the tables, and try again."
            ) from None

    def reason(self, error: Exception) -> str:
        """The first line of the driver's own complaint, less anything secret."""
        text = str(getattr(error, "orig", None) or error)
        secrets = [self._url.password or ""]
        for key, values in self._url.normalized_query.items():
            if re.search("pass|pwd|secret|token|key|connect$", key, re.IGNORECASE):
                secrets += values
        for secret in filter(None, secrets):
            text = text.replace(secret, "***").replace(quote(secret, safe=""), "***")
        return " ".join(text.strip().partition("\n")[0].split()).rstrip(".")

    def _check_not_reloaded(self, connection: Connection) -> None:
        if reloaded := connection.exec_driver_sql(_RELOADED).scalar():
            raise CoshareError(
                f"Cannot read {self}: {reloaded} was reloaded during the reading. "
                "Try again once the warehouse has finished loading."
            )

    def _file_exists(self) -> bool:
        # SQLite would create a missing file, and then find no tables in it.
        return "uri" in self._url.query or Path(self._url.database or "").is_file()

    def _engine(self) -> Engine:
        try:
            return create_engine(self._url, poolclass=NullPool, hide_parameters=True)
        except ImportError as error:
            package = "coshare[postgresql]" if error.name == "psycopg" else error.name
            raise CoshareError(f"{self} needs a driver. Install {package}.") from None
        except (ArgumentError, ValueError, TypeError):
            raise InputError(
                f"SQLAlchemy cannot use the URL {self}. Write it as {_EXAMPLE}, "
                "or install the dialect of that database."
            ) from None


def _parse(location: str) -> URL:
    # A bare @ ends the password early, and its rest would be printed as the host.
    credentials = location.partition("://")[2].partition(":")[2]
    if re.search(r"(@|\?.*=).*@", credentials) and not location.startswith("sqlite"):
        raise InputError(
            "The database URL has an @ or a ? in its password or options. Write %40 and %3F."
        )
    unreadable = InputError(f"The database URL cannot be read. Write it as {_EXAMPLE}.")
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        raise unreadable from None
    if url.get_backend_name() == "sqlite":
        if url.database in (None, "", ":memory:"):
            raise InputError("The SQLite URL names no file. Write it as sqlite:///FILE.")
    elif re.search("[@=]", f"{url.host}{url.database}"):
        raise unreadable  # other tools' forms put the password where we would print it
    if url.drivername in ("postgres", "postgresql"):
        url = url.set(drivername="postgresql+psycopg")
    if url.drivername.startswith("postgresql+psycopg"):
        url = url.set(query={"connect_timeout": "15", "client_encoding": "utf8", **url.query})
    return url


def _begin(connection: Connection, backend: str, writing: bool) -> None:
    if backend == "sqlite":
        # Left to itself, Python's driver begins no transaction for SELECT or CREATE TABLE.
        connection.exec_driver_sql(f"PRAGMA query_only = {not writing}")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")
    elif writing:
        connection.execution_options(isolation_level="SERIALIZABLE")
    else:
        level = _SNAPSHOT.get(backend, "SERIALIZABLE")
        connection.execution_options(isolation_level=level, postgresql_readonly=True)
