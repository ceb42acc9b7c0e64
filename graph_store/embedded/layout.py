"""The tables of the SQLite file, which `migrate` makes from the fields of the records."""

import sqlite3
from collections.abc import Mapping

from coshare.graph_store import office
from coshare.graph_store.columns import Column, columns_of
from coshare.graph_store.formats import FORMAT
from coshare.graph_store.model import Publication, Researcher

APPLICATION_ID = int.from_bytes(b"CoSh")
"""The number in SQLite's header that marks a file as coshare's."""

RECORD_TABLES: Mapping[str, type] = {
    "researchers": Researcher,
    "publications": Publication,
    **office.TABLES,
}

_SQL_TYPES = {str: "TEXT", int: "INTEGER", float: "REAL", bool: "BOOLEAN"}

_OTHER_TABLES = (
    """TABLE IF NOT EXISTS authorships (
        researcher_id TEXT REFERENCES researchers ON DELETE CASCADE,
        publication_id TEXT REFERENCES publications ON DELETE CASCADE,
        PRIMARY KEY (researcher_id, publication_id)
    ) WITHOUT ROWID""",
    "INDEX IF NOT EXISTS authorships_by_publication ON authorships (publication_id)",
    """TABLE IF NOT EXISTS seats (
        committee TEXT,
        researcher_id TEXT REFERENCES researchers ON DELETE CASCADE,
        PRIMARY KEY (committee, researcher_id)
    ) WITHOUT ROWID""",
    "INDEX IF NOT EXISTS seats_by_researcher ON seats (researcher_id)",
    *(
        f"INDEX IF NOT EXISTS {it}_by_publication ON {it} (publication_id)"
        for it in office.BY_PRODUCT
    ),
    """TABLE IF NOT EXISTS runs (
        position INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, record TEXT NOT NULL,
        digest TEXT, archive BLOB
    )""",
    """TABLE IF NOT EXISTS scores (
        run_id TEXT PRIMARY KEY REFERENCES runs (id) ON DELETE CASCADE,
        of_groups BLOB NOT NULL, of_people BLOB NOT NULL
    )""",
    "TABLE IF NOT EXISTS solutions (archive BLOB NOT NULL)",
    "TABLE IF NOT EXISTS selection (archive BLOB NOT NULL)",
    "TABLE IF NOT EXISTS archives (name TEXT PRIMARY KEY, content BLOB NOT NULL)",
    "TABLE IF NOT EXISTS state (revision INTEGER NOT NULL)",
)


def migrate(connection: sqlite3.Connection) -> None:
    """Add the tables and columns that are missing, within the caller's transaction.

    It sets up an empty file as it migrates an old one, and leaves a current one as it is.
    """
    for table, record_type in RECORD_TABLES.items():
        key = "row_key" if table in office.TABLES else "id"
        connection.execute(
            f"CREATE TABLE IF NOT EXISTS {table} ({key} TEXT PRIMARY KEY) WITHOUT ROWID"
        )
        present = stored_columns(connection, table)
        for column in columns_of(record_type):
            if column.name not in present:
                connection.execute(f"ALTER TABLE {table} ADD COLUMN {_definition(column)}")
    for definition in _OTHER_TABLES:
        connection.execute(f"CREATE {definition}")
    connection.execute("INSERT INTO state SELECT 0 WHERE NOT EXISTS (SELECT * FROM state)")
    connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    connection.execute(f"PRAGMA user_version = {FORMAT}")


def stored_columns(connection: sqlite3.Connection, table: str) -> set[str]:
    """The names of a table's columns in the file: none if its format lacks the table."""
    return {
        name for (name,) in connection.execute("SELECT name FROM pragma_table_info(?)", [table])
    }


def _definition(column: Column) -> str:
    return f'"{column.name}" {_SQL_TYPES[column.kind]}'
