"""What a budget is: a sum, the parts that divide it, and the limits on what a department gets."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

from coshare.messages import Message

INDICATOR = "indicator:"
"""The prefix of the name of a figure that the office has imported."""
BUDGET = "budget:"
"""The prefix of another budget's name, and of the key of the setting that holds a budget."""


@dataclass(frozen=True)
class Measure:
    """How one of coshare's own figures is read from a run."""

    kind: Literal["departments", "hires_by_department"]
    count: Literal["shapley", "official", "staff", "expected", "one"]
    index: Literal["i", "r"] | None = None
    """The index to take, if any: I is the count a product, and R is I over the national mean."""

    @property
    def is_score(self) -> bool:
        """Whether it counts points, which may be estimates and may rest on guessed grades."""
        return self.count in ("shapley", "official")


MEASURES = {
    "shapley": Measure("departments", "shapley"),
    "i": Measure("departments", "shapley", "i"),
    "r": Measure("departments", "shapley", "r"),
    "official": Measure("departments", "official"),
    "official_i": Measure("departments", "official", "i"),
    "official_r": Measure("departments", "official", "r"),
    "staff": Measure("departments", "staff"),
    "expected": Measure("departments", "expected"),
    "equal": Measure("departments", "one"),
    "hires_shapley": Measure("hires_by_department", "shapley"),
    "hires_i": Measure("hires_by_department", "shapley", "i"),
    "hires_r": Measure("hires_by_department", "shapley", "r"),
    "hires_official": Measure("hires_by_department", "official"),
    "hires_official_i": Measure("hires_by_department", "official", "i"),
    "hires_official_r": Measure("hires_by_department", "official", "r"),
    "hires_staff": Measure("hires_by_department", "staff"),
}
"""coshare's own figures, by the name that a budget gives them."""


@dataclass(frozen=True)
class Part:
    """A share of the sum, divided in proportion to each department's points.

    The points are the weighted mean of the figures in `by`, held from `at_least` to `at_most`, and
    multiplied by each figure in `times`. Points below 0 count as 0.
    """

    by: Mapping[str, Decimal]
    """The weight of each figure in the mean."""
    weight: Decimal = Decimal(100)
    """The part's share of the sum is its weight over that of all parts."""
    times: tuple[str, ...] = ()
    """The factors. None is a score, so all the uncertainty of the points comes from `by`."""
    at_least: Decimal | None = None
    at_most: Decimal | None = None
    name: str | None = None

    @property
    def figures(self) -> tuple[str, ...]:
        return (*self.by, *self.times)

    @property
    def is_held(self) -> bool:
        """Whether the mean has a limit of its own, apart from 0."""
        return bool(self.at_least) or self.at_most is not None

    @property
    def mix(self) -> dict[str, float]:
        """The weights of `by`, as shares of 1."""
        whole = sum(self.by.values())
        return {figure: float(weight / whole) for figure, weight in self.by.items()}

    @property
    def between(self) -> tuple[float, float]:
        """The ends within which the mean is held. The lower is never below 0."""
        return float(self.at_least or 0), float("inf" if self.at_most is None else self.at_most)


class Limit(NamedTuple):
    """An amount of money, or a percentage of the budget's sum."""

    number: Decimal
    percent: bool = False

    def cents(self, whole: int) -> Fraction:
        """The limit in cents, where the budget's sum is `whole` cents."""
        return Fraction(self.number) * (Fraction(whole, 100) if self.percent else 100)

    def __str__(self) -> str:
        return f"{self.number:f}{'%' if self.percent else ''}"


@dataclass(frozen=True)
class Figures:
    """All that a budget is divided by, and who has no share in it. A settled budget keeps them."""

    departments: tuple[str, ...]
    """The departments that share the sum, in the order of their names."""
    values: Mapping[str, Mapping[str, float]]
    """By figure, then by department. One that lacks the figure has no entry."""
    previous: Mapping[str, int] = field(default_factory=dict)
    """Last time's cents, also of departments that have no share now."""
    closed: tuple[str, ...] = ()
    """The run's departments that have only former staff, and so no share."""
    unplaced: int = 0
    """How many people have no department."""

    def completed(self, stand_ins: Mapping[str, Decimal]) -> dict[str, Mapping[str, float]]:
        """The `values`, with each figure's stand-in for the departments that lack it."""
        return {
            figure: {**dict.fromkeys(self.departments, float(stand_ins[figure])), **given}
            if figure in stand_ins
            else given
            for figure, given in self.values.items()
        }


class Settlement(NamedTuple):
    """The amounts that the office has made final, and what they were worked out from."""

    run: str
    figures: Figures
    cents: Mapping[str, int]
    caveats: tuple[str, ...] = ()
    """What had to be said of the run then, such as that its grades were guesses."""


@dataclass(frozen=True)
class Budget:
    """A sum of money, and the terms on which it is divided over the departments."""

    name: str
    sum: Decimal
    parts: tuple[Part, ...]
    floor: Limit | None = None
    cap: Limit | None = None
    previous: str | None = None
    """Where last time's amounts are: in an indicator, or in a settled budget."""
    max_fall: Decimal | None = None
    max_rise: Decimal | None = None
    """With `max_fall`, the greatest change, in per cent of last time's amount."""
    compare: Literal["amounts", "shares"] = "amounts"
    """With `shares`, last time's amounts are first scaled to add up to this sum."""
    missing: Mapping[str, Decimal] = field(default_factory=dict)
    """By figure: the number that stands in for a department that lacks it."""
    without: tuple[str, ...] = ()
    """The departments that have no share."""
    settled: Settlement | None = None
    """The final amounts. None while the budget is open, and follows each run and import."""

    @property
    def cents(self) -> int:
        return int(self.sum * 100)

    @property
    def figures(self) -> tuple[str, ...]:
        """The figures that the parts read, each once."""
        return tuple(dict.fromkeys(figure for part in self.parts for figure in part.figures))

    @property
    def shares(self) -> list[Fraction]:
        """Each part's share of the sum."""
        weights = [Fraction(part.weight) for part in self.parts]
        whole = sum(weights)
        return [weight / whole for weight in weights]


def money(cents: int) -> Decimal:
    """Cents as an amount of the currency."""
    return Decimal(cents).scaleb(-2)


def label(figure: str) -> str:
    """A figure in words. An indicator goes by the name that the office gave it."""
    if figure in MEASURES:
        return Message(f"budgets.figure.{figure}")
    return figure.removeprefix(INDICATOR)
