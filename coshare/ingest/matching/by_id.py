"""Find an export's authors on the staff list by their ids."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from coshare.graph_store.model import Researcher
from coshare.ingest.columns import AUTHOR_ID_COLUMNS
from coshare.ingest.matching.names import fit, parse_name
from coshare.ingest.problems import Findings, Place
from coshare.ingest.records.bylines import Author, Byline, Key
from coshare.ingest.records.rows import split_ids
from coshare.ingest.tables.cells import CellError, author_id

_SHORTEST_SCOPUS_ID = 10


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
    def __init__(
        self, bylines: Sequence[Byline], staff: Mapping[str, Researcher], findings: Findings
    ) -> None:
        self._staff, self._findings = staff, findings
        self._owners = id_owners(staff.values())
        self._unpadded = defaultdict(list)
        for key in filter(str.isdecimal, staff):
            self._unpadded[key.lstrip("0")].append(key)
        self._reported: set[tuple[object, ...]] = set()
        self._misused = self._misused_orcids(bylines)

    def person(self, author: Author, source: str) -> str | None:
        """The owner of the author's surest id that the staff list has."""
        for key in author.keys:
            if (key, author.name) in self._misused:
                person = self._owners[key][0]
                if self._is_news(key, author.name):
                    self._findings.note(
                        source, "orcid_misused", orcid=key[1], name=author.name, id=person
                    )
            elif owner := self.owner(key, source):
                return owner
        return None

    def owner(self, key: Key, source: str) -> str | None:
        people = self._owners.get(key)
        if people is None:
            return self._with_zeros(key[1], source) if key[0] == "id" else None
        if len(people) > 1 and self._is_news(key):
            self._findings.problem(
                Place(source), "id_of_several", scheme=key[0], id=key[1], people=sorted(people)
            )
        return people[0]

    def _with_zeros(self, number: str, source: str) -> str | None:
        """The one staff number that this is, once a spreadsheet has dropped its leading zeros."""
        people = self._unpadded.get(number.lstrip("0"), ())
        if len(people) != 1:
            return None
        if self._is_news(source):
            self._findings.note(source, "zeros_restored", written=number, id=people[0])
        return people[0]

    def _misused_orcids(self, bylines: Sequence[Byline]) -> set[tuple[Key, str | None]]:
        """ORCIDs are typed by hand. One that stands beside its owner's name belongs to no other."""
        names = defaultdict(set)
        for byline in bylines:
            for name, keys, _ in byline.authors:
                if name and keys and keys[-1][0] == "orcid" and keys[-1] in self._owners:
                    names[keys[-1]].add(name)
        misused: set[tuple[Key, str | None]] = set()
        for key, written in names.items():
            if len(written) > 1 and (own := self._staff[self._owners[key][0]].name):
                owner = parse_name(own, of_staff=True)
                others = {name for name in written if not fit(parse_name(name), owner)}
                misused.update((key, name) for name in others if others != written)
        return misused

    def _is_news(self, *subject: object) -> bool:
        known = subject in self._reported
        self._reported.add(subject)
        return not known
