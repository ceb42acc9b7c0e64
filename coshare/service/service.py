"""The jobs of the service, and which one wakes which.

pull, on schedule ─┐
inbox, polled ─────┼─> compute ─┬─> reports
a POST ────────────┘            └─> push
watch, polled: another process's run wakes those two as well, and its new rules wake compute

A job that fails stops no other, and tries again. What `coshare import` or Cypher changes between
runs waits for the schedule, or for a request.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Literal

from coshare.assessment.rules.model import Rules
from coshare.assessment.selection.choice import Choice
from coshare.assessment.shown import disclosure_warning
from coshare.campaign.core.demo_guard import is_demo
from coshare.campaign.core.edit import Edit, Effect, Result
from coshare.campaign.core.log import Editor
from coshare.campaign.core.selection import Outcome
from coshare.campaign.core.wording import INBOX, SERVICE
from coshare.campaign.deliveries import import_delivery
from coshare.campaign.demo import remove_demo
from coshare.campaign.personal.erasure import Erased, erase, plan_erasure
from coshare.campaign.settings import show_run
from coshare.campaign.undo import undo
from coshare.campaign.warehouse import export_to_warehouse
from coshare.config import Config
from coshare.graph_store.errors import StoreBusyError
from coshare.graph_store.protocol import Store
from coshare.ingest.config import ReadOptions
from coshare.ingest.reading import Delivery, is_database, read
from coshare.scheduler.cron import Interval, Schedule
from coshare.scheduler.jobs import Job, Stamp, Timetable
from coshare.service.computing import keep_to_named_rules
from coshare.service.current import Current, View
from coshare.service.inbox import Inbox
from coshare.service.intake import Intake
from coshare.service.isolation import Isolation
from coshare.service.metrics import Metrics
from coshare.service.reports import Sites
from coshare.service.requests import RunRequest
from coshare.service.run_queue import EXPECTED, RunQueue
from coshare.service.shelves import Rejection, Shelves

_STOPPING_SECONDS = 120
"""The longest wait for a cancelled run to stop, which it does not do while it compiles."""

log = logging.getLogger(__name__)


class Service:
    """The jobs, and the state that they share with the API and the desk.

    Nothing runs until `running` is entered.
    """

    def __init__(self, config: Config, store: Store, schedule: Schedule) -> None:
        self.config = config
        self.store = store
        self.stopping = threading.Event()
        self.isolated = Isolation(config.service, self.stopping)
        """Wraps a reader of files so that it runs in another process. The desk uses it too."""
        self.current = Current(store, config.report.min_group, self._on_change)
        self.run_queue = RunQueue(store, config, self.current, self.stopping, self._pull)
        self.sites = Sites(config.service.folder, self.current, lambda: self.remembered().report)
        self.timetable = Timetable()
        self.jobs = {"compute": self.run_queue.job}
        self.metrics = Metrics(self.current, self.jobs)
        self._intake = Intake(store)
        self._last_pull = Stamp(config.service.folder / "last-pull.txt")
        # Of two pulls at once, the one that read first could be stored last.
        self._pulling = threading.Lock()
        self._inbox: Inbox | None = None
        self._last_seen: tuple[View | None, Rules | None] = None, None
        self.on_erasure: list[Callable[[], object]] = []
        """Each is called after an erasure, whichever process made it, to drop what it holds."""
        self._erasure: str | None = None
        self._add_jobs(schedule)

    def remembered(self) -> Config:
        """The configuration, with the rules and the institution that the store has now."""
        return self.config.remembering(self.store)

    @property
    def read_options(self) -> ReadOptions:
        return self.remembered().read_options()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Start the jobs, and stop them and wait for them when the block ends."""
        keep_to_named_rules(self.store, self.config)
        self.current.refresh()
        if self.config.service.read_token and self.current.profile.shown_run is None:
            log.warning("%s", disclosure_warning(None))
        for job in self.jobs.values():
            job.start()
        self.timetable.start()
        # A submission that was stored just before the last stop may have had no run.
        self.run_queue.catch_up()
        try:
            yield
        finally:
            self.stopping.set()
            self.timetable.stop()
            for job in self.jobs.values():
                job.stop()
            for job in self.jobs.values():
                job.join()
            self._intake.close()

    def submit(
        self, delivery: Delivery, editor: Editor, source: Literal["http", "inbox"]
    ) -> tuple[Effect, RunRequest]:
        """Store a delivery, and only then ask for the run that will include it."""
        report = self._intake.add(delivery, editor).result()
        self.metrics.submissions.labels(source, "stored").inc()
        return report, self.run_queue.request(delay=self.config.service.delay_seconds)

    def show_run(self, editor: Editor, run_id: str | None) -> str:
        """Choose what the read token and the public reports show. Returns a warning about it."""
        warning = disclosure_warning(show_run(self.store, editor, run_id))
        self.current.refresh()
        log.info("%s", warning)
        return warning

    def undo(self, editor: Editor, number: int, current: Choice | None = None) -> Outcome | Effect:
        """Reverse an entry of the log. `current` is the selection, if the caller has it."""
        rules = self.config.named_rules()
        result = undo(self.store, editor, number, fixed_rules=rules, current=current)
        if isinstance(result, Effect):
            self.current.refresh()  # the run on show may be another
        return result

    def remove_demo(self, editor: Editor) -> None:
        """Remove the demo once any run of it has been stopped, and stop serving its reports."""
        if is_demo(Edit(self.store)):
            self.run_queue.cancel()
        _once_idle(partial(remove_demo, self.store, editor))
        self.run_queue.forget_accuracy()
        self.current.refresh()
        self.sites.write()

    def erase(self, editor: Editor, called: str) -> Erased:
        """Erase a person, and stop serving them. A run that is under way is made afterwards."""
        if running := self.run_queue.running:
            plan_erasure(self.store, called)  # a mistyped id must cost nobody their run
            self.run_queue.cancel()
        try:
            erased = _once_idle(partial(erase, self.store, editor, called))
        finally:
            if running:
                self.run_queue.request(
                    full=running.full, accuracy=running.accuracy, filed_only=running.filed_only
                )
        self.current.refresh()
        self.sites.withdraw_outdated()
        return erased

    def rejected(self) -> list[Rejection]:
        """The entries of the inbox that were set aside, newest first."""
        return self._inbox.shelves.rejections() if self._inbox else []

    def _add_jobs(self, schedule: Schedule) -> None:
        options = self.config.service
        polling = Interval(options.poll_seconds)
        job = partial(Job, expected=EXPECTED)
        self.jobs["pull"] = job("pull", self._pull_on_schedule)
        # The time of the last pull says nothing of a store that is new since then.
        last_pull = self._last_pull.read() if self.store.entries() else None
        self.timetable.add(self.jobs["pull"], schedule, last_pull)
        self.jobs["watch"] = job("watch", self.current.refresh)
        self.timetable.add(self.jobs["watch"], polling)
        self.jobs["reports"] = job("reports", self.sites.write)
        if self.config.warehouse.destination:
            self.jobs["push"] = job("push", self._push)
        if options.inbox:
            rejected = self.metrics.submissions.labels("inbox", "rejected").inc
            shelves = Shelves(options.inbox, options.folder / "inbox-stuck.json")
            self._inbox = Inbox(shelves, options.settle_seconds, self._take_files, rejected)
            self.jobs["inbox"] = job("inbox", self._inbox.sweep)
            self.timetable.add(self.jobs["inbox"], polling)

    def _read(self, inputs: Sequence[str | Path]) -> Delivery:
        """Read a delivery, and again if the rules change meanwhile, or it would restore the old."""
        # A database has time limits of its own, and what goes wrong with it is often passing.
        reader = read if is_database(str(inputs[0])) else self.isolated(read)
        while True:
            delivery = reader(inputs, self.read_options)
            if delivery.options.rules == self.read_options.rules:
                return delivery

    def _take_files(self, paths: Sequence[Path]) -> None:
        report, _ = self.submit(self._read(paths), Editor(INBOX), "inbox")
        _log_import("The inbox", report)

    def _pull_on_schedule(self) -> None:
        began = datetime.now(UTC)
        try:
            self._pull()
        finally:
            self.run_queue.catch_up()
        if self.config.warehouse.source:
            self._last_pull.write(began)

    def _pull(self) -> None:
        if not (source := self.config.warehouse.source):
            return
        with self._pulling:
            delivery, mirrors = self._read([source]), self.config.service.replace
            report = import_delivery(self.store, delivery, Editor(SERVICE), replace=mirrors)
        if report.changes:
            _log_import("The warehouse", report)

    def _on_change(self) -> None:
        """Wake the jobs that a new run, an erasure or new rules concern."""
        view, rules = self._last_seen
        self._last_seen = self.current.view, self.current.profile.rules
        self.jobs["reports"].request()
        if self._erasure != self.current.erasure:
            self._erasure = self.current.erasure
            for forget in self.on_erasure:
                forget()
            self.run_queue.catch_up()  # the person may have been on the staff
        if view is not self.current.view and "push" in self.jobs:
            self.jobs["push"].request()
        if rules not in (None, self.current.profile.rules):
            self.run_queue.restart()  # nobody wants a run under the old rules any more
            self.run_queue.request(delay=self.config.service.delay_seconds)

    def _push(self) -> None:
        view, warehouse = self.current.view, self.config.warehouse
        if view and warehouse.destination and not self.current.profile.demo:
            notify = partial(log.warning, "%s")
            export_to_warehouse(self.store, view.results, warehouse.destination, warehouse, notify)
            log.info("Run %s is in the warehouse.", view.results.run.id)


def _once_idle(action: Callable[[], Result]) -> Result:
    """Do an action that needs the store's lock on computing, once a cancelled run gives it up."""
    deadline = time.monotonic() + _STOPPING_SECONDS
    while True:
        try:
            return action()
        except StoreBusyError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.1)


def _log_import(source: str, report: Effect) -> None:
    counts = [
        f"{name} {len(table.added)} new, {len(table.changed)} changed, {len(table.removed)} gone"
        for name, table in report.changes.by_table().items()
        if table
    ]
    line = " ".join([f"{source} gave: {'; '.join(counts) or 'no change'}.", *report.notes])
    log.log(logging.WARNING if any(it.warning for it in report.notes) else logging.INFO, "%s", line)
