import sqlite3
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import pytest

from tests.coshare.ingest.college import RULES, folder
from tests.coshare.ingest.samples import bring, deliver


class SqliteFile(NamedTuple):
    path: Path

    @property
    def url(self):
        return f"sqlite:///{self.path}"

    def run(self, statement):
        with closing(sqlite3.connect(self.path, isolation_level=None)) as connection:
            return connection.execute(statement).fetchall()


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    """Files go by their bare names, in the tests and in the messages."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def sqlite(tmp_path):
    database = SqliteFile(tmp_path / "warehouse.sqlite")
    database.run("PRAGMA journal_mode = WAL")
    return database


@pytest.fixture
def college(store):
    bring(store, deliver(folder(), rules=RULES))
    return store
