"""Background work: a `Job` runs when it is asked to, and a `Timetable` asks on schedule."""

import logging
import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from apscheduler.executors.debug import DebugExecutor
from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.base import BaseTrigger

from coshare.causes import message_of
from coshare.messages import Message
from coshare.scheduler.cron import Schedule

FIRST_RETRY_SECONDS = 2.0
LONGEST_RETRY_SECONDS = 600.0

Errors = tuple[type[Exception], ...]

log = logging.getLogger(__name__)


class Stopped(BaseException):
    """Raised by a job's work to give up at shutdown. Like Ctrl-C, it is no failure."""


@dataclass(frozen=True)
class JobState:
    """How a job is doing, for the service's status and metrics."""

    running: bool = False
    last_success: datetime | None = None
    error: str | None = None
    """Why the latest attempt failed. `worded` puts it into the reader's language."""


class Job:
    """Work that runs on request, on a thread of its own, and so never overlaps itself.

    No request is lost: any number made while it waits lead to one run, and any number made
    while it runs, to one more. After an error in `retry_on` it tries again, with a pause that
    doubles from `FIRST_RETRY_SECONDS` to `LONGEST_RETRY_SECONDS`. Errors that are `expected`
    explain themselves, and are logged without a traceback.
    """

    def __init__(
        self,
        name: str,
        work: Callable[[], object],
        *,
        expected: Errors = (),
        retry_on: Errors = (Exception,),
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.name = name
        self.state = JobState()
        self._work = work
        self._expected = expected
        self._retry_on = retry_on
        self._clock = clock
        self._pause = FIRST_RETRY_SECONDS
        self._due = math.inf
        self._stopping = False
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._serve, name=f"coshare-{name}", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def request(self, delay: float = 0) -> None:
        """Run after `delay` seconds, or as soon as an earlier request says."""
        with self._changed:
            self._due = min(self._due, self._clock() + delay)
            self._changed.notify()

    def seconds_until_due(self) -> float:
        """How long until the run that was requested: infinite if none was, 0 or less if overdue."""
        with self._changed:
            return self._due - self._clock()

    def stop(self) -> None:
        """Start no further run."""
        with self._changed:
            self._stopping = True
            self._changed.notify()

    def join(self) -> None:
        self._thread.join()

    def _serve(self) -> None:
        while self._wait_until_due():
            try:
                self._work()
            except Stopped:
                return
            except Exception as error:
                self._failed(error)
            else:
                self._succeeded()

    def _wait_until_due(self) -> bool:
        """Sleep until a run is due, and mark it as begun. Returns False once the job is stopped."""
        with self._changed:
            while not self._stopping and (left := self.seconds_until_due()) > 0:
                self._changed.wait(min(left, threading.TIMEOUT_MAX))
            # Under the lock, so that a request is always seen as either due or running.
            self._due, self.state = math.inf, replace(self.state, running=not self._stopping)
            return not self._stopping

    def _succeeded(self) -> None:
        if self.state.error:
            log.info("The %s job works again.", self.name)
        self._pause = FIRST_RETRY_SECONDS
        self.state = JobState(last_success=datetime.now(UTC))

    def _failed(self, error: Exception) -> None:
        reason = explain(error, self._expected)
        if reason != self.state.error:  # a night's outage must not fill the log
            traceback = not isinstance(error, self._expected)
            log.error("The %s job failed: %s", self.name, reason, exc_info=traceback)
        if isinstance(error, self._retry_on):
            self.request(self._pause)
            self._pause = min(2 * self._pause, LONGEST_RETRY_SECONDS)
        self.state = replace(self.state, running=False, error=reason)


def explain(error: Exception, expected: Errors) -> str:
    """The reason to show for an error. An unforeseen one may quote anything, so gives its type."""
    if isinstance(error, expected):
        return message_of(error)
    return Message("service.unforeseen", kind=type(error).__name__)


class Stamp:
    """When a job last did its work, kept in a file that outlives the process."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def read(self) -> datetime | None:
        """The time, or None if the file is missing or damaged, which costs one early run."""
        try:
            return datetime.fromisoformat(self._path.read_text("ascii").strip()).astimezone(UTC)
        except (OSError, ValueError):
            return None

    def write(self, moment: datetime) -> None:
        self._path.write_text(f"{moment.isoformat()}\n", "ascii")


class Timetable:
    """A thread that requests jobs when due. However many times were missed, one request follows."""

    def __init__(self) -> None:
        self._scheduler = BackgroundScheduler(
            timezone=UTC,
            # This executor calls in the scheduler's own thread, and a request takes no time.
            executors={"default": DebugExecutor()},
            # By default, a time that is missed by more than a second is dropped.
            job_defaults={"misfire_grace_time": None},
        )

    def add(self, job: Job, schedule: Schedule, last: datetime | None = None) -> None:
        """Schedule a job that last did its work at `last`. Without that, it is due at once."""
        now = datetime.now(UTC)
        first = now if last is None else schedule.after(min(last, now))
        self._scheduler.add_job(job.request, _Trigger(schedule), id=job.name, next_run_time=first)

    def next_time(self, job: Job) -> datetime | None:
        entry = self._scheduler.get_job(job.name)
        return entry.next_run_time if entry else None

    def start(self) -> None:
        self._scheduler.start()

    def stop(self) -> None:
        self._scheduler.shutdown()


class _Trigger(BaseTrigger):  # type: ignore[misc]
    """A `Schedule` for APScheduler. It counts from now, so missed times are not made up for."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime:
        return self._schedule.after(now)
