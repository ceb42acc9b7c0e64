"""What has moved between two runs by more than their uncertainty."""

from collections.abc import Mapping
from dataclasses import dataclass

from coshare.assessment.figures.values import Move as Move
from coshare.assessment.history import results_of
from coshare.graph_store.protocol import Store
from coshare.graph_store.results import GroupResult, ResearcherResult, Results, Value


@dataclass(frozen=True)
class Movement:
    """The researchers, departments or committees of two runs, by id or name."""

    moved: dict[str, Move]
    """The largest change first."""
    steady: int
    """How many are in both runs with a change, if any, that is within the uncertainty."""
    added: dict[str, Value]
    removed: dict[str, Value]


Valued = Mapping[str, ResearcherResult] | Mapping[str, GroupResult]


def compare(old: Valued, new: Valued) -> Movement:
    both = {key: Move(old[key].value, new[key].value) for key in sorted(old.keys() & new.keys())}
    moved = [(key, move) for key, move in both.items() if move.likely]
    moved.sort(key=lambda pair: -round(abs(pair[1].change.shapley), 9))
    return Movement(
        moved=dict(moved),
        steady=len(both) - len(moved),
        added={key: new[key].value for key in sorted(new.keys() - old.keys())},
        removed={key: old[key].value for key in sorted(old.keys() - new.keys())},
    )


def earlier_results(store: Store, run: str) -> Results:
    """A finished run of the history, by its name, its number or its id."""
    return results_of(store, run)
