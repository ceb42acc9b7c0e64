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
    """The results of the chosen run, or else of the current one.

    Raises `InputError` if the chosen run is lost, since no other may stand in for it.
    """
    if (chosen := chosen_run(store)) is None:
        return store.results()
    if (results := store.results(chosen)) is None:
        raise InputError.coded("assessment.shown_run_lost", run=chosen)
    return results


def disclosure_warning(chosen: str | None) -> str:
    """What readers may work out if this run is shown, or for None if every run is."""
    if chosen is None:
        return Message("assessment.every_run_shown")
    return Message("assessment.one_run_shown", run=chosen)
