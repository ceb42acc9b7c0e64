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
from coshare.messages import Message
from coshare.sql.dialects import DIALECTS, Dialect, InterferenceError, TimeLimits

Outcome = TypeVar("Outcome")

_FILES = tuple(name for name, dialect in DIALECTS.items() if dialect.is_file)


class SqlDatabase:
    """A database by its SQLAlchemy URL, to be read at one moment or written all or nothing.

    As text it is safe to print.
    """

    def __init__(self, location: str, limits: TimeLimits, *, writing: bool) -> None:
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
        raise self._failure(Message("sql.timeout", seconds=self._limits.timeout_seconds))

    def is_passing(self, error: DBAPIError) -> bool:
        """Whether an error may pass, being a lost connection or a lock and no fault of the SQL."""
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
        except InterferenceError as error:
            raise self._failure(error.message) from None
        except SQLAlchemyError as error:
            if self._dialect.is_lock_error(error):
                raise self._failure(
                    Message("sql.locked", seconds=self._limits.lock_seconds)
                ) from None
            raise self._failure(Message("sql.refused", reason=self.reason(error))) from None

    def _connect(self) -> Connection:
        url, dialect = self._url, self._dialect
        # Opening a missing file would create it, and then find no tables in it.
        must_exist = dialect.is_file and not dialect.writing and "uri" not in url.query
        if must_exist and not Path(url.database or "").is_file():
            raise InputError.coded("sql.no_file", database=str(self))
        try:
            defaults = dialect.connect_arguments(url)
            arguments = {key: defaults[key] for key in defaults.keys() - url.query.keys()}
            engine = create_engine(
                url, poolclass=NullPool, hide_parameters=True, connect_args=arguments
            )
        except ImportError as error:
            package = _package_of(error.name)
            raise CoshareError.coded("sql.no_driver", database=str(self), package=package) from None
        except (ArgumentError, ValueError, TypeError):
            package = "duckdb-engine" if url.drivername == "duckdb" else Message("sql.its_dialect")
            raise InputError.coded(
                "sql.unusable_url", database=str(self), package=package
            ) from None
        try:
            return engine.connect()
        except (SQLAlchemyError, ValueError, TypeError, OSError) as error:
            code = "sql.cannot_open" if dialect.is_file else "sql.cannot_connect"
            raise CoshareError.coded(code, database=str(self), reason=self.reason(error)) from None

    def _interrupt(self) -> None:
        """A server ends an abandoned statement by its own limit. A file's engine must be told."""
        if self._dialect.is_file:
            with suppress(Exception):  # it is not open yet, or has just been closed
                self._driver_connection.interrupt()

    def _failure(self, cause: str) -> CoshareError:
        code = "sql.cannot_write" if self._dialect.writing else "sql.cannot_read"
        return CoshareError.coded(code, database=str(self), cause=cause)


def _package_of(module: str | None) -> str | None:
    """What to install for a driver's module."""
    if module == "MySQLdb":
        return Message("cause.either", others="pymysql", last="mysqlclient")
    return "coshare[postgresql]" if module == "psycopg" else module


def _parse(location: str) -> URL:
    """A database's URL, with a driver filled in. Refuses any that would show its password."""
    # A bare @ ends the password early, and its rest would be printed as the host.
    credentials = location.partition("://")[2].partition(":")[2].rpartition("@")[0]
    is_misread = "@" in credentials or "=" in credentials.partition("?")[2]
    if is_misread and not location.startswith(_FILES):
        raise InputError.coded("sql.unescaped_url")
    unreadable = InputError.coded("sql.unreadable_url")
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        raise unreadable from None
    if (backend := url.get_backend_name()) in _FILES:
        if url.database in (None, "", ":memory:"):
            raise InputError.coded("sql.url_without_file", backend=backend)
    elif re.search("[@=]", f"{url.host}{url.database}"):
        raise unreadable  # other tools' forms put the password where we would print it
    if url.drivername in ("postgres", "postgresql"):
        url = url.set(drivername="postgresql+psycopg")
    if url.drivername in ("mysql", "mariadb") and not find_spec("MySQLdb") and find_spec("pymysql"):
        url = url.set(drivername=f"{url.drivername}+pymysql")
    return url
