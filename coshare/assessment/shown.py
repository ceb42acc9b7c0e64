"""The run that the read token and the public reports show.

Totals hide a person within a group only one run at a time. If just one grade changes between
two runs, whoever sees both can subtract. So the office may choose a run, which then stays.
"""

from coshare.assessment.profile import profile_of, with_profile
from coshare.errors import InputError
from coshare.graph_store.protocol import OFFICE_ONLY, Store
from coshare.graph_store.results import Results
from coshare.text import quoted

EVERY_RUN_WARNING = (
    "The read token and the public reports show every new run. Whoever compares two runs can "
    "work out one person's grade. Choose one run with `coshare show-run RUN`."
)


def chosen_run(store: Store) -> str | None:
    """None if the office has chosen none, so that each new run is shown."""
    return profile_of(store.snapshot(OFFICE_ONLY).office).shown_run


def show_run(store: Store, run_id: str | None) -> str | None:
    """Choose a finished run by its id or number, or with None every new one. Returns the id."""
    chosen = None if run_id is None else _finished_run(store, run_id)
    store.update(lambda dataset: with_profile(dataset, shown_run=chosen), OFFICE_ONLY)
    return chosen


def shown_results(store: Store) -> Results | None:
    """The chosen run, or else the current one. No other run ever stands in for a lost one."""
    if (chosen := chosen_run(store)) is None:
        return store.results()
    if (results := store.results(chosen)) is None:
        raise InputError(
            f"Run {chosen} was chosen to be shown, but is no longer kept. "
            "Choose another with `coshare show-run RUN`."
        )
    return results


def disclosure_warning(chosen: str | None) -> str:
    """What the office must know about its choice."""
    if chosen is None:
        return EVERY_RUN_WARNING
    return (
        f"The read token and the public reports show run {chosen} until you choose another. "
        "Change it seldom: if few people's data differs between two runs that were shown, "
        "comparing them can reveal their grades."
    )


def _finished_run(store: Store, name: str) -> str:
    for run in store.runs():
        if run.outcome == "finished" and name in (run.id, str(run.number), f"{run.number:04}"):
            return run.id
    raise InputError(f"No finished run {quoted(name)} is kept. `coshare status` lists the runs.")
