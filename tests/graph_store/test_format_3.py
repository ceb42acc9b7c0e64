"""The stores of format 3 hold `sample_campaign`. Beside each are the tables that it gave then."""

import csv
import json
import sqlite3
from contextlib import closing
from dataclasses import fields
from pathlib import Path

import pytest

from coshare.campaign.core.identities import identities
from coshare.graph_store.formats import FORMAT
from coshare.graph_store.opening import open_store
from tests.graph_store.sample_campaign import run, tables, write
from tests.graph_store.test_format import frozen  # noqa: F401
from tests.support.commands import invoke

SAMPLE = Path(__file__).with_name("format_3")
OFFICE_TABLES = """
    preferences decisions filed means grades matches held log links settings verdicts corrections
    reviews chances assumptions journals indicators coordinators grants rankings claims approvals
"""


@pytest.fixture
def location(frozen):  # noqa: F811
    frozen.restore("format_3")
    return frozen.location


def cells(lines):
    """A table by row number and column, so that it may gain columns."""
    rows = enumerate(csv.DictReader(lines))
    return {(number, column): _value(text) for number, row in rows for column, text in row.items()}


def _value(text):
    try:
        return float(text)
    except ValueError:
        return text


def test_it_gives_the_tables_that_it_gave_when_it_was_written(location):
    kind = "neo4j" if "://" in location else "embedded"
    then, now = json.loads((SAMPLE / f"{kind}.json").read_text("utf-8")), tables(location)
    for name, lines in then.items():
        expected, found = cells(lines), cells(now[name])
        assert len(now[name]) == len(lines), name
        assert {key: found[key] for key in expected} == pytest.approx(expected), name


def test_it_opens_with_all_the_offices_work_and_is_not_stale(location):
    assert "Results: up to date" in invoke("status", "--store", location)
    with open_store(location, create=False) as store:
        office = store.snapshot().office
        assert [name for name in OFFICE_TABLES.split() if not getattr(office, name)] == []
        assert [(it.login, it.subject) for it in identities(store)] == [
            ("a@example.org", "subject-1")
        ]


def test_its_scenario_keeps_its_files_and_a_new_run_gives_the_same_total(location):
    run("compute --full\nscenario adopt Hiring", location)
    with open_store(location) as store:
        (new, old, _), people = store.runs(), store.snapshot().researchers
    assert (new.total, new.submitted_total) == pytest.approx((old.total, old.submitted_total))
    assert (people["N"].department, people["B"].department) == ("Law", "Law")


def test_its_log_can_be_undone_from_the_last_entry_to_the_second_import(location):
    with open_store(location, create=False) as store:
        log = sorted(store.snapshot().office.log, key=lambda entry: -entry.number)
    for entry in log[:-1]:
        if entry.action != "erase":
            invoke("undo", entry.number, "--store", location)
    with open_store(location) as store:
        data = store.snapshot()
    assert data.publications.keys() == {f"P{number}" for number in range(1, 11)}
    assert (data.publications["P8"].score, data.researchers["D"].area) == (0.5, None)
    assert "E" not in data.researchers


def test_the_campaign_fills_every_table_and_a_change_of_the_schema_needs_a_new_format(tmp_path):
    def schema(path):
        with closing(sqlite3.connect(f"file:{path}?immutable=1", uri=True)) as connection:
            return set(connection.execute("SELECT sql FROM sqlite_schema"))

    write(str(tmp_path / "today.db"))
    with open_store(str(tmp_path / "today.db")) as store:
        office = store.snapshot().office
    assert [it.name for it in fields(office) if not getattr(office, it.name)] == []
    pinned = SAMPLE.with_name(f"format_{FORMAT}") / "embedded.sqlite"
    assert schema(tmp_path / "today.db") == schema(pinned)
