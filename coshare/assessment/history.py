"""The record of a run, and whether the current one still answers for the data."""

import hashlib
import json
from datetime import UTC, datetime
from importlib.metadata import version

from coshare.assessment.settings import Settings
from coshare.graph_store.results import Run

VERSION = version("coshare")


def open_run(number: int, input_fingerprint: str, settings: Settings) -> Run:
    """The record of a run that starts now. It counts as failed until it is finished."""
    record, now = settings.record(), datetime.now(UTC)
    content = json.dumps([input_fingerprint, record], sort_keys=True)
    run_id = f"{number:04}-{hashlib.sha256(content.encode()).hexdigest()[:8]}"
    return Run(run_id, number, now, now, "failed", input_fingerprint, record, VERSION)


def why_stale(run: Run | None, input_fingerprint: str, settings: Settings | None) -> str | None:
    """None if the run answers for this data and these settings, if any are given."""
    if run is None:
        return "nothing has been computed yet"
    if run.input_fingerprint != input_fingerprint:
        return f"the data has changed since run {run.id}"
    if settings is not None and not settings.agree_with(run.settings):
        return f"the settings differ from those of run {run.id}"
    return None


def needs_run(run: Run | None, input_fingerprint: str, settings: Settings) -> bool:
    """An earlier release's run is not stale, but this one may have more to say."""
    return (
        run is None or run.version != VERSION or bool(why_stale(run, input_fingerprint, settings))
    )
