"""What an institution puts in: researchers, publications and the links between them.

Each field is the one declaration of its column: the readers, both stores, the Cypher mirror and
the exports follow from it. A new field goes last, with a default.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, NamedTuple

from coshare.graph_store.columns import Input
from coshare.graph_store.office import Office


@dataclass(frozen=True, slots=True)
class Researcher:
    """A member of staff. `None` means that the institution did not say."""

    id: str
    name: Annotated[str | None, Input()] = None
    department: Annotated[str | None, Input()] = None
    sector: Annotated[str | None, Input()] = None
    quota: Annotated[float | None, Input(most=1000)] = None
    """Products expected of this person, in place of the number that the rules give."""
    fte: Annotated[float | None, Input(most=1)] = None
    new_hire: Annotated[bool | None, Input()] = None
    orcid: Annotated[str | None, Input()] = None
    """Like the two ids below, it may list several, separated by semicolons."""
    scopus_id: Annotated[str | None, Input()] = None
    openalex_id: Annotated[str | None, Input()] = None
    former: Annotated[bool | None, Input("former staff, cessato")] = None
    """Has left the institution: brings no slot, though their products may be filed."""
    area: Annotated[str | None, Input("area cun, area vqr")] = None


@dataclass(frozen=True, slots=True)
class Publication:
    """A research product."""

    id: str
    score: Annotated[float, Input()]
    title: Annotated[str | None, Input()] = None
    year: Annotated[int | None, Input()] = None
    doi: Annotated[str | None, Input()] = None
    score_estimated: bool = False
    """The score was inferred from citations, not supplied by the institution."""
    author_count: Annotated[int | None, Input("number of authors, numero autori", 100_000)] = None
    """All its authors, inside the institution or not."""
    double_weight: Annotated[bool | None, Input("double weighted, peso doppio")] = None
    type: Annotated[str | None, Input("document type, tipologia")] = None
    eligible: Annotated[bool | None, Input("ammissibile")] = None
    merit_class: str | None = None
    """The class that the score was given as, so that other rules can weigh it anew."""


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
    office: Office = field(default_factory=Office)
    """Always whole, even beside a part of the graph. Its rows may name records that have gone."""
