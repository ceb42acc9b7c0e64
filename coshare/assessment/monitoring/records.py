"""The state of a running round, as plain records."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from coshare.assessment.monitoring.calendar import Calendar
from coshare.assessment.rules.model import Rules
from coshare.graph_store.model import Publication, Researcher

Obstacle = Literal[
    "ungraded",  # it waits for a grade
    "no_year",  # it may belong to another round
    "contested",  # the selection files it under a co-author's name only
    "unmatched",  # it waits for the office to confirm that this person wrote it
    "barred",  # it is ineligible, or the office has excluded it
    "other_years",
]
"""Why a product is not yet one that a person can count on, the most hopeful first."""


class AwaitedAuthorship(NamedTuple):
    """An authorship that the graph does not have yet."""

    researcher_id: str
    product: Publication
    obstacle: Literal["unmatched", "ungraded"]


@dataclass(frozen=True)
class Lacking:
    """A person of whom products are expected, and who has none to count on."""

    person: Researcher
    products: Mapping[Obstacle, int]
    """How many each obstacle holds back, the most hopeful first. Empty if there is no product."""
    empty_slots: int
    """Of those that only this person can fill."""

    @property
    def reason(self) -> Obstacle | Literal["none"]:
        return next(iter(self.products), "none")


@dataclass(frozen=True)
class Tally:
    """The figures of one department, or of the institution."""

    staff: int
    """The people of whom products are expected."""
    without_product: int
    owed: int
    filled: int
    shortfall: int
    """The slots that the selection leaves empty."""
    shortfall_own: int
    """Those of them that only one particular person can fill."""
    projected_shortfall: int | None
    """A projection: about how many stay empty at the present pace. None without a pace."""
    products_a_year: float | None
    """That pace."""
    filled_without_year: int
    """The filled slots whose product has no year, and may belong to another round."""
    output: Mapping[int, int]
    """By year: the eligible products. One with several authors counts once."""
    output_without_year: int


@dataclass(frozen=True)
class Progress:
    rules: Rules
    calendar: Calendar
    institution: Tally
    """Its slots are the departments' sum. Its output counts a product of several only once."""
    departments: Mapping[str, Tally]
    """By name, in order. People without a department are under `NO_DEPARTMENT`."""
    people: tuple[Lacking, ...]
    """By department, then by name."""
    other_years: int
    """The eligible products that are left out because of their year."""
    waiting: int
    """The products that fill no slot while they wait outside the graph for a match or a grade."""

    @property
    def years(self) -> list[int]:
        """Those of the round, and any other of which a product counts."""
        return list(self.institution.output)

    @property
    def is_projected(self) -> bool:
        return self.institution.projected_shortfall is not None
