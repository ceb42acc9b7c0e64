"""Scenarios as the service compares and adopts them.

A scenario's trial gives its selection at once. Its Shapley values take as long as a run, so they
are compared in the background. Both are kept in memory while what they compare stays the same, and
neither is stored.
"""

import threading
from collections.abc import Hashable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from coshare.assessment.budget import budgets_of
from coshare.assessment.scenarios.comparison import ValueEffect
from coshare.assessment.scenarios.model import scenario_named
from coshare.campaign.core.edit import Effect
from coshare.campaign.core.log import Editor
from coshare.campaign.scenarios.actions import adopt_scenario
from coshare.campaign.scenarios.trials import Trial, try_scenario, values_of
from coshare.errors import InputError
from coshare.graph_store.changes import fingerprint
from coshare.graph_store.protocol import SETTINGS_ONLY
from coshare.messages import Message
from coshare.scheduler.workers import open_workers
from coshare.service.desk.campaign import CampaignView
from coshare.service.service import Service

_MOST_KEPT = 8


@dataclass
class ValuesJob:
    """One comparison of a scenario's Shapley values, which is also the solver's observer."""

    stopping: threading.Event
    tolerance: float | None
    future: Future[ValueEffect] = field(default_factory=Future)
    cancelled: bool = False
    stage: str = Message("stage.differences")
    fraction: float = 0.0
    seconds_left: float | None = None

    @property
    def busy(self) -> bool:
        return not self.future.done()

    @property
    def error(self) -> BaseException | None:
        return None if self.busy else self.future.exception()

    @property
    def values(self) -> ValueEffect | None:
        return None if self.busy or self.error else self.future.result()

    def progress(self, stage: str, fraction: float, seconds_left: float | None = None) -> None:
        """Note how far the solver has come. Raising here is what stops a cancelled job."""
        if self.cancelled or self.stopping.is_set():
            raise InputError.coded("scenarios.cancelled")
        self.stage, self.fraction, self.seconds_left = stage, fraction, seconds_left

    def notice(self, message: str) -> None:
        """Drop the solver's notice: the page has a progress bar, and no place for more."""


class Comparisons:
    """The trials of scenarios, and the last few `ValuesJob`s, which run one at a time."""

    def __init__(self, service: Service) -> None:
        self._service, self._lock = service, threading.RLock()
        self._thread = ThreadPoolExecutor(1, "coshare-scenario")
        self._trials = WeakKeyDictionary[CampaignView, dict[str, tuple[Trial, Hashable]]]()
        self._jobs: dict[Hashable, ValuesJob] = {}

    def trial(self, campaign: CampaignView, name: str) -> Trial:
        return self._tried(campaign, name)[0]

    def job(self, campaign: CampaignView, name: str) -> ValuesJob | None:
        """The comparison of this scenario's values, if one was asked for on the present data."""
        return self._jobs.get(self._tried(campaign, name)[1])

    def start(self, campaign: CampaignView, name: str, tolerance: float | None) -> ValuesJob:
        """Begin to compare a scenario's values, unless that is done or under way.

        A `tolerance` of None asks for the accuracy of the current run.
        """
        trial, key = self._tried(campaign, name)
        with self._lock:
            if (job := self._jobs.get(key)) and job.tolerance == tolerance and not job.error:
                return job
            self._forget(key)
            job = self._jobs[key] = ValuesJob(self._service.stopping, tolerance)
            job.future = self._thread.submit(self._compare, campaign, trial, job)
            if len(self._jobs) > _MOST_KEPT:
                self._forget(next(iter(self._jobs)))
            return job

    def cancel(self, campaign: CampaignView, name: str) -> None:
        self._forget(self._tried(campaign, name)[1])

    def _forget(self, key: Hashable) -> None:
        with self._lock:
            if job := self._jobs.pop(key, None):
                job.cancelled = True

    def _tried(self, campaign: CampaignView, name: str) -> tuple[Trial, Hashable]:
        """The scenario's trial on this view, and the key under which its job is kept."""
        with self._lock:
            trials = self._trials.setdefault(campaign, {})
        if name not in trials:
            trial = try_scenario(self._service.store, campaign.rules, name)
            trials[name] = trial, _content(trial)
        return trials[name]

    def _compare(self, campaign: CampaignView, trial: Trial, job: ValuesJob) -> ValueEffect:
        job.progress(job.stage, 0.0)
        config, asked = campaign.config, {"tolerance": job.tolerance} if job.tolerance else {}
        with open_workers(config.workers) as workers:
            return values_of(self._service.store, trial, config.settings(), workers, job, **asked)


def adopt_in(service: Service, editor: Editor, name: str, *, force: bool) -> Effect:
    """Adopt a scenario, unless the service's configuration would take it back."""
    config, store = service.config, service.store
    scenario = scenario_named(store.snapshot(SETTINGS_ONLY).office, name)
    if config.service.replace and scenario.has_delivery:
        raise InputError.coded("scenarios.mirrored")
    rules = service.read_options.rules
    return adopt_scenario(store, editor, rules, name, force=force, rules_fixed=config.names_rules)


def _content(trial: Trial) -> Hashable:
    """All that a comparison of values depends on, but for its accuracy."""
    sides = [
        (fingerprint(it.dataset), repr(it.rules), it.dataset.office.indicators)
        for it in trial.selections
    ]
    budgets = budgets_of(trial.selections.before.dataset.office)
    return *sides, repr((trial.scenario.mergers, budgets))
