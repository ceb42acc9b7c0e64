"""Questions about a history of runs, given newest first."""

from collections.abc import Iterable, Sequence

from coshare.graph_store.results import Run


def current_run(runs: Iterable[Run]) -> Run | None:
    """The run whose results are current, as in `current_run(store.runs())`."""
    return next((run for run in runs if run.outcome == "finished"), None)


def expired(runs: Sequence[Run], keep_runs: int) -> list[str]:
    """Ids of the runs to forget: all but the newest `keep_runs` and the current one."""
    current = current_run(runs)
    return [run.id for run in runs[keep_runs:] if run is not current]
