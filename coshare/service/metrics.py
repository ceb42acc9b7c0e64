"""What the service tells Prometheus. No figure or label concerns a person or a group."""

from collections.abc import Iterator, Mapping

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from coshare.scheduler.jobs import Job
from coshare.service.current import Current


class Metrics(Collector):
    """The service's registry: counts of requests and submissions, and gauges of jobs and runs."""

    def __init__(self, current: Current, jobs: Mapping[str, Job]) -> None:
        self._current = current
        self._jobs = jobs
        self.registry = CollectorRegistry()
        self.registry.register(self)
        ProcessCollector(registry=self.registry)
        self.requests = Histogram(
            "coshare_http_request_duration_seconds",
            "Time taken to answer requests.",
            ["route", "status"],
            registry=self.registry,
        )
        self.submissions = Counter(
            "coshare_submissions",
            "Submissions by source (http, inbox) and outcome (stored, rejected).",
            ["source", "outcome"],
            registry=self.registry,
        )
        # An alert on an increase misses a series that first appears at 1.
        for source in ("http", "inbox"):
            for outcome in ("stored", "rejected"):
                self.submissions.labels(source, outcome)

    def collect(self) -> Iterator[GaugeMetricFamily]:
        yield from self._job_gauges()
        if view := self._current.view:
            run = view.results.run
            for name, meaning, value in (
                ("number", "Number of the current run.", run.number),
                ("finished_timestamp_seconds", "When it finished.", run.finished.timestamp()),
                ("duration_seconds", "Time it took.", (run.finished - run.started).total_seconds()),
                ("accuracy_met", "1 if it reached the accuracy asked for.", run.accuracy_met),
            ):
                yield GaugeMetricFamily(f"coshare_run_{name}", meaning, value)

    def _job_gauges(self) -> Iterator[GaugeMetricFamily]:
        # Prometheus keeps the label `job` for itself.
        running, failing, success = (
            GaugeMetricFamily(f"coshare_job_{name}", meaning, labels=["name"])
            for name, meaning in (
                ("running", "1 while the job runs."),
                ("failing", "1 if its latest attempt failed."),
                ("last_success_timestamp_seconds", "When it last succeeded since the start."),
            )
        )
        for name, job in self._jobs.items():
            state = job.state
            running.add_metric([name], state.running)
            failing.add_metric([name], state.error is not None)
            if state.last_success:
                success.add_metric([name], state.last_success.timestamp())
        yield from (running, failing, success)
