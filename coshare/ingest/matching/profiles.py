"""The authors of a delivery, each with their signatures and the staff whom their name fits."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from coshare.ingest.matching.evidence import Signature, on_record, subject_of
from coshare.ingest.matching.fitting import Fit, Likeness
from coshare.ingest.matching.roster import Roster
from coshare.ingest.records.bylines import Author


@dataclass
class AuthorProfile:
    """The signatures that are taken for one author's: they have one id, or else one name."""

    subject: str
    signatures: list[Signature]
    name: str = ""
    """The one of the signatures' names that fits the staff best."""
    fits: dict[str, Likeness] = field(default_factory=dict)
    candidates: list[str] = field(default_factory=list)
    """The staff whom the name fits, less those who are known to have all its records.

    Those still count as namesakes, since two sources may name one author of a paper in two ways.
    """

    @property
    def scheme(self) -> str:
        return self.subject.partition(":")[0]

    @property
    def publications(self) -> frozenset[str]:
        return frozenset(signature.publication_id for signature in self.signatures)

    def fit(self, person: str) -> Fit:
        return self.fits[person].fit

    def namesakes(self, person: str) -> list[str]:
        """The other members of staff whom the name fits."""
        return sorted(self.fits.keys() - {person})

    def by_record(self) -> list["AuthorProfile"]:
        """The parts that need a verdict each: the whole for an id, each record for a name."""
        if self.scheme != "name":
            return [self]
        return [
            replace(self, subject=on_record(self.subject, key), signatures=[signature])
            for key, signature in {it.publication_id: it for it in self.signatures}.items()
        ]

    def compare(self, roster: Roster, known: Mapping[str, set[str]]) -> None:
        """Find the staff who fit best. `known` has the records that ids give to each of them."""
        names = {signature.author.name or "" for signature in self.signatures}
        # Initials say nothing more where the same author's name is also spelled out.
        fullest = [it for it in names if roster.authors[it].spelled_out] or names
        for name in sorted(fullest, key=lambda name: (len(name), name)):
            for person, alike in roster.fits(name).items():
                if alike >= max(self.fits.values(), default=alike):
                    self.name = name
                self.fits[person] = max(alike, self.fits.get(person, alike))
        least = min(max(map(self.fit, self.fits), default=Fit.NONE), Fit.INITIALS)
        self.fits = {person: it for person, it in self.fits.items() if it.fit >= least}
        self.candidates = sorted(
            person for person in self.fits if not self.publications <= known.get(person, set())
        )


def unknown_authors(signatures: Iterable[Signature]) -> list[AuthorProfile]:
    """A profile for each author who has a name, and is not known by an id to be on the staff."""
    by_subject = defaultdict(list)
    subjects: dict[Author, str] = {}
    for signature in signatures:
        if signature.person is None and (author := signature.author).name:
            subject = subjects.get(author) or subjects.setdefault(author, subject_of(author))
            by_subject[subject].append(signature)
    return [AuthorProfile(subject, found) for subject, found in by_subject.items()]
