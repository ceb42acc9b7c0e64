"""No wait for a warehouse is endless."""

import socket
import threading
from contextlib import closing, contextmanager

import pytest

from coshare.errors import CoshareError, InputError
from coshare.export.database import write_database
from coshare.ingest.config import WarehouseConfig
from coshare.sql.database import SqlDatabase
from tests.coshare.ingest.samples import UNIVERSITY, fill, understood
from tests.coshare.warehouse.samples import results

LOCKS = {
    "sqlite": ["PRAGMA journal_mode = DELETE", "BEGIN EXCLUSIVE"],
    "postgresql": ["BEGIN", "LOCK TABLE {}"],
    "mariadb": ["LOCK TABLES {} WRITE"],
}
ENDLESS = {
    "postgresql": "SELECT pg_sleep(600)",
    "mariadb": "SELECT sleep(600)",
    "sqlite": "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT count(*) FROM n",
    "duckdb": "SELECT sum(hash(range)) FROM range(1000000000000000)",
}


def kind(warehouse):
    return warehouse.url.partition(":")[0]


@contextmanager
def locked(warehouse, table):
    with closing(warehouse.connect()) as connection:
        for statement in LOCKS[kind(warehouse)]:
            connection.cursor().execute(statement.format(table))
        yield


def await_abandoned_work():
    for thread in threading.enumerate():
        if thread.name == "coshare-sql":
            thread.join(60)
            assert not thread.is_alive()


def test_reading_a_locked_table_gives_up_and_blames_no_setting(busy_warehouse):
    fill(busy_warehouse)
    with (
        locked(busy_warehouse, "authorships"),
        pytest.raises(CoshareError, match=r"locked for 1 s.*warehouse.lock_seconds") as caught,
    ):
        understood(busy_warehouse.url, lock_seconds=1)
    assert not isinstance(caught.value, InputError)
    assert understood(busy_warehouse.url) == UNIVERSITY


def test_writing_a_locked_table_gives_up_and_leaves_the_old_run(busy_warehouse):
    config = WarehouseConfig(lock_seconds=1)
    write_database(results(1), busy_warehouse.url, config)
    with (
        locked(busy_warehouse, "coshare_reserves"),
        pytest.raises(CoshareError, match=r"Cannot write to .* locked for 1 s"),
    ):
        write_database(results(2), busy_warehouse.url, config)
    assert busy_warehouse.run("SELECT run_id FROM coshare_run") == [(results(1).run.id,)]


def test_an_endless_query_is_given_up_and_ended(warehouse):
    with pytest.raises(CoshareError, match=r"not finished after 1 s.*warehouse.timeout_seconds"):
        understood(warehouse.url, queries={"flat": ENDLESS[kind(warehouse)]}, timeout_seconds=1)
    await_abandoned_work()


def test_a_server_that_never_answers_is_given_up():
    with socket.create_server(("127.0.0.1", 0)) as mute:
        url = f"mariadb://office@127.0.0.1:{mute.getsockname()[1]}/research"
        with pytest.raises(CoshareError, match="not finished after 1 s"):
            understood(url, timeout_seconds=1)


def test_a_writing_that_was_given_up_commits_nothing_later(postgresql):
    given_up = threading.Event()

    def slow(connection):
        connection.exec_driver_sql("CREATE TABLE late (id int)")
        given_up.wait(60)

    with pytest.raises(CoshareError, match="not finished"):
        SqlDatabase(postgresql.url, WarehouseConfig(timeout_seconds=1), writing=True).transact(slow)
    given_up.set()
    await_abandoned_work()
    assert postgresql.run("SELECT to_regclass('late')") == [(None,)]
