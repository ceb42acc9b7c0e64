"""Questions about a history of runs, given newest first."""

from collections.abc import Iterable, Sequence

from coshare.graph_store.results import Run


def current_run(runs: Iterable[Run]) -> Run | None:
    """The run whose results are current, as in `current_run(store.runs())`."""
    return next((run for run in runs if run.outcome == "finished"), None)


def expired(runs: Sequence[Run], keep_runs: int, shown_run: str | None) -> list[str]:
    """Ids of the runs to forget.

    The newest `keep_runs` entries stay. So do the newest `keep_runs` finished runs, which no
    number of failures can push out, and the run that the office has chosen to show.
    """
    finished = [run for run in runs if run.outcome == "finished"]
    kept = {shown_run, *(run.id for run in (*runs[:keep_runs], *finished[:keep_runs]))}
    return [run.id for run in runs if run.id not in kept]
