"""Stores as each format wrote them. Never rewrite the samples: every release must open them.

Those of format 1 hold `UNIVERSITY` and three runs: the sample results of run 1, a real run, and a
failure. Those in `release_1` were written by the commands of release 1.0: a run under its default
rules, and then, with one more publication, a run under `vqr-2020-2024`. Those of
format 2 hold a campaign with a row in each of the office's tables, and two runs. Those in
`release_2` were written by the commands of release 2.0: the files of `tests.coshare.campaign`, a
grade and a pin on P2, two verdicts (one merges P2), another grade and pin, a link and a run.
"""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from coshare.assessment.settings import Settings
from coshare.campaign.core.log import Editor
from coshare.campaign.undo import undo
from coshare.errors import InputError
from coshare.graph_store.changes import fingerprint
from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.formats import FORMAT
from coshare.graph_store.model import Publication
from coshare.graph_store.opening import open_store
from coshare.scheduler.recompute import recompute
from tests.graph_store import processes
from tests.graph_store.samples import (
    UNIVERSITY,
    failed_run,
    load,
    results,
    run,
    with_records,
    without,
)
from tests.support.commands import invoke

# The chain r1, r2, r3 shares 2 x 0.7 equally, and r1 and r2 halve the 0.3 by which p1 is better.
VALUES = {"r1": 1.4 / 3 + 0.15, "r2": 1.4 / 3 + 0.15, "r3": 1.4 / 3, "r4": 0.4, "r5": 0.0}

FORMAT_2_TABLES = (
    *("preferences", "decisions", "filed", "means", "grades"),
    *("matches", "held", "log", "links", "settings"),
)
TOTALS = [(4.4, 4.2), (3.8, 3.8)]
"""Of the runs of format 2, newest first: the best total, and that of the selection."""


class Frozen:
    """A way to put a sample in the store's place, and to reach its format number."""

    def __init__(self, location, neo4j):
        self.location, self.neo4j = location, neo4j

    def restore(self, sample):
        folder = Path(__file__).with_name(sample)
        if not self.neo4j:
            shutil.copyfile(folder / "embedded.sqlite", self.location)
            return
        for statement in (folder / "neo4j.cypher").read_text(encoding="utf-8").split(";\n")[:-1]:
            self.neo4j.run(statement)

    @property
    def format(self):
        if self.neo4j:
            return self.neo4j.run("MATCH (s:CoshareStore) RETURN s.format")[0][0]
        with closing(sqlite3.connect(self.location)) as connection:
            return connection.execute("PRAGMA user_version").fetchone()[0]

    @format.setter
    def format(self, number):
        if self.neo4j:
            self.neo4j.run("MATCH (s:CoshareStore) SET s.format = $n", n=number)
        else:
            with closing(sqlite3.connect(self.location)) as connection:
                connection.execute(f"PRAGMA user_version = {number}")


@pytest.fixture
def frozen(store_location, request):
    neo4j = request.getfixturevalue("neo4j") if "://" in store_location else None
    return Frozen(store_location, neo4j)


@pytest.fixture
def first(frozen):
    frozen.restore("format_1")
    with open_store(frozen.location, create=False) as store:
        yield store


def assert_is_the_first_sample(store):
    assert store.snapshot() == UNIVERSITY
    current = store.results()
    assert store.runs() == [failed_run(3), current.run, run(1)]
    assert store.results(run(1).id) == results(1)
    assert store.solutions() == {"piece": bytes(range(256))}
    assert current.dataset == UNIVERSITY
    assert current.run.input_fingerprint == fingerprint(UNIVERSITY)
    assert {key: r.value.shapley for key, r in current.researchers.items()} == pytest.approx(VALUES)
    on_nodes = store.query("MATCH (r:Researcher) RETURN r.id, r.shapley")
    assert dict(on_nodes.rows) == pytest.approx(VALUES)
    submitted = store.query("MATCH ()-[s:SUBMITS]->() RETURN sum(s.score)")
    assert submitted.rows == [(pytest.approx(2.1),)]


def test_a_store_of_format_1_opens_whole_before_and_after_it_migrates(first, frozen):
    assert_is_the_first_sample(first)
    assert frozen.format == 1
    first.keep_selection(())
    assert frozen.format == FORMAT
    assert_is_the_first_sample(first)


def test_commands_that_only_read_leave_format_1_and_call_nothing_stale(frozen, tmp_path):
    frozen.restore("release_1")
    store = "--store", frozen.location
    status = invoke("status", *store)
    assert "Results: up to date" in status
    assert "stale" not in status
    assert ["vqr-2020-2024" in status, "0001-" in status, "0002-" in status] == [True] * 3
    invoke("export", "--out", tmp_path / "tables", "--format", "xlsx", "--format", "csv", *store)
    invoke("report", "--out", tmp_path / "pages", "--since", "1", *store)
    invoke("explain", "B", *store)
    assert frozen.format == 1


def test_a_store_of_release_1_goes_on_under_the_rules_of_its_last_run(frozen):
    frozen.restore("release_1")
    assert "Run 0003" in invoke("compute", "--full", "--store", frozen.location)
    with open_store(frozen.location) as store:
        assert [entry.total for entry in store.runs()] == pytest.approx([2.5, 2.5, 2.3])
        assert store.runs()[0].settings["rules"]["name"] == "vqr-2020-2024"


def test_work_goes_on_in_a_store_of_format_1(first, frozen):
    settings = Settings.from_record(first.results().run.settings)
    load(first, with_records(without(UNIVERSITY, "p5", "r5"), Publication("p4", 1.0, type="Book")))
    recompute(first, settings)
    assert [entry.number for entry in first.runs()] == [4, 3, 2, 1]
    on_nodes = first.query("MATCH (r:Researcher) RETURN r.id, r.shapley")
    assert dict([*on_nodes.rows, ("r5", 0.0)]) == pytest.approx({**VALUES, "r4": 1.0})
    submitted = first.query("MATCH ()-[s:SUBMITS]->() RETURN sum(s.score)")
    assert submitted.rows == [(pytest.approx(2.7),)]


def test_a_write_that_fails_migrates_nothing(first, frozen):
    with pytest.raises(StoreInputError):
        load(first, with_records(UNIVERSITY, Publication("p4", -1.0)))
    assert frozen.format == 1


def test_a_kill_during_the_migration_leaves_the_old_format(first, frozen):
    with processes.other_process(processes.stall_in_an_update, frozen.location) as victim:
        assert victim.hear() == "migrated"
    assert frozen.format == 1
    assert_is_the_first_sample(first)
    load(first, without(UNIVERSITY, "p5"))
    assert frozen.format == FORMAT


def test_an_owners_property_under_a_new_columns_name_stops_the_migration(neo4j_location, neo4j):
    Frozen(neo4j_location, neo4j).restore("format_1")
    neo4j.run("MATCH (p:Publication {id: 'p1'}) SET p.type = 'theirs'")
    with open_store(neo4j_location, create=False) as store:
        assert store.snapshot() == UNIVERSITY
        with pytest.raises(StoreInputError, match=r"your own property type.*rename it"):
            load(store, replace(UNIVERSITY, seats=frozenset()))


def test_an_owners_property_on_grades_stops_the_migration_of_format_2(neo4j_location, neo4j):
    Frozen(neo4j_location, neo4j).restore("release_2")
    neo4j.run("MATCH (p:Publication {id: 'P1'}) SET p.awarded = true")
    with open_store(neo4j_location, create=False) as store:
        assert store.snapshot().publications["P1"].awarded is None
        with pytest.raises(StoreInputError, match="your own property awarded"):
            undo(store, Editor("Office"), 6)


@pytest.mark.parametrize("sample", ["release_1", "release_2"])
@pytest.mark.parametrize(
    ("edit", "name"),
    [
        ("SET r.external = true", "external"),
        ("SET r.external = 'a grant'", "external"),
        ("SET r.role = ['editor', 'admin']", "role"),
        ("SET r.login = 7", "login"),
        (
            "SET r.external = true REMOVE r:ByCoshare "
            "CREATE (r)-[:AUTHORED]->(:Publication {id: 'theirs', score: 0})",
            "external",
        ),
    ],
)
def test_an_owners_property_on_a_researcher_is_neither_heeded_nor_erased(
    neo4j_location, neo4j, sample, edit, name
):
    Frozen(neo4j_location, neo4j).restore(sample)
    neo4j.run(f"MATCH (r:Researcher {{id: 'A'}}) {edit}")
    with open_store(neo4j_location, create=False) as store:
        assert "A" in store.snapshot().staff_only().researchers
        with pytest.raises(StoreInputError, match=f"your own property {name}"):
            store.keep_selection(())
        neo4j.run(f"MATCH (r:Researcher) SET r.our_{name} = r.{name} REMOVE r.{name}")
        store.keep_selection(())
        assert "A" in store.snapshot().staff_only().researchers


def test_an_owners_role_changes_no_figure_and_outlives_a_replacement(
    neo4j_location, neo4j, tmp_path
):
    Frozen(neo4j_location, neo4j).restore("release_2")
    neo4j.run("MATCH (r:Researcher {id: 'A'}) SET r.role = 'Dean'")
    store = "--store", neo4j_location
    assert "Results: up to date" in invoke("status", *store)
    invoke("compute", "--full", *store)
    with open_store(neo4j_location) as opened:
        new, old = opened.runs()
        assert (new.input_fingerprint, new.total) == (old.input_fingerprint, old.total)
    (tmp_path / "flat.csv").write_text("researcher_id,publication_id,score\nA,P1,1\n")
    invoke("import", tmp_path / "flat.csv", "--replace", "--force", *store)
    assert neo4j.run("MATCH (r:Researcher {id: 'A'}) RETURN r.role")[0][0] == "Dean"


def test_a_store_of_format_2_opens_whole_and_goes_on(frozen):
    frozen.restore("format_2")
    with open_store(frozen.location, create=False) as store:
        data, current = store.snapshot(), store.results()
        assert fingerprint(data) == current.run.input_fingerprint
        assert [name for name in FORMAT_2_TABLES if not getattr(data.office, name)] == []
        assert (data.researchers["C"].quota, data.publications["P1"].merit_class) == (1.5, "A")
        assert [(entry.total, entry.submitted_total) for entry in store.runs()] == TOTALS
        assert store.selection() == current.selection
        assert store.results(store.runs()[1].id).advice.decisions == ()
    assert "Run 0003" in invoke("compute", "--full", "--store", frozen.location)
    with open_store(frozen.location) as store:
        assert store.results().researchers.keys() == current.researchers.keys()
        assert (store.runs()[0].total, store.runs()[0].submitted_total) == TOTALS[0]


def test_a_store_of_release_2_is_not_stale_before_or_after_its_graph_is_derived_anew(frozen):
    frozen.restore("release_2")
    store = "--store", frozen.location
    with open_store(frozen.location, create=False) as opened:
        before, results = opened.snapshot(), opened.results()
        assert "Results: up to date" in invoke("status", *store)
        assert "match confirmed of 'Betani, Anna' with B" in invoke("log", *store)
        assert frozen.format == 2
        invoke("correct", "researcher", "A", "name=Mario Alfani", *store)
        invoke("undo", *store)
        assert frozen.format == FORMAT
        assert "Results: up to date" in invoke("status", *store)
        after = opened.snapshot()
        assert (after.office.links, opened.results()) == (before.office.links, results)
        assert after.office.log > before.office.log
        assert {replace(it, undo=None) for it in before.office.matches} == after.office.matches


def test_the_work_that_release_2_laid_into_the_graph_can_be_taken_back(frozen):
    frozen.restore("release_2")
    store = "--store", frozen.location
    invoke("decide", "undo", 6, *store)
    invoke("undo", 5, *store)
    invoke("matches", "--reject", "13fda2624c", "--reject", "2efafa973b", *store)
    with open_store(frozen.location) as opened:
        parted = opened.snapshot()
        with pytest.raises(InputError, match="matches --reopen 13fda2624c"):
            undo(opened, Editor("Office"), 3)
        for number in (1, 2):
            undo(opened, Editor("Office"), number)
        data = opened.snapshot()
    assert [parted.publications[key].score for key in ("P1", "P2")] == [1, 0.1]
    assert [it.publication_id for it in parted.office.decisions] == ["P2"]
    assert [data.publications[key].score for key in ("P1", "P2", "P3")] == [1, 0.7, 0.4]
    assert not data.office.decisions
    assert sorted(key for name, key in data.authorships if name == "B") == ["P2"]
    assert data.publications.keys() == {"P1", "P2", "P3", "P4", "P5", "E1", "E2"}


def test_a_kill_during_the_migration_of_format_2_leaves_it_whole(frozen):
    frozen.restore("release_2")
    with open_store(frozen.location, create=False) as store:
        before = store.snapshot(), store.results()
        with processes.other_process(processes.stall_in_an_update, frozen.location) as victim:
            assert victim.hear() == "migrated"
        assert (frozen.format, (store.snapshot(), store.results())) == (2, before)
        store.keep_selection(())
        assert (frozen.format, (store.snapshot(), store.results())) == (FORMAT, before)


def test_a_newer_format_is_refused_by_name(frozen):
    with open_store(frozen.location) as store:
        frozen.format = FORMAT + 1
        complaint = f"has format {FORMAT + 1}, .* format {FORMAT}: upgrade"
        with pytest.raises(StoreInputError, match=complaint):
            load(store, UNIVERSITY)
    with pytest.raises(StoreInputError, match=complaint):
        open_store(frozen.location)
