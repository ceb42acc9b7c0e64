"""An empty SQL database of each kind, with a `url`, a `run(statement)` and a `connect()`."""

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import duckdb
import pytest

from tests.support.mariadb import own_mariadb
from tests.support.postgresql import own_postgresql


class DatabaseFile(NamedTuple):
    kind: str
    path: Path

    @property
    def url(self):
        return f"{self.kind}:///{self.path}"

    def connect(self):
        if self.kind == "duckdb":
            return duckdb.connect(self.path)
        return sqlite3.connect(self.path, isolation_level=None)

    def run(self, statement):
        with closing(self.connect()) as connection:
            return connection.execute(statement).fetchall()


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    """Files go by their bare names, in the tests and in the messages."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def postgresql_server():
    with own_postgresql() as database:
        yield database


@pytest.fixture
def postgresql(postgresql_server):
    postgresql_server.wipe()
    return postgresql_server


@pytest.fixture(scope="session")
def mariadb_server():
    with own_mariadb() as database:
        yield database


@pytest.fixture
def mariadb(mariadb_server):
    mariadb_server.wipe()
    return mariadb_server


@pytest.fixture
def sqlite(tmp_path):
    database = DatabaseFile("sqlite", tmp_path / "warehouse.sqlite")
    database.run("PRAGMA journal_mode = WAL")
    return database


@pytest.fixture
def duck(tmp_path):
    database = DatabaseFile("duckdb", tmp_path / "warehouse.duckdb")
    database.run("SELECT 1")
    return database


@pytest.fixture(params=["sqlite", "postgresql", "mariadb", "duck"])
def warehouse(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(params=["sqlite", "postgresql", "mariadb"])
def busy_warehouse(request):
    """One that other sessions can write to meanwhile. DuckDB's file admits no second."""
    return request.getfixturevalue(request.param)
