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
    """An authorship that the graph lacks while it waits for a match or for a grade."""

    researcher_id: str
    product: Publication
    obstacle: Literal["unmatched", "ungraded"]


@dataclass(frozen=True)
class Lacking:
    """A person of whom products are expected, and who has none to count on."""

    person: Researcher
    products: Mapping[Obstacle, int]
    """How many of their products each obstacle holds back, the most hopeful first."""
    empty_slots: int
    """The empty slots that only this person can fill."""

    @property
    def reason(self) -> Obstacle | Literal["none"]:
        """The most hopeful obstacle, or "none" for a person who has no product at all."""
        return next(iter(self.products), "none")


@dataclass(frozen=True)
class Tally:
    """The figures of one department, or of the institution."""

    staff: int
    """The people of whom products are expected."""
    without_product: int
    """How many of the staff have no product to count on."""
    owed: int
    filled: int
    shortfall: int
    """The slots that the selection leaves empty."""
    shortfall_own: int
    """The empty slots that only one particular person can fill."""
    projected_shortfall: int | None
    """A projection: about how many stay empty at the present pace. None without a pace."""
    products_a_year: float | None
    """The pace so far. None without a projection."""
    filled_without_year: int
    """The filled slots whose product has no year, and may belong to another round."""
    output: Mapping[int, int]
    """By year: the eligible products. One with several authors counts once."""
    output_without_year: int


@dataclass(frozen=True)
class Progress:
    """How far a round has come, in all and by department."""

    rules: Rules
    calendar: Calendar
    institution: Tally
    """The total. Its slots are the departments' sum, but a product of several counts once."""
    departments: Mapping[str, Tally]
    """The departments in the order of their names. People without one are in `NO_DEPARTMENT`."""
    people: tuple[Lacking, ...]
    """The people who have no product to count on, by department and then by name."""
    other_years: int
    """The eligible products that are left out because of their year."""
    waiting: int
    """The products that fill no slot while they wait outside the graph for a match or a grade."""

    @property
    def years(self) -> list[int]:
        """The years of the round, and any other of which a product counts."""
        return list(self.institution.output)

    @property
    def is_projected(self) -> bool:
        """Whether the tallies have a projected shortfall."""
        return self.institution.projected_shortfall is not None
