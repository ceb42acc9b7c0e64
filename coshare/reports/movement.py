"""What has moved between two runs by more than their uncertainty.

A value has moved if its confidence intervals in the two runs do not meet, and the move is proven if
the proven intervals do not either. Another seed alone moves nobody, with probability 1 - 2 delta.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal, NamedTuple, Self

from coshare.assessment.figures.values import Move, known
from coshare.assessment.trends import Mismatch, differences
from coshare.errors import InputError
from coshare.graph_store.model import Researcher
from coshare.graph_store.results import GroupResult, ResearcherResult, Results, Run, Value
from coshare.messages import Message
from coshare.reports.overview import Overview

MovedKind = Literal["departments", "committees", "researchers"]
Valued = Mapping[str, ResearcherResult] | Mapping[str, GroupResult]


class MovedValue(NamedTuple):
    """A value that has moved, is new and so has none `before`, or is gone and has none `after`."""

    key: str
    before: Value | None
    after: Value | None

    @property
    def move(self) -> Move | None:
        return Move(self.before, self.after) if self.before and self.after else None

    @property
    def status(self) -> Literal["proven", "likely", "new", "gone"]:
        if move := self.move:
            return "proven" if move.proven else "likely"
        return "new" if self.after else "gone"


@dataclass(frozen=True)
class Movement:
    """How the researchers, departments or committees differ between two runs, by id or name."""

    moved: dict[str, Move]
    """Those whose confidence intervals do not meet, the largest change first."""
    steady: int
    """How many are in both runs with a change, if any, that is within the uncertainty."""
    added: dict[str, Value]
    removed: dict[str, Value]

    def changes(self) -> list[MovedValue]:
        """Those that have moved, are new or are gone, in one list."""
        return [
            *(MovedValue(key, *move) for key, move in self.moved.items()),
            *(MovedValue(key, None, value) for key, value in self.added.items()),
            *(MovedValue(key, value, None) for key, value in self.removed.items()),
        ]


def compare(old: Valued, new: Valued) -> Movement:
    """How the values of one kind differ between an earlier run and a later one."""
    both = {key: Move(old[key].value, new[key].value) for key in sorted(old.keys() & new.keys())}
    moved = [(key, move) for key, move in both.items() if move.likely]
    moved.sort(key=lambda pair: -round(abs(pair[1].change.shapley), 9))
    return Movement(
        moved=dict(moved),
        steady=len(both) - len(moved),
        added={key: new[key].value for key in sorted(new.keys() - old.keys())},
        removed={key: old[key].value for key in sorted(old.keys() - new.keys())},
    )


@dataclass(frozen=True)
class RunPair:
    """Two runs side by side, as every door shows them."""

    runs: tuple[Run, Run]
    earlier: Overview
    later: Overview
    movements: Mapping[str, Movement]
    """The movement of each `MovedKind`."""
    researchers: Mapping[str, Researcher]
    """The researchers of either run, by id."""

    @classmethod
    def of(cls, old: Results, new: Results) -> Self:
        """Compare two runs. Raises `InputError` if `old` is the later one."""
        if old.run.number > new.run.number:
            raise InputError.coded("history.wrong_order", before=old.run.id, after=new.run.id)
        movements = {
            "departments": compare(old.departments, new.departments),
            "committees": compare(old.committees, new.committees),
            "researchers": compare(old.researchers, new.researchers),
        }
        people = {**old.dataset.researchers, **new.dataset.researchers}
        return cls((old.run, new.run), Overview.of(old), Overview.of(new), movements, people)

    @property
    def totals(self) -> Move:
        """The institution's total in the two runs."""
        runs = self.earlier, self.later
        return Move(*(replace(known(it.total), grade_std=it.grading.total_std) for it in runs))

    @property
    def guessed(self) -> bool:
        return self.earlier.guessed or self.later.guessed

    @property
    def confidence(self) -> Decimal:
        """The least chance, in per cent, that the confidence intervals of both runs all hold."""
        return max(Decimal(0), self.earlier.confidence + self.later.confidence - 100)

    @property
    def differences(self) -> tuple[Mismatch, ...]:
        """The settings in which the runs differ so that their values are not comparable."""
        return differences(*self.runs)

    @property
    def caveats(self) -> list[Message]:
        """What a reader of the later run must know of the earlier one."""
        earlier, unlike = self.earlier, self.differences
        said = (
            (Message("changes.other_scope"), "scope" in unlike),
            (Message("changes.guessed"), earlier.guessed),
            (Message("changes.other_rules", rules=earlier.settings.rules.name), "rules" in unlike),
            (Message("changes.estimated"), earlier.scores_estimated),
            (Message("changes.inaccurate"), not earlier.accuracy_met),
        )
        return [message for message, applies in said if applies]
