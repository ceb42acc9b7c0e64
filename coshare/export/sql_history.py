"""The warehouse's history tables, to which each run is appended once.

A run is known by its id and the moment at which it finished. The id alone recurs when another
store, or a restored backup, computes the same data under the same number.

The table of runs is the register: a run that has its row there has all its rows in the others,
because one transaction writes them.

So a run whose row is deleted from the register is written anew by the next export. Rows stay when
their run expires from the store.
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
"""For each history table, the result table whose rows it collects."""
_KEY = ["run_id", "finished"]
_FINGERPRINT = "input_fingerprint"
"""The column of the register that changes when a person is erased from a run."""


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
        """Add the run, unless the tables have it. Rows from before an erasure are replaced."""
        run, register = self._run, next(iter(self.tables))
        known = connection.scalar(select(register.c[_FINGERPRINT]).where(_is_of(register, run)))
        if known == run.input_fingerprint:
            return
        for table, frame in self.tables.items():
            # Rows are left here from before an erasure, or if the register has lost the run.
            connection.execute(table.delete().where(_is_of(table, run)))
            insert(
                connection, table, frame, run_id=run.id, finished=finished(run), run_name=run.name
            )


def reconcile(runs: Iterable[Run], config: Destination, connection: Connection) -> list[Run]:
    """Update the names of the runs that the tables have, and return the runs that they lack.

    A run that an erasure has rewritten counts as lacking, and `RunHistory.append` replaces it.
    """
    tables = [
        _table(name, columns_for(DataFrame(columns=[_FINGERPRINT])), config) for name in _SOURCES
    ]
    rows = connection.execute(tables[0].select()).all()
    names = {(key, at, data): name for key, at, name, data in rows}
    missing = []
    for run in runs:
        if (key := (run.id, finished(run), run.input_fingerprint)) not in names:
            missing.append(run)
        elif names[key] != run.name:
            for table in tables:
                renaming = table.update().where(_is_of(table, run)).values(run_name=run.name)
                connection.execute(renaming)
    return missing


def _table(name: str, columns: Iterable[Column[Any]], config: Destination) -> Table:
    """The definition of a history table: a run's id, date and name, and then these columns.

    The register's primary key refuses a second copy of a run where exports cannot take turns.
    """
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
