"""Write runs into a SQL warehouse: one into the result tables, and each into the history tables."""

from collections.abc import Mapping, Sequence
from functools import partial

from pandas import DataFrame
from sqlalchemy import Connection, Table

from coshare.export.forecast import SHARE, both_forecasts, profile_table
from coshare.export.sql_history import RunHistory, reconcile
from coshare.export.sql_schema import Destination, columns_for, finished, insert, prepare, table_of
from coshare.export.tables import result_tables, run_table
from coshare.graph_store.results import Results, Run
from coshare.sql.database import SqlDatabase


def write_database(results: Results, url: str, config: Destination) -> list[str]:
    """Write a run into the result tables and the history tables, and return their names.

    It is one transaction. Missing tables and columns are created. Tables are emptied and filled,
    not dropped, so that the views and grants built on them stay.
    """
    frames = sql_frames(results)
    tables, history = sql_tables(frames, config), RunHistory(results.run, frames, config)
    _write(tables, history, SqlDatabase(url, config, writing=True))
    return [table.fullname for table in (*tables, *history.tables)]


def append_to_history(results: Results, url: str, config: Destination) -> None:
    """Add a run to the history tables alone, in one transaction, unless they have it."""
    history = RunHistory(results.run, sql_frames(results), config)
    _write({}, history, SqlDatabase(url, config, writing=True))


def reconcile_history(runs: Sequence[Run], url: str, config: Destination) -> list[Run]:
    """Update the names of these runs in the history tables, and return the runs that they lack."""
    return SqlDatabase(url, config, writing=True).transact(partial(reconcile, runs, config))


def sql_frames(results: Results) -> dict[str, DataFrame]:
    """The rows of each result table, by its name, with the run's id in a further column.

    A SQL table's columns cannot vary with the rules, so a forecast's shares of each class become
    the rows of a profile.
    """
    frames = result_tables(results)
    for name, forecasts in both_forecasts(results.advice).items():
        frames[name] = frames[name].loc[:, ~frames[name].columns.str.startswith(SHARE)]
        frames[name.replace("forecast", "profile")] = profile_table(forecasts).frame()
    frames = {name: frame.assign(run_id=results.run.id) for name, frame in frames.items()}
    return {"run": run_table(results).assign(finished=finished(results.run)), **frames}


def sql_tables(frames: Mapping[str, DataFrame], config: Destination) -> dict[Table, DataFrame]:
    """The definition of each result table, with its rows."""
    return {table_of(name, columns_for(frame), config): frame for name, frame in frames.items()}


def _write(replaced: Mapping[Table, DataFrame], history: RunHistory, database: SqlDatabase) -> None:
    def work(connection: Connection) -> None:
        prepare(database, connection, (*replaced, *history.tables))
        for table, frame in replaced.items():
            connection.execute(table.delete())
            insert(connection, table, frame)
        history.append(connection)

    database.transact(work)
