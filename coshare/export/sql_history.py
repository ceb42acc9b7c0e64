"""The warehouse's history tables, to which each run is appended once.

A run is known by its id and the moment at which it finished. The id alone recurs when another
store, or a restored backup, computes the same data under the same number.

The table of runs is the register: a run that has its row there has all its rows in the others,
because one transaction writes them.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from pandas import DataFrame
from sqlalchemy import Column, ColumnElement, Connection, Table, Unicode, and_, select

from coshare.export.sql_schema import MOMENT, Destination, columns_for, finished, insert, table_of
from coshare.graph_store.results import Run

_REGISTER = "run_history"
_SOURCES = {
    _REGISTER: "run",
    "department_history": "department_scores",
    "committee_history": "committee_scores",
    "shapley_history": "shapley",
}
"""By history table: the result table whose rows it collects."""
_KEY = ["run_id", "finished"]


class RunHistory:
    """One run's rows for the history tables, taken from its result tables."""

    def __init__(self, run: Run, frames: Mapping[str, DataFrame], config: Destination) -> None:
        self._run = run
        self.tables: dict[Table, DataFrame] = {}
        """Each table, the register first, with the rows less their id, date and name."""
        for name, source in _SOURCES.items():
            frame = frames[source].drop(columns=_KEY, errors="ignore")
            if name == _REGISTER:
                frame.insert(0, "run_number", run.number)
                frame.insert(1, "rules", run.settings["rules"]["name"])
            self.tables[_table(name, columns_for(frame), config)] = frame

    def append(self, connection: Connection) -> None:
        """Add the run, unless the tables have it."""
        run, register = self._run, next(iter(self.tables))
        if connection.execute(select(register.c.run_id).where(_is_of(register, run))).first():
            return
        for table, frame in self.tables.items():
            # Rows are left here only if somebody has deleted the run from the register.
            connection.execute(table.delete().where(_is_of(table, run)))
            insert(
                connection, table, frame, run_id=run.id, finished=finished(run), run_name=run.name
            )


def reconcile(runs: Iterable[Run], config: Destination, connection: Connection) -> list[Run]:
    """Give the runs that the tables have their present names, and return the others."""
    tables = [_table(name, (), config) for name in _SOURCES]
    names = {(key, at): name for key, at, name in connection.execute(tables[0].select())}
    missing = []
    for run in runs:
        if (key := (run.id, finished(run))) not in names:
            missing.append(run)
        elif names[key] != run.name:
            for table in tables:
                renaming = table.update().where(_is_of(table, run)).values(run_name=run.name)
                connection.execute(renaming)
    return missing


def _table(name: str, columns: Iterable[Column[Any]], config: Destination) -> Table:
    """The register's key refuses a second copy of a run where exports cannot take turns."""
    is_register = name == _REGISTER
    key: dict[str, Any] = {"primary_key": is_register, "nullable": False}
    first = (
        Column("run_id", Unicode(64), index=not is_register, **key),
        Column("finished", MOMENT, **key),
        *columns_for(DataFrame(columns=["run_name"])),
    )
    return table_of(name, (*first, *columns), config)


def _is_of(table: Table, run: Run) -> ColumnElement[bool]:
    return and_(table.c.run_id == run.id, table.c.finished == finished(run))
