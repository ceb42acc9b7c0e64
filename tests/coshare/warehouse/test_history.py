"""The history tables of a warehouse, to which each run is appended once."""

import re
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from pathlib import Path
from threading import Barrier

import pytest

from coshare.campaign.core.log import Editor
from coshare.campaign.run_names import keep_run, release_run
from coshare.campaign.warehouse import export_to_warehouse
from coshare.errors import CoshareError
from coshare.export.database import write_database
from coshare.graph_store.office import LogEntry
from coshare.graph_store.opening import open_store
from coshare.ingest.config import WarehouseConfig
from coshare.sql.database import SqlDatabase
from tests.coshare.service.support import eventually, serve
from tests.coshare.warehouse.samples import results
from tests.graph_store.samples import UNIVERSITY, failed_run, load
from tests.support.commands import invoke
from tests.support.environment import ROOT

DEFAULTS = WarehouseConfig()
ROWS = {"run": 1, "department": 4, "committee": 2, "shapley": 5}
"""Of one run, by history table."""


@pytest.fixture(params=["postgresql", "mariadb"])
def server(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def store(embedded_location):
    with open_store(embedded_location) as opened:
        load(opened, UNIVERSITY)
        yield opened


def publish(store, *numbers):
    for number in numbers:
        store.publish(results(number), {}, 10)


def export(store, warehouse, run=None):
    """The codes and fields of what the export had to say."""
    said = []
    export_to_warehouse(store, store.results(run), warehouse.url, DEFAULTS, said.append)
    return [(it.code, it.fields) for it in said]


def history(warehouse):
    """The number and name of each run, by date, once every table is seen to have it whole."""
    found = []
    for name, rows in ROWS.items():
        runs = warehouse.run(
            f"SELECT run_id, run_name, count(*) FROM coshare_{name}_history "
            "GROUP BY run_id, finished, run_name ORDER BY finished"
        )
        assert {count for *_, count in runs} <= {rows}
        found.append([(int(run_id[:4]), run_name) for run_id, run_name, _ in runs])
    assert found == [found[0]] * len(ROWS)
    return found[0]


def numbers(warehouse):
    return [number for number, _ in history(warehouse)]


def later(written, **step):
    run = written.run
    return replace(written, run=replace(run, finished=run.finished + timedelta(**step)))


def test_each_run_is_appended_once_with_the_figures_of_the_result_tables(warehouse):
    for number in (1, 1, 2, 1, 2):
        write_database(results(number), warehouse.url, DEFAULTS)
    assert numbers(warehouse) == [1, 2]
    for name, source in (("shapley", "shapley"), ("department", "department_scores")):
        kept = warehouse.run(f"SELECT * FROM coshare_{name}_history WHERE run_id LIKE '0002%'")
        current = warehouse.run(f"SELECT * FROM coshare_{source}")
        assert {row[3:] for row in kept} == {row[:-1] for row in current}


def test_the_date_is_in_utc_to_the_microsecond_and_last_in_the_runs_table(warehouse):
    moment = datetime(2026, 1, 1, 0, 30, 0, 123456, timezone(timedelta(hours=1)))
    written = replace(results(1), run=replace(results(1).run, finished=moment))
    write_database(written, warehouse.url, DEFAULTS)
    [(*_, current)] = warehouse.run("SELECT * FROM coshare_run")
    [(kept,)] = warehouse.run("SELECT finished FROM coshare_run_history")
    assert str(current) == str(kept) == "2025-12-31 23:30:00.123456"


def test_the_runs_between_two_exports_and_before_the_first_leave_no_hole(store, warehouse):
    publish(store, 1, 2)
    store.record_failure(failed_run(3), 10)
    assert export(store, warehouse) == [
        ("warehouse.appended", {"count": 1, "runs": [results(1).run.id]})
    ]
    publish(store, 4, 5)
    export(store, warehouse)
    assert (export(store, warehouse), numbers(warehouse)) == ([], [1, 2, 4, 5])
    assert warehouse.run("SELECT total FROM coshare_run") == [(5,)]


def test_the_runs_of_a_demo_that_release_2_removed_stay_out(store, sqlite):
    start = results(1).run.started
    for number in (1, 2, 3):
        made, at = results(number), start + timedelta(days=2 * number)
        store.publish(replace(made, run=replace(made.run, started=at, finished=at)), {}, 10)
    log = frozenset(
        LogEntry(day, (start + timedelta(days=day)).isoformat(), "Office", action)
        for day, action in ((3, "demo"), (5, "demo_removed"))
    )
    load(store, replace(UNIVERSITY, office=replace(UNIVERSITY.office, log=log)))
    export(store, sqlite)
    assert numbers(sqlite) == [1, 3]


def damage(store, number):
    with closing(sqlite3.connect(store.location)) as connection, connection:
        connection.execute("UPDATE runs SET archive = x'00' WHERE id = ?", [results(number).run.id])


def test_an_exported_run_is_never_unpacked_again_and_a_damaged_one_holds_up_nothing(store, sqlite):
    publish(store, 1)
    export(store, sqlite)
    publish(store, 2, 3, 4)
    damage(store, 1)
    damage(store, 2)
    assert export(store, sqlite) == [
        ("warehouse.unreadable", {"run": results(2).run.id}),
        ("warehouse.appended", {"count": 1, "runs": [results(3).run.id]}),
    ]
    assert numbers(sqlite) == [1, 3, 4]


def test_a_name_that_is_given_or_taken_away_reaches_the_tables_at_the_next_export(store, warehouse):
    publish(store, 1, 2)
    export(store, warehouse)
    keep_run(store, Editor("Office"), "Com'è 100% 😀", "1")
    export(store, warehouse)
    assert history(warehouse) == [(1, "Com'è 100% 😀"), (2, None)]
    release_run(store, Editor("Office"), "1")
    export(store, warehouse)
    assert history(warehouse) == [(1, None), (2, None)]


def test_a_restored_backup_that_repeats_an_id_adds_its_run_and_leaves_the_other(store, warehouse):
    first = replace(results(1), run=replace(results(1).run, name="Before the crash"))
    write_database(first, warehouse.url, DEFAULTS)
    store.publish(later(results(1), microseconds=1), {}, 10)
    export(store, warehouse)
    export(store, warehouse)
    assert history(warehouse) == [(1, "Before the crash"), (1, None)]


def test_a_run_that_is_deleted_from_the_table_of_runs_is_written_anew(store, warehouse):
    publish(store, 1, 2)
    export(store, warehouse)
    warehouse.run("DELETE FROM coshare_run_history")
    export(store, warehouse)
    assert numbers(warehouse) == [1, 2]


def test_exports_at_once_into_an_empty_database_all_succeed(busy_warehouse):
    wanted = 1, 1, 2, 2
    together = Barrier(len(wanted))

    def write(number):
        together.wait()
        write_database(results(number), busy_warehouse.url, DEFAULTS)

    with ThreadPoolExecutor(len(wanted)) as threads:
        list(threads.map(write, wanted))
    assert numbers(busy_warehouse) == [1, 2]
    current = busy_warehouse.run("SELECT run_id FROM coshare_run")
    assert busy_warehouse.run("SELECT run_id FROM coshare_shapley") == current * ROWS["shapley"]


def test_an_export_gives_up_if_another_keeps_its_turn(busy_warehouse):
    def meanwhile(_):
        with pytest.raises(CoshareError) as caught:
            write_database(results(1), busy_warehouse.url, WarehouseConfig(lock_seconds=1))
        return caught.value.fields["cause"].code

    other = SqlDatabase(busy_warehouse.url, DEFAULTS, writing=True)
    assert other.transact(meanwhile) == "sql.locked"


KILLED = """
import os, signal, sys
from sqlalchemy import Engine, event
from coshare.export.database import write_database
from coshare.ingest.config import WarehouseConfig
from tests.coshare.warehouse.samples import results

@event.listens_for(Engine, "after_cursor_execute")
def die(connection, cursor, statement, *_):
    if sys.argv[2] in statement:
        os.kill(os.getpid(), signal.SIGKILL)

write_database(results(1), sys.argv[1], WarehouseConfig())
write_database(results(2), sys.argv[1], WarehouseConfig())
"""


@pytest.mark.parametrize("verb", ["CREATE TABLE", "INSERT INTO"])
def test_a_kill_halfway_leaves_no_half_run_and_the_next_export_mends_it(busy_warehouse, verb):
    if inserting := verb == "INSERT INTO":
        write_database(results(1), busy_warehouse.url, DEFAULTS)
    command = [
        sys.executable,
        "-c",
        KILLED,
        busy_warehouse.url,
        f"{verb} coshare_committee_history",
    ]
    assert subprocess.run(command, cwd=ROOT, timeout=300).returncode == -9
    if inserting:
        assert numbers(busy_warehouse) == [1]
        assert busy_warehouse.run("SELECT total FROM coshare_run") == [(1,)]
    write_database(results(2), busy_warehouse.url, DEFAULTS)
    assert numbers(busy_warehouse) == ([1, 2] if inserting else [2])


def columns(server, table):
    found = server.run(
        "SELECT column_name FROM information_schema.columns "
        f"WHERE table_name = '{table}' ORDER BY ordinal_position"
    )
    return [name for (name,) in found]


def test_the_tables_of_release_2_keep_their_columns_views_and_grants(store, server):
    kind = server.url.partition(":")[0]
    definitions = (Path(__file__).parent / "release_2" / f"{kind}.sql").read_text("utf-8")
    for statement in definitions.split(";")[:-1]:
        server.run(statement)
    released = {it: columns(server, it) for it in re.findall(r"CREATE TABLE (\w+)", definitions)}
    server.run("INSERT INTO coshare_run (run_id, total) VALUES ('0001-abcdef01', 1)")
    server.run("CREATE VIEW totals AS SELECT * FROM coshare_run")
    server.run("CREATE ROLE analyst")
    server.run("GRANT SELECT ON coshare_department_scores TO analyst")
    grants = (
        "SELECT table_name FROM information_schema.table_privileges WHERE grantee LIKE '%analyst%'"
    )

    publish(store, 1, 2)
    export(store, server)
    server.run("CREATE VIEW trend AS SELECT finished, total FROM coshare_run_history")
    server.run("GRANT SELECT ON coshare_run_history TO analyst")
    publish(store, 3)
    export(store, server)

    assert numbers(server) == [1, 2, 3]
    assert {name: columns(server, name)[: len(it)] for name, it in released.items()} == released
    assert columns(server, "coshare_run")[-1] == "finished"
    assert server.run("SELECT total FROM totals") == [(3,)]
    assert server.run("SELECT total FROM trend ORDER BY finished") == [(1,), (2,), (3,)]
    assert sorted(server.run(grants)) == [("coshare_department_scores",), ("coshare_run_history",)]


def test_the_manuals_trend_query_runs(store, warehouse):
    publish(store, 1, 2)
    export(store, warehouse)
    manual = (ROOT / "docs" / "warehouse.md").read_text("utf-8")
    [query] = re.findall(r"(?s)```sql\n(.*?);\n```", manual)
    assert [row[-1] for row in warehouse.run(query)] == [None, pytest.approx(1)] * 4


def test_the_command_fills_the_history_whichever_run_it_is_given(store, sqlite):
    publish(store, 1, 2, 3)
    invoke("export", "--to", sqlite.url, "--run", 2)
    assert (numbers(sqlite), sqlite.run("SELECT total FROM coshare_run")) == ([1, 2, 3], [(2,)])


def test_the_service_fills_the_history_with_runs_from_before_it_started(store, sqlite, tmp_path):
    publish(store, 1, 2)
    runs = "SELECT run_number FROM coshare_run_history ORDER BY 1"
    write_database(results(2), sqlite.url, DEFAULTS)
    with serve(tmp_path, data=None, warehouse={"destination": sqlite.url}):
        eventually(lambda: sqlite.run(runs) == [(1,), (2,), (3,)])


def test_a_run_of_release_1_is_completed_on_its_way(sqlite):
    shutil.copy(ROOT / "tests" / "graph_store" / "release_1" / "embedded.sqlite", "coshare.db")
    invoke("compute", "--workers", 1)
    invoke("export", "--to", sqlite.url)
    first, *_, last = sqlite.run("SELECT version FROM coshare_run_history ORDER BY finished")
    assert first[0].startswith("1.0")
    assert last != first
