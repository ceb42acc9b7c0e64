"""A holder of a lock whose machine has vanished, leaving its connection open."""

import time

import pytest

from coshare.graph_store.errors import StoreBusyError, StoreError
from coshare.graph_store.model import Researcher
from coshare.graph_store.neo4j import lease, server
from coshare.graph_store.opening import open_store
from coshare.graph_store.protocol import Scope
from tests.graph_store.processes import PATIENCE_SECONDS
from tests.graph_store.samples import UNIVERSITY, dataset, load, publish, results
from tests.support.writing import update


@pytest.fixture
def store_location(neo4j_location):
    return neo4j_location


def test_a_silent_holder_is_overtaken_and_can_no_longer_publish(store, store_location, monkeypatch):
    monkeypatch.setattr(lease, "HEARTBEAT_SECONDS", 3600)
    monkeypatch.setattr(lease, "SILENCE_SECONDS", 0)
    with open_store(store_location) as other, store.computing():
        # Several runs, because a terminated transaction upsets its neighbours only now and then.
        for number in range(2, 7):
            with other.computing():
                publish(other, number)
        with pytest.raises(StoreError, match="another may have overtaken it"):
            publish(store, 1)
    assert store.results() == results(6)


def test_a_holder_that_was_heard_of_is_not_overtaken_however_long_it_runs(
    store, neo4j, monkeypatch
):
    monkeypatch.setattr(lease, "HEARTBEAT_SECONDS", 3600)
    monkeypatch.setattr(lease, "SILENCE_SECONDS", 0)
    with store.computing():
        neo4j.run("MATCH (s:CoshareStore) SET s.heartbeat = timestamp() + 3600000")
        with pytest.raises(StoreBusyError), store.computing():
            pass


def test_a_holder_keeps_beating(store, neo4j, monkeypatch):
    monkeypatch.setattr(lease, "HEARTBEAT_SECONDS", 0.01)
    deadline = time.monotonic() + PATIENCE_SECONDS
    beats = set()
    with store.computing():
        while len(beats) < 3 and time.monotonic() < deadline:
            beats.update(neo4j.run("MATCH (s:CoshareStore) RETURN s.heartbeat"))
    assert len(beats) == 3


def test_an_import_that_hangs_loses_its_lock_and_writes_nothing(store, store_location, monkeypatch):
    def hang_until_another_has_written(_):
        monkeypatch.setattr(server, "TRANSACTION_SECONDS", PATIENCE_SECONDS)
        load(other, UNIVERSITY)
        return dataset([Researcher("late")])

    with open_store(store_location) as other:
        update(store, lambda old: old, Scope(["late"], []))  # Planning must not use up the time.
        monkeypatch.setattr(server, "TRANSACTION_SECONDS", 2)
        with pytest.raises(StoreError, match="timeout"):
            update(store, hang_until_another_has_written, Scope(["late"], []))
    assert store.snapshot() == UNIVERSITY
