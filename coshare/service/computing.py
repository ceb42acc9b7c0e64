"""Requests for a run: queueing them, and carrying them out one at a time."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from coshare.assessment.settings import Settings
from coshare.campaign.log import Editor
from coshare.campaign.settings import adopt_rules
from coshare.campaign.wording import SERVICE
from coshare.config import Config
from coshare.errors import CoshareError, RefusalError, WorkersError
from coshare.graph_store.changes import fingerprint
from coshare.graph_store.errors import StoreBusyError, StoreError
from coshare.graph_store.history import current_run_in
from coshare.graph_store.protocol import SETTINGS_ONLY, Store
from coshare.messages import Message
from coshare.scheduler.jobs import Job, Stopped, explain
from coshare.scheduler.recompute import Recomputed, recompute, staleness
from coshare.scheduler.workers import open_workers
from coshare.service.current import Current
from coshare.service.folder import StateFile
from coshare.service.requests import Accuracy, RequestBook, RunRequest

_PASSING = (StoreError, WorkersError, OSError)
EXPECTED = (*_PASSING, CoshareError, RefusalError)
"""The errors whose text tells an operator what to do."""
REQUESTS_KEPT = 1000
LONGEST_WAIT_SECONDS = 3600
"""For another process's run. The request then fails, so that monitoring sees it."""

log = logging.getLogger(__name__)


class _EmptyStoreError(CoshareError):
    """The store has no researchers. Were it the wrong one, a run would empty the result tables."""


class _Interrupted(BaseException):
    """The running request was cancelled or changed. It is no failure of the run."""


class RunQueue:
    """Carries out requests, and shows each result to readers. `pull` reads the warehouse.

    Requests are kept in the service's folder, and the open ones go on after a restart.
    """

    def __init__(
        self,
        store: Store,
        config: Config,
        current: Current,
        stopping: threading.Event,
        pull: Callable[[], None],
    ) -> None:
        # A refusal would only recur.
        self.job = Job("compute", self._compute, expected=EXPECTED, retry_on=_PASSING)
        self.running: RunRequest | None = None
        self._store = store
        self._config = config
        self._stopping = stopping
        self._pull = pull
        self._current = current
        self._queueing = threading.RLock()
        self._interrupted = threading.Event()
        self._retry: RunRequest | None = None
        """A request that failed for a reason that may pass."""
        self._file = StateFile(config.service.folder / "run-requests.json", RequestBook)
        self._book = self._file.read()
        self.requests = self._book.requests
        configured = Accuracy(**config.model_dump(include=set(Accuracy.model_fields)))
        if self._book.configured != configured:
            self._book.configured, self._book.chosen = configured, None
        self._waiting = [request for request in self.requests.values() if request.is_open]
        for request in self._waiting:
            request.state = "queued"
            request.rest()

    @property
    def queued(self) -> RunRequest | None:
        return next(reversed(self._waiting[:]), None)

    @property
    def latest(self) -> RunRequest | None:
        """The newest request that has ended."""
        return next((r for r in reversed([*self.requests.values()]) if not r.is_open), None)

    @property
    def accuracy(self) -> Accuracy | None:
        """What a request that chooses no accuracy gets. None: the configured one."""
        return self._book.chosen

    @property
    def keeps_to_filed(self) -> bool:
        """Whether a request that chooses no kind divides the filed products alone, given a list.

        The current run says so, whichever door or process made it.
        """
        run = current_run_in(self._store)
        return bool(run and (run.settings.get("filed_only") or run.id == self._book.stand_in))

    def change_of_kind(self) -> tuple[Message, ...]:
        """A note, if the filed list has gone or come back and the next run so changes its kind."""
        run = current_run_in(self._store)
        if not (run and self.keeps_to_filed):
            return ()
        if (is_filed := has_filed(self._store)) == bool(run.settings.get("filed_only")):
            return ()
        return (Message("service.next_run.filed_only" if is_filed else "service.next_run.all"),)

    def request(
        self,
        *,
        full: bool = False,
        pull: bool = False,
        accuracy: Accuracy | None = None,
        filed_only: bool | None = None,
        delay: float = 0,
    ) -> RunRequest:
        """Ask for a run that sees everything stored up to now.

        Whoever chooses an accuracy does not wait for a run that chose none. That run starts
        again as this one, from its checkpoint, and so still serves those who wait for it.
        Without `filed_only`, a run is of the same kind as the current one.
        """
        with self._queueing:
            self._book.declined = None
            if accuracy and self.running and not (self.running.accuracy or self.running.cancelled):
                request = self.running
                self._interrupted.set()
            else:
                request = self.queued or self._enqueue(RunRequest())
                self.job.request(delay)
            if full or pull or accuracy or filed_only is not None:
                request.full |= full
                request.pull |= pull
                request.accuracy = accuracy or request.accuracy
                request.filed_only = request.filed_only if filed_only is None else filed_only
                self._save()
        return request

    def catch_up(self) -> None:
        """Ask for a run, as the store may have changed, unless one was cancelled on it as it is."""
        if self._book.declined is None or self._book.declined != self._state():
            self.request()

    def forget_accuracy(self) -> None:
        """Let the runs that choose no accuracy have the configured one again."""
        with self._queueing:
            self._book.chosen = None
            self._save()

    def restart(self) -> None:
        """Make the running request, if any, read the store again."""
        self._interrupted.set()

    def cancel(self, request_id: str | None = None) -> None:
        """Cancel an open request, or all. A run that is already writing its results finishes."""
        with self._queueing:
            if request_id is None:
                self._retry = None
            for request in [r for r in self._waiting if request_id in (None, r.id)]:
                self._waiting.remove(request)
                _mark_cancelled(request)
            if self.running and request_id in (None, self.running.id):
                self.running.cancelled = True
                self._interrupted.set()
            self._save()
        with suppress(StoreError):  # the cancelling itself needs no store
            state = self._state()
            with self._queueing:
                self._book.declined = None if self._waiting else state
                self._save()

    def _state(self) -> str:
        rules = self._config.remembering(self._store).settings().rules
        return f"{fingerprint(self._store.snapshot())} {rules.name}"

    def _enqueue(self, request: RunRequest) -> RunRequest:
        self.requests[request.id] = request
        self._waiting.append(request)
        if len(self.requests) > REQUESTS_KEPT:
            del self.requests[next(iter(self.requests))]
        self._save()
        return request

    def _save(self) -> None:
        self._file.write(self._book)

    def _compute(self) -> None:
        if (request := self._take()) is None:
            return
        try:
            recomputed = self._see_through(request)
        except Exception as error:
            self._fail(request, error)
            if isinstance(error, _EmptyStoreError):
                return  # where every new service starts, so no cause for alarm
            raise
        if recomputed and recomputed.fresh:
            log.info("Run %s is finished.", request.run_id)
            # What came by `coshare import` or by Cypher during the run made no request.
            if staleness(self._store):
                self.request(delay=self._config.service.delay_seconds)

    def _take(self) -> RunRequest | None:
        """The next request. It also does what a failed one left undone."""
        with self._queueing:
            failed, self._retry = self._retry, None
            if not self._waiting:
                if failed is None:
                    return None
                self._enqueue(RunRequest())
            request = self.running = self._waiting[0]
            del self._waiting[0]
            if failed:
                request.full |= failed.full
                request.accuracy = request.accuracy or failed.accuracy
                if request.filed_only is None:
                    request.filed_only = failed.filed_only
            request.state = "running"
            self._interrupted.clear()
            if self._waiting:
                self.job.request()
            return request

    def _see_through(self, request: RunRequest) -> Recomputed | None:
        """Carry it out, anew whenever it is changed meanwhile. None if it was cancelled."""
        while True:
            recomputed = None
            if not request.cancelled:
                with suppress(_Interrupted):
                    recomputed = self._carry_out(request)
            with self._queueing:
                if self._interrupted.is_set() and not request.cancelled:
                    self._interrupted.clear()
                    continue
                if recomputed is None:
                    _mark_cancelled(request)
                else:
                    if request.accuracy:
                        self._book.chosen = request.accuracy
                    request.run_id, request.cancelled = recomputed.results.run.id, False
                    request.state = "finished"
                self._end(request)
                return recomputed

    def _fail(self, request: RunRequest, error: Exception) -> None:
        with self._queueing:
            request.error, request.state = explain(error, EXPECTED), "failed"
            if isinstance(error, _PASSING) and not request.cancelled:
                self._retry = request
            self._end(request)

    def _end(self, request: RunRequest) -> None:
        request.rest()
        self.running = None
        self._save()

    def _carry_out(self, request: RunRequest) -> Recomputed:
        observer = _Observer(request, self._stopping, self._interrupted)
        if request.pull:
            observer.progress(Message("stage.reading_warehouse"), 0.0)
            self._pull()
        if not current_run_in(self._store) and not self._store.snapshot().researchers:
            raise _EmptyStoreError.coded("service.empty_store")
        deadline = time.monotonic() + LONGEST_WAIT_SECONDS
        while (recomputed := self._attempt(request, observer)) is None:
            if time.monotonic() > deadline:
                raise StoreError.coded("service.other_run_hangs", seconds=LONGEST_WAIT_SECONDS)
            observer.progress(Message("stage.waiting"), 0.0)
            self._stopping.wait(min(self._config.service.poll_seconds, 2))
        self._current.refresh()
        return recomputed

    def _attempt(self, request: RunRequest, observer: "_Observer") -> Recomputed | None:
        filed_only = self.keeps_to_filed if request.filed_only is None else request.filed_only
        if stands_in := filed_only and not (request.filed_only or has_filed(self._store)):
            log.warning("The filed list is gone, so runs divide all products until there is one.")
        try:
            with open_workers(self._config.workers) as workers:
                recomputed = recompute(
                    self._store,
                    replace(self._settings(request), filed_only=filed_only and not stands_in),
                    workers,
                    observer,
                    full=request.full,
                    keep_runs=self._config.keep_runs,
                )
        except StoreBusyError:
            return None
        self._book.stand_in = recomputed.results.run.id if stands_in else None
        return recomputed

    def _settings(self, request: RunRequest) -> Settings:
        keep_to_named_rules(self._store, self._config)
        settings = self._config.remembering(self._store).settings()
        return (request.accuracy or self.accuracy or Accuracy()).over(settings)


def has_filed(store: Store) -> bool:
    return bool(store.snapshot(SETTINGS_ONLY).office.filed)


def keep_to_named_rules(store: Store, config: Config) -> None:
    """Rules that the service was started with stand over the store's, and the log says so."""
    rules = config.named_rules()
    if rules and (earlier := adopt_rules(store, rules, Editor(SERVICE))):
        log.warning("The service's rules %s replace the store's, %s.", rules.name, earlier.name)


def _mark_cancelled(request: RunRequest) -> None:
    request.cancelled, request.error, request.state = True, Message("service.cancelled"), "failed"


@dataclass(frozen=True)
class _Observer:
    request: RunRequest
    stopping: threading.Event
    interrupted: threading.Event

    def progress(self, stage: str, fraction: float, seconds_left: float | None = None) -> None:
        if self.stopping.is_set():
            raise Stopped
        if self.interrupted.is_set():
            raise _Interrupted
        self.request.stage, self.request.progress = stage, fraction
        self.request.seconds_left = seconds_left

    def notice(self, message: str) -> None:
        log.info("%s", message)
