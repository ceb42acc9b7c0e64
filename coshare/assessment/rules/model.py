"""The rules of an assessment. Each field is a key of the TOML file; its default turns it off."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, Self

DoubleWeight = Literal["none", "one_person", "shared"]
"""Who may fill the two slots of a marked product: nobody, one person, or two with a half each."""

AMENDED = "-amended"
"""The suffix of the name of amended rules, so that no report passes them off as the original."""

_EXERCISE = re.compile(r"(vqr|ref)-\d")


@dataclass(frozen=True)
class Pool:
    """Pooled quotas: a department owes a total, and its members fill it between them.

    Each person brings a share to the total, and keeps `minimum` slots that nobody else can fill.
    The other slots go to anyone, up to their `maximum`.
    """

    minimum: int
    maximum: int
    rounding: Literal["down", "nearest", "up"] = "down"
    """How a department's total is made whole. To the nearest, a half goes up."""
    per_fte: bool = False
    """Whether a person's share is `products` times their `fte`, which is 1 if it is missing."""
    former_maximum: int = 0
    """How many of the shared slots somebody who has left may fill."""
    reductions: Mapping[str, float] = field(default_factory=dict)
    """Products taken off a department's total before it is rounded, by its name."""
    no_volume_maximum: int = 0
    """How many of the shared slots a member of staff whose share is 0 may fill."""
    moves: bool = False
    """Whether the office may move a product to a department other than its authors'."""


@dataclass(frozen=True)
class Tier:
    """How many departments may file a product, if no earlier tier covers its number of authors."""

    departments: int | None
    """The most departments, or None for all of them."""
    max_authors: int | None = None
    """The most authors that the tier covers. None in the last tier, which covers any number."""


@dataclass(frozen=True)
class Sharing:
    """The rule that lets each of several departments file the same product once.

    The limits are either `tiers`, or the first two fields, which are short for one tier.
    """

    departments: int | None = None
    """The most departments that may file a product, or None for all."""
    max_authors: int | None = None
    """A product with more authors than this is assumed to be filed only once."""
    tiers: tuple[Tier, ...] = ()

    @property
    def limits(self) -> tuple[Tier, ...]:
        """The tiers, in whichever form they were given."""
        first = Tier(self.departments, self.max_authors)
        return self.tiers or ((first, Tier(1)) if self.max_authors else (first,))

    def most_departments(self, authors: int | None) -> int | None:
        """How many departments may file a product of so many authors, or None for all.

        A product without a count gets the strictest tier.

        >>> sharing = Sharing(tiers=(Tier(2, 5), Tier(3)))
        >>> [sharing.most_departments(authors) for authors in (5, 6, None)]
        [2, 3, 2]
        """
        if not authors:
            return min(filter(None, (tier.departments for tier in self.limits)), default=None)
        return next(it for it in self.limits if authors <= (it.max_authors or authors)).departments


@dataclass(frozen=True)
class Rules:
    """One rule set.

    Without a `pool` the quotas are individual, and without `sharing` a product is filed only once.
    """

    name: str
    products: float
    """The products expected of a person: their own quota, or their share of a pool's total."""
    classes: Mapping[str, float] = field(default_factory=dict)
    """The score of each class of merit, under every name that it goes by."""
    missing_penalty: float = 0.0
    """Points lost for each expected product that is not submitted."""
    pool: Pool | None = None
    sharing: Sharing | None = None
    double_weight: DoubleWeight = "none"
    """Whether a marked product may fill two slots, and whether two people may take one each."""
    ladder: tuple[float, ...] = ()
    """The score of each class, lowest first. Needed only where two classes score the same."""
    extends: str | None = None
    """The built-in rule set that gave the keys which this one leaves out."""
    years: tuple[int, int] | None = None
    """The first and the last year of publication that count. No solver heeds them."""
    class_percentiles: tuple[float, ...] = ()
    """Where each class but the lowest begins, among all the papers of a field, from 0 to 100.

    These *cuts* give the chances of a product that is not yet graded, and the estimates from
    citations. They move no other figure.
    """
    provisional: bool = False
    """Whether the round has no decree yet, so that these are the last round's rules."""

    def with_inert_keys_of(self, other: "Rules") -> Self:
        """These rules, with the other's keys where a key moves no value of a run on given data.

        Those are the years, the mark `provisional`, and the cuts, which act through the data.
        """
        cuts, provisional = other.class_percentiles, other.provisional
        return replace(self, years=other.years, class_percentiles=cuts, provisional=provisional)

    def is_outside_window(self, year: int | None) -> bool:
        """Whether a product of this year is known to be too early or too late."""
        return bool(self.years and year is not None and not self.years[0] <= year <= self.years[1])

    @property
    def class_scores(self) -> list[float]:
        """One score for each class, lowest first, however many names it has."""
        return [float(score) for score in self.ladder or sorted(set(self.classes.values()))]

    @property
    def exercise(self) -> str | None:
        """Either "vqr" or "ref", by the name of these rules or of those that they extend."""
        found = _EXERCISE.match(self.extends or self.name)
        return found[1] if found else None

    @property
    def currency(self) -> str | None:
        """The currency of the country whose rules these are."""
        return {"vqr": "EUR", "ref": "GBP"}.get(self.exercise or "")

    @property
    def allows_moves(self) -> bool:
        """Whether the office may move a product to another department."""
        return bool(self.pool and self.pool.moves)

    @property
    def doubted_above(self) -> int | None:
        """The number of authors above which a VQR product is only assumed to be filed once.

        None for other exercises, and for rules that state their tiers.
        """
        return self.sharing.max_authors if self.sharing and self.exercise == "vqr" else None
