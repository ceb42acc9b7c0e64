"""What the graph is derived from: the sum of the deliveries, and the office's own tables."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from coshare.graph_store.matches import Match, MatchVerdict
from coshare.graph_store.model import (
    Authorship,
    Publication,
    Researcher,
    Seat,
    merged_ids,
)
from coshare.graph_store.office import Office, Preference

MatchKey = tuple[str, str, str]

UNSCORED = -1.0
"""The score of a delivered publication that has none yet. The graph never holds it."""

SPELT = "spelt"
"""The prefix of a line of `Signers` that keeps a name only as evidence, and is no subject."""


class Signers(NamedTuple):
    """The authors of an exported record whom no id ties to the staff. A verdict may name any."""

    publication_id: str
    subjects: str
    """The subject that a match would have for each author, one on each line.

    An author with an id and with the surname of a member of staff has a `SPELT` line too.
    """


class UnplacedScore(NamedTuple):
    """A row of a scores table that waits for its publication to be delivered."""

    publication_id: str | None
    doi: str | None
    """The bare DOI, kept only where the row has no id."""
    score: float
    merit_class: str | None


@dataclass(frozen=True)
class Delivered:
    """What the deliveries add up to, with no verdict, correction, grade or estimate in it.

    An authorship or a seat may end at a record that only the office has added.
    """

    researchers: Mapping[str, Researcher] = field(default_factory=dict)
    publications: Mapping[str, Publication] = field(default_factory=dict)
    authorships: frozenset[Authorship] = frozenset()
    """The authorships that were given by id, and not found by name."""
    seats: frozenset[Seat] = frozenset()
    preferences: frozenset[Preference] = frozenset()
    unlisted: frozenset[str] = frozenset()
    """The publications that only exports give. They enter the graph once they have an author."""
    matches: frozenset[Match] = frozenset()
    """The matches of authors with the staff, as the program proposed or accepted them."""
    signers: frozenset[Signers] = frozenset()
    unplaced: frozenset[UnplacedScore] = frozenset()


class Basis(NamedTuple):
    """All that `derive` needs to make the graph."""

    delivered: Delivered = Delivered()
    office: Office = Office()
    """Only the tables that the office writes, with each row under the id that it named."""


def match_key(match: Match | MatchVerdict) -> MatchKey:
    return match.kind, match.subject, match.candidate


def credited(match: Match) -> list[str]:
    """The ids of the publications that an author's match gives its candidate, if it holds."""
    return match.publications.split("\n") if match.publications else []


def crediting(match: Match, publication_ids: Iterable[str]) -> Match:
    """The match with these publications in place of those that it has `credited`."""
    return replace(match, publications="\n".join(publication_ids) or None)


def reasons_of(match: Match) -> list[tuple[str, Mapping[str, Any]]]:
    """The code and the fields of each reason for or against a match."""
    return [(code, fields) for code, fields in json.loads(match.evidence or "[]")]


def signed_names(subjects: str) -> list[str]:
    """The names that `Signers.subjects` keeps.

    >>> signed_names("name:alfa, a\\nscopus_id:571\\nspelt:beta, bruno")
    ['Alfa, A', 'Beta, Bruno']
    """
    lines = (line.partition(":") for line in subjects.split("\n"))
    return [name.title() for kind, _, name in lines if kind in ("name", SPELT)]


def absorbed_ids(publications: Mapping[str, Publication]) -> dict[str, str]:
    """For the id of each record that was merged away, that of the publication which has it now.

    Unlike `merged_ids`, it leaves out any id that is also one of these publications' own.
    """
    merged = merged_ids(publications.values())
    return {key: kept for key, kept in merged.items() if key not in publications}


def as_publication(values: Mapping[str, Any], *, no_score: float) -> Publication:
    """The publication with these columns, as JSON kept them. `no_score` fills a missing score."""
    return Publication(**{"score": no_score, **values})
