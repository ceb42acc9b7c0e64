"""How a figure is shown when the grades move it: which uncertainty leads, and how many digits.

Every door follows these rules. Files for machines keep all their digits.
"""

import math
from statistics import NormalDist

from coshare.assessment.figures.values import Move
from coshare.graph_store.results import Value

TAIL = 0.05
"""The chance of falling below a 90% range, and that of rising above it."""

_REACH = NormalDist().inv_cdf(1 - TAIL)


def grade_margin(grade_std: float) -> float:
    """How far the 90% range of a figure reaches to either side, by a normal approximation."""
    return _REACH * grade_std


def grade_range(value: Value) -> tuple[float, float]:
    """Where the grades leave a value about 9 times in 10, by a normal approximation.

    It is rough for a value that rests on one or two products, and may then reach beyond what
    any grades could give. It leaves out the error of the computation.

    >>> [round(end, 2) for end in grade_range(Value(2, 2, 2, 2, 2, grade_std=0.5))]
    [1.18, 2.82]
    """
    margin = grade_margin(value.grade_std)
    return value.shapley - margin, value.shapley + margin


def grades_lead(value: Value) -> bool:
    """Whether the 90% range of the grades is wider than the computation's confidence interval."""
    return 2 * grade_margin(value.grade_std) > max(0.0, value.ci_upper - value.ci_lower)


def decimals(grade_std: float, most: int = 2, least: int = 0) -> int:
    """The decimals of a figure that the grades move: down to the first digit of its `grade_std`.

    A figure that they do not move keeps the `most`, and one that they move by an unknown amount
    (NaN) one fewer. With `least` below 0, as for money, it may be rounded to tens or thousands.

    >>> [decimals(std) for std in (0, 0.016, 0.15, 3, math.nan)], decimals(6_900, least=-9)
    ([2, 2, 1, 0, 1], -3)
    """
    if math.isnan(grade_std):
        return max(least, most - 1)
    if not (std := round(grade_std, 9)):
        return most
    return min(most, max(least, -math.floor(math.log10(std))))


def change_decimals(move: Move) -> int:
    """The decimals of a change: 3, or with guesses one more than its values have, up to 2.

    Before and after rest on mostly the same grades, so the change is surer than either.
    """
    return min(2, decimals(move.grade_std) + 1) if move.grade_std else 3
