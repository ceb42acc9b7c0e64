"""Tables, views and queries of real PostgreSQL, MariaDB, DuckDB and SQLite."""

import sys
import traceback
from contextlib import contextmanager
from dataclasses import replace

import pytest
from sqlalchemy import Engine, event

from coshare.errors import CoshareError, InputError
from coshare.graph_store.office import Decision
from scripts.ports import free_port
from tests.coshare.ingest.samples import TABLES, UNIVERSITY, complaint, fill, notes, understood

USUAL = {name: name for name in TABLES}


def but(table):
    return {name: name for name in TABLES if name != table}


@contextmanager
def after_reading(table, action):
    def watch(connection, cursor, statement, *_):
        if f"FROM {table}" in statement and "*" not in statement:
            action()

    event.listen(Engine, "after_cursor_execute", watch)
    try:
        yield
    finally:
        event.remove(Engine, "after_cursor_execute", watch)


def test_the_usual_tables_need_no_configuration(warehouse):
    fill(warehouse)
    assert understood(warehouse.url) == UNIVERSITY


def test_the_tables_of_the_office_are_read_too_but_not_their_namesakes(sqlite):
    decisions = [["publication_id", "decision"], ["P1", "exclude"]]
    fill(sqlite, TABLES | {"decisions": decisions, "matches": [["id", "home"], [1, "Rovers"]]})
    office = understood(sqlite.url).office
    assert (office.decisions, office.matches) == ({Decision("P1", "exclude")}, set())


def test_with_no_input_the_configured_source_is_read(sqlite):
    fill(sqlite)
    assert understood(source=sqlite.url) == UNIVERSITY
    assert "warehouse.source" in complaint()


def test_views_and_queries_are_named_in_the_configuration(warehouse):
    fill(warehouse)
    warehouse.run('CREATE VIEW "Staff; 100%" AS SELECT * FROM researchers')
    query = "SELECT * FROM publications WHERE id NOT LIKE '%:x%' AND id <> ':name';"
    tables = {"researchers": "Staff; 100%", "authorships": "authorships"}
    found = understood(warehouse.url, tables=tables, queries={"publications": query})
    assert found == replace(UNIVERSITY, seats=frozenset())


def test_all_tables_are_read_at_one_moment(busy_warehouse):
    fill(busy_warehouse)
    with after_reading("researchers", lambda: busy_warehouse.run("DELETE FROM authorships")):
        assert understood(busy_warehouse.url) == UNIVERSITY
    assert busy_warehouse.run("SELECT count(*) FROM authorships") == [(0,)]


def test_a_query_cannot_change_the_warehouse(warehouse):
    fill(warehouse)
    query = "DELETE FROM committees RETURNING *"
    message = complaint(warehouse.url, tables=but("committees"), queries={"committees": query})
    assert "Check warehouse.queries.committees" in message
    assert warehouse.run("SELECT count(*) FROM committees") == [(2,)]


def test_a_bad_row_and_a_missing_table_are_named(warehouse):
    assert "there is no table or view called researchers" in complaint(warehouse.url)
    fill(warehouse, TABLES | {"publications": [["id", "score"], ["P1", 1], ["007", 1], ["P3", -1]]})
    assert "table publications, row 3: score '-1' is negative" in complaint(warehouse.url)
    message = complaint(warehouse.url, tables=USUAL | {"researchers": "absent"})
    assert "Check warehouse.tables.researchers" in message


def test_postgresql_types_give_the_values_that_were_written(postgresql):
    postgresql.run(
        """CREATE SCHEMA hr;
        CREATE MATERIALIZED VIEW hr.everything AS SELECT 12::numeric(8, 0) AS "Matricola",
            'P1'::char(8) AS publication_id, 0.7::real AS score, true AS new_hire,
            0.50 AS fte, date '2021-05-03' AS year, 'infinity'::date AS valid_until"""
    )
    found = understood(postgresql.url, tables={"flat": "hr.everything"})
    person, product = found.researchers["12"], found.publications["P1"]
    assert (person.new_hire, person.fte, product.score, product.year) == (True, 0.5, 0.7, 2021)
    assert "not used: 'valid_until'" in notes(postgresql.url, tables={"flat": "hr.everything"})


def test_mariadb_flags_are_understood(mariadb):
    mariadb.run(
        "CREATE TABLE t (researcher_id int, publication_id text, score float, new_hire bit)"
    )
    mariadb.run("INSERT INTO t VALUES (1, 'P1', 0.7, 1), (2, 'P1', 0.7, 0)")
    found = understood(mariadb.url.replace("mariadb:", "mysql:"), tables={"flat": "t"})
    assert [found.researchers[key].new_hire for key in "12"] == [True, False]
    assert found.publications["P1"].score == 0.7


def test_duckdb_single_precision_gives_the_value_that_was_written(duck):
    duck.run("CREATE VIEW t AS SELECT 1 AS researcher_id, 'P1' AS publication_id, 0.7::real score")
    assert understood(duck.url, tables={"flat": "t"}).publications["P1"].score == 0.7


def test_a_missing_mysql_driver_is_named_as_pip_knows_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "MySQLdb", None)
    with pytest.raises(CoshareError, match="Install pymysql or mysqlclient"):
        understood(f"mysql+mysqldb://office@127.0.0.1:{free_port()}/research")


def test_a_connection_lost_half_way_is_a_failure_and_no_short_table(postgresql):
    fill(postgresql)
    cut = """SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity
             WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()"""
    with (
        after_reading("authorships", lambda: postgresql.run(cut)),
        pytest.raises(CoshareError, match="Cannot read postgresql") as caught,
    ):
        understood(postgresql.url)
    assert not isinstance(caught.value, InputError)


@pytest.mark.parametrize("kind", ["sqlite", "duckdb"])
def test_a_missing_file_is_not_created(tmp_path, kind):
    assert "there is no such file" in complaint(f"{kind}:///absent.db")
    assert "names no file" in complaint(f"{kind}://")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("postgresql://office:hush@127.0.0.1:{port}/postgres", "authentication failed"),
        ("postgres://office@127.0.0.1:{port}/postgres?password=hush", "authentication failed"),
        ("postgresql://office:hush@127.0.0.1:{closed}/postgres", "Cannot connect"),
        ("postgresql://office:hush@127.0.0.1:{port}/postgres?colour=hush", "Cannot connect"),
        ("postgresql://office:hush@127.0.0.1:{closed}/postgres?sslmode=hush", r"\*\*\*"),
        ("postgresql://office:a@hush@127.0.0.1:{port}/postgres", "%40"),
        ("postgresql://127.0.0.1:{port}/postgres?password=a@hush", "%40"),
        ("postgresql://office:hush/postgres", "cannot be read"),
        ("postgresql://127.0.0.1/hush@postgres", "cannot be read"),
        ("postgresql://127.0.0.1:{port}/postgres;password=hush", "cannot be read"),
        ("nosuchdb://office:hush@127.0.0.1:{closed}/x", "cannot use the URL"),
        ("postgresql+pg8000://office:hush@127.0.0.1:{closed}/x", "Install pg8000"),
        ("postgresql:/office:hush@127.0.0.1/x", "cannot be opened"),
        ("host=127.0.0.1 password=hush", "cannot be opened"),
    ],
)
def test_no_failure_shows_the_password(postgresql_server, url, cause):
    with pytest.raises(CoshareError, match=cause) as caught:
        understood(url.format(port=postgresql_server.port, closed=free_port()))
    assert "\n" not in str(caught.value)
    assert "hush" not in "".join(traceback.format_exception(caught.value))


@pytest.mark.parametrize(
    "reload",
    [
        "TRUNCATE committees; INSERT INTO committees VALUES ('Ethics', 'R3')",
        "CREATE TABLE new AS TABLE committees; DROP TABLE committees;"
        "ALTER TABLE new RENAME TO committees",
    ],
)
def test_a_table_reloaded_during_the_reading_is_not_taken_for_empty(postgresql, reload):
    fill(postgresql)
    with (
        after_reading("researchers", lambda: postgresql.run(reload)),
        pytest.raises(CoshareError, match="committees was reloaded"),
    ):
        understood(postgresql.url)
    assert understood(postgresql.url).seats
