"""Runs: opening the record of one, finding one, and telling whether one is stale."""

import hashlib
import json
from dataclasses import replace
from datetime import UTC, datetime
from importlib.metadata import version

from coshare.assessment.profile import profile_of
from coshare.assessment.settings import Settings
from coshare.errors import InputError
from coshare.graph_store.history import IndexedRun, entry_called
from coshare.graph_store.model import Dataset
from coshare.graph_store.protocol import Readable, Store
from coshare.graph_store.results import Results, Run
from coshare.messages import Message

VERSION = version("coshare")


def open_run(number: int, input_fingerprint: str, settings: Settings) -> Run:
    """The record of a run that starts now. It counts as failed until it is finished.

    Its id is its number and a digest of the input and the settings.
    """
    record, now = settings.record(), datetime.now(UTC)
    content = json.dumps([input_fingerprint, record], sort_keys=True)
    run_id = f"{number:04}-{hashlib.sha256(content.encode()).hexdigest()[:8]}"
    return Run(run_id, number, now, now, "failed", input_fingerprint, record, VERSION)


def find_run(store: Readable, called: str | None) -> IndexedRun:
    """The finished run that has this name, number or id, or for None the current one."""
    finished = [entry for entry in store.entries() if entry.finished]
    if called is None:
        if not finished:
            raise InputError.coded("history.no_run_yet")
        return finished[0]
    if entry := entry_called(finished, called):
        return entry
    raise InputError.coded("campaign.no_finished_run", name=called)


def results_of(store: Store, called: str) -> Results:
    """The results of the finished run that has this name, number or id."""
    if results := store.results(find_run(store, called).id):
        return results
    raise InputError.coded("campaign.no_finished_run", name=called)  # it has only just expired


def why_stale(
    run: Run | None,
    input_fingerprint: str,
    settings: Settings | None,
    dataset: Dataset | None = None,
) -> Message | None:
    """Why a run is not of this data or of these settings, or None if it is current.

    Without `settings` only the data is compared. The `dataset` shows whether a rule that is newer
    than the run bears on it.
    """
    if run is None:
        return Message("assessment.stale.no_run")
    if run.input_fingerprint != input_fingerprint:
        return Message("assessment.stale.data", run=run.id)
    if settings is not None and not settings.agree_with(run.settings, dataset):
        return Message("assessment.stale.settings", run=run.id)
    return None


def has_other_rules(run: Run, dataset: Dataset) -> bool:
    """Whether the rules that the store now remembers would give other results than the run's."""
    settings, rules = Settings.from_record(run.settings), profile_of(dataset.office).rules
    return bool(rules and not replace(settings, rules=rules).agree_with(run.settings, dataset))


def needs_run(
    run: Run | None, input_fingerprint: str, settings: Settings, dataset: Dataset | None = None
) -> bool:
    """Whether to compute anew: the run is stale, or is of another release, which may say less."""
    if run is None or run.version != VERSION:
        return True
    return bool(why_stale(run, input_fingerprint, settings, dataset))
