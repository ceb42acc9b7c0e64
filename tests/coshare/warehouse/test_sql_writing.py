"""Results written to a warehouse, and the whole way round."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

from coshare.errors import CoshareError
from coshare.export.cells import plain_rows
from coshare.export.database import write_database
from coshare.export.tables import result_tables
from coshare.graph_store.model import Researcher
from coshare.ingest.config import WarehouseConfig
from tests.coshare.ingest.samples import coshare, fill
from tests.coshare.warehouse.samples import results
from tests.graph_store.samples import UNIVERSITY, with_records
from tests.support.environment import ROOT

DEFAULTS = WarehouseConfig()
NAMES = ["run", "shapley", "department_scores", "committee_scores", "selection", "reserves"]


def run_ids(warehouse, names=NAMES):
    rows = [row for name in names for row in warehouse.run(f"SELECT run_id FROM coshare_{name}")]
    return {run_id for (run_id,) in rows}


def test_every_table_is_written_in_full_precision_with_the_run_id(warehouse):
    written = results(
        1, with_records(UNIVERSITY, Researcher("r6", "'); DROP TABLE x; -- %s :Łé😀"))
    )
    names = write_database(written, warehouse.url, DEFAULTS)
    assert set(names) >= {f"coshare_{name}" for name in NAMES}
    for name, table in result_tables(written).items():
        expected = [(*row, written.run.id) for row in plain_rows(table)]
        assert warehouse.run(f"SELECT * FROM coshare_{name}") == expected
    [(total, settings)] = warehouse.run("SELECT total, settings FROM coshare_run")
    assert (total, json.loads(settings)) == (1, written.run.settings)


def test_a_new_run_takes_the_place_of_the_old_and_views_survive(warehouse):
    write_database(results(1), warehouse.url, DEFAULTS)
    warehouse.run("CREATE VIEW best AS SELECT max(shapley) FROM coshare_shapley")
    write_database(replace(results(2), reserves=()), warehouse.url, DEFAULTS)
    assert run_ids(warehouse) == {results(2).run.id}
    assert warehouse.run("SELECT * FROM best") == [(2 + 1 / 3,)]


def test_a_failure_on_the_last_table_leaves_the_old_run_whole(warehouse):
    write_database(results(1), warehouse.url, DEFAULTS)
    warehouse.run("ALTER TABLE coshare_reserves RENAME TO old")
    warehouse.run(
        "CREATE TABLE coshare_reserves (department text, publication_id text, "
        "researcher_id text, run_id text, demanded int NOT NULL)"
    )
    with pytest.raises(CoshareError, match=r"Cannot write to .*demanded"):
        write_database(results(2), warehouse.url, DEFAULTS)
    assert run_ids(warehouse) == {results(1).run.id}


def test_a_table_of_an_earlier_release_gains_the_new_columns_and_keeps_its_views(warehouse):
    old = "id text, name text, department text, shapley double precision, run_id text"
    warehouse.run(f"CREATE TABLE coshare_shapley ({old.replace(',', ' NOT NULL,')} NOT NULL)")
    warehouse.run("INSERT INTO coshare_shapley VALUES ('R', '', '', 1, 'old')")
    warehouse.run("CREATE VIEW shown AS SELECT run_id FROM coshare_shapley")
    write_database(results(1), warehouse.url, DEFAULTS)
    rows = plain_rows(result_tables(results(1))["shapley"])
    expected = [(*row[:4], results(1).run.id, *row[4:]) for row in rows]
    assert warehouse.run("SELECT * FROM coshare_shapley") == expected
    assert set(warehouse.run("SELECT * FROM shown")) == {(results(1).run.id,)}


@pytest.mark.parametrize("column", ["note", "run_id"])
def test_somebody_elses_table_of_the_same_name_is_kept_and_nothing_is_created(warehouse, column):
    fill(warehouse, {"selection": [[column], ["theirs"]]})
    with pytest.raises(CoshareError, match="is not coshare's"):
        write_database(results(1), warehouse.url, WarehouseConfig(destination_prefix=""))
    assert warehouse.run("SELECT * FROM selection") == [("theirs",)]
    with pytest.raises(Exception, match=r"no such table|does(n't| not) exist"):
        warehouse.run("SELECT * FROM shapley")


def test_the_schema_and_the_prefix_can_be_chosen(postgresql):
    postgresql.run("CREATE SCHEMA marts")
    config = WarehouseConfig(destination_schema="marts", destination_prefix="vqr_")
    assert write_database(results(1), postgresql.url, config)[0] == "marts.vqr_run"
    assert postgresql.run("SELECT count(*) FROM marts.vqr_shapley") == [(5,)]


def rows_of(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_postgresql_to_neo4j_and_back_gives_the_values_of_the_csv_run(postgresql, neo4j_location):
    example = ROOT / "examples" / "university"
    fill(postgresql, {file.stem: rows_of(file) for file in example.glob("*.csv")})
    for arguments in (
        ["run", str(example), "--out", "out", "--store", "csv.db"],
        ["import", postgresql.url, "--store", neo4j_location],
        ["compute", "--store", neo4j_location],
        ["export", "--to", postgresql.url, "--store", neo4j_location],
    ):
        done = coshare(*arguments)
        assert done.returncode == 0, done.stderr
        assert postgresql.password[5:] not in done.stdout + done.stderr

    run_id = json.loads(Path("out/run.json").read_text("utf-8"))["run_id"]
    for name in NAMES[1:]:
        _, *expected = rows_of(f"out/{name}.csv")
        found = [
            ["" if cell is None else str(cell) for cell in row]
            for row in postgresql.run(f"SELECT * FROM coshare_{name}")
        ]
        assert sorted(found) == sorted([*row, run_id] for row in expected)  # SQL keeps no order
        assert found
