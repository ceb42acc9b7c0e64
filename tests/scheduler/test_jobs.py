import threading
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from queue import Empty, Queue

import pytest

from coshare.scheduler import jobs
from coshare.scheduler.cron import Interval
from coshare.scheduler.jobs import Job, Stamp, Stopped, Timetable

HOUR = timedelta(hours=1)


class Work:
    """Each run waits to be told how it ends."""

    def __init__(self):
        self._begun, self._endings = Queue(), Queue()

    def __call__(self):
        self._begun.put(True)
        if error := self._endings.get(timeout=60):
            raise error

    def begins(self):
        return self._begun.get(timeout=60)

    def stays_idle(self):
        try:
            return not self._begun.get(timeout=0.15)
        except Empty:
            return True

    def end(self, error=None):
        self._endings.put(error)


@pytest.fixture
def work():
    return Work()


@pytest.fixture
def start(work, monkeypatch):
    monkeypatch.setattr(jobs, "FIRST_RETRY_SECONDS", 0.01)
    with ExitStack() as cleanup:

        def start(**options):
            job = Job("test", work, **options)
            job.start()
            for step in (job.join, work.end, job.stop):
                cleanup.callback(step)
            return job

        yield start


@pytest.fixture
def timetable():
    timetable = Timetable()
    yield timetable
    timetable.stop()


def test_requests_during_a_run_lead_to_exactly_one_more_after_it(start, work):
    job = start()
    job.request()
    assert work.begins()
    for _ in range(3):
        job.request()
    assert work.stays_idle()
    assert job.state.running
    work.end()
    assert work.begins()
    work.end()
    assert work.stays_idle()


def test_the_earliest_request_decides(start, work):
    job = start()
    job.request(delay=3600)
    assert work.stays_idle()
    job.request(delay=0.05)
    job.request(delay=3600)
    assert work.begins()


def test_a_failure_is_logged_once_and_retried_until_it_passes(start, work, caplog):
    job = start(expected=(OSError,))
    job.request()
    for _ in range(2):
        work.begins()
        work.end(OSError("the disk is full"))
    work.begins()
    assert job.state.error == "the disk is full"
    assert [(item.message, bool(item.exc_info)) for item in caplog.records] == [
        ("The test job failed: the disk is full", False)
    ]
    job.stop()
    work.end()
    job.join()
    assert job.state.error is None
    assert job.state.last_success


def test_a_lasting_failure_waits_for_the_next_request(start, work):
    job = start(retry_on=(OSError,))
    job.request()
    work.begins()
    work.end(KeyError("a secret"))
    assert work.stays_idle()
    job.request()
    assert work.begins()
    assert job.state.error == "an unforeseen KeyError: see the service's log"


def test_giving_up_at_shutdown_is_no_failure(start, work):
    job = start()
    job.request()
    work.begins()
    work.end(Stopped())
    job.join()
    assert job.state.error is None


@pytest.mark.parametrize("hours_down", [None, 1.5, 10_000])
def test_times_missed_while_down_lead_to_one_run_at_the_start(start, work, timetable, hours_down):
    job, now = start(), datetime.now(UTC)
    timetable.add(job, Interval(3600), hours_down and now - hours_down * HOUR)
    timetable.start()
    assert work.begins()
    work.end()
    assert work.stays_idle()
    assert timetable.next_time(job) >= now + HOUR


def test_a_restart_that_missed_nothing_keeps_the_next_time(start, work, timetable):
    job, last = start(), datetime.now(UTC) - HOUR / 2
    timetable.add(job, Interval(3600), last)
    timetable.start()
    assert work.stays_idle()
    assert timetable.next_time(job) == last + HOUR


def test_a_last_run_in_the_future_does_not_put_off_the_next(start, timetable):
    job = start()
    timetable.add(job, Interval(3600), datetime.now(UTC) + 1000 * HOUR)
    timetable.start()
    assert timetable.next_time(job) <= datetime.now(UTC) + HOUR


def test_a_scheduled_job_comes_again_and_again(timetable):
    runs = threading.Semaphore(0)
    job = Job("test", runs.release)
    job.start()
    timetable.add(job, Interval(0.01))
    timetable.start()
    assert all(runs.acquire(timeout=60) for _ in range(3))
    job.stop()


def test_a_stamp_outlives_its_writer_and_a_damaged_one_counts_as_none(tmp_path):
    file, moment = tmp_path / "stamp", datetime(2025, 1, 1, tzinfo=UTC)
    assert Stamp(file).read() is None
    Stamp(file).write(moment)
    assert Stamp(file).read() == moment
    file.write_bytes(b"2025-\xff")
    assert Stamp(file).read() is None
