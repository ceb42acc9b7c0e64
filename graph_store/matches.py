"""Identities that no id settles: an author's name and a researcher, or two records of a paper."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Match:
    kind: Literal["author", "duplicate"]
    subject: str
    """An author as an export writes them, or a publication's id."""
    candidate: str
    """The researcher, or the other publication, that the subject may be."""
    status: Literal["proposed", "confirmed", "rejected"]
    evidence: str | None = None


@dataclass(frozen=True, slots=True)
class HeldPublication:
    """A publication that is not in the graph, until a match gives it an author."""

    id: str
    record: str
