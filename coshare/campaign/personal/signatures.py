"""Which of the authors in the exports' bylines one person is."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from coshare.campaign.personal.mentions import name_key
from coshare.campaign.personal.survey import StoreContents
from coshare.graph_store.matches import Match
from coshare.graph_store.model import Researcher, merged_ids
from coshare.ingest.basis import SPELT, credited
from coshare.ingest.derivation.authors import IN_FORCE
from coshare.ingest.matching.by_id import id_owners
from coshare.ingest.matching.evidence import in_general, subject_of
from coshare.ingest.matching.fitting import Fit, likeness
from coshare.ingest.matching.names import parse_name
from coshare.ingest.matching.words import Words, plain_words
from coshare.ingest.records.bylines import Author, Key

_REJECTED, _OPEN, _HOLDS = range(3)
"""How strongly a match ties an author to a researcher."""


def author_called(subject: str, name: str | None = None) -> Author:
    """The author behind a match's subject, or behind a line of `Signers`."""
    scheme, _, rest = in_general(subject).partition(":")
    is_name = scheme in ("name", SPELT)
    return Author(name or rest.title()) if is_name else Author(name, ((scheme, rest),))


class Signatures:
    """The authors in bylines who are one person.

    An author is theirs by an author id, by a match, or by a name that fits nobody else. Initials
    count only on the person's own products. An author who may as well be a colleague is not theirs,
    and neither is one whom the office has rejected as them.
    """

    def __init__(
        self,
        survey: StoreContents,
        ids: Collection[str],
        records: Collection[Researcher],
        known: Collection[Author] = (),
    ) -> None:
        """Search a store's bylines. For somebody with no record, it starts from those `known`."""
        present = (it for it in survey.graph.researchers.values() if it.id not in ids)
        self._other_keys = set(id_owners(present))
        self.keys: set[Key] = {*id_owners(records), *(key for it in known for key in it.keys)}
        """Their ids of every scheme: those of their records, and those beside their name."""
        self.keys -= self._other_keys
        self.spellings: set[str] = set()
        self.found: set[tuple[str, Author]] = set()
        """The authors who are this person, each with the id of the record that they signed."""
        self.subjects: set[str] = set()
        """What matches call those authors, where it never means anybody else."""
        self._beside_id: set[tuple[str, Words]] = set()
        """By record: the spellings beside their id, which `Signers` keeps apart from it."""
        self._names = {it.name for it in records if it.name}
        self._names.update(it.name for it in known if it.name and is_whole(it.name))
        self._words = {word for name in self._names for word in plain_words(name)}
        self._schemes = {scheme for scheme, _ in self.keys}
        others = [it for it in survey.meant_records() if it.id not in ids and it.name]
        self._has_namesake = not set(map(name_key, self._names)).isdisjoint(
            name_key(it.name or "") for it in others
        )
        self._merged = merged_ids(survey.graph.publications.values())
        self._read_authorships(survey, ids, others)
        self._read_matches(survey, ids)
        if ids or known:
            self._gather(set(authors_of(survey)))

    def is_theirs(self, author: Author, publication_id: str) -> bool:
        """Whether an author in the byline of a record is this person."""
        if not self.keys.isdisjoint(author.keys):
            return True
        if not author.keys and (publication_id, name_key(author.name or "")) in self._beside_id:
            return True
        paper = self._merged.get(publication_id, publication_id)
        is_alike = not self._words.isdisjoint(plain_words(author.name or ""))
        if not (is_alike or paper in self._claimed) or self._other_keys.intersection(author.keys):
            return False
        subject = subject_of(author)
        if (verdict := self._claimed.get(paper, {}).get(subject)) is not None:
            return verdict
        if not is_alike or subject in self._rejected:
            return False
        fit = _fit(author, self._names)
        if paper in self._coauthors:
            return fit >= Fit.INITIALS and fit > _fit(author, self._coauthors[paper])
        has_other_id = any(scheme in self._schemes for scheme, _ in author.keys)
        return fit == Fit.FULL and not (self._has_namesake or has_other_id)

    def _read_authorships(
        self, survey: StoreContents, ids: Collection[str], others: Iterable[Researcher]
    ) -> None:
        names, merged = defaultdict(set), self._merged
        for person in others:
            names[person.id].add(person.name or "")
        self._coauthors: dict[str, set[str]] = {
            merged.get(key, key): set() for person, key in survey.authorships if person in ids
        }
        """By each of their products: the names of the colleagues who wrote it too."""
        for person_id, key in survey.authorships:
            if (paper := merged.get(key, key)) in self._coauthors:
                self._coauthors[paper] |= names[person_id]

    def _read_matches(self, survey: StoreContents, ids: Collection[str]) -> None:
        verdicts = {(it.subject, it.candidate): it.status for it in survey.graph.office.verdicts}

        def weight(match: Match) -> int:
            general = verdicts.get((in_general(match.subject), match.candidate), match.status)
            status = verdicts.get((match.subject, match.candidate), general)
            return _REJECTED if status == "rejected" else _HOLDS if status in IN_FORCE else _OPEN

        self._rejected = {
            subject for (subject, key), it in verdicts.items() if key in ids and it == "rejected"
        }
        weights: dict[tuple[str, str], list[int]] = defaultdict(lambda: [_REJECTED, _REJECTED])
        for match in (it for it in survey.matches if it.kind == "author"):
            for key in credited(match):
                both = weights[self._merged.get(key, key), in_general(match.subject)]
                both[match.candidate in ids] = max(both[match.candidate in ids], weight(match))
        self._claimed: dict[str, dict[str, bool]] = {}
        """By product and author: whether the person has the strongest match, where any has one."""
        for (paper, subject), (others, own) in weights.items():
            if (
                own > _REJECTED
                or others == _HOLDS
                or self._words.intersection(plain_words(subject))
            ):
                self._claimed.setdefault(paper, {})[subject] = own > others

    def _gather(self, authors: Collection[tuple[str, Author]]) -> None:
        """Find the person's authors. An id beside their name finds more, until none is new."""
        while True:
            self.found = {(key, it) for key, it in authors if self.is_theirs(it, key)}
            keys = {key for _, it in self.found for key in it.keys} - self._other_keys
            beside = {(key, name_key(it.name)) for key, it in self.found if it.keys and it.name}
            if keys <= self.keys and beside <= self._beside_id:
                break
            self._beside_id |= beside
            self.keys |= keys
        self.spellings = {it.name for _, it in self.found if it.name}
        strangers = {it for key, it in authors if (key, it) not in self.found}
        self.subjects = {subject_of(it) for _, it in self.found} - set(map(subject_of, strangers))
        self.subjects.update(map(":".join, self.keys))


def is_whole(name: str) -> bool:
    """Whether a name is more than a surname and initials."""
    return sum(len(word) > 1 for word in name_key(name)) > 1


def authors_called(survey: StoreContents, called: str) -> set[Author]:
    """The authors in bylines who have this author id, or else this whole name."""
    authors = {it for _, it in authors_of(survey)}
    wanted, name = called.rpartition("/")[2].upper(), name_key(called)
    by_id = {it for it in authors if any(key.upper() == wanted for _, key in it.keys)}
    by_name = (it for it in authors if it.name and name_key(it.name) == name)
    return by_id or (set(by_name) if is_whole(called) else set())


def authors_of(survey: StoreContents) -> Iterator[tuple[str, Author]]:
    """Every author that the store has, with the id of their record."""
    for byline in survey.bylines:
        yield from ((byline.publication_id, it) for it in (*byline.authors, *byline.stray_names))
    for key, subjects in survey.signers:
        yield from ((key, author_called(it)) for it in subjects.split("\n") if it)
    for match in (it for it in survey.matches if it.kind == "author"):
        yield from ((key, author_called(match.subject, match.name)) for key in credited(match))


def _fit(author: Author, names: Iterable[str]) -> Fit:
    written = parse_name(author.name or "")
    fits = (likeness(written, parse_name(it, of_staff=True)).fit for it in names)
    return max(fits, default=Fit.NONE)
