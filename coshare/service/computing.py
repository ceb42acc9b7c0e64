"""Requests for a run: queueing them, and carrying them out one at a time."""

import logging
import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from coshare.config import Config
from coshare.errors import CoshareError, RefusalError, WorkersError
from coshare.graph_store.errors import StoreBusyError, StoreError
from coshare.graph_store.protocol import Store
from coshare.scheduler.jobs import Job, Stopped, explain
from coshare.scheduler.recompute import Recomputed, recompute, staleness
from coshare.scheduler.workers import open_workers
from coshare.service.current import Current

_PASSING = (StoreError, WorkersError, OSError)
EXPECTED = (*_PASSING, CoshareError, RefusalError)
"""The errors whose text tells an operator what to do."""
REQUESTS_KEPT = 1000

log = logging.getLogger(__name__)


@dataclass
class RunRequest:
    """Everyone who asks before the work begins shares one request."""

    id: str = field(default_factory=lambda: secrets.token_hex(8))
    full: bool = False
    pull: bool = False
    state: Literal["queued", "running", "finished", "failed"] = "queued"
    stage: str | None = None
    progress: float | None = None
    run_id: str | None = None
    error: str | None = None


class _EmptyStoreError(CoshareError):
    """A run of nothing would empty the warehouse's result tables, were this the wrong store."""


class RunQueue:
    """Carries out requests, and shows each result to readers. `pull` reads the warehouse."""

    def __init__(
        self,
        store: Store,
        config: Config,
        current: Current,
        stopping: threading.Event,
        pull: Callable[[], None],
    ) -> None:
        # A refusal would only recur, and each attempt would push a good run out of the history.
        self.job = Job("compute", self._compute, expected=EXPECTED, retry_on=_PASSING)
        self.queued: RunRequest | None = None
        self.running: RunRequest | None = None
        self.requests: dict[str, RunRequest] = {}
        self._store = store
        self._config = config
        self._settings = config.settings()
        self._stopping = stopping
        self._pull = pull
        self._current = current
        self._queueing = threading.Lock()

    def request(self, *, full: bool = False, pull: bool = False, delay: float = 0) -> RunRequest:
        """Ask for a run that sees everything stored up to now."""
        with self._queueing:
            request = self.queued = self.queued or self._new_request()
            request.full |= full
            request.pull |= pull
            self.job.request(delay)
        return request

    def _new_request(self) -> RunRequest:
        request = RunRequest()
        self.requests[request.id] = request
        if len(self.requests) > REQUESTS_KEPT:
            del self.requests[next(iter(self.requests))]
        return request

    def _compute(self) -> None:
        with self._queueing:
            request = self.running = self.queued or self._new_request()
            request.state, self.queued = "running", None
        try:
            recomputed = self._carry_out(request)
        except Exception as error:
            request.error = explain(error, EXPECTED)
            request.state = "failed"
            if isinstance(error, _EmptyStoreError):
                return  # where every new service starts, so no cause for alarm
            raise
        else:
            request.run_id = recomputed.results.run.id
            request.state = "finished"
        finally:
            self.running = request.stage = request.progress = None
        if recomputed.fresh:
            log.info("Run %s is finished.", request.run_id)
            # What came by `coshare import` or by Cypher during the run made no request.
            if staleness(self._store):
                self.request(delay=self._config.service.delay_seconds)

    def _carry_out(self, request: RunRequest) -> Recomputed:
        if request.pull:
            request.stage = "Reading the warehouse"
            self._pull()
        if self._current.view is None and not self._store.snapshot().researchers:
            raise _EmptyStoreError("The store has no researchers yet. Submit or import some.")
        while (recomputed := self._attempt(request)) is None:
            request.stage = "Waiting for another process's run"
            if self._stopping.wait(self._config.service.poll_seconds):
                raise Stopped
        self._current.refresh()
        return recomputed

    def _attempt(self, request: RunRequest) -> Recomputed | None:
        observer = _Observer(request, self._stopping)
        try:
            with open_workers(self._config.workers) as workers:
                return recompute(
                    self._store,
                    self._settings,
                    workers,
                    observer,
                    full=request.full,
                    keep_runs=self._config.keep_runs,
                )
        except StoreBusyError:
            return None


@dataclass(frozen=True)
class _Observer:
    request: RunRequest
    stopping: threading.Event

    def progress(self, stage: str, fraction: float) -> None:
        if self.stopping.is_set():
            raise Stopped
        self.request.stage, self.request.progress = stage, fraction

    def notice(self, message: str) -> None:
        log.info("%s", message)
