"""Other processes at work on a store, for tests to race against, interrupt and kill."""

import itertools
import multiprocessing
import os
import resource
import signal
import sys
import threading
import time
import traceback
from contextlib import contextmanager

from coshare.graph_store.errors import StoreBusyError, StoreError
from coshare.graph_store.model import Researcher
from coshare.graph_store.opening import open_store
from coshare.graph_store.protocol import Scope
from tests.graph_store.samples import chain, load, publish, version, with_records
from tests.support.writing import update

PATIENCE_SECONDS = 120

# Forks of one clean process start in milliseconds, where a new interpreter takes a second.
_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    [__name__, "pytest", "coshare.graph_store.embedded.store", "coshare.graph_store.neo4j.store"]
)


class Other:
    """A process that runs `work(store, pipe)`."""

    def __init__(self, work, location):
        self.pipe, theirs = _CONTEXT.Pipe()
        self._process = _CONTEXT.Process(
            target=_main, args=(work, location, theirs, {**os.environ})
        )
        self._process.start()
        theirs.close()

    def hear(self):
        assert self.pipe.poll(PATIENCE_SECONDS), "the other process is stuck"
        return self.pipe.recv()

    def interrupt(self):
        os.kill(self._process.pid, signal.SIGINT)

    def kill(self):
        """SIGKILL. Returns what the process had said and nobody had heard."""
        self._process.kill()
        self._process.join()
        said = []
        try:
            while True:
                said.append(self.pipe.recv())
        except (EOFError, ConnectionError):
            return said


@contextmanager
def other_process(work, location):
    other = Other(work, location)
    try:
        yield other
    finally:
        other.kill()


def _main(work, location, pipe, environment):
    os.environ.update(environment)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with open_store(location) as store:
            work(store, pipe)
    except KeyboardInterrupt:
        pipe.send("interrupted")


def _say_when_waiting(pipe):
    """Say "waiting" once this thread has stayed at one instruction of the store, as it blocks.

    A signal that is sent then finds it in the wait, however slow the machine is.
    """
    waiter = threading.get_ident()

    def place():
        frame = sys._current_frames()[waiter]
        modules = [it.f_globals.get("__name__", "") for it, _ in traceback.walk_stack(frame)]
        in_store = any(name.startswith("coshare.graph_store.") for name in modules)
        return (frame.f_code, frame.f_lasti) if in_store else None

    def watch():
        last = None
        while not (now := place()) or now != last:
            last = now
            time.sleep(0.02)
        pipe.send("waiting")

    threading.Thread(target=watch, daemon=True).start()


def keep_importing(store, pipe):
    """Load one version after another, announcing each before it is written."""
    stored = int(next(iter(store.snapshot().publications.values())).score)
    for number in itertools.count(stored + 1):
        data = version(number)
        pipe.send(number)
        load(store, data)


def keep_publishing(store, pipe):
    data = store.snapshot()
    with store.computing():
        for number in itertools.count(store.runs()[0].number + 1):
            pipe.send(number)
            publish(store, number, data, keep_runs=2)


def try_computing(store, pipe):
    pipe.send("ready")
    pipe.recv()
    try:
        with store.computing():
            pipe.send("computing")
            pipe.recv()
    except StoreBusyError:
        pipe.send("busy")


def count_to_ten(store, pipe):
    def increment(old):
        quota = old.researchers["r"].quota if old.researchers else 0
        return with_records(old, Researcher("r", quota=quota + 1))

    for _ in range(10):
        update(store, increment, Scope(["r"], []))
    pipe.send("done")


def import_when_told(store, pipe):
    pipe.send("ready")
    pipe.recv()
    _say_when_waiting(pipe)
    load(store, chain(3))


def query_for_ever(store, pipe):
    store.query("RETURN 1")
    _say_when_waiting(pipe)
    store.query(
        """MATCH (a:Researcher), (b:Researcher), (c:Researcher), (d:Researcher), (e:Researcher)
           WHERE a.id + b.id + c.id + d.id + e.id = 'nobody' RETURN count(*)"""
    )


def write_to_a_full_disk(store, pipe):
    """A limit on the size of files fails each write beyond it, as a full disk does."""
    _, unlimited = resource.getrlimit(resource.RLIMIT_FSIZE)
    large = chain(3000)
    resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, unlimited))
    for write in (lambda: load(store, large), lambda: publish(store, 2, large)):
        try:
            write()
            pipe.send("written")
        except StoreError as error:
            pipe.send(str(error))
    pipe.recv()
    resource.setrlimit(resource.RLIMIT_FSIZE, (unlimited, unlimited))
    publish(store, 2)
    pipe.send("written")


def stall_in_an_update(store, pipe):
    """By the time that an edit is called, its transaction has migrated the store."""

    def stall(_):
        pipe.send("migrated")
        pipe.recv()

    update(store, stall)
