"""The staff's names, indexed so that each author is compared with a few people only."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping

from coshare.graph_store.model import Researcher
from coshare.ingest.matching.names import (
    Fit,
    Name,
    Reading,
    fit,
    index_keys,
    is_same_reading,
    parse_name,
)

_CLEAR_MAJORITY = 0.9
_FEWEST_VOTES = 5
_COMMON_SURNAME = 5
"""A surname that comes with this many initials in an export is a common one there."""


class Roster:
    """Compares the staff with the names of one delivery's authors."""

    def __init__(self, staff: Iterable[Researcher], authors: Collection[str]) -> None:
        self._people = {it.id: parse_name(it.name, of_staff=True) for it in staff if it.name}
        self.authors = {written: parse_name(written) for written in authors}
        self._keys = {written: (*index_keys(it), it.words) for written, it in self.authors.items()}
        self._learn_readings(self._neighbours())
        self._near = self._neighbours()
        self._forms: dict[str, dict[str, list[Name]]] = defaultdict(lambda: defaultdict(list))
        """The authors' names by surname and first initial."""
        for name in self.authors.values():
            for surname, given, _ in name.readings[-1:]:
                self._forms["".join(surname)][given[0][0]].append(name)

    def fits(self, written: str) -> dict[str, Fit]:
        """The people whom a name may denote."""
        name = self.authors[written]
        fits = ((key, fit(name, self._people[key])) for key in self._near.get(written, ()))
        return {key: grade for key, grade in fits if grade}

    def is_common(self, written: str, person: str) -> bool:
        """Whether these initials could well be those of another author in the export."""
        for surname, given, _ in self.authors[written].readings[-1:]:
            by_initial = self._forms["".join(surname)]
            spelled = (name for name in by_initial[given[0][0]] if name.spelled_out)
            if any(not fit(name, self._people[person]) for name in spelled):
                return True
            return len(by_initial) >= _COMMON_SURNAME
        return False

    def misspelt(self, people: Collection[str]) -> Mapping[str, set[str]]:
        """For each author's name, those of these people whose name it is but for one letter."""
        from rapidfuzz.distance import OSA

        by_word = defaultdict(list)
        for key in self._people.keys() & people:
            for rest, word in _each_word_apart(self._people[key]):
                by_word[rest].append((word, key))
        found = defaultdict(set)
        for written, name in self.authors.items() if by_word else ():
            for rest, word in _each_word_apart(name):
                for other, key in by_word.get(rest, ()):
                    # Mario is not Maria.
                    if word[-1] == other[-1] and OSA.distance(word, other, score_cutoff=1) == 1:
                        found[written].add(key)
        return found

    def _neighbours(self) -> dict[str, set[str]]:
        """For each author's name, the people with whom it shares a key of the index."""
        index: dict[object, list[str]] = defaultdict(list)
        for key, name in self._people.items():
            for entry in (*index_keys(name), name.words):
                index[entry].append(key)
        return {
            written: people
            for written, entries in self._keys.items()
            if (people := {key for entry in entries for key in index.get(entry, ())})
        }

    def _learn_readings(self, neighbours: Mapping[str, set[str]]) -> None:
        """An author's full name shows how to split a person's, and many show the list's order."""
        shown: dict[str, set[Reading]] = defaultdict(set)
        for written, people in neighbours.items():
            author = self.authors[written]
            for key in people:
                person = self._people[key]
                same = {
                    ours
                    for ours in person.readings
                    if any(is_same_reading(theirs, ours) for theirs in author.readings)
                }
                if not same and author.words == person.words and len(author.words) > 2:
                    same = {it for it in author.readings if it.surname_first is None}
                shown[key] |= same
        orders = ({reading.surname_first for reading in readings} for readings in shown.values())
        votes = Counter(order.pop() for order in orders if order in ({True}, {False}))
        order, count = max(votes.items(), key=lambda vote: vote[1], default=(None, 0))
        settled = count >= max(_FEWEST_VOTES, _CLEAR_MAJORITY * votes.total())
        for key, name in self._people.items():
            if name.readings and name.readings[0].surname_first is not None:
                usual = [it for it in name.readings if settled and it.surname_first == order]
                self._people[key] = name._replace(
                    readings=tuple(shown[key] or usual or name.readings)
                )


def _each_word_apart(name: Name) -> list[tuple[tuple[str, ...], str]]:
    """Each long word of a name that is spelled out, after the other words."""
    words = name.words if name.spelled_out else ()
    return [
        ((*words[:at], *words[at + 1 :]), word)
        for at, word in enumerate(words)
        if len(word) > 4 and not re.search(r"\d", word)
    ]
