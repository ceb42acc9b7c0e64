"""Find an export's authors on the staff list by their ids, unless the name beside one is another's.

Authors type their own ORCID, offices copy ids into the wrong row, and databases merge namesakes.

An id is not trusted beside a name that fits a colleague, or that its owner could not bear even by
marriage or as a short form. Nor is an ORCID beside a name that does not fit, if it also stands
beside one that does. But if most ids stand only beside names that are nobody's on the staff, the
list is taken to have pseudonyms, and the ids count.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from coshare.graph_store.model import Researcher, split_ids
from coshare.ingest.columns import AUTHOR_ID_COLUMNS
from coshare.ingest.matching.fitting import Fit, likeness
from coshare.ingest.matching.names import Name, is_latin, parse_name
from coshare.ingest.matching.roster import Roster
from coshare.ingest.matching.spellings import resembles
from coshare.ingest.problems import Findings, Place
from coshare.ingest.records.bylines import Author, Byline, Key
from coshare.ingest.tables.cells import CellError, author_id

_SHORTEST_SCOPUS_ID = 10


class MisusedId(NamedTuple):
    """The id of a member of staff, on a record where it does not stand beside their name."""

    source: str
    publication_id: str
    author: Author
    key: Key
    owner: str


def id_owners(staff: Iterable[Researcher]) -> dict[Key, list[str]]:
    """Who has each id. A person's own id counts as an author id if it has the form of one."""
    owners = defaultdict(list)
    for person in staff:
        owners["id", person.id].append(person.id)
        for scheme in AUTHOR_ID_COLUMNS:
            for key in split_ids(getattr(person, scheme) or as_author_id(scheme, person.id)):
                owners[scheme, key].append(person.id)
    return dict(owners)


def as_author_id(scheme: str, key: str) -> str | None:
    """The author id that this key is beyond doubt, as a staff number could not be one."""
    try:
        return author_id(scheme, key) if len(key) >= _SHORTEST_SCOPUS_ID else None
    except CellError:
        return None


class IdMatcher:
    """Looks up the authors of one delivery's bylines among the staff's ids."""

    def __init__(
        self, bylines: Sequence[Byline], staff: Mapping[str, Researcher], findings: Findings
    ) -> None:
        self._staff, self._findings = staff, findings
        self._owners = id_owners(staff.values())
        self._unpadded = defaultdict(list)
        for key in filter(str.isdecimal, staff):
            self._unpadded[key.lstrip("0")].append(key)
        self._reported: set[tuple[object, ...]] = set()
        self._at_odds = self._names_at_odds(bylines)

    def person(self, author: Author, source: str) -> str | None:
        """The owner of the author's surest id that the staff list has, and the name allows."""
        for key in author.keys:
            if (key, author.name) not in self._at_odds and (owner := self.owner(key, source)):
                return owner
        return None

    def misused(self, author: Author) -> Iterator[tuple[Key, str]]:
        """Each id of a member of staff that this author's name is at odds with, and its owner."""
        keys = (key for key in author.keys if (key, author.name) in self._at_odds)
        return ((key, self._owners[key][0]) for key in keys)

    def is_absent(self, person: str, byline: Byline) -> bool:
        """Whether a byline is whole, and has no name like this person's."""
        names = [author.name or "" for author in (*byline.authors, *byline.stray_names)]
        own = self._own_name(person)
        if own is None or byline.cut or not names or not all(map(self._is_comparable, names)):
            return False
        return not any(resembles(parse_name(name), own) for name in names)

    def owner(self, key: Key, source: str) -> str | None:
        """The member of staff who has this id. It is a problem if several have."""
        people = self._owners.get(key)
        if people is None:
            return self._with_zeros(key[1], source) if key[0] == "id" else None
        if len(people) > 1 and self._is_unreported(key):
            self._findings.problem(
                Place(source), "id_of_several", scheme=key[0], id=key[1], people=sorted(people)
            )
        return people[0]

    def _with_zeros(self, number: str, source: str) -> str | None:
        """The one staff number that this is, once a spreadsheet has dropped its leading zeros."""
        people = self._unpadded.get(number.lstrip("0"), ())
        if len(people) != 1:
            return None
        if self._is_unreported(source):
            self._findings.note(source, "zeros_restored", written=number, id=people[0])
        return people[0]

    def _names_at_odds(self, bylines: Sequence[Byline]) -> set[tuple[Key, str]]:
        """Each id of the staff with the names beside it that are not its owner's."""
        beside = defaultdict(set)
        for byline in bylines:
            for name, keys, _ in byline.authors:
                for key in keys:
                    if name and key in self._owners:
                        beside[key].add(name)
        unfit = {key: found for key, it in beside.items() if (found := self._unfit(key, it))}
        roster = Roster(self._staff.values() if unfit else (), set().union(*unfit.values()))
        at_odds, unlike = set(), set()
        for key, names in unfit.items():
            own = self._own_name(self._owners[key][0])
            for name in names:
                colleague = any(it.fit >= Fit.INITIALS for it in roster.fits(name).values())
                if colleague or (key[0] == "orcid" and names != beside[key]):
                    at_odds.add((key, name))
                elif own and not resembles(parse_name(name), own):
                    unlike.add((key, name))
        strangers = {key for key, _ in unlike if unfit[key] == beside[key]}
        if len(strangers) > max(1, len(beside) / 2):  # the staff list has pseudonyms
            self._findings.note("", "names_unlike", count=len(strangers))
            return at_odds
        return at_odds | unlike

    def _unfit(self, key: Key, names: Iterable[str]) -> set[str]:
        """Those of these names that can be compared with that of an id's owner, and do not fit."""
        written = self._staff[self._owners[key][0]].name or ""
        if not self._is_comparable(written):
            return set()
        own, comparable = parse_name(written, of_staff=True), filter(self._is_comparable, names)
        return {it for it in comparable if likeness(parse_name(it), own).fit <= Fit.FAINT}

    def _own_name(self, person: str) -> Name | None:
        """A person's name, or None unless it is a real one that a byline could be compared with."""
        written = self._staff[person].name or ""
        real = self._is_comparable(written) and not any(map(str.isdigit, written))
        return parse_name(written, of_staff=True) if real else None

    def _is_comparable(self, written: str) -> bool:
        return is_latin(written) and len(parse_name(written).words) > 1

    def _is_unreported(self, *subject: object) -> bool:
        """Whether this is the first time that it is asked about the subject."""
        known = subject in self._reported
        self._reported.add(subject)
        return not known
