"""The run that the read token and the public reports show.

Totals hide a person within a group only one run at a time. If just one grade changes between
two runs, whoever sees both can subtract. So the office may choose a run, which then stays.
"""

from coshare.assessment.profile import profile_of
from coshare.errors import InputError
from coshare.graph_store.protocol import SETTINGS_ONLY, Store
from coshare.graph_store.results import Results
from coshare.messages import Message


def chosen_run(store: Store) -> str | None:
    """The id of the run that the office chose to show. None if each new run is shown."""
    return profile_of(store.snapshot(SETTINGS_ONLY).office).shown_run


def shown_results(store: Store) -> Results | None:
    """The chosen run, or else the current one. No other run ever stands in for a lost one."""
    if (chosen := chosen_run(store)) is None:
        return store.results()
    if (results := store.results(chosen)) is None:
        raise InputError.coded("assessment.shown_run_lost", run=chosen)
    return results


def disclosure_warning(chosen: str | None) -> str:
    """What the office must know about its choice."""
    if chosen is None:
        return Message("assessment.every_run_shown")
    return Message("assessment.one_run_shown", run=chosen)
