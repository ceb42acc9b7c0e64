"""Propose the members of staff whom the remaining authors may be, with the evidence.

A match is unambiguous if nothing objects to it, and every doubt about it is answered. Objections:

    the name also fits another member of staff
    the name has other syllables, or a wrong letter
    another form claims the person as well, and the two cannot be one name
    another record of the paper spells the initials out as somebody else

Doubts that the institution's address, a colleague on the byline or a shared co-author answers:

    only initials agree, and other authors have this surname
    another author id bears the person's name, and this one does not have most of the records
    the author gives another institution

Doubts that only a co-author of the person's other records answers:

    a name that is spelled out fits loosely
    only initials agree, and the id or the address differs, or another form fits better

Nothing answers initials that fit loosely. An outsider with exactly a person's name, on the other
hand, is unambiguous if nothing speaks against it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from coshare.graph_store.model import Researcher
from coshare.ingest.matching.affiliations import home_institution, is_at
from coshare.ingest.matching.evidence import Evidence, NameMatch, Signature, has_objection
from coshare.ingest.matching.fitting import Fit
from coshare.ingest.matching.forms import Forms
from coshare.ingest.matching.profiles import AuthorProfile, unknown_authors
from coshare.ingest.matching.roster import Roster

_OF_OUTSIDERS = {"has_other_id", "elsewhere"}
_AGAINST_INITIALS = {*_OF_OUTSIDERS, "better_form"}
_LARGE_TEAM = 30
"""Among more authors than this, it means little to meet a known name."""
_DOMINANT = 3
"""An author id with this many times the records of its rivals is the person's main one."""


def match_names(
    signatures: Sequence[Signature],
    staff: Mapping[str, Researcher],
    accepted: Collection[tuple[str, str]] = (),
) -> list[NameMatch]:
    """The matches for the signatures whose person is unknown.

    `accepted` has each person with a name that an earlier delivery took for theirs.
    """
    profiles = unknown_authors(signatures)
    if not profiles or not any(person.name for person in staff.values()):
        return []
    return list(_Matcher(signatures, profiles, staff, accepted).matches())


class _Matcher:
    """Weighs each author's profile against the members of staff whom its name fits."""

    def __init__(
        self,
        signatures: Sequence[Signature],
        profiles: Sequence[AuthorProfile],
        staff: Mapping[str, Researcher],
        accepted: Collection[tuple[str, str]],
    ) -> None:
        self._staff = staff
        names = {it.author.name or "" for it in signatures}.union(name for _, name in accepted)
        self._roster = Roster(staff.values(), names)
        self._teams: dict[str, list[Signature]] = defaultdict(list)
        self._staff_on: dict[str, set[str]] = defaultdict(set)
        self._records: dict[str, set[str]] = defaultdict(set)
        """The publications that are surely each person's."""
        self._known_ids: set[tuple[str, str]] = set()
        claims = set(accepted)
        for signature in signatures:
            self._teams[signature.publication_id].append(signature)
            if (person := signature.person) and person in staff:
                self._credit(person, [signature.publication_id])
                self._known_ids.update((person, key[0]) for key in signature.author.keys[:1])
                claims.add((person, signature.author.name or ""))
        for profile in profiles:
            profile.compare(self._roster, self._records)
        self._profiles = [profile for profile in profiles if profile.candidates]
        self._claimants: dict[tuple[str, str], list[AuthorProfile]] = defaultdict(list)
        addresses = [(it.person, it.author.affiliation) for it in signatures if it.person]
        for profile in self._profiles:
            for person in (key for key in profile.candidates if profile.fit(key) >= Fit.INITIALS):
                self._claimants[person, profile.scheme].append(profile)
                addresses += ((person, it.author.affiliation) for it in profile.signatures)
                if not profile.namesakes(person):
                    claims.add((person, profile.name))
        self._forms = Forms(self._roster, claims)
        self._home = home_institution({(key, place) for key, place in addresses if key and place})
        self._circles: dict[str, set[object]] = {}

    def matches(self) -> Iterator[NameMatch]:
        """All the matches: first those beyond doubt, whose records then speak for the rest."""
        doubtful = []
        for profile in self._profiles:
            for person in profile.candidates:
                if doubts := self._doubts(profile, person):
                    doubtful.append((profile, person, doubts))
                else:
                    self._credit(person, profile.publications)
                    yield self._match(profile, person, self._at_home(profile), unambiguous=True)
        for profile, person, doubts in doubtful:
            if self._is_worth_a_look(profile, person, doubts):
                parts = (self._weigh(part, person, doubts) for part in profile.by_record())
                yield from filter(None, parts)

    def _doubts(self, profile: AuthorProfile, person: str) -> list[Evidence]:
        """The reasons against an author being this person, objections included."""
        doubts: list[Evidence] = []
        fit = profile.fit(person)
        if namesakes := profile.namesakes(person):
            doubts.append(("namesakes", {"ids": namesakes}))
        doubts += self._forms.against(profile.name, person) if fit > Fit.LOOSE else [_fit_said(fit)]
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

    def _rival_ids(self, profile: AuthorProfile, person: str) -> list[str]:
        """The other ids under the person's name, unless this one has most of the records."""
        if profile.scheme == "name":
            return []
        rivals = [it for it in self._claimants[person, profile.scheme] if it is not profile]
        if profile.fit(person) >= Fit.PARTIAL:
            rivals = [rival for rival in rivals if rival.fit(person) >= Fit.PARTIAL]
        if len(profile.signatures) >= _DOMINANT * sum(len(it.signatures) for it in rivals):
            return []
        return sorted(rival.subject.partition(":")[2] for rival in rivals)[:5]

    def _is_worth_a_look(self, profile: AuthorProfile, person: str, doubts: list[Evidence]) -> bool:
        """Whether a doubtful match is to be proposed at all.

        Initials that barely fit somebody who has other records are not, unless an address, a
        colleague or a co-author supports them.
        """
        fit = profile.fit(person)
        outsider = fit == Fit.INITIALS and any(code in _OF_OUTSIDERS for code, _ in doubts)
        vague = fit <= Fit.LOOSE and self._roster.is_vague(profile.name, person)
        if not (outsider or vague) or not self._records[person]:
            return True
        return any(self._support(part, person) for part in profile.by_record())

    def _weigh(
        self, profile: AuthorProfile, person: str, doubts: list[Evidence]
    ) -> NameMatch | None:
        """The match of an author with a person. None if the person is another of its authors."""
        fit, codes = profile.fit(person), {code for code, _ in doubts}
        if profile.publications <= self._records[person] and "namesakes" not in codes:
            return None
        support = self._support(profile, person)
        if fit <= Fit.LOOSE or (fit == Fit.INITIALS and codes & _AGAINST_INITIALS):
            answered = any(code == "coauthors" for code, _ in support)
            answered &= fit > Fit.LOOSE or self._roster.authors[profile.name].spelled_out
        else:
            answered = bool(support)
        sure = answered and not has_objection(doubts)
        return self._match(profile, person, [*support, *doubts], unambiguous=sure)

    def _support(self, profile: AuthorProfile, person: str) -> list[Evidence]:
        """The reasons for a match: the institution's address, shared co-authors, and colleagues."""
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
        return support

    def _match(
        self,
        profile: AuthorProfile,
        person: str,
        evidence: Sequence[Evidence],
        *,
        unambiguous: bool,
    ) -> NameMatch:
        fit = _fit_said(profile.fit(person))
        reasons = (fit, *(reason for reason in evidence if reason != fit))
        return NameMatch(
            profile.subject, person, profile.name, profile.publications, reasons, unambiguous
        )

    def _credit(self, person: str, publications: Iterable[str]) -> None:
        for key in publications:
            self._records[person].add(key)
            self._staff_on[key].add(person)

    def _places(self, profile: AuthorProfile) -> dict[bool | None, str]:
        """An address of the author's at the institution (True), and one elsewhere (False)."""
        addresses = sorted({it.author.affiliation or "" for it in profile.signatures})
        return {is_at(self._home, address): address for address in addresses} if self._home else {}

    def _at_home(self, profile: AuthorProfile) -> list[Evidence]:
        address = self._places(profile).get(True)
        return [("at_home", {"address": address[:200]})] if address else []

    def _circle(self, person: str) -> set[object]:
        """The co-authors of the records that are surely this person's."""
        if person not in self._circles:
            self._circles[person] = self._coauthors(self._records[person], but=())
        return self._circles[person]

    def _coauthors(self, publications: Iterable[str], but: Collection[Signature]) -> set[object]:
        """The other authors of these records, each by their id or else by their name's words."""
        teams = (team for key in publications if len(team := self._teams[key]) <= _LARGE_TEAM)
        authors = {signature.author for team in teams for signature in team}
        authors -= {signature.author for signature in but}
        names = self._roster.authors
        return {it.keys[0] if it.keys else frozenset(names[it.name or ""].words) for it in authors}


def _fit_said(fit: Fit) -> Evidence:
    return f"name_{fit.name.lower()}", {}
