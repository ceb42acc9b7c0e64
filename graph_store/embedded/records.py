"""The authorship graph as rows of SQLite."""

import sqlite3
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, fields
from operator import attrgetter
from typing import Any

from coshare.graph_store.changes import Changes, TableChanges
from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher, Seat
from coshare.graph_store.protocol import Scope
from coshare.graph_store.values import KEY

_BATCH = 900
"""Ids in one statement: some builds of SQLite take no more than 999 parameters."""


@dataclass(frozen=True)
class Records:
    """Reads and writes within one transaction. Tables have the model's fields, in order."""

    connection: sqlite3.Connection

    def read(self, scope: Scope | None = None) -> Dataset:
        people, products = scope or (None, None)
        researchers = {row[0]: _researcher(row) for row in self._rows("researchers", "id", people)}
        publications = {
            row[0]: _publication(row) for row in self._rows("publications", "id", products)
        }
        links = map(Authorship._make, self._rows("authorships", "researcher_id", people))
        return Dataset(
            researchers,
            publications,
            frozenset(link for link in links if link.publication_id in publications),
            frozenset(map(Seat._make, self._rows("seats", "researcher_id", people))),
        )

    def publications_of(self, researcher_ids: Collection[str]) -> set[str]:
        return {row[1] for row in self._rows("authorships", "researcher_id", researcher_ids)}

    def authors_of(self, publication_ids: Collection[str]) -> set[str]:
        return {row[0] for row in self._rows("authorships", "publication_id", publication_ids)}

    def write(self, changes: Changes) -> None:
        self._write_records("researchers", Researcher, changes.researchers)
        self._write_records("publications", Publication, changes.publications)
        self._write_links("authorships", Authorship._fields, changes.authorships)
        self._write_links("seats", Seat._fields, changes.seats)

    def _rows(self, table: str, column: str, ids: Iterable[str] | None) -> Iterator[Any]:
        if ids is None:
            yield from self.connection.execute(f"SELECT * FROM {table}")
            return
        wanted = sorted(filter(KEY.accepts, ids))
        for start in range(0, len(wanted), _BATCH):
            batch = wanted[start : start + _BATCH]
            yield from self.connection.execute(
                f"SELECT * FROM {table} WHERE {column} IN ({_marks(batch)})", batch
            )

    def _write_records(
        self, table: str, kind: type[Researcher | Publication], changes: TableChanges[Any]
    ) -> None:
        key, *others = [column.name for column in fields(kind)]
        assignments = ", ".join(f"{column} = ?" for column in others)
        self.connection.executemany(
            f"DELETE FROM {table} WHERE id = ?", ((record.id,) for record in changes.removed)
        )
        self.connection.executemany(
            f"UPDATE {table} SET {assignments} WHERE id = ?",
            map(attrgetter(*others, key), changes.changed),
        )
        self.connection.executemany(
            f"INSERT INTO {table} VALUES (?, {_marks(others)})",
            map(attrgetter(key, *others), changes.added),
        )

    def _write_links(
        self, table: str, columns: tuple[str, ...], changes: TableChanges[Any]
    ) -> None:
        first, second = columns
        self.connection.executemany(
            f"DELETE FROM {table} WHERE {first} = ? AND {second} = ?", changes.removed
        )
        self.connection.executemany(f"INSERT INTO {table} VALUES (?, ?)", changes.added)


def _marks(values: Collection[object]) -> str:
    return ", ".join("?" * len(values))


def _researcher(row: Any) -> Researcher:
    key, name, department, sector, quota, fte, new_hire, *external_ids = row
    new_hire = None if new_hire is None else bool(new_hire)
    return Researcher(key, name, department, sector, quota, fte, new_hire, *external_ids)


def _publication(row: Any) -> Publication:
    key, score, title, year, doi, estimated = row
    return Publication(key, score, title, year, doi, bool(estimated))
