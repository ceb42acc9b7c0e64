"""Jobs under a clock that only the tests move. A timeout here only bounds a failure."""

import math
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from queue import Queue

import pytest

from benchmarks.service import eventually
from coshare.scheduler.cron import Interval
from coshare.scheduler.jobs import Job, Stamp, Stopped, Timetable

HOUR = timedelta(hours=1)
PATIENCE = 120


class Puppet:
    """A started job, each of whose runs waits to be told how it ends."""

    def __init__(self, **options):
        self._now, self._begun, self._endings = 0.0, Queue(), Queue()
        self.job = Job("test", self._work, clock=lambda: self._now, **options)
        self.job.start()

    def _work(self):
        self._begun.put(True)
        if error := self._endings.get(timeout=PATIENCE):
            raise error

    def begins(self):
        return self._begun.get(timeout=PATIENCE)

    def end(self, error=None):
        self._endings.put(error)

    def rests_for(self):
        """The seconds until the next run, once the job is at rest and has begun no other."""
        eventually(lambda: not self.job.state.running, PATIENCE)
        seconds = self.job.seconds_until_due()
        assert not self.job.state.running
        assert self._begun.empty()
        return seconds

    def advance(self, seconds):
        self._now += seconds
        self.job.request(delay=math.inf)  # has it look at the clock again


class Requests(Queue):
    """Stands in for a job in a timetable, and holds the requests that it gets."""

    def __init__(self, name="test"):
        super().__init__()
        self.name = name

    def request(self):
        self.put(True)

    def arrives(self):
        return self.get(timeout=PATIENCE)


@pytest.fixture
def start():
    with ExitStack() as cleanup:

        def start(**options):
            puppet = Puppet(**options)
            for step in (puppet.job.join, puppet.end, puppet.job.stop):
                cleanup.callback(step)
            return puppet.job, puppet

        yield start


@pytest.fixture
def timetable():
    timetable = Timetable()
    yield timetable
    timetable.stop()


def test_requests_during_a_run_lead_to_exactly_one_more_after_it(start):
    job, work = start()
    job.request()
    assert work.begins()
    for _ in range(3):
        job.request()
    assert (job.state.running, job.seconds_until_due()) == (True, 0)
    work.end()
    assert work.begins()
    work.end()
    assert work.rests_for() == math.inf


def test_the_earliest_request_decides(start):
    job, work = start()
    job.request(delay=3600)
    assert work.rests_for() == 3600
    job.request(delay=600)
    job.request(delay=3600)
    work.advance(599)
    assert work.rests_for() == 1
    work.advance(1)
    assert work.begins()


def test_a_failure_is_logged_once_and_retried_ever_less_often_until_it_passes(start, caplog):
    job, work = start(expected=(OSError,))
    job.request()
    for pause in 2, 4, 8, 16, 32, 64, 128, 256, 512, 600, 600:
        work.begins()
        work.end(OSError("the disk is full"))
        assert work.rests_for() == pause
        work.advance(pause)
    work.begins()
    assert job.state.error == "the disk is full"
    assert [(item.message, bool(item.exc_info)) for item in caplog.records] == [
        ("The test job failed: the disk is full", False)
    ]
    work.end()
    assert work.rests_for() == math.inf
    assert job.state.error is None
    assert job.state.last_success


def test_a_lasting_failure_waits_for_the_next_request(start):
    job, work = start(retry_on=(OSError,))
    job.request()
    work.begins()
    work.end(KeyError("a secret"))
    assert work.rests_for() == math.inf
    job.request()
    assert work.begins()
    assert job.state.error == "an unforeseen KeyError: see the service's log"


def test_giving_up_at_shutdown_is_no_failure(start):
    job, work = start()
    job.request()
    work.begins()
    work.end(Stopped())
    job.join()
    assert job.state.error is None


# `next_time` waits until the timetable has dealt with all that is due, so no request can follow it.
@pytest.mark.parametrize("hours_down", [None, 1.5, 10_000])
def test_times_missed_while_down_lead_to_one_request_at_the_start(timetable, hours_down):
    job, now = Requests(), datetime.now(UTC)
    timetable.add(job, Interval(3600), hours_down and now - hours_down * HOUR)
    timetable.start()
    assert job.arrives()
    assert timetable.next_time(job) >= now + HOUR
    assert job.empty()


def test_a_restart_that_missed_nothing_keeps_the_next_time(timetable):
    job, due_at_once, last = Requests(), Requests("other"), datetime.now(UTC) - HOUR / 2
    timetable.add(job, Interval(3600), last)
    timetable.add(due_at_once, Interval(3600))
    timetable.start()
    assert due_at_once.arrives()
    assert timetable.next_time(job) == last + HOUR
    assert job.empty()


def test_a_last_run_in_the_future_does_not_put_off_the_next(timetable):
    job = Requests()
    timetable.add(job, Interval(3600), datetime.now(UTC) + 1000 * HOUR)
    timetable.start()
    assert timetable.next_time(job) <= datetime.now(UTC) + HOUR


def test_a_scheduled_job_is_requested_again_and_again(timetable):
    job = Requests()
    timetable.add(job, Interval(0.01))
    timetable.start()
    assert all(job.arrives() for _ in range(3))


def test_a_stamp_outlives_its_writer_and_a_damaged_one_counts_as_none(tmp_path):
    file, moment = tmp_path / "stamp", datetime(2025, 1, 1, tzinfo=UTC)
    assert Stamp(file).read() is None
    Stamp(file).write(moment)
    assert Stamp(file).read() == moment
    file.write_bytes(b"2025-\xff")
    assert Stamp(file).read() is None
