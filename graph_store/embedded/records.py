"""The authorship graph and the office's tables as rows of SQLite."""

import sqlite3
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from coshare.graph_store import office
from coshare.graph_store.changes import Changes, TableChanges, row_digest
from coshare.graph_store.columns import columns_of
from coshare.graph_store.embedded.layout import RECORD_TABLES, stored_columns
from coshare.graph_store.model import Authorship, Dataset, Seat
from coshare.graph_store.protocol import Scope
from coshare.graph_store.values import KEY

_BATCH = 900
"""The most ids in one statement, as some builds of SQLite take no more than 999 parameters."""


@dataclass(frozen=True)
class RecordTables:
    """The records within one transaction. It reads any format, and writes the current one."""

    connection: sqlite3.Connection

    def read(self, scope: Scope | None = None) -> Dataset:
        """The graph and the office's tables, or a part, as `Store.snapshot` describes it."""
        people = products = None
        if scope is not None:
            people = scope.researcher_ids
            products = {*scope.publication_ids, *self._publications_also_in(scope)}
        publications = {item.id: item for item in self._records("publications", products)}
        links = map(Authorship._make, self._rows("authorships", "researcher_id", people))
        return Dataset(
            {person.id: person for person in self._records("researchers", people)},
            publications,
            frozenset(link for link in links if link.publication_id in publications),
            frozenset(map(Seat._make, self._rows("seats", "researcher_id", people))),
            self.office(products, whole_log=scope is None or scope.whole_log),
        )

    def office(self, products: Collection[str] | None, *, whole_log: bool) -> office.Office:
        """The office's tables, or what a part of the graph with these products has of them."""

        def rows(table: str) -> Iterable[Any]:
            if products is None:
                return self._records(table, None)
            if table in office.BY_PRODUCT:
                return *self._records(table, products), *self._records(table, None, " LIMIT 1")
            if table == "log":
                newest = "" if whole_log else " ORDER BY number DESC LIMIT 1"
                return self._records(table, None, newest, without="bulk")
            return () if table in office.ONLY_WHOLE else self._records(table, None)

        return office.Office(**{name: frozenset(rows(name)) for name in office.TABLES})

    def departments(self) -> set[str]:
        select = "SELECT DISTINCT department FROM researchers WHERE department IS NOT NULL"
        return {name for (name,) in self.connection.execute(select)}

    def publications_of(self, researcher_ids: Collection[str]) -> set[str]:
        return {row[1] for row in self._rows("authorships", "researcher_id", researcher_ids)}

    def authors_of(self, publication_ids: Collection[str]) -> set[str]:
        return {row[0] for row in self._rows("authorships", "publication_id", publication_ids)}

    def write(self, changes: Changes) -> None:
        self._write_records("researchers", changes.researchers)
        self._write_records("publications", changes.publications)
        self._write_links("authorships", Authorship._fields, changes.authorships)
        self._write_links("seats", Seat._fields, changes.seats)
        for table, rows in changes.office.items():
            self._write_office_rows(table, rows)

    def _publications_also_in(self, scope: Scope) -> list[str]:
        """The publications that may have a DOI of the scope, or one of its ids in `other_ids`."""
        if not (scope.dois or scope.publication_ids):
            return []
        endings, ids = tuple(scope.dois), set(scope.publication_ids)
        stored = stored_columns(self.connection, "publications")
        others = "other_ids" if "other_ids" in stored else "NULL"
        rows = self.connection.execute(
            f"""SELECT id, coalesce(doi, ''), coalesce({others}, '') FROM publications
                WHERE {others} NOT NULL OR ? AND doi NOT NULL""",
            [bool(endings)],
        )
        return [
            key
            for key, doi, other_ids in rows
            if not ids.isdisjoint(other_ids.split(";"))
            or (endings and (doi.lower().endswith(endings) or "%" in doi))
        ]

    def _records(
        self, table: str, ids: Iterable[str] | None, clause: str = "", without: str = ""
    ) -> Iterator[Any]:
        """A table's records: all, or those with these ids. The office's go by their product's.

        `clause` follows the table's name. The column `without`, and any that the file does not have
        yet, read as their defaults.
        """
        record_type, present = RECORD_TABLES[table], stored_columns(self.connection, table)
        if not present:
            return
        columns, key = columns_of(record_type), "publication_id" if table in office.TABLES else "id"
        present.discard(without)
        names = ", ".join(f'"{c.name}"' if c.name in present else "NULL" for c in columns)
        # SQLite has no truth values, and an INTEGER column of format 1 makes 2 of 2.0.
        converted = [
            (at, column.kind, column.default)
            for at, column in enumerate(columns)
            if column.kind in (bool, float) or column.default is not None
        ]
        for row in map(list, self._rows(table + clause, key, ids, names)):
            for at, kind, default in converted:
                row[at] = default if row[at] is None else kind(row[at])
            yield record_type(*row)

    def _rows(
        self, table: str, column: str, ids: Iterable[str] | None, names: str = "*"
    ) -> Iterator[Any]:
        """The rows of a table whose `column` is one of these ids, or all of them for None."""
        if ids is None:
            yield from self.connection.execute(f"SELECT {names} FROM {table}")
            return
        wanted = sorted(filter(KEY.accepts, ids))
        for start in range(0, len(wanted), _BATCH):
            batch = wanted[start : start + _BATCH]
            yield from self.connection.execute(
                f"SELECT {names} FROM {table} WHERE {column} IN ({_marks(batch)})", batch
            )

    def _write_records(self, table: str, changes: TableChanges[Any]) -> None:
        key, *others = _names(table)
        assignments = ", ".join(f'"{column}" = ?' for column in others)
        self.connection.executemany(
            f"DELETE FROM {table} WHERE id = ?", ((record.id,) for record in changes.removed)
        )
        self.connection.executemany(
            f"UPDATE {table} SET {assignments} WHERE id = ?",
            map(attrgetter(*others, key), changes.changed),
        )
        self._insert(table, [key, *others], map(attrgetter(key, *others), changes.added))

    def _write_links(
        self, table: str, columns: tuple[str, ...], changes: TableChanges[Any]
    ) -> None:
        first, second = columns
        self.connection.executemany(
            f"DELETE FROM {table} WHERE {first} = ? AND {second} = ?", changes.removed
        )
        self._insert(table, columns, changes.added)

    def _write_office_rows(self, table: str, changes: TableChanges[Any]) -> None:
        self.connection.executemany(
            f"DELETE FROM {table} WHERE row_key = ?", zip(map(row_digest, changes.removed))
        )
        values = attrgetter(*_names(table))
        rows = ((row_digest(row), *values(row)) for row in changes.added)
        self._insert(table, ["row_key", *_names(table)], rows)

    def _insert(self, table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        """Insert rows without their empty columns, as the driver is very slow to bind None."""
        filled = {
            f'"{name}"': values
            for name, values in zip(columns, zip(*rows, strict=True), strict=False)
            if values.count(None) < len(values)
        }
        if filled:
            self.connection.executemany(
                f"INSERT INTO {table} ({', '.join(filled)}) VALUES ({_marks(filled)})",
                zip(*filled.values(), strict=True),
            )


def _names(table: str) -> list[str]:
    return [column.name for column in columns_of(RECORD_TABLES[table])]


def _marks(values: Collection[object]) -> str:
    return ", ".join("?" * len(values))
