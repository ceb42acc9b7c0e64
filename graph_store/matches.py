"""Identities that no id settles: an author's name and a researcher, or two records of a paper."""

from dataclasses import dataclass
from typing import Annotated, Literal

from coshare.graph_store.columns import Input

MatchKind = Literal["author", "duplicate"]
MatchStatus = Literal["proposed", "accepted", "confirmed", "rejected"]
"""Where a match stands: the program accepts it on request, and a person confirms or rejects it."""


@dataclass(frozen=True, slots=True)
class Match:
    """The proposal that an author is a researcher, or that two records are one paper."""

    kind: Annotated[MatchKind, Input()]
    subject: Annotated[str, Input()]
    """An author, as in "scopus_id:57000000001" or "name:rossi, m", or a publication's id."""
    candidate: Annotated[str, Input()]
    """The researcher, or the other publication, that the subject may be."""
    status: Annotated[MatchStatus, Input("stato")]
    evidence: str | None = None
    """JSON: the code and the fields of each reason for or against."""
    name: str | None = None
    """The author's name, as the export writes it."""
    publications: str | None = None
    """The ids of the publications that the candidate has through this match alone, one a line."""
    unambiguous: bool = False
    undo: str | None = None
    """Only in format 2: the two records of a confirmed duplicate before the merger, as JSON."""


@dataclass(frozen=True, slots=True)
class MatchVerdict:
    """The status that the office gave a match. It outlives the proposal that it answers."""

    kind: MatchKind
    subject: str
    candidate: str
    status: MatchStatus


@dataclass(frozen=True, slots=True)
class HeldPublication:
    """A record that a match names and the graph lacks: it awaits an author, or was merged."""

    id: str
    record: str
    """JSON: its columns."""
