"""Oracle and SQL Server. No server is run: these check the SQL that would be sent."""

from types import SimpleNamespace

import pytest
from sqlalchemy.dialects import mssql, oracle
from sqlalchemy.schema import CreateTable

from coshare.export.database import sql_frames, sql_tables
from coshare.export.sql_history import RunHistory
from coshare.export.sql_schema import add_column
from coshare.ingest.config import WarehouseConfig
from coshare.sql.dialects import DIALECTS
from tests.coshare.warehouse.samples import results

CONFIG = WarehouseConfig(destination_schema="marts", lock_seconds=7)
TABLES = {table.name: table for table in sql_tables(sql_frames(results(1)), CONFIG)}


def definitions(dialect):
    """The type and constraints of each column, by table and name."""
    found = {}
    for name, table in TABLES.items():
        for line in str(CreateTable(table).compile(dialect=dialect)).strip().split("\n")[1:-1]:
            column, _, definition = line.strip(", \t").partition(" ")
            found[name, column.strip('"[]')] = definition
    return found


class Recorder:
    """Takes the place of a connection, and notes what it is told."""

    def __init__(self, answer=None):
        self.told, self._answer = [], answer
        self.connection = SimpleNamespace(driver_connection=SimpleNamespace())

    def exec_driver_sql(self, statement):
        self.told.append(statement)
        return SimpleNamespace(scalar=lambda: self._answer)

    def execution_options(self, isolation_level):
        self.told.append(isolation_level)

    def rollback(self):
        self.told.clear()


def test_oracle_accepts_an_empty_name_and_can_compare_all_but_json():
    columns = definitions(oracle.dialect())
    assert columns["coshare_shapley", "name"] == "VARCHAR2(4000 CHAR)"
    assert columns["coshare_shapley", "shapley"] == "BINARY_DOUBLE"
    assert {name for (_, name), kind in columns.items() if "NOT NULL" in kind} == {"run_id"}
    assert {key for key, kind in columns.items() if "CLOB" in kind} == {
        ("coshare_run", name)
        for name in [
            "input",
            "settings",
            "steps",
            "work",
            "forecast",
            "filed_forecast",
            "assumptions",
        ]
    }


def test_all_text_in_sql_server_is_unicode():
    kinds = {
        kind.removesuffix(" NULL").removesuffix(" NOT")
        for kind in definitions(mssql.dialect()).values()
    }
    assert kinds == {"NVARCHAR(max)", "DOUBLE PRECISION", "INTEGER", "BIT", "DATETIME2"}


@pytest.mark.parametrize(
    ("module", "key", "moment"),
    [(oracle, "VARCHAR2(64 CHAR)", "TIMESTAMP"), (mssql, "NVARCHAR(64)", "DATETIME2")],
)
def test_the_history_has_a_key_that_they_can_index_and_keep_exactly(module, key, moment):
    register, *_ = RunHistory(results(1).run, sql_frames(results(1)), CONFIG).tables
    statement = " ".join(str(CreateTable(register).compile(dialect=module.dialect())).split())
    assert f"run_id {key} NOT NULL, finished {moment} NOT NULL" in statement
    assert "PRIMARY KEY (run_id, finished)" in statement


@pytest.mark.parametrize(
    ("module", "definition"), [(oracle, "BINARY_DOUBLE"), (mssql, "DOUBLE PRECISION NULL")]
)
def test_a_column_is_added_in_their_syntax(module, definition):
    statement = add_column(TABLES["coshare_shapley"].c.marginal, module.dialect())
    assert statement == f"ALTER TABLE marts.coshare_shapley ADD marginal {definition}"


@pytest.mark.parametrize(("allowed", "level"), [(1, "SNAPSHOT"), (0, "SERIALIZABLE")])
def test_sql_server_is_asked_for_a_snapshot_only_where_that_is_allowed(allowed, level):
    connection = Recorder(allowed)
    DIALECTS["mssql"](CONFIG, writing=False).begin(connection)
    assert connection.told == [level, "SET LOCK_TIMEOUT 7000"]


def test_oracle_reads_one_moment_within_a_time_limit():
    connection = Recorder()
    DIALECTS["oracle"](CONFIG, writing=False).begin(connection)
    assert connection.told == ["SET TRANSACTION READ ONLY"]
    assert connection.connection.driver_connection.call_timeout == 602_000
