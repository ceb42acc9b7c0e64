"""The institution's own figures, added up from stored results."""

import math
from dataclasses import dataclass
from typing import Self

from coshare.graph_store.results import Results


@dataclass(frozen=True)
class Totals:
    """The institution's three totals, its people and its slots."""

    total: float
    """The best score that the rules allow, which the Shapley values add up to."""
    submitted_total: float
    """The score of the selection, which also obeys the office's pins, exclusions and moves."""
    official_total: float
    """The score of the `filed` table, or without one of the selection."""
    researchers: int
    expected: float
    slots_filled: int
    slots_empty: int
    slots_zero: int

    @classmethod
    def of(cls, results: Results) -> Self:
        run, departments = results.run, results.departments.values()
        total = run.total or 0.0
        return cls(
            total=total,
            submitted_total=total if run.submitted_total is None else run.submitted_total,
            official_total=round(math.fsum(group.official for group in departments), 9),
            researchers=len(results.researchers),
            expected=round(math.fsum(group.expected for group in departments), 6),
            slots_filled=sum(group.slots_filled for group in departments),
            slots_empty=sum(group.slots_empty for group in departments),
            slots_zero=sum(group.slots_zero for group in departments),
        )

    @property
    def per_product(self) -> float | None:
        """The institution's index I, or None if it owes nothing."""
        return self.total / self.expected if self.expected else None

    @property
    def decisions_cost(self) -> float:
        """The points that decisions and double weights cost the selection. Moves may gain more."""
        return round(self.total - self.submitted_total, 9) + 0.0

    @property
    def official_shortfall(self) -> float:
        """How far the official total is below the best.

        It is negative only if the `filed` table breaks a rule, or if moves have gained points.
        """
        return round(self.total - self.official_total, 9) + 0.0
