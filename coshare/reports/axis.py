"""The horizontal scale of a chart. Positions are percentages, so a chart fits any width."""

import math
from collections.abc import Iterable

_MOST_STEPS = 5
_NARROWEST = 0.05
"""The least span in points. In a narrower one, differences that tables round away would fill it."""


class Axis:
    """A scale with round ticks that span all the given numbers.

    >>> axis = Axis([-0.3, 1.2])
    >>> axis.ticks, axis.at(0)
    ([-0.5, 0.0, 0.5, 1.0, 1.5], '25.00%')
    """

    def __init__(self, numbers: Iterable[float], whole_numbers: bool = False) -> None:
        spanned = [round(number, 9) for number in numbers] or [0.0]
        low, high = min(spanned), max(spanned)
        if high - low < _NARROWEST:
            low, high = low - _NARROWEST, high + _NARROWEST
        power = 10.0 ** math.floor(math.log10((high - low) / _MOST_STEPS))
        step = next(n * power for n in (1, 2, 5, 10) if n * power * _MOST_STEPS >= high - low)
        if whole_numbers:
            step = max(step, 1.0)
        first, last = math.floor(round(low / step, 9)), math.ceil(round(high / step, 9))
        self.ticks = [index * step for index in range(first, last + 1)]

    def at(self, number: float) -> str:
        """Where a number lies, as a percentage of the way from the first tick to the last."""
        return f"{100 * (number - self.ticks[0]) / (self.ticks[-1] - self.ticks[0]):z.2f}%"
