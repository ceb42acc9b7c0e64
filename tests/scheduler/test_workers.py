"""Threads, and a real Dask cluster on loopback. A timeout here only bounds a failure."""

import signal
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import count

import pytest

from coshare.analytics.plan import Effort
from coshare.analytics.runtime.progress import SILENT
from coshare.assessment.division import solve
from coshare.errors import RefusalError, WorkersError
from coshare.scheduler.dask_cluster import ABSENCE_SECONDS, dask_workers
from coshare.scheduler.workers import open_workers
from coshare.synthetic import synthetic_university
from scripts.ports import free_port
from tests.support.universities import DEFAULT

UNIVERSITY, SETTINGS = synthetic_university(), replace(DEFAULT, tolerance=0.004)
PATIENCE = 120


@contextmanager
def dask(*arguments):
    command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    with subprocess.Popen([*command, "--dashboard-address", "127.0.0.1:0"]) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture
def cluster(monkeypatch):
    """A real scheduler and two workers on loopback: the address, then the three processes."""
    from distributed import Client

    monkeypatch.setattr("coshare.scheduler.dask_cluster.CONNECT_SECONDS", PATIENCE)
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as stack:
        processes = [stack.enter_context(dask("scheduler", "--port", str(port)))]
        for _ in range(2):
            flags = "--no-nanny", "--nthreads=1", "--preload=coshare.scheduler.dask_preload"
            processes.append(stack.enter_context(dask("worker", address, *flags)))
        with Client(address, timeout=PATIENCE, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=PATIENCE)
        yield address, *processes


class Killer:
    """Kills a process once the run is well under way."""

    notice = SILENT.notice

    def __init__(self, victim):
        self.victim = victim

    def progress(self, stage, fraction, seconds_left=None):
        if stage == "Bounding and sampling" and fraction > 0.1:
            self.victim.kill()


def test_a_cluster_gives_identical_results_though_a_worker_dies(cluster, effort):
    effort(Effort(tightening=2_000_000))
    address, scheduler, victim, _ = cluster
    with open_workers(address) as workers:
        remote = solve(UNIVERSITY, SETTINGS, workers, Killer(victim)).results
    assert victim.wait(timeout=PATIENCE) == -9
    local = solve(UNIVERSITY, SETTINGS).results
    assert replace(remote, run=local.run) == local
    assert remote.run.work == local.run.work

    with pytest.raises(WorkersError, match=address), open_workers(address) as workers:
        solve(UNIVERSITY, SETTINGS, workers, Killer(scheduler))


@pytest.mark.parametrize("fault", ["the workers die", "the scheduler hangs"])
def test_a_deserted_cluster_is_given_up(cluster, monkeypatch, fault):
    address, scheduler, *processes = cluster
    broken, later = threading.Event(), count(step=ABSENCE_SECONDS)

    def clock():
        """It stands still until the fault, and then leaps at each reading."""
        return next(later) if broken.is_set() else 0

    with dask_workers(address, clock) as workers:
        endless = workers.submit(signal.pause)
        # Only how soon a hung scheduler counts as silent: the clock decides whether to give up.
        monkeypatch.setattr("coshare.scheduler.dask_cluster.CONNECT_SECONDS", 1)
        if fault == "the workers die":
            for process in processes:
                process.kill()
        else:
            scheduler.send_signal(signal.SIGSTOP)
        broken.set()
        error = endless.exception(timeout=PATIENCE)
        assert (error.code, error.fields["reason"].code) == ("workers.lost", "workers.silent")
        with pytest.raises(WorkersError, match=address):
            workers.submit(int)


def test_a_missing_scheduler_is_one_clear_error(monkeypatch):
    monkeypatch.setattr("coshare.scheduler.dask_cluster.CONNECT_SECONDS", 0.5)
    with socket.socket() as deaf:  # it holds the port, and never listens
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(WorkersError) as caught, open_workers(address):
            pass
    assert caught.value.code == "workers.no_scheduler"


@pytest.mark.parametrize("threads", [1, 3])
def test_local_workers_are_as_many_threads_as_asked(threads):
    all_submitted, together = threading.Event(), threading.Barrier(threads, timeout=PATIENCE)

    def thread(_):
        all_submitted.wait(PATIENCE)  # no thread is idle, so the pool grows as far as it may
        together.wait()
        return threading.get_ident()

    with open_workers(threads) as workers:
        idents = workers.map(thread, range(9))
        all_submitted.set()
        assert len(set(idents)) == threads


@pytest.mark.parametrize("spec", [0, -1, "many", "1.5", "http://127.0.0.1", 10**6])
def test_bad_workers_are_refused(spec):
    with pytest.raises(RefusalError, match="number of cores"):
        open_workers(spec)
