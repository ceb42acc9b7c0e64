"""The SQLite file: its transactions, its locks and the meaning of its errors."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

import filelock

from coshare.causes import os_cause
from coshare.graph_store.embedded.layout import APPLICATION_ID, migrate
from coshare.graph_store.errors import NoStoreError, StoreBusyError, StoreError, StoreInputError
from coshare.graph_store.formats import check_format

WAIT_SECONDS = 300
"""How long to wait for another process's write."""

_FAILURES = {
    sqlite3.SQLITE_FULL: "store.sqlite.full",
    sqlite3.SQLITE_IOERR: "store.sqlite.io_error",
    sqlite3.SQLITE_BUSY: "store.sqlite.locked",
    sqlite3.SQLITE_CORRUPT: "store.sqlite.corrupt",
    sqlite3.SQLITE_READONLY: "store.sqlite.read_only",
    sqlite3.SQLITE_CANTOPEN: "store.sqlite.cannot_open",
}


class Database:
    """One SQLite file, which lends each thread a connection for one transaction at a time."""

    def __init__(self, path: Path, *, create: bool) -> None:
        self._name = str(path)
        self.path = path.resolve()
        self._idle: list[sqlite3.Connection] = []
        # SQLite's own waiting is a poll, in which one thread among many can starve.
        self._writer = threading.Lock()
        try:
            self._open(create)
        except BaseException:
            self.close()
            raise

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """A transaction that sees one moment, and neither waits for writers nor delays them."""
        with self._connection() as connection:
            connection.execute("BEGIN")
            _execute_patiently(connection, "PRAGMA schema_version")
            yield connection

    @contextmanager
    def writing(self, *, revises: bool = True) -> Iterator[sqlite3.Connection]:
        """The only write transaction. It commits if the block ends well and changed a row.

        It begins by migrating the file, which therefore happens with a write or not at all.
        """
        # Before 3.51.3, SQLite can lose data if one process commits while another checkpoints,
        # which it does after its own commit and outside its write lock. Ours covers both.
        with self._writer, self.locked("write", WAIT_SECONDS), self._connection() as connection:
            # Not only for a new file: a backup made by VACUUM INTO comes back in another mode,
            # in which readers and writers block each other.
            _execute_patiently(connection, "PRAGMA journal_mode = WAL")
            _execute_patiently(connection, "BEGIN IMMEDIATE")
            self._is_set_up(connection)  # a later release may have migrated it meanwhile
            before = connection.total_changes
            migrate(connection)
            yield connection
            if connection.total_changes != before:
                connection.execute("UPDATE state SET revision = revision + ?", [revises])
                connection.commit()

    def compact(self) -> None:
        """Write the file anew and empty its write-ahead log, as both keep what was deleted."""
        with self._writer, self.locked("write", WAIT_SECONDS), self._connection() as connection:
            _execute_patiently(connection, "VACUUM")
            deadline = time.monotonic() + WAIT_SECONDS
            # It answers 1 while somebody still reads an earlier state.
            while connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
                if time.monotonic() > deadline:
                    raise StoreError.coded("store.sqlite.locked", store=self._name)
                time.sleep(0.01)

    @contextmanager
    def locked(self, activity: Literal["write", "compute"], patience: float) -> Iterator[None]:
        """Hold a lock that the system frees when this process ends, however it ends."""
        # Each holder opens the file anew, so that threads exclude each other as processes do.
        lock = filelock.FileLock(f"{self.path}.{activity}.lock", thread_local=False)
        try:
            lock.acquire(timeout=patience, poll_interval=0.01)
        except filelock.Timeout:
            if activity == "compute":
                raise StoreBusyError.coded("store.busy", store=self._name) from None
            raise StoreError.coded("store.being_written", store=self._name) from None
        except OSError as error:
            raise StoreError.coded(
                "store.cannot_lock", file=lock.lock_file, reason=os_cause(error)
            ) from error
        try:
            yield
        finally:
            lock.release()

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    def _open(self, create: bool) -> None:
        """Refuse a file that is no store. With `create`, set up one that is missing or empty."""
        try:
            if self.path.is_dir():
                raise StoreInputError.coded("store.is_folder", store=self._name)
            if not self.path.exists() and not create:
                raise self._absent()
            self.path.parent.mkdir(parents=True, exist_ok=True)
            size = self.path.stat().st_size if self.path.exists() else 0
        except OSError as error:
            raise StoreError.coded(
                "store.cannot_open", store=self._name, reason=os_cause(error)
            ) from error
        with self.reading() as connection:
            # SQLite takes a file of one byte for an empty database, and would overwrite it.
            if size and not _pragma(connection, "page_count"):
                raise self._foreign()
            if not self._is_set_up(connection) and not create:
                raise self._absent()
            ready = self._is_set_up(connection) and _journal_mode(connection) == "wal"
        if create and not ready:
            with self.writing():
                pass

    def _is_set_up(self, connection: sqlite3.Connection) -> bool:
        """Whether the file is a store yet. A foreign file, or a newer format, is refused."""
        application = _pragma(connection, "application_id")
        if application == APPLICATION_ID:
            check_format(_pragma(connection, "user_version"), self._name)
            return True
        if application or _pragma(connection, "schema_version"):
            raise self._foreign()
        return False

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        """Lend a connection, roll back what is left open, and raise errors as `StoreError`."""
        try:
            try:
                connection = self._idle.pop()
            except IndexError:
                connection = self._connect()
            try:
                yield connection
            finally:
                connection.rollback()
                self._idle.append(connection)
        except sqlite3.DatabaseError as error:
            code = _code(error)
            if code == sqlite3.SQLITE_NOTADB:
                raise self._foreign() from error
            if code in _FAILURES:
                raise StoreError.coded(_FAILURES[code], store=self._name) from error
            raise StoreError.coded(
                "store.sqlite.failed", store=self._name, reason=str(error)
            ) from error

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(
            self.path, timeout=0.25, isolation_level=None, check_same_thread=False
        )
        try:
            _execute_patiently(connection, "PRAGMA synchronous = FULL")
            connection.execute("PRAGMA foreign_keys = ON")
        except BaseException:
            connection.close()
            raise
        return connection

    def _absent(self) -> NoStoreError:
        return NoStoreError.coded("store.absent", store=self._name)

    def _foreign(self) -> StoreInputError:
        return StoreInputError.coded("store.foreign", store=self._name)


def _execute_patiently(connection: sqlite3.Connection, statement: str) -> None:
    """Execute a statement, waiting for its lock in short spells: SQLite does not hear Ctrl-C."""
    deadline = time.monotonic() + WAIT_SECONDS
    while True:
        try:
            connection.execute(statement).fetchall()
        except sqlite3.OperationalError as error:
            if _code(error) != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.01)
        else:
            return


def _pragma(connection: sqlite3.Connection, name: str) -> int:
    return int(connection.execute(f"PRAGMA {name}").fetchone()[0])


def _journal_mode(connection: sqlite3.Connection) -> str:
    return str(connection.execute("PRAGMA journal_mode").fetchone()[0])


def _code(error: sqlite3.Error) -> int:
    """The primary result code, which is the low byte of the extended one."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF
