"""Write the results of a run into a SQL warehouse."""

from collections.abc import Mapping
from functools import partial
from typing import Any, Protocol

from pandas import DataFrame
from sqlalchemy import (
    Boolean,
    Column,
    Connection,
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
from sqlalchemy.dialects import oracle
from sqlalchemy.schema import CreateColumn, CreateTable
from sqlalchemy.types import TypeEngine

from coshare.errors import CoshareError
from coshare.export.cells import plain_rows
from coshare.export.forecast import SHARE, both_forecasts, profile_table
from coshare.export.tables import result_tables, run_table
from coshare.graph_store.results import Results
from coshare.sql.database import SqlDatabase
from coshare.sql.dialects import TimeLimits

# SQL Server's TEXT is not Unicode. Neither it nor Oracle's CLOB can be compared or grouped.
_DOCUMENT = Text().with_variant(Unicode(), "mssql")
_TEXT = _DOCUMENT.with_variant(oracle.VARCHAR2(4000), "oracle")
_TYPES: Mapping[str, TypeEngine[Any]] = {
    "f": Double().with_variant(oracle.BINARY_DOUBLE(), "oracle"),
    "i": Integer(),
    "b": Boolean(),
}
_DOCUMENTS = {"input", "settings", "steps", "work", "forecast", "filed_forecast", "assumptions"}
"""The columns of the run's table that hold JSON, which may be longer than a VARCHAR2."""
_TELLING_COLUMNS = 3
"""A table is ours if it has `run_id` and so many of our first columns, which never change."""


class Destination(TimeLimits, Protocol):
    @property
    def destination_schema(self) -> str | None: ...

    @property
    def destination_prefix(self) -> str: ...


def write_database(results: Results, url: str, config: Destination) -> list[str]:
    """Make the result tables hold this run, in one transaction, and return their names.

    Missing tables and columns are created. Tables are emptied and filled, not dropped, so
    that the views and grants built on them stay.
    """
    tables, database = sql_tables(results, config), SqlDatabase(url, config, writing=True)
    database.transact(partial(_replace_rows, database, tables))
    return [table.fullname for table in tables]


def sql_tables(results: Results, config: Destination) -> dict[Table, DataFrame]:
    """Each table of the warehouse, with its rows.

    Its columns cannot vary with the rules, so a forecast's shares become the rows of a profile.
    """
    frames = result_tables(results)
    for name, forecasts in both_forecasts(results.advice).items():
        frames[name] = frames[name].loc[:, ~frames[name].columns.str.startswith(SHARE)]
        frames[name.replace("forecast", "profile")] = profile_table(forecasts).frame()
    frames = {name: frame.assign(run_id=results.run.id) for name, frame in frames.items()}
    metadata = MetaData(schema=config.destination_schema)
    return {
        _table(config.destination_prefix + name, frame, metadata): frame
        for name, frame in {"run": run_table(results), **frames}.items()
    }


def add_column(column: Column[Any], dialect: Dialect) -> str:
    """Add a column to a table, without the word COLUMN, which Oracle and SQL Server refuse."""
    table = dialect.identifier_preparer.format_table(column.table)
    return f"ALTER TABLE {table} ADD {CreateColumn(column).compile(dialect=dialect)}"


def _table(name: str, frame: DataFrame, metadata: MetaData) -> Table:
    """Any figure may be null. So may any text, since to Oracle the empty text is null."""
    columns = (
        Column(
            str(column),
            _TYPES.get(dtype.kind, _DOCUMENT if column in _DOCUMENTS else _TEXT),
            nullable=column != "run_id",
        )
        for column, dtype in frame.dtypes.items()
    )
    unicode = {"mysql_charset": "utf8mb4", "mariadb_charset": "utf8mb4"}
    # Names that differ in case or accents are different people, and InnoDB has transactions.
    exact = {"mysql_collate": "utf8mb4_bin", "mariadb_collate": "utf8mb4_bin"}
    engine = {"mysql_engine": "InnoDB", "mariadb_engine": "InnoDB"}
    options: dict[str, Any] = unicode | exact | engine
    return Table(name, metadata, *columns, **options)


def _replace_rows(
    database: SqlDatabase, tables: Mapping[Table, DataFrame], connection: Connection
) -> None:
    # MariaDB and Oracle commit at each change of a definition. So every table is checked
    # before the first such change, and every change comes before the first row.
    present = {table: _present_columns(database, connection, table) for table in tables}
    for table, names in present.items():
        if names is None:
            connection.execute(CreateTable(table))
            continue
        for column in table.columns:
            if column.name not in names:
                connection.exec_driver_sql(add_column(column, connection.dialect))
    for table, frame in tables.items():
        connection.execute(table.delete())
        if not frame.empty:
            rows = [dict(zip(frame.columns, row, strict=True)) for row in plain_rows(frame)]
            connection.execute(table.insert(), rows)


def _present_columns(
    database: SqlDatabase, connection: Connection, table: Table
) -> set[str] | None:
    """The columns that a table has, or None if it is absent. Refuses somebody else's table."""
    if not inspect(connection).has_table(table.name, table.schema):
        return None
    with connection.execute(select(text("*")).select_from(table).where(false())) as empty:
        names = {name.lower() for name in list(empty.keys())}
    for name in ("run_id", *table.columns.keys()[:_TELLING_COLUMNS]):
        if name not in names:
            raise CoshareError.coded(
                "export.foreign_table", database=str(database), table=table.fullname, column=name
            )
    return names
