"""Propose the members of staff whom the remaining authors may be, with the evidence.

An author is known by an id where the export gives one, and otherwise by the name. A match is
unambiguous if the name fits one person alone, and every doubt about it is answered:

    the name fits only loosely
    other authors have this surname and initial
    another author id bears the person's name, and this one does not have most of the records
    the author gives another institution

The institution's address, a colleague on the byline, or a co-author shared with the person's
other records answers a doubt. Only the last is enough for a loose fit, and for initials with
another id or address. Nothing answers a namesake on the staff.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from coshare.graph_store.model import Researcher
from coshare.ingest.matching.affiliations import home_institution, is_at
from coshare.ingest.matching.names import Fit, plain_words
from coshare.ingest.matching.roster import Roster
from coshare.ingest.records.bylines import Author

Evidence = tuple[str, Mapping[str, Any]]
"""The code of a reason for or against a match, and its fields."""

_AGAINST_INITIALS = {"has_other_id", "elsewhere"}
_LARGE_TEAM = 30
"""Among more authors than this, it means little to meet a known name."""
_DOMINANT = 3
"""An author id with this many times the records of its rivals is the person's main one."""


class Signature(NamedTuple):
    """One author on one publication."""

    publication_id: str
    author: Author
    person: str | None
    """Who they are known to be, by an id or a confirmed match."""


class NameMatch(NamedTuple):
    subject: str
    person: str
    name: str
    publications: frozenset[str]
    evidence: tuple[Evidence, ...]
    unambiguous: bool


def subject_of(author: Author) -> str:
    """What a match calls this author.

    >>> subject_of(Author("Alfà, A.B.")), subject_of(Author("Alfa", (("scopus_id", "571"),)))
    ('name:alfa, a b', 'scopus_id:571')
    """
    if author.keys:
        return ":".join(author.keys[0])
    parts = (" ".join(plain_words(part)) for part in (author.name or "").split(",", 1))
    return "name:" + ", ".join(filter(None, parts))


def on_record(subject: str, publication_id: str) -> str:
    """A doubtful name without an id may be somebody else on each record."""
    return f"{subject} @{publication_id}"


def in_general(subject: str) -> str:
    """A match's subject without the record that `on_record` may have limited it to.

    >>> in_general(on_record("name:alfa a", "P1")), in_general("name:alfa a")
    ('name:alfa a', 'name:alfa a')
    """
    return subject.partition(" @")[0]


@dataclass
class _Profile:
    """The signatures that are taken for one author's."""

    subject: str
    signatures: list[Signature]
    name: str = ""
    fits: dict[str, Fit] = field(default_factory=dict)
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

    def namesakes(self, person: str) -> list[str]:
        least = min(self.fits[person], Fit.INITIALS)
        return sorted(key for key, fit in self.fits.items() if key != person and fit >= least)


def match_names(
    signatures: Sequence[Signature], staff: Mapping[str, Researcher]
) -> list[NameMatch]:
    """The matches for the signatures whose person is unknown."""
    by_subject = defaultdict(list)
    subjects: dict[Author, str] = {}
    for signature in signatures:
        if signature.person is None and (author := signature.author).name:
            subject = subjects.get(author) or subjects.setdefault(author, subject_of(author))
            by_subject[subject].append(signature)
    if not by_subject or not any(person.name for person in staff.values()):
        return []
    profiles = [_Profile(subject, found) for subject, found in by_subject.items()]
    return list(_Matcher(signatures, profiles, staff).matches())


class _Matcher:
    def __init__(
        self,
        signatures: Sequence[Signature],
        profiles: Sequence[_Profile],
        staff: Mapping[str, Researcher],
    ) -> None:
        self._staff = staff
        self._roster = Roster(staff.values(), {it.author.name or "" for it in signatures})
        self._teams: dict[str, list[Signature]] = defaultdict(list)
        self._staff_on: dict[str, set[str]] = defaultdict(set)
        self._records: dict[str, set[str]] = defaultdict(set)
        """The publications that are surely each person's."""
        self._known_ids: set[tuple[str, str]] = set()
        for signature in signatures:
            self._teams[signature.publication_id].append(signature)
            if (person := signature.person) and person in staff:
                self._credit(person, [signature.publication_id])
                self._known_ids.update((person, key[0]) for key in signature.author.keys[:1])
        self._by_id = {person: frozenset(records) for person, records in self._records.items()}
        self._profiles = self._fitting(profiles, staff)
        self._claimants: dict[tuple[str, str], list[_Profile]] = defaultdict(list)
        addresses = [(it.person, it.author.affiliation) for it in signatures if it.person]
        for profile in self._profiles:
            for person in (key for key in profile.candidates if profile.fits[key] >= Fit.INITIALS):
                self._claimants[person, profile.scheme].append(profile)
                addresses += ((person, it.author.affiliation) for it in profile.signatures)
        self._home = home_institution({(key, place) for key, place in addresses if key and place})
        self._circles: dict[str, set[object]] = {}

    def matches(self) -> Iterator[NameMatch]:
        """First those beyond doubt, whose records then speak for or against the rest."""
        doubtful = []
        for profile in self._profiles:
            for person in profile.candidates:
                if doubts := self._doubts(profile, person):
                    doubtful.append((profile, person, doubts))
                else:
                    self._credit(person, profile.publications)
                    yield self._match(profile, person, self._at_home(profile), unambiguous=True)
        for profile, person, doubts in doubtful:
            for part in _by_record(profile):
                if match := self._weigh(part, person, doubts):
                    yield match

    def _fitting(self, profiles: Sequence[_Profile], staff: Collection[str]) -> list[_Profile]:
        for profile in profiles:
            names = {signature.author.name or "" for signature in profile.signatures}
            # Initials say nothing more where the same author's name is also spelled out.
            fullest = [it for it in names if self._roster.authors[it].spelled_out] or names
            for name in sorted(fullest, key=lambda name: (len(name), name)):
                for person, fit in self._roster.fits(name).items():
                    if fit >= max(profile.fits.values(), default=Fit.NONE):
                        profile.name = name
                    profile.fits[person] = max(fit, profile.fits.get(person, fit))
        found = {person for profile in profiles for person in profile.fits} | self._by_id.keys()
        misspelt = self._roster.misspelt([person for person in staff if person not in found])
        for profile in profiles:
            name = profile.signatures[0].author.name or ""
            if not profile.fits and name in misspelt:
                profile.name, profile.fits = name, dict.fromkeys(misspelt[name], Fit.LOOSE)
            best = max(profile.fits.values(), default=Fit.NONE)
            least = min(best, Fit.INITIALS)
            profile.fits = {person: fit for person, fit in profile.fits.items() if fit >= least}
            profile.candidates = sorted(
                person
                for person in profile.fits
                if not profile.publications <= self._by_id.get(person, frozenset())
            )
        return [profile for profile in profiles if profile.candidates]

    def _doubts(self, profile: _Profile, person: str) -> list[Evidence]:
        doubts: list[Evidence] = []
        fit = profile.fits[person]
        if namesakes := profile.namesakes(person):
            doubts.append(("namesakes", {"ids": namesakes}))
        if fit == Fit.LOOSE:
            doubts.append(("name_loose", {}))
        if fit == Fit.INITIALS and self._roster.is_common(profile.name, person):
            doubts.append(("common_name", {}))
        if (person, profile.scheme) in self._known_ids:
            doubts.append(("has_other_id", {}))
        elif rivals := self._rival_ids(profile, person):
            doubts.append(("rival_ids", {"ids": rivals}))
        places = self._places(profile)
        if False in places and True not in places:
            doubts.append(("elsewhere", {"address": places[False][:200]}))
        return doubts

    def _rival_ids(self, profile: _Profile, person: str) -> list[str]:
        """The other ids under the person's name, unless this one has most of the records."""
        if profile.scheme == "name":
            return []
        rivals = [it for it in self._claimants[person, profile.scheme] if it is not profile]
        if profile.fits[person] >= Fit.PARTIAL:
            rivals = [rival for rival in rivals if rival.fits[person] >= Fit.PARTIAL]
        if len(profile.signatures) >= _DOMINANT * sum(len(it.signatures) for it in rivals):
            return []
        return sorted(rival.subject.partition(":")[2] for rival in rivals)[:5]

    def _weigh(self, profile: _Profile, person: str, doubts: list[Evidence]) -> NameMatch | None:
        """The match of an author with a person, with its evidence. None if too weak to propose."""
        fit, codes = profile.fits[person], {code for code, _ in doubts}
        if profile.publications <= self._records[person] and "namesakes" not in codes:
            return None  # the person is another author of these records
        support = self._at_home(profile)
        coauthors = self._coauthors(profile.publications, but=profile.signatures)
        if shared := len(coauthors & self._circle(person)):
            support.append(("coauthors", {"count": shared}))
        teams = [key for key in profile.publications if len(self._teams[key]) <= _LARGE_TEAM]
        if colleagues := {other for key in teams for other in self._staff_on[key]} - {person}:
            support.append(("colleagues", {"count": len(colleagues)}))
            if department := self._staff[person].department:
                count = sum(self._staff[other].department == department for other in colleagues)
                code = "in_department" if count else "not_in_department"
                support.append((code, {"count": count, "department": department}))
        weak = fit == Fit.LOOSE or (fit == Fit.INITIALS and bool(codes & _AGAINST_INITIALS))
        if weak and self._records[person] and not support:
            return None
        sure = bool(shared if weak else support) and "namesakes" not in codes
        return self._match(profile, person, [*support, *doubts], unambiguous=sure)

    def _match(
        self, profile: _Profile, person: str, evidence: Sequence[Evidence], *, unambiguous: bool
    ) -> NameMatch:
        fit: Evidence = (f"name_{profile.fits[person].name.lower()}", {})
        reasons = (fit, *(reason for reason in evidence if reason != fit))
        return NameMatch(
            profile.subject, person, profile.name, profile.publications, reasons, unambiguous
        )

    def _credit(self, person: str, publications: Iterable[str]) -> None:
        for key in publications:
            self._records[person].add(key)
            self._staff_on[key].add(person)

    def _places(self, profile: _Profile) -> dict[bool | None, str]:
        """An address of the author's at the institution (True), and one elsewhere (False)."""
        addresses = sorted({it.author.affiliation or "" for it in profile.signatures})
        return {is_at(self._home, address): address for address in addresses} if self._home else {}

    def _at_home(self, profile: _Profile) -> list[Evidence]:
        address = self._places(profile).get(True)
        return [("at_home", {"address": address[:200]})] if address else []

    def _circle(self, person: str) -> set[object]:
        if person not in self._circles:
            self._circles[person] = self._coauthors(self._records[person], but=())
        return self._circles[person]

    def _coauthors(self, publications: Iterable[str], but: Collection[Signature]) -> set[object]:
        """The other authors of these records, each by their id or else by their name's words."""
        teams = (team for key in publications if len(team := self._teams[key]) <= _LARGE_TEAM)
        authors = {signature.author for team in teams for signature in team}
        authors -= {signature.author for signature in but}
        return {
            it.keys[0] if it.keys else self._roster.authors[it.name or ""].words for it in authors
        }


def _by_record(profile: _Profile) -> list[_Profile]:
    if profile.scheme != "name":
        return [profile]
    return [
        _Profile(on_record(profile.subject, key), [signature], profile.name, profile.fits)
        for key, signature in {it.publication_id: it for it in profile.signatures}.items()
    ]
