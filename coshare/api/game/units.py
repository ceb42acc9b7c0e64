"""The change of units between the values of a game's goods and the floats that the solver adds."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction

LARGEST_EXACT = 2**53
"""Floats hold every whole number up to this one."""


@dataclass(frozen=True)
class Units:
    """The factor by which values are multiplied for the solver, and its answers divided.

    Where it can, it makes every value a whole number, so that sums are exact and ties stay ties.
    Otherwise it is a power of two, which changes no digit of a float and keeps squares in range.

    >>> Units.of([Fraction("0.07"), Fraction(1, 3)]).factor
    Fraction(300, 1)
    """

    factor: Fraction

    @classmethod
    def of(cls, values: Collection[Fraction]) -> "Units":
        """The units for these values, whose total must be within the range of floats."""
        total, common = Fraction(math.fsum(values)), 1
        for denominator in {value.denominator for value in values}:
            common = math.lcm(common, denominator)
            if total * common > LARGEST_EXACT:
                return cls(Fraction(2) ** -math.frexp(max(values))[1])
        return cls(Fraction(common))

    def to_solver(self, value: Fraction | float) -> float:
        """A value in the solver's units. No worth there exceeds `LARGEST_EXACT`, nor does this."""
        return float(min(Fraction(value) * self.factor, Fraction(LARGEST_EXACT)))

    def from_solver(self, units: float) -> float:
        """The float that is nearest to what these units stand for."""
        return float(Fraction(units) / self.factor)

    def keeps(self, value: Fraction) -> bool:
        """Whether the solver gets this very number, or the float that is written as it.

        >>> units = Units(Fraction(1))
        >>> units.keeps(Fraction("0.1")), units.keeps(Fraction(1, 3))
        (True, False)
        """
        held = Fraction(self.to_solver(value)) / self.factor
        return value in (held, Fraction(repr(float(held))))
