"""The jobs of the service, and which one wakes which.

pull, on schedule ─┐
inbox, polled ─────┼─> compute ─┬─> reports
a POST ────────────┘            └─> push
watch, polled: another process's run wakes those two as well
"""

import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Literal

from coshare.config import Config
from coshare.export.database import write_database
from coshare.export.folder import write_folder
from coshare.graph_store.protocol import Store
from coshare.graph_store.results import Results
from coshare.ingest.config import ReadOptions
from coshare.ingest.importing import ImportReport, import_delivery
from coshare.ingest.reading import Delivery, read
from coshare.reports.site import write_reports
from coshare.scheduler.cron import Interval, Schedule
from coshare.scheduler.jobs import Job, Stamp, Timetable
from coshare.service.computing import EXPECTED, RunQueue, RunRequest
from coshare.service.current import Current
from coshare.service.folder import Site
from coshare.service.inbox import Inbox
from coshare.service.intake import Intake
from coshare.service.metrics import Metrics

log = logging.getLogger(__name__)


class Service:
    def __init__(self, config: Config, store: Store, schedule: Schedule) -> None:
        self.config = config
        self.store = store
        self.stopping = threading.Event()
        self.current = Current(store, config.report.min_group, self._hand_on)
        self.run_queue = RunQueue(store, config, self.current, self.stopping, self._pull)
        self.reports = Site(config.service.folder / "reports")
        self.public_reports = Site(config.service.folder / "public-reports")
        self.read_options = ReadOptions(config.settings().rules, config.columns, config.warehouse)
        self.timetable = Timetable()
        self.jobs = {"compute": self.run_queue.job}
        self.metrics = Metrics(self.current, self.jobs)
        self._intake = Intake(store)
        self._last_pull = Stamp(config.service.folder / "last-pull.txt")
        # Of two pulls at once, the one that read first could be stored last.
        self._pulling = threading.Lock()
        self._add_jobs(schedule)

    @contextmanager
    def running(self) -> Iterator[None]:
        self.current.refresh()
        for job in self.jobs.values():
            job.start()
        self.timetable.start()
        # A submission that was stored just before the last stop may have had no run.
        self.run_queue.request()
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
        self, delivery: Delivery, source: Literal["http", "inbox"]
    ) -> tuple[ImportReport, RunRequest]:
        """Store a delivery, and only then ask for the run that will include it."""
        report = self._intake.add(delivery).result()
        self.metrics.submissions.labels(source, "stored").inc()
        return report, self.run_queue.request(delay=self.config.service.delay_seconds)

    def _add_jobs(self, schedule: Schedule) -> None:
        options = self.config.service
        polling = Interval(options.poll_seconds)
        job = partial(Job, expected=EXPECTED)
        self.jobs["pull"] = job("pull", self._pull_on_schedule)
        # The time of the last pull says nothing of a store that is new since then.
        last_pull = self._last_pull.read() if self.store.runs() else None
        self.timetable.add(self.jobs["pull"], schedule, last_pull)
        self.jobs["watch"] = job("watch", self.current.refresh)
        self.timetable.add(self.jobs["watch"], polling)
        self.jobs["reports"] = job("reports", self._write_reports)
        if self.config.warehouse.destination:
            self.jobs["push"] = job("push", self._push)
        if options.inbox:
            rejected = self.metrics.submissions.labels("inbox", "rejected").inc
            inbox = Inbox(options.inbox, options.settle_seconds, self._take_files, rejected)
            self.jobs["inbox"] = job("inbox", inbox.sweep)
            self.timetable.add(self.jobs["inbox"], polling)

    def _take_files(self, paths: Sequence[Path]) -> None:
        report, _ = self.submit(read(paths, self.read_options), "inbox")
        _log_import("The inbox", report)

    def _pull_on_schedule(self) -> None:
        began = datetime.now(UTC)
        try:
            self._pull()
        finally:
            self.run_queue.request()  # the store may have changed in other ways
        if self.config.warehouse.source:
            self._last_pull.write(began)

    def _pull(self) -> None:
        if not self.config.warehouse.source:
            return
        with self._pulling:
            delivery = read((), self.read_options)
            report = import_delivery(self.store, delivery, replace=self.config.service.replace)
        if report.changes:
            _log_import("The warehouse", report)

    def _hand_on(self) -> None:
        for name in self.jobs.keys() & {"reports", "push"}:
            self.jobs[name].request()

    def _push(self) -> None:
        view, warehouse = self.current.view, self.config.warehouse
        if view and warehouse.destination:
            write_database(view.results, warehouse.destination, warehouse)
            log.info("Run %s is in the warehouse.", view.results.run.id)

    def _write_reports(self) -> None:
        if view := self.current.view:
            run_id = view.results.run.id
            self.reports.replace(run_id, partial(self._write_site, view.results, False))
            if view.disclosure.total:
                self.public_reports.replace(run_id, partial(self._write_site, view.results, True))
            log.info("The reports show run %s.", run_id)

    def _write_site(self, results: Results, public: bool, out: Path) -> None:
        write_reports(results, out, self.config.report.model_copy(update={"public": public}))
        if not public:
            write_folder(results, out)


def _log_import(source: str, report: ImportReport) -> None:
    counts = [
        f"{name} {len(table.added)} new, {len(table.changed)} changed, {len(table.removed)} gone"
        for name, table in vars(report.changes).items()
        if table
    ]
    log.info("%s", " ".join([f"{source} gave: {'; '.join(counts) or 'no change'}.", *report.notes]))
