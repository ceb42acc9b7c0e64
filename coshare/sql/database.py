"""One transaction on a SQL database, within a time limit. No error shows the password."""

import re
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote

from sqlalchemy import URL, Connection, NullPool, create_engine, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, SQLAlchemyError

from coshare.errors import CoshareError, InputError
from coshare.sql.dialects import DIALECTS, Dialect, Limits, ReloadedError

Outcome = TypeVar("Outcome")

_EXAMPLE = "postgresql://USER:PASSWORD@HOST/DATABASE or sqlite:///FILE"
_FILES = tuple(name for name, dialect in DIALECTS.items() if dialect.is_file)
_PACKAGES = {"psycopg": "coshare[postgresql]", "MySQLdb": "pymysql or mysqlclient"}
"""What to install for a driver's module, where the names differ."""


class Database:
    """A database by its SQLAlchemy URL, to be read at one moment or written all or nothing.

    As text it is safe to print.
    """

    def __init__(self, location: str, limits: Limits, *, writing: bool) -> None:
        self._url = _parse(location)
        self._limits = limits
        self._dialect = DIALECTS.get(self._url.get_backend_name(), Dialect)(limits, writing=writing)
        self._driver_connection: Any = None

    def __str__(self) -> str:
        url = self._url  # without the query, where passwords go too
        shown = URL.create(url.get_backend_name(), url.username, None, url.host, url.port)
        return f"{shown.render_as_string()}/{url.database or ''}"

    def transact(self, work: Callable[[Connection], Outcome]) -> Outcome:
        """Call `work` within a transaction, and give up at the time limit.

        No setting bounds every wait of every driver: a server that hangs never answers. So
        the work has a thread of its own, which can be abandoned and then commits nothing.
        """
        future: Future[Outcome] = Future()
        abandoned = threading.Event()

        def carry_out() -> None:
            try:
                future.set_result(self._transact(work, abandoned))
            except BaseException as error:
                future.set_exception(error)

        threading.Thread(target=carry_out, name="coshare-sql", daemon=True).start()
        try:
            if wait([future], self._limits.timeout_seconds).done:
                return future.result()
        finally:
            if not future.done():
                abandoned.set()
                self._interrupt()
        raise self._failure(
            f"it has not finished after {self._limits.timeout_seconds} s",
            "Check the server and its locks, or raise warehouse.timeout_seconds",
        )

    def is_passing(self, error: DBAPIError) -> bool:
        """Whether the server is at fault, and not the statement."""
        return error.connection_invalidated or self._dialect.is_lock_error(error)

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

    def _transact(
        self, work: Callable[[Connection], Outcome], abandoned: threading.Event
    ) -> Outcome:
        try:
            with self._connect() as connection:
                self._driver_connection = connection.connection.driver_connection
                self._dialect.begin(connection)
                outcome = work(connection)
                if not self._dialect.writing:
                    self._dialect.check_reading(connection)
                elif not abandoned.is_set():
                    connection.commit()
                return outcome
        except ReloadedError as table:
            raise self._failure(
                f"{table} was reloaded during the reading",
                "Try again once the warehouse has finished loading",
            ) from None
        except SQLAlchemyError as error:
            if self._dialect.is_lock_error(error):
                raise self._failure(
                    f"another session has kept a table locked for {self._limits.lock_seconds} s",
                    "Try again once it has finished, or raise warehouse.lock_seconds",
                ) from None
            remedy = "Check the account's rights and the tables, and try again"
            raise self._failure(self.reason(error), remedy) from None

    def _connect(self) -> Connection:
        url, dialect = self._url, self._dialect
        # Opening a missing file would create it, and then find no tables in it.
        must_exist = dialect.is_file and not dialect.writing and "uri" not in url.query
        if must_exist and not Path(url.database or "").is_file():
            raise InputError(f"{self}: there is no such file. Check the path.")
        try:
            defaults = dialect.connect_arguments(url)
            arguments = {key: defaults[key] for key in defaults.keys() - url.query.keys()}
            engine = create_engine(
                url, poolclass=NullPool, hide_parameters=True, connect_args=arguments
            )
        except ImportError as error:
            package = _PACKAGES.get(error.name or "", error.name)
            raise CoshareError(f"{self} needs a driver. Install {package}.") from None
        except (ArgumentError, ValueError, TypeError):
            package = "duckdb-engine" if url.drivername == "duckdb" else "that database's dialect"
            raise InputError(
                f"SQLAlchemy cannot use the URL {self}. Write it as {_EXAMPLE}, "
                f"or install {package}."
            ) from None
        try:
            return engine.connect()
        except (SQLAlchemyError, ValueError, TypeError, OSError) as error:
            remedy = "Check the URL, the password and that the server is running"
            if dialect.is_file:
                remedy = "Check the path, and that no other program holds the file"
            raise CoshareError(
                f"Cannot connect to {self}: {self.reason(error)}. {remedy}."
            ) from None

    def _interrupt(self) -> None:
        """A server ends an abandoned statement by its own limit. A file's engine must be told."""
        if self._dialect.is_file:
            with suppress(Exception):  # it is not open yet, or has just been closed
                self._driver_connection.interrupt()

    def _failure(self, fault: str, remedy: str) -> CoshareError:
        verb = "write to" if self._dialect.writing else "read"
        return CoshareError(f"Cannot {verb} {self}: {fault}. {remedy}.")


def _parse(location: str) -> URL:
    # A bare @ ends the password early, and its rest would be printed as the host.
    credentials = location.partition("://")[2].partition(":")[2]
    if re.search(r"(@|\?.*=).*@", credentials) and not location.startswith(_FILES):
        raise InputError(
            "The database URL has an @ or a ? in its password or options. Write %40 and %3F."
        )
    unreadable = InputError(f"The database URL cannot be read. Write it as {_EXAMPLE}.")
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        raise unreadable from None
    if (backend := url.get_backend_name()) in _FILES:
        if url.database in (None, "", ":memory:"):
            raise InputError(f"The database URL names no file. Write it as {backend}:///FILE.")
    elif re.search("[@=]", f"{url.host}{url.database}"):
        raise unreadable  # other tools' forms put the password where we would print it
    if url.drivername in ("postgres", "postgresql"):
        url = url.set(drivername="postgresql+psycopg")
    if url.drivername in ("mysql", "mariadb") and not find_spec("MySQLdb") and find_spec("pymysql"):
        url = url.set(drivername=f"{url.drivername}+pymysql")
    return url
