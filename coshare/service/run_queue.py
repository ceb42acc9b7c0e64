"""The queue of requests for a run: joining, cancelling and retrying them, across restarts.

Everyone who asks before the work begins shares one request. One that fails for a reason that may
pass is made up for, and one that the method or the rules refuse is not. A cancelled run stays
cancelled: no restart or schedule starts one until the data or the rules change.
"""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress

from coshare.config import Config
from coshare.errors import CoshareError, RefusalError, WorkersError
from coshare.graph_store.changes import fingerprint
from coshare.graph_store.errors import StoreError
from coshare.graph_store.history import current_run_in
from coshare.graph_store.protocol import Store
from coshare.messages import Message
from coshare.scheduler.jobs import Job, explain
from coshare.scheduler.recompute import Recomputed, staleness
from coshare.service.computing import EmptyStoreError, Interrupted, Runner, has_filed
from coshare.service.current import Current
from coshare.service.folder import StateFile
from coshare.service.requests import Accuracy, RequestBook, RunRequest

_PASSING = (StoreError, WorkersError, OSError)
"""The errors that may pass, after which a request is tried again."""
EXPECTED = (*_PASSING, CoshareError, RefusalError)
"""The errors whose text tells an operator what to do."""
REQUESTS_KEPT = 1000

log = logging.getLogger(__name__)


class RunQueue:
    """Has requests carried out one at a time, and makes each result readable in `current`.

    Requests are kept in the service's folder, and the open ones go on after a restart. The accuracy
    that a finished request chose stands for later runs, until the configured one changes.
    """

    def __init__(
        self,
        store: Store,
        config: Config,
        current: Current,
        stopping: threading.Event,
        pull: Callable[[], None],
    ) -> None:
        # The job is not tried again after a refusal, which would only recur.
        self.job = Job("compute", self._compute, expected=EXPECTED, retry_on=_PASSING)
        self.running: RunRequest | None = None
        self._store = store
        self._config = config
        self._current = current
        self._queueing = threading.RLock()
        self._retry: RunRequest | None = None
        """A request that failed for a reason that may pass."""
        self._file = StateFile(config.service.folder / "run-requests.json", RequestBook)
        self._book = self._file.read()
        self._runner = Runner(store, config, self._book, stopping, pull)
        self.requests = self._book.requests
        configured = Accuracy(**config.model_dump(include=set(Accuracy.model_fields)))
        if self._book.configured != configured:
            self._book.configured, self._book.chosen = configured, None
        self._waiting = [request for request in self.requests.values() if request.is_open]
        for request in self._waiting:
            request.state = "queued"
            request.clear_progress()

    @property
    def queued(self) -> RunRequest | None:
        """The newest request that waits, which a new one would join."""
        return next(reversed(self._waiting[:]), None)

    @property
    def latest(self) -> RunRequest | None:
        """The newest request that has ended."""
        return next((r for r in reversed([*self.requests.values()]) if not r.is_open), None)

    @property
    def accuracy(self) -> Accuracy | None:
        """The accuracy of a request that chooses none, or None for the configured one."""
        return self._book.chosen

    @property
    def keeps_to_filed(self) -> bool:
        """Whether runs divide the filed products alone, unless a request says otherwise."""
        return self._runner.keeps_to_filed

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
                self._runner.interrupted.set()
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
        """Ask for a run in case the store has changed, unless one was cancelled on this data."""
        if self._book.declined is None or self._book.declined != self._data_and_rules():
            self.request()

    def forget_accuracy(self) -> None:
        """Let the runs that choose no accuracy have the configured one again."""
        with self._queueing:
            self._book.chosen = None
            self._save()

    def restart(self) -> None:
        """Make the running request, if any, read the store again."""
        self._runner.interrupted.set()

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
                self._runner.interrupted.set()
            self._save()
        with suppress(StoreError):  # the cancelling itself needs no store
            state = self._data_and_rules()
            with self._queueing:
                self._book.declined = None if self._waiting else state
                self._save()

    def _data_and_rules(self) -> str:
        """A text that changes whenever the store's data or the name of its rules does."""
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
            if isinstance(error, EmptyStoreError):
                return  # where every new service starts, so no cause for alarm
            raise
        if recomputed and recomputed.fresh:
            log.info("Run %s is finished.", request.run_id)
            # What came by `coshare import` or by Cypher during the run made no request.
            if staleness(self._store):
                self.request(delay=self._config.service.delay_seconds)

    def _take(self) -> RunRequest | None:
        """Start the next request, if any. It inherits the choices of one that has failed."""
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
            self._runner.interrupted.clear()
            if self._waiting:
                self.job.request()
            return request

    def _see_through(self, request: RunRequest) -> Recomputed | None:
        """Carry out a request, anew whenever it is changed meanwhile. None if it is cancelled."""
        while True:
            recomputed = None
            if not request.cancelled:
                with suppress(Interrupted):
                    recomputed = self._runner.carry_out(request)
                    self._current.refresh()
            with self._queueing:
                if self._runner.interrupted.is_set() and not request.cancelled:
                    self._runner.interrupted.clear()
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
        request.clear_progress()
        self.running = None
        self._save()


def _mark_cancelled(request: RunRequest) -> None:
    request.cancelled, request.error, request.state = True, Message("service.cancelled"), "failed"
