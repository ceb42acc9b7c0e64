"""The tables of a SQL warehouse: their definitions, and how existing ones gain what they lack."""

from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from typing import Any, Protocol

from pandas import DataFrame
from sqlalchemy import (
    Boolean,
    Column,
    Connection,
    DateTime,
    Dialect,
    Double,
    Integer,
    MetaData,
    Table,
    Text,
    Unicode,
    false,
    inspect,
    select,
    text,
)
from sqlalchemy.dialects import mssql, mysql, oracle
from sqlalchemy.schema import CreateColumn
from sqlalchemy.types import TypeEngine

from coshare.errors import CoshareError
from coshare.export.cells import plain_rows
from coshare.graph_store.results import Run
from coshare.sql.database import SqlDatabase
from coshare.sql.dialects import TimeLimits

MOMENT = (
    DateTime()
    .with_variant(mysql.DATETIME(fsp=6), "mysql", "mariadb")
    .with_variant(oracle.TIMESTAMP(), "oracle")
    .with_variant(mssql.DATETIME2(), "mssql")  # type: ignore[no-untyped-call]
)
"""A date and time to the microsecond. It has no zone, so that no session's setting can shift it."""

# SQL Server's TEXT is not Unicode. Neither it nor Oracle's CLOB can be compared or grouped.
_DOCUMENT = Text().with_variant(Unicode(), "mssql")
_TEXT = _DOCUMENT.with_variant(oracle.VARCHAR2(4000), "oracle")
_TYPES: Mapping[str, TypeEngine[Any]] = {
    "f": Double().with_variant(oracle.BINARY_DOUBLE(), "oracle"),
    "i": Integer(),
    "b": Boolean(),
    "M": MOMENT,
}
"""The SQL type for each kind of NumPy dtype. Any other is text."""
_DOCUMENTS = {"input", "settings", "steps", "work", "forecast", "filed_forecast", "assumptions"}
"""The columns of the run's table that hold JSON, which may be longer than a VARCHAR2."""
_IDENTIFYING_COLUMNS = 3
"""A table is coshare's if it has `run_id` and this many first columns, which never change."""


class Destination(TimeLimits, Protocol):
    """The settings of `[warehouse]` that say where tables go, and how long to wait."""

    @property
    def destination_schema(self) -> str | None: ...

    @property
    def destination_prefix(self) -> str: ...


def finished(run: Run) -> datetime:
    """When a run finished, as a `MOMENT` in UTC."""
    return run.finished.astimezone(UTC).replace(tzinfo=None)


def columns_for(frame: DataFrame) -> list[Column[Any]]:
    """The SQL columns for a frame.

    All but `run_id` may be null, texts included, since to Oracle the empty text is null.
    """
    return [
        Column(
            str(column),
            _TYPES.get(dtype.kind, _DOCUMENT if column in _DOCUMENTS else _TEXT),
            nullable=column != "run_id",
        )
        for column, dtype in frame.dtypes.items()
    ]


def table_of(name: str, columns: Iterable[Column[Any]], config: Destination) -> Table:
    """The definition of a table, in the destination's schema and under its prefix."""
    unicode = {"mysql_charset": "utf8mb4", "mariadb_charset": "utf8mb4"}
    # Names that differ in case or accents are different people, and InnoDB has transactions.
    exact = {"mysql_collate": "utf8mb4_bin", "mariadb_collate": "utf8mb4_bin"}
    engine = {"mysql_engine": "InnoDB", "mariadb_engine": "InnoDB"}
    options: dict[str, Any] = unicode | exact | engine
    metadata = MetaData(schema=config.destination_schema)
    return Table(config.destination_prefix + name, metadata, *columns, **options)


def prepare(database: SqlDatabase, connection: Connection, tables: Iterable[Table]) -> None:
    """Create the missing tables and columns. Raises `CoshareError` for somebody else's table.

    MariaDB and Oracle commit at each change of a definition. So every table is checked before
    the first such change, and a transaction must call this before it writes any row.
    """
    present = {table: _present_columns(database, connection, table) for table in tables}
    for table, names in present.items():
        if names is None:
            table.create(connection)
            continue
        for column in table.columns:
            if column.name not in names:
                connection.exec_driver_sql(add_column(column, connection.dialect))


def add_column(column: Column[Any], dialect: Dialect) -> str:
    """The statement that adds a column. Oracle and SQL Server refuse the word COLUMN in it."""
    table = dialect.identifier_preparer.format_table(column.table)
    return f"ALTER TABLE {table} ADD {CreateColumn(column).compile(dialect=dialect)}"


def insert(connection: Connection, table: Table, frame: DataFrame, /, **same: object) -> None:
    """Add a frame's rows to a table. The columns in `same` have that value in each."""
    if not frame.empty:
        rows = [dict(zip(frame.columns, row, strict=True), **same) for row in plain_rows(frame)]
        connection.execute(table.insert(), rows)


def _present_columns(
    database: SqlDatabase, connection: Connection, table: Table
) -> set[str] | None:
    """The columns that a table has, or None if it is absent. Refuses somebody else's table."""
    if not inspect(connection).has_table(table.name, table.schema):
        return None
    with connection.execute(select(text("*")).select_from(table).where(false())) as empty:
        names = {name.lower() for name in list(empty.keys())}
    for name in ("run_id", *table.columns.keys()[:_IDENTIFYING_COLUMNS]):
        if name not in names:
            raise CoshareError.coded(
                "export.foreign_table", database=str(database), table=table.fullname, column=name
            )
    return names
