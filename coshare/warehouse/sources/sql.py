"""Tables, views and queries of a SQL warehouse, all read at one moment."""

from sqlalchemy import Connection, inspect, literal_column, select, table
from sqlalchemy.exc import DBAPIError

from coshare.warehouse.config import WarehouseConfig
from coshare.warehouse.connection import Database
from coshare.warehouse.problems import refusal
from coshare.warehouse.sources.sheet import Sheet, as_text, within_limits
from coshare.warehouse.vocabulary import TableName

_USUAL: tuple[TableName, ...] = ("researchers", "publications", "authorships", "committees")


def read_database(url: str, config: WarehouseConfig) -> list[Sheet]:
    """Read what the configuration names, or else whichever of the usual tables exist."""
    database = Database(url)
    with database.transaction(writing=False) as connection:
        tables = config.tables
        if not tables and not config.queries:
            tables = {name: name for name in _USUAL if inspect(connection).has_table(name)}
            if not tables:
                raise refusal(
                    str(database),
                    f"there is no table or view called {', '.join(_USUAL[:3])}",
                    "Name yours under [warehouse.tables] or [warehouse.queries] in coshare.toml",
                )
        return [
            _fetch(database, connection, name, tables.get(name), config.queries.get(name))
            for name in [*tables, *config.queries]
        ]


def _fetch(
    database: Database, connection: Connection, name: str, relation: str | None, query: str | None
) -> Sheet:
    setting = f"warehouse.{'tables' if query is None else 'queries'}.{name}"
    source = f"{database}, {f'table {relation}' if query is None else f'query {name}'}"
    try:
        if query is None:
            schema, _, bare = (relation or "").rpartition(".")
            result = connection.execute(
                select(literal_column("*")).select_from(table(bare, schema=schema or None)),
                execution_options={"stream_results": True},
            )
        else:  # sent as it stands, so that : and % are not taken for parameters
            result = connection.exec_driver_sql(
                query, execution_options={"stream_results": True, "no_parameters": True}
            )
        with result:
            header = list(result.keys())
            rows = within_limits(source, ([as_text(value) for value in row] for row in result))
    except DBAPIError as error:
        if error.connection_invalidated:
            raise
        raise refusal(
            source,
            f"the database answers: {database.reason(error)}",
            f"Check {setting} in coshare.toml and the account's rights",
        ) from None
    return Sheet(source, name, rows, header=header)
