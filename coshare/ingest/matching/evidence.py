"""What a match of an author with a member of staff is called, and what is known about it."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from coshare.ingest.matching.words import plain_words
from coshare.ingest.records.bylines import Author

Evidence = tuple[str, Mapping[str, Any]]
"""The code of a reason for or against a match, and its fields."""

_OBJECTIONS = frozenset({
    "namesakes", "name_faint", "rival_names", "spelled_otherwise", "id_at_odds", "id_of_another",
    "rejected_before",
})  # fmt: skip


class Signature(NamedTuple):
    """One author on one publication."""

    publication_id: str
    author: Author
    person: str | None
    """The member of staff whom an id shows the author to be, if any."""


class NameMatch(NamedTuple):
    """A member of staff whom an author may be, with the records at stake and the evidence."""

    subject: str
    person: str
    name: str
    publications: frozenset[str]
    evidence: tuple[Evidence, ...]
    unambiguous: bool


def has_objection(evidence: Iterable[Evidence]) -> bool:
    """Whether something speaks against a match that only a person can overrule."""
    return any(code in _OBJECTIONS for code, _ in evidence)


def subject_of(author: Author) -> str:
    """The subject by which matches know an author: their surest id, or else their plain name.

    >>> subject_of(Author("Alfà, A.B.")), subject_of(Author("Alfa", (("scopus_id", "571"),)))
    ('name:alfa, a b', 'scopus_id:571')
    """
    if author.keys:
        return ":".join(author.keys[0])
    parts = (" ".join(plain_words(part)) for part in (author.name or "").split(",", 1))
    return "name:" + ", ".join(filter(None, parts))


def on_record(subject: str, publication_id: str) -> str:
    """A subject limited to one record, as a name without an id may be somebody else on each."""
    return f"{subject} @{publication_id}"


def in_general(subject: str) -> str:
    """A match's subject without the record that `on_record` may have limited it to.

    >>> in_general(on_record("name:alfa a", "P1")), in_general("name:alfa a")
    ('name:alfa a', 'name:alfa a')
    """
    return subject.partition(" @")[0]
