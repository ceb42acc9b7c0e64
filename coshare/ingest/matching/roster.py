"""The staff's names, indexed so that each author is compared with a few people only."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator

from coshare.graph_store.model import Researcher
from coshare.ingest.matching.fitting import (
    Fit,
    Likeness,
    index_keys,
    likeness,
    of_readings,
    rearranged,
    stand_together,
)
from coshare.ingest.matching.names import Name, NameReading, parse_name
from coshare.ingest.matching.spellings import Spellings, respelt
from coshare.ingest.matching.words import core, is_east_asian

_CLEAR_MAJORITY = 0.9
_FEWEST_VOTES = 5
_COMMON_SURNAME = 5
"""A surname that comes with this many initials in an export is a common one there."""


class Roster:
    """Compares the staff with the names of one delivery's authors."""

    def __init__(self, staff: Iterable[Researcher], authors: Collection[str]) -> None:
        self._people = {it.id: parse_name(it.name, of_staff=True) for it in staff if it.name}
        self.authors = {written: parse_name(written) for written in authors}
        self._index: dict[tuple[str, str], list[str]] = defaultdict(list)
        for key, name in self._people.items():
            anywhere = {(it, other[0]) for it in name.words for other in name.words if other != it}
            for entry in index_keys(name) | anywhere:
                self._index[entry].append(key)
        self._near = {
            written: people for written, it in self.authors.items() if (people := self._sharing(it))
        }
        self._spellings = Spellings(word for it in self._people.values() for word in it.words)
        self._learn_readings()
        self._forms: dict[str, dict[str, list[Name]]] = defaultdict(lambda: defaultdict(list))
        """The authors' names by surname and first initial."""
        for name in self.authors.values():
            for surname, given, _ in name.readings[-1:]:
                self._forms["".join(surname)][given[0][0]].append(name)

    def fits(self, written: str) -> dict[str, Likeness]:
        """The people whom a name may denote: as it is written, or else in a near spelling."""
        name = self.authors[written]
        fits = {key: likeness(name, self._people[key]) for key in self._near.get(written, ())}
        if all(it.fit < Fit.INITIALS for it in fits.values()):
            for key, fit in self._otherwise_spelt(name):
                fits[key] = max(Likeness(fit), fits.get(key, Likeness()))
        return {key: it for key, it in fits.items() if it.fit}

    def likeness(self, written: str, person: str) -> Likeness:
        name = self._people.get(person)
        return likeness(self.authors[written], name) if name else Likeness()

    def is_common(self, written: str, person: str) -> bool:
        """Whether these initials could well be those of another author in the export."""
        for surname, given, _ in self.authors[written].readings[-1:]:
            by_initial = self._forms["".join(surname)]
            spelled = (name for name in by_initial[given[0][0]] if name.spelled_out)
            if any(likeness(name, self._people[person]).fit <= Fit.FAINT for name in spelled):
                return True
            return len(by_initial) >= _COMMON_SURNAME
        return False

    def is_vague(self, written: str, person: str) -> bool:
        """Whether a name is one word and one initial, and the person's has more to it."""
        name = self.authors[written]
        short = len(name.words) == 2 and not name.spelled_out
        return short and len(self._people[person].words) > 2

    def _sharing(self, name: Name) -> set[str]:
        """The people who share an index key with a name, and so may fit it."""
        return {key for entry in index_keys(name) for key in self._index.get(entry, ())}

    def _otherwise_spelt(self, name: Name) -> Iterator[tuple[str, Fit]]:
        """The people whom a name fits once some words are respelt, one at most being misspelt."""
        near = {word: others for word in name.words if (others := self._spellings.near(word))}
        for key in self._nearly_sharing(name) if near else ():
            person = self._people[key]
            changes = {
                word: max(others.keys() & person.words, key=lambda it: (others[it], it))
                for word, others in near.items()
                if word not in person.words and not others.keys().isdisjoint(person.words)
            }
            fits = sorted(near[word][other] for word, other in changes.items())
            plausible = fits and fits.count(Fit.FAINT) <= 1
            if plausible and likeness(respelt(name, changes), person).fit >= Fit.INITIALS:
                yield key, fits[0]

    def _nearly_sharing(self, name: Name) -> set[str]:
        """The people who would share an index key with a name in a near spelling."""
        near = self._spellings.near
        return {
            key
            for surname, given, _ in name.readings
            for initial in {it[0] for it in (given[0], *near(given[0]))}
            for word in core(surname)
            for form in (word, *near(word))
            for key in self._index.get((form, initial), ())
        }

    def _learn_readings(self) -> None:
        """Narrow down how to split each person's name, by the bylines that agree with it.

        A name that no byline settles gets the order of the list, surname first or last, if a clear
        majority of the others show one.
        """
        shown: dict[str, dict[NameReading, bool]] = defaultdict(dict)
        for written, people in self._near.items():
            for key in people:
                for reading, telling in _borne_out(self.authors[written], self._people[key]):
                    shown[key][reading] = telling or shown[key].get(reading, False)
        sure = {key: [it for it in found if found[it]] for key, found in shown.items()}
        orders = ({it.surname_first for it in sure[key] or shown[key]} for key in shown)
        votes = Counter(order.pop() for order in orders if order in ({True}, {False}))
        order, count = max(votes.items(), key=lambda vote: vote[1], default=(None, 0))
        settled = count >= max(_FEWEST_VOTES, _CLEAR_MAJORITY * votes.total())
        for key, name in self._people.items():
            if any(reading.surname_first is not None for reading in name.readings):
                usual = [it for it in name.readings if settled and it.surname_first == order]
                readings = sure.get(key) or usual or name.readings
                self._people[key] = name._replace(readings=tuple(readings))


def _borne_out(author: Name, person: Name) -> Iterator[tuple[NameReading, bool]]:
    """The readings of a person's name that an author's agrees with, and whether beyond chance.

    A whole name is beyond chance, and so is a surname of several words.
    """
    for theirs in author.readings:
        compound = len(core(theirs.surname)) > 1
        readings = list(person.readings)
        scrambled = len(theirs.surname + theirs.given) > 2 and not is_east_asian(person.words)
        is_new = all(ours.surname != theirs.surname for ours in readings)
        if scrambled and is_new and stand_together(theirs.surname, person):
            readings += filter(None, [rearranged(theirs, person)])
        for ours in readings:
            if (alike := of_readings(theirs, ours)).is_exact:
                if alike.fit == Fit.FULL or compound:
                    yield ours, True
                elif len(theirs.given) == len(ours.given):
                    yield ours, False
