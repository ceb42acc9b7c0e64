"""`kill -9` at seeded moments. The victim writes without pause, so each one lands in a write."""

import random
import time

from coshare.graph_store.errors import StoreBusyError
from coshare.graph_store.opening import open_store
from tests.graph_store import processes
from tests.graph_store.processes import PATIENCE_SECONDS, other_process
from tests.graph_store.samples import load, publish, results, run, version

KILLS = 20


def kill_while(work, location, seed):
    """The number that was being written at the kill. The one before it had been confirmed."""
    with other_process(work, location) as victim:
        victim.hear()
        started = time.monotonic()
        announced = victim.hear()
        time.sleep(random.Random(seed).random() * (time.monotonic() - started))
        return max([announced, *victim.kill()])


def compute_once_free(store):
    """Neo4j takes a moment to notice that a connection has closed."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            with store.computing():
                return store.results()
        except StoreBusyError:
            assert time.monotonic() < deadline, "the dead process still holds the lock"


def test_a_killed_import_leaves_the_old_data_or_the_new(store_location):
    with open_store(store_location) as store:
        load(store, version(0))
    for seed in range(KILLS):
        number = kill_while(processes.keep_importing, store_location, seed)
        with open_store(store_location, create=False) as store:
            assert store.snapshot() in (version(number - 1), version(number))


def test_a_killed_write_back_leaves_the_old_run_or_the_new_and_frees_the_lock(store_location):
    data = version(1)
    with open_store(store_location) as store:
        load(store, data)
        publish(store, 1, data)
    for seed in range(KILLS):
        writing = kill_while(processes.keep_publishing, store_location, seed)
        with open_store(store_location, create=False) as store:
            current = compute_once_free(store)
            number = current.run.number
            assert number in (writing - 1, writing)
            assert current == results(number, data)
            assert store.runs() == [run(number, data), run(number - 1, data)]
            assert store.solutions() == {"piece": bytes([number % 256])}
            assert store.snapshot() == store.snapshot() == data
            marks = store.query(
                """MATCH (d:Department)<-[:MEMBER_OF]-(r:Researcher)-[s:SUBMITS]->(:Publication)
                   RETURN d.run_id, r.run_id, s.score, count(*)"""
            )
            score = current.selection[0].score
            assert marks.rows == [(current.run.id, current.run.id, score, len(current.selection))]
