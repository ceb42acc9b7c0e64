"""What an institution puts in: researchers, publications and the links between them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass(frozen=True, slots=True)
class Researcher:
    """A member of staff. `None` means that the institution did not say."""

    id: str
    name: str | None = None
    department: str | None = None
    sector: str | None = None
    quota: int | None = None
    """Products expected of this person, in place of the number that the rules give."""
    fte: float | None = None
    new_hire: bool | None = None
    orcid: str | None = None
    """Like the two ids below, it may list several, separated by semicolons."""
    scopus_id: str | None = None
    openalex_id: str | None = None


@dataclass(frozen=True, slots=True)
class Publication:
    """A research product, which the institution can submit once."""

    id: str
    score: float
    title: str | None = None
    year: int | None = None
    doi: str | None = None
    score_estimated: bool = False
    """The score was inferred from citations, not supplied by the institution."""


class Authorship(NamedTuple):
    researcher_id: str
    publication_id: str


class Seat(NamedTuple):
    """A researcher's place on a PhD committee."""

    committee: str
    researcher_id: str


@dataclass(frozen=True)
class Dataset:
    """An authorship graph, or a part of one. Every link ends at records that are present."""

    researchers: Mapping[str, Researcher] = field(default_factory=dict)
    publications: Mapping[str, Publication] = field(default_factory=dict)
    authorships: frozenset[Authorship] = frozenset()
    seats: frozenset[Seat] = frozenset()
