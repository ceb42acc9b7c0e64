"""Carrying out one request for a run: its settings, its progress, and the wait for its turn.

Runs never overlap, so while another process computes on the store the service waits.
"""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from coshare.assessment.settings import Settings
from coshare.campaign.core.log import Editor
from coshare.campaign.core.wording import SERVICE
from coshare.campaign.settings import adopt_rules
from coshare.config import Config
from coshare.errors import CoshareError
from coshare.graph_store.errors import StoreBusyError, StoreError
from coshare.graph_store.history import current_run_in
from coshare.graph_store.protocol import SETTINGS_ONLY, Store
from coshare.messages import Message
from coshare.scheduler.jobs import Stopped
from coshare.scheduler.recompute import Recomputed, recompute
from coshare.scheduler.workers import open_workers
from coshare.service.requests import Accuracy, RequestBook, RunRequest

LONGEST_WAIT_SECONDS = 3600
"""The longest wait for another process's run. The request then fails, which monitoring sees."""

log = logging.getLogger(__name__)


class EmptyStoreError(CoshareError):
    """The store has no researchers. Were it the wrong one, a run would empty the result tables."""


class Interrupted(BaseException):
    """The running request was cancelled or changed. It is no failure of the run."""


class Runner:
    """Carries out one request: pulls if asked, waits for its turn, and recomputes.

    `pull` imports the warehouse. Only the thread of the queue's job may call `carry_out`.
    """

    def __init__(
        self,
        store: Store,
        config: Config,
        book: RequestBook,
        stopping: threading.Event,
        pull: Callable[[], None],
    ) -> None:
        self.interrupted = threading.Event()
        """Set it to end the run at its next report of progress."""
        self._store = store
        self._config = config
        self._book = book
        self._stopping = stopping
        self._pull = pull

    @property
    def keeps_to_filed(self) -> bool:
        """Whether runs divide the filed products alone, unless a request says otherwise.

        They do if the current run does, whichever door or process made it, or if that run divided
        all products only because the filed list was gone.
        """
        run = current_run_in(self._store)
        return bool(run and (run.settings.get("filed_only") or run.id == self._book.stand_in))

    def carry_out(self, request: RunRequest) -> Recomputed:
        """Pull if the request says so, wait for any other process's run, and recompute.

        Raises `Interrupted` once `interrupted` is set, and `Stopped` once the service is stopping.
        """
        observer = _Observer(request, self._stopping, self.interrupted)
        if request.pull:
            observer.progress(Message("stage.reading_warehouse"), 0.0)
            self._pull()
        if not current_run_in(self._store) and not self._store.snapshot().researchers:
            raise EmptyStoreError.coded("service.empty_store")
        deadline = time.monotonic() + LONGEST_WAIT_SECONDS
        while (recomputed := self._attempt(request, observer)) is None:
            if time.monotonic() > deadline:
                raise StoreError.coded("service.other_run_hangs", seconds=LONGEST_WAIT_SECONDS)
            observer.progress(Message("stage.waiting"), 0.0)
            self._stopping.wait(min(self._config.service.poll_seconds, 2))
        return recomputed

    def _attempt(self, request: RunRequest, observer: "_Observer") -> Recomputed | None:
        """Recompute, or return None if another process is computing on the store."""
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
        return (request.accuracy or self._book.chosen or Accuracy()).over(settings)


def has_filed(store: Store) -> bool:
    return bool(store.snapshot(SETTINGS_ONLY).office.filed)


def keep_to_named_rules(store: Store, config: Config) -> None:
    """Put the store under the rules that the service was started with, if it named any."""
    rules = config.named_rules()
    if rules and (earlier := adopt_rules(store, rules, Editor(SERVICE))):
        log.warning("The service's rules %s replace the store's, %s.", rules.name, earlier.name)


@dataclass(frozen=True)
class _Observer:
    """Notes a run's progress in its request, and ends the run by raising when it is told to."""

    request: RunRequest
    stopping: threading.Event
    interrupted: threading.Event

    def progress(self, stage: str, fraction: float, seconds_left: float | None = None) -> None:
        if self.stopping.is_set():
            raise Stopped
        if self.interrupted.is_set():
            raise Interrupted
        self.request.stage, self.request.progress = stage, fraction
        self.request.seconds_left = seconds_left

    def notice(self, message: str) -> None:
        log.info("%s", message)
