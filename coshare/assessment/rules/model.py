"""The rules of an assessment. Each field is a key of the TOML file; its default turns it off."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Pool:
    """A department owes a total, and shares it out within these limits a person."""

    minimum: int
    maximum: int
    rounding: Literal["down", "nearest", "up"] = "down"
    per_fte: bool = False
    former_maximum: int = 0
    """The department's slots that someone who has left may fill."""
    reductions: Mapping[str, float] = field(default_factory=dict)
    """Products taken off a department's total before it is rounded, by its name."""


@dataclass(frozen=True)
class Sharing:
    """A product may be filed once by each of several departments."""

    departments: int | None = None
    """By how many at most. None: by all."""
    max_authors: int | None = None
    """A product with more authors than this, or with no `author_count`, is filed only once."""


@dataclass(frozen=True)
class Rules:
    name: str
    products: float
    """Expected a head: each person's own quota, or with a pool their part of its total."""
    classes: Mapping[str, float] = field(default_factory=dict)
    """The score of each class of merit, under every name that it goes by."""
    missing_penalty: float = 0.0
    """Points lost for each expected product that is not submitted."""
    pool: Pool | None = None
    sharing: Sharing | None = None
    double_weight: Literal["none", "one_person", "shared"] = "none"
    """Whether a marked product may fill two slots, and whether two people may take one each."""
    ladder: tuple[float, ...] = ()
    """The score of each class, lowest first. Needed only where two classes score the same."""
    extends: str | None = None
    """The built-in rule set that gave the keys which this one leaves out."""
    years: tuple[int, int] | None = None
    """The first and the last year of publication that count. No solver heeds them."""

    def is_outside_window(self, year: int | None) -> bool:
        """Whether a product of this year is known to be too early or too late."""
        return bool(self.years and year is not None and not self.years[0] <= year <= self.years[1])

    @property
    def class_scores(self) -> list[float]:
        """One score for each class, lowest first, however many names it has."""
        return [float(score) for score in self.ladder or sorted(set(self.classes.values()))]
