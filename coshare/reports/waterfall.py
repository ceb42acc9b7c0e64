"""The layout of the chart that leads from a value alone to the Shapley value."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from coshare.assessment.breakdown import Amount, Breakdown, Overlap, add_up, amount_of
from coshare.assessment.figures.precision import decimals, grade_margin, grade_range, grades_lead
from coshare.assessment.figures.values import exceeds
from coshare.reports.axis import Axis

_MOST_BARS = 8
"""The most overlaps that get a bar of their own. The table under the waterfall has them all."""


@dataclass(frozen=True)
class Bar:
    """One bar of a waterfall. `more` stands for all the overlaps that have no bar of their own."""

    role: Literal["alone", "overlap", "more", "others", "shapley"]
    start: float
    amount: Amount
    overlaps: tuple[Overlap, ...] = ()

    @property
    def end(self) -> float:
        return self.start + self.amount.points


class Waterfall:
    """The bars from `alone` to the Shapley value, each starting where the one before ends.

    Where the grades move the value, the first and last bars are rounded by its `grade_std`. The
    lines between move too, by amounts that are not known.
    """

    def __init__(self, explanation: Breakdown) -> None:
        self.bars = list(_bars(explanation))
        ends = [bar.end for bar in self.bars]
        # Next to a department's total its overlaps would be invisible.
        close = 0.6 * max(ends) < min(ends) and exceeds(max(ends), min(ends))
        self.from_zero = explanation.kind == "researcher" or not close
        ends += grade_range(explanation.value)
        self.axis = Axis([0.0, *ends] if self.from_zero else ends)
        self._value, most = explanation.value, 3 if explanation.kind == "researcher" else 2
        self.total_digits = decimals(self._value.grade_std, most)
        self.line_digits = decimals(math.nan if self._value.grade_std else 0.0, most)

    def margin(self, amount: Amount) -> float | None:
        """The margin to print beside a line, or None if guesses have cost it its digits."""
        lost = self._value.grade_std and (amount.margin or 0.0) < 0.5 / 10**self.line_digits
        return None if lost else amount.margin

    @property
    def total_margin(self) -> float | None:
        """The margin of the Shapley value: of the grades or of the computation, the larger."""
        value = self._value
        return grade_margin(value.grade_std) if grades_lead(value) else amount_of(value).margin


def _bars(explanation: Breakdown) -> Iterator[Bar]:
    yield (last := Bar("alone", 0.0, Amount(explanation.alone)))
    overlaps = explanation.overlaps
    shown = _MOST_BARS - 1 if len(overlaps) > _MOST_BARS else _MOST_BARS
    for line in overlaps[:shown]:
        yield (last := Bar("overlap", last.end, line.amount, (line,)))
    if more := overlaps[shown:]:
        yield (last := Bar("more", last.end, add_up([line.amount for line in more]), more))
    if explanation.others.points:
        yield Bar("others", last.end, explanation.others)
    yield Bar("shapley", 0.0, amount_of(explanation.value))
