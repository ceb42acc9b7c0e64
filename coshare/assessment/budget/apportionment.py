"""A budget divided by given figures, and each department's working.

Each part's money goes out in proportion to the departments' points. What a department gets from all
parts is its claim. The limits turn claims into amounts, which are then rounded to the cent. From
the points on, which have nine decimals, the arithmetic is exact.
"""

import math
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from coshare.assessment.budget.limits import (
    LimitName,
    Limits,
    largest_remainders,
    limits_of,
    spread,
)
from coshare.assessment.budget.model import INDICATOR, MEASURES, Budget, Figures, Part, label, money
from coshare.errors import InputError
from coshare.messages import Message

UNIT = 10**9
"""The units in one point. Counting in billionths makes sums equal that differ only by noise."""


class Points(NamedTuple):
    """How one department comes by its points in one part."""

    mean: float | None
    """The weighted mean of the part's `by`. None if a figure is lacking where it cannot matter."""
    held: float | None
    """The mean within the part's limits, and not below 0."""
    factor: float
    """The product of the part's `times`."""
    units: int
    """The points, `held` times `factor`, in billionths."""

    @property
    def points(self) -> float:
        return self.units / UNIT


class PartWorking(NamedTuple):
    """What one department gets from one part."""

    points: Points
    share: Fraction
    """Its share of all the departments' points."""
    money: Fraction


class Working(NamedTuple):
    """One department's amount, step by step. Money is in units of the currency, and exact."""

    department: str
    parts: tuple[PartWorking, ...]
    claim: Fraction
    """The money of all its parts."""
    scaled: Fraction
    """The claim times the factor that is common to all claims."""
    limits: Limits
    held_by: LimitName | None
    """The limit that holds the amount, if any does."""
    limited: Fraction
    """`scaled`, held within the limits."""
    amount: Decimal

    @property
    def rounding(self) -> Fraction:
        """What rounding to the cent adds."""
        return Fraction(self.amount) - self.limited


class Apportionment:
    """A budget divided by these figures. Raises `InputError` if a figure or limit is in the way."""

    def __init__(self, budget: Budget, figures: Figures) -> None:
        self.budget, self.figures = budget, figures
        self.values = figures.completed(budget.missing)
        """The figures, with the budget's stand-ins for those that are lacking."""
        self.points = [self._points(part) for part in budget.parts]
        self._units = [sum(it.units for it in part.values()) for part in self.points]
        self._claims = self._claimed()
        self.limits = limits_of(budget, figures)
        self._rate, self._held = spread(budget.cents, self._claims, self.limits)
        free = {name: claim for name, claim in self._claims.items() if name not in self._held}
        rounded = self._held | largest_remainders(budget.cents - sum(self._held.values()), free)
        self.cents = {name: rounded[name] for name in figures.departments}

    @property
    def amounts(self) -> dict[str, Decimal]:
        """Each department's amount. They add up to the sum, to the cent."""
        return {name: money(cents) for name, cents in self.cents.items()}

    @property
    def factor(self) -> Fraction:
        """What every claim is multiplied by, to make up for those that are held: 1 if none is."""
        return self._rate * sum(self._claims.values()) / self.budget.cents

    @property
    def free_claims(self) -> Fraction:
        """The money that the parts give to the departments which no limit holds."""
        free = sum(claim for name, claim in self._claims.items() if name not in self._held)
        return Fraction(self.budget.sum) * free / sum(self._claims.values())

    @property
    def total_points(self) -> list[float]:
        """By part: the points of all departments together."""
        return [units / UNIT for units in self._units]

    def working(self, name: str) -> Working:
        """How the department of this name comes by its amount."""
        parts = []
        for weight, points, units in zip(self.budget.shares, self.points, self._units, strict=True):
            share = Fraction(points[name].units, units)
            parts.append(PartWorking(points[name], share, share * weight * self.budget.cents / 100))
        limits, scaled = self.limits[name], self._claims[name] * self._rate / 100
        limited = Fraction(self._held[name], 100) if name in self._held else scaled
        held_by = limits.lower_name if limited > scaled else limits.upper_name
        return Working(
            department=name,
            parts=tuple(parts),
            claim=sum((part.money for part in parts), Fraction(0)),
            scaled=scaled,
            limits=limits,
            held_by=held_by if name in self._held else None,
            limited=limited,
            amount=money(self.cents[name]),
        )

    def _points(self, part: Part) -> dict[str, Points]:
        """Each department's points in one part.

        A lacking figure is refused, unless a factor of 0 leaves no points whatever it is.
        """
        names, times = self.figures.departments, [self.values[it] for it in part.times]
        for figure, values in zip(part.times, times, strict=True):
            if below := [name for name, value in values.items() if value < 0]:
                raise InputError.coded("budgets.negative", figure=label(figure), departments=below)
        idle = {name for values in times for name, value in values.items() if not value}
        for figure in part.figures:
            if lacking := sorted(set(names) - self.values[figure].keys() - idle):
                raise _lacking(figure, lacking)
        mix = [(self.values[figure], weight) for figure, weight in part.mix.items()]
        (least, most), found = part.between, {}
        for name in names:
            if name in idle and any(name not in values for values, _ in mix):
                found[name] = Points(None, None, 0.0, 0)
                continue
            mean = sum([values[name] * weight for values, weight in mix])
            held = min(max(least, mean), most)
            factor = math.prod([values.get(name, 0.0) for values in times], start=1.0)
            found[name] = Points(mean, held, factor, units_of(held * factor))
        return found

    def _claimed(self) -> dict[str, int]:
        """Whole numbers in the proportion of the departments' claims."""
        rates = []
        for number, (share, units) in enumerate(
            zip(self.budget.shares, self._units, strict=True), 1
        ):
            if not units:
                raise InputError.coded("budgets.no_points", part=number)
            rates.append(share / units)
        common = math.lcm(*(rate.denominator for rate in rates))
        parts = [(int(rate * common), it) for rate, it in zip(rates, self.points, strict=True)]
        return {
            name: sum([rate * points[name].units for rate, points in parts])
            for name in self.figures.departments
        }


def units_of(points: float) -> int:
    """Points in billionths, rounded as they are printed. Below 0 they count as 0."""
    return int(f"{max(0.0, points):.9f}".replace(".", ""))


def _lacking(figure: str, departments: list[str]) -> InputError:
    """The error for a figure that these departments lack, with the remedy for its kind."""
    measure = MEASURES.get(figure)
    why = f"{measure.kind}_{measure.index}" if measure else "indicator"
    return InputError.coded(
        "budgets.lacking",
        figure=label(figure),
        key=figure.removeprefix(INDICATOR),
        departments=departments,
        remedy=Message(f"budgets.remedy.{why}"),
    )
