"""Read the tables, views and queries of a SQL warehouse.

All are read in one transaction, so that they show one moment. Of a table or a view, only the
columns that coshare knows leave the database. A query is sent as it stands.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from sqlalchemy import (
    Connection,
    CursorResult,
    Executable,
    TableClause,
    column,
    false,
    inspect,
    null,
    select,
    table,
    text,
)
from sqlalchemy.exc import DBAPIError

from coshare.ingest.columns import OWN_HEADERS, SCHEMAS, TableName
from coshare.ingest.config import ReadOptions
from coshare.ingest.problems import refused
from coshare.ingest.sources.sheet import Sheet, as_text, within_limits
from coshare.ingest.tables.members import member_column
from coshare.ingest.vocabulary import Vocabulary
from coshare.messages import Message
from coshare.sql.database import SqlDatabase

_USUAL: tuple[TableName, ...] = ("researchers", "publications", "authorships", "committees")
_OFFICE: tuple[TableName, ...] = ("decisions", "filed", "means", "matches")


def read_database(url: str, options: ReadOptions) -> list[Sheet]:
    """Read what the configuration names, or else whichever of the usual tables exist.

    Once it names any, no other is looked for. `scores` and `flat` are read only if it names them.
    """
    database = SqlDatabase(url, options.warehouse, writing=False)
    return database.transact(partial(_read_tables, database, options))


def _read_tables(
    database: SqlDatabase, options: ReadOptions, connection: Connection
) -> list[Sheet]:
    tables, queries = options.warehouse.tables, options.warehouse.queries
    spares = []
    if not tables and not queries:
        tables = {name: name for name in _USUAL if inspect(connection).has_table(name)}
        if not tables:
            raise refused(str(database), "no_usual_tables", tables=_USUAL[:3])
        tables |= {name: name for name in _OFFICE if _has_office_table(connection, name, options)}
        found = (name for name in OWN_HEADERS if inspect(connection).has_table(name))
        spares = _spare_sheets(database, connection, found, options)
    named = (
        _fetch(database, connection, it, tables.get(it), options) for it in (*tables, *queries)
    )
    return [*named, *spares]


def _spare_sheets(
    database: SqlDatabase, connection: Connection, names: Iterable[TableName], options: ReadOptions
) -> list[Sheet]:
    """The sheets of those tables with these names that also have the columns of ours.

    The catalogue tells, as the account may have no right to read somebody else's table.
    """
    sheets = []
    for name in names:
        if connection.dialect.name == "duckdb":  # it has no rights, and its driver cannot reflect
            headers = _headers(connection, table(name))
        else:
            headers = [it["name"] for it in inspect(connection).get_columns(name)]
        meanings = set(map(Vocabulary(options.columns, name, table=name).meaning, headers))
        if meanings & {"id", "doi"}:
            meanings.add("publication_id")
        if meanings.issuperset(SCHEMAS[name].required):
            sheet = _fetch(database, connection, name, name, options)
            sheets.append(replace(sheet, declared=False, spare=True))
    return sheets


def _has_office_table(connection: Connection, name: TableName, options: ReadOptions) -> bool:
    """Whether the database has this table of the office's, and not just another of its name."""
    if not inspect(connection).has_table(name):
        return False
    meanings = map(Vocabulary(options.columns, name).meaning, _headers(connection, table(name)))
    return any(meaning in SCHEMAS[name].required for meaning in meanings)


def _fetch(
    database: SqlDatabase,
    connection: Connection,
    name: TableName,
    relation: str | None,
    options: ReadOptions,
) -> Sheet:
    """The sheet of a table or view, or with no `relation` that of the configured query."""
    setting = f"warehouse.{'queries' if relation is None else 'tables'}.{name}"
    if relation is None:
        source = Message("import.place.query", source=str(database), name=name)
    else:
        source = Message("import.place.table", source=str(database), name=relation)
    try:
        if relation is None:  # sent as it stands, so that : and % are not taken for parameters
            result = connection.exec_driver_sql(
                options.warehouse.queries[name],
                execution_options={"stream_results": True, "no_parameters": True},
            )
        else:
            vocabulary = Vocabulary(options.columns, name, table=name)
            statement = _known_columns(connection, relation, vocabulary)
            result = connection.execute(statement, execution_options={"stream_results": True})
        with result:
            header = list(result.keys())
            rows = within_limits(source, _as_text(result))
    except DBAPIError as error:
        if database.is_passing(error):
            raise
        reason = database.reason(error)
        raise refused(source, "database_refuses", reason=reason, setting=setting) from None
    return Sheet(source, name, rows, header=header, declared=True)


def _as_text(result: CursorResult[Any]) -> Iterator[list[str]]:
    # DuckDB widens a REAL to a double, in which 0.7 reads 0.699999988079071.
    described = result.cursor.description if result.dialect.name == "duckdb" else ()
    singles = {number for number, (_, kind, *_) in enumerate(described) if str(kind) == "FLOAT"}
    for row in result:
        yield [_cell(value, single=number in singles) for number, value in enumerate(row)]


def _cell(value: Any, *, single: bool) -> str:
    if isinstance(value, bytes) and value in (b"\0", b"\1"):  # MariaDB's BIT(1)
        return str(value[0])
    return as_text(np.float32(value) if single and value is not None else value)


def _known_columns(connection: Connection, relation: str, vocabulary: Vocabulary) -> Executable:
    """A query for the columns that coshare knows, with NULL in place of the others.

    Those may be confidential, or unfit for Python's types.
    """
    schema, _, name = relation.rpartition(".")
    source = table(name, schema=schema or None)
    headers = _headers(connection, source)
    known = {key for key in headers if vocabulary.meaning(key) or member_column(key)}
    columns = (column(key) if key in known else null().label(key) for key in headers)
    return select(*columns).select_from(source)


def _headers(connection: Connection, source: TableClause) -> list[str]:
    with connection.execute(select(text("*")).select_from(source).where(false())) as empty:
        return list(empty.keys())
