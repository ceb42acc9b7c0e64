"""Write the results of a run into a SQL warehouse."""

from pandas import DataFrame
from sqlalchemy import Boolean, Column, Double, Integer, MetaData, Table, Text
from sqlalchemy.types import TypeEngine

from coshare.export.tables import result_tables, run_table
from coshare.graph_store.results import Results
from coshare.ingest.config import WarehouseConfig
from coshare.sql import Database

_TYPES: dict[str, type[TypeEngine]] = {"f": Double, "i": Integer, "b": Boolean}  # type: ignore[type-arg]


def write_database(results: Results, url: str, config: WarehouseConfig) -> list[str]:
    """Make the result tables hold this run, in one transaction, and return their names.

    Missing tables are created. The others are emptied and filled, not dropped, so that the
    views and grants built on them stay.
    """
    frames = {
        name: frame.assign(run_id=results.run.id) for name, frame in result_tables(results).items()
    }
    metadata = MetaData(schema=config.destination_schema)
    tables = {
        _table(config.destination_prefix + name, frame, metadata): frame
        for name, frame in {"run": run_table(results), **frames}.items()
    }
    with Database(url).transaction(writing=True) as connection:
        metadata.create_all(connection)
        for table, frame in tables.items():
            # Naming run_id makes this fail on a table of that name which is not ours.
            connection.execute(table.delete().where(table.c.run_id.is_not(None)))
            if not frame.empty:
                connection.execute(table.insert(), frame.to_dict("records"))  # type: ignore[arg-type]
    return [table.fullname for table in tables]


def _table(name: str, frame: DataFrame, metadata: MetaData) -> Table:
    columns = (
        Column(str(column), _TYPES.get(dtype.kind, Text), nullable=False)
        for column, dtype in frame.dtypes.items()
    )
    return Table(name, metadata, *columns)
