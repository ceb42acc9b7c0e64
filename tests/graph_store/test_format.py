"""Stores as format 1 wrote them. Never rewrite `format_1/`: every release must open these files.

Both hold `UNIVERSITY` and three runs: the sample results of run 1, a real run, and a failure.
"""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from coshare.assessment.settings import Settings
from coshare.graph_store.changes import fingerprint
from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.formats import FORMAT
from coshare.graph_store.model import Publication
from coshare.graph_store.opening import open_store
from coshare.scheduler.recompute import recompute
from tests.graph_store.samples import UNIVERSITY, failed_run, load, results, run, with_records

FROZEN = Path(__file__).with_name("format_1")

# The chain r1, r2, r3 shares 2 x 0.7 equally, and r1 and r2 halve the 0.3 by which p1 is better.
VALUES = {"r1": 1.4 / 3 + 0.15, "r2": 1.4 / 3 + 0.15, "r3": 1.4 / 3, "r4": 0.4, "r5": 0.0}


@pytest.fixture
def frozen(store_location, request):
    if "://" in store_location:
        dump = (FROZEN / "neo4j.cypher").read_text(encoding="utf-8")
        for statement in dump.split(";\n")[:-1]:
            request.getfixturevalue("neo4j").run(statement)
    else:
        shutil.copyfile(FROZEN / "embedded.sqlite", store_location)
    with open_store(store_location, create=False) as store:
        yield store


def test_a_store_of_format_1_opens_whole(frozen):
    assert frozen.snapshot() == frozen.snapshot() == UNIVERSITY
    current = frozen.results()
    assert frozen.runs() == [failed_run(3), current.run, run(1)]
    assert frozen.results(run(1).id) == results(1)
    assert frozen.solutions() == {"piece": bytes(range(256))}
    assert current.dataset == UNIVERSITY
    assert current.run.input_fingerprint == fingerprint(UNIVERSITY)
    assert {key: r.value.shapley for key, r in current.researchers.items()} == pytest.approx(VALUES)
    on_nodes = frozen.query("MATCH (r:Researcher) RETURN r.id, r.shapley")
    assert dict(on_nodes.rows) == pytest.approx(VALUES)
    submitted = frozen.query("MATCH ()-[s:SUBMITS]->() RETURN sum(s.score)")
    assert submitted.rows == [(pytest.approx(2.1),)]


def test_work_goes_on_in_a_store_of_format_1(frozen):
    settings = Settings.from_record(frozen.results().run.settings)
    load(frozen, with_records(UNIVERSITY, Publication("p4", 1.0)))
    recompute(frozen, settings)
    assert [entry.number for entry in frozen.runs()] == [4, 3, 2, 1]
    on_nodes = frozen.query("MATCH (r:Researcher) RETURN r.id, r.shapley")
    assert dict(on_nodes.rows) == pytest.approx({**VALUES, "r4": 1.0})


def test_a_newer_format_is_refused_by_name(store_location, request):
    with open_store(store_location):
        newer = FORMAT + 1
    if "://" in store_location:
        request.getfixturevalue("neo4j").run("MATCH (s:CoshareStore) SET s.format = $n", n=newer)
    else:
        with closing(sqlite3.connect(store_location)) as connection:
            connection.execute(f"PRAGMA user_version = {newer}")
    with pytest.raises(StoreInputError, match=f"has format {newer}, .* format {FORMAT}: upgrade"):
        open_store(store_location)
