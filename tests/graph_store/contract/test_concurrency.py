from concurrent.futures import ThreadPoolExecutor, wait

import pytest

from coshare.graph_store.embedded import mirror
from coshare.graph_store.errors import StoreBusyError
from coshare.graph_store.model import Researcher
from coshare.graph_store.neo4j import querying
from coshare.graph_store.opening import open_store
from tests.graph_store import processes
from tests.graph_store.processes import other_process
from tests.graph_store.samples import UNIVERSITY, chain, load, publish, results, version
from tests.support.writing import update


def test_of_two_computations_started_at_once_one_is_told_to_wait(store, store_location):
    with (
        other_process(processes.try_computing, store_location) as first,
        other_process(processes.try_computing, store_location) as second,
    ):
        assert first.hear() == second.hear() == "ready"
        first.pipe.send("go")
        second.pipe.send("go")
        assert sorted([first.hear(), second.hear()]) == ["busy", "computing"]


def test_computing_excludes_the_same_process_too_and_ends_with_its_block(store):
    with store.computing(), pytest.raises(StoreBusyError, match="wait for it"), store.computing():
        pass
    with pytest.raises(ZeroDivisionError), store.computing():
        _ = 1 / 0
    with store.computing():
        publish(store, 1)
    assert store.results() == results(1)


def test_computing_delays_neither_imports_nor_readers(store, store_location):
    with store.computing(), open_store(store_location) as other:
        load(other, UNIVERSITY)
        assert other.snapshot() == UNIVERSITY
        assert other.runs() == []


def test_processes_that_create_and_update_a_store_at_once_lose_nothing(store_location):
    with (
        other_process(processes.count_to_ten, store_location) as first,
        other_process(processes.count_to_ten, store_location) as second,
    ):
        assert first.hear() == second.hear() == "done"
    with open_store(store_location) as store:
        assert store.snapshot().researchers["r"].quota == 20


def test_threads_that_share_a_store_lose_nothing(store):
    def add(number):
        update(store, lambda old: chain(len(old.researchers) + 1))
        store.runs()

    with ThreadPoolExecutor(8) as threads:
        list(threads.map(add, range(24)))
    assert store.snapshot() == chain(24)


def before_first_call(monkeypatch, owner, name, action):
    original = getattr(owner, name)

    def once(*arguments, **keywords):
        monkeypatch.setattr(owner, name, original)
        action()
        return original(*arguments, **keywords)

    monkeypatch.setattr(owner, name, once)


def test_a_snapshot_never_shows_half_an_import(store, store_location, monkeypatch):
    old, new = version(1), version(2)
    with open_store(store_location) as other, ThreadPoolExecutor(1) as thread:
        load(other, new)
        load(other, old)

        def import_meanwhile():
            """A store may let the import through, or make it wait for the reader."""
            wait([thread.submit(load, other, new)], timeout=2)

        before_first_call(monkeypatch, Researcher, "__init__", import_meanwhile)
        assert store.snapshot() == old
    assert store.snapshot() == new


def test_a_query_never_shows_a_mixture_of_runs(store, store_location, monkeypatch):
    load(store, UNIVERSITY)
    publish(store, 1)
    with open_store(store_location) as other:
        for engine in (mirror, querying):
            before_first_call(monkeypatch, engine, "plain", lambda: publish(other, 2))
        # So many rows that Neo4j reads the last ones only after the first have arrived.
        marks = store.query("UNWIND range(1, 500) AS i MATCH (r:Researcher) RETURN r.run_id").rows
    assert (len(marks), len(set(marks))) == (2500, 1)
    assert store.results() == results(2)


def test_ctrl_c_stops_an_import_that_waits_for_another(store, store_location):
    with other_process(processes.import_when_told, store_location) as importer:
        assert importer.hear() == "ready"

        def hold_the_store(_):
            importer.pipe.send("go")
            assert importer.hear() == "waiting"
            importer.interrupt()
            assert importer.hear() == "interrupted"
            return UNIVERSITY

        update(store, hold_the_store)
    assert store.snapshot() == UNIVERSITY


def test_ctrl_c_stops_an_endless_query(store, store_location):
    load(store, chain(300))
    with other_process(processes.query_for_ever, store_location) as reader:
        assert reader.hear() == "waiting"
        reader.interrupt()
        assert reader.hear() == "interrupted"
