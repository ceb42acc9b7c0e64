"""Find the words of the staff's names that an author's name may have spelt another way."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache

from coshare.ingest.matching.fitting import Fit, likeness
from coshare.ingest.matching.names import Name
from coshare.ingest.matching.words import Words, core, is_east_asian, sound

_SHORTEST_SOUNDED = 4
_SHORTEST_MISSPELT = 5
"""The shortest word that may have a wrong letter. Shorter ones are too often another name."""


class Spellings:
    """An index of words by their sound, and by what is left of that without any one letter."""

    def __init__(self, words: Iterable[str]) -> None:
        self._index: dict[str, list[str]] = defaultdict(list)
        for word in sorted(set(words)):
            for key in _keys(word):
                self._index[key].append(word)
        self.near = cache(self._near)

    def _near(self, word: str) -> dict[str, Fit]:
        """The other spellings of a word, each with the best fit that it allows."""
        others = {other for key in _keys(word) for other in self._index.get(key, ())} - {word}
        return {other: fit for other in sorted(others) if (fit := spelling_fit(word, other))}


def spelling_fit(word: str, other: str) -> Fit:
    """The best fit that two spellings of a word allow.

    It is `LOOSE` for two transliterations or a common English nickname, and `FAINT` for one wrong
    letter. A final vowel must agree: Mario is not Maria.

    >>> [spelling_fit("mohamed", other).name for other in ("muhammad", "mohaned", "mohamea")]
    ['LOOSE', 'FAINT', 'NONE']
    """
    from rapidfuzz.distance import OSA

    heard, other_heard = sound(word), sound(other)
    if heard == other_heard:
        return Fit.LOOSE
    long_enough = min(len(word), len(other)) >= _SHORTEST_MISSPELT
    same_ending = heard[-1] == other_heard[-1] or not {heard[-1], other_heard[-1]} & set("aeiou")
    close = long_enough and same_ending and OSA.distance(heard, other_heard, score_cutoff=1) == 1
    return Fit.FAINT if close else Fit.NONE


def resembles(author: Name, person: Name) -> bool:
    """Whether one person could bear both names, allowing for a marriage, a short form or a slip.

    >>> from coshare.ingest.matching.names import parse_name
    >>> names = map(parse_name, ("Beta, Michael", "Alfa, Mike", "Alfa, Anna", "Omega, Peter"))
    >>> [resembles(name, parse_name("Alfa, Michael")) for name in names]
    [True, True, False, False]
    """
    if likeness(author, person).fit:
        return True
    ours = core(person.words)
    shared = {
        word
        for word in core(author.words)
        if len(word) > 1 and any(word == other or spelling_fit(word, other) for other in ours)
    }
    given = [word for reading in author.readings[-1:] for word in reading.given]
    if not shared or not given or not shared.isdisjoint(given):
        return bool(shared) and not is_east_asian(author.words)  # these keep their surnames
    rest = [word for word in ours if word not in shared]
    return any(
        it.startswith(other[:2]) or other.startswith(it[:2]) for it in given for other in rest
    )


def respelt(name: Name, words: Mapping[str, str]) -> Name:
    """The name with some of its words replaced."""

    def replaced(part: Words) -> Words:
        return tuple(words.get(word, word) for word in part)

    readings = (
        it._replace(surname=replaced(it.surname), given=replaced(it.given)) for it in name.readings
    )
    return Name(tuple(readings), replaced(name.words))


def _keys(word: str) -> Iterator[str]:
    heard = sound(word)
    if max(len(word), len(heard)) >= _SHORTEST_SOUNDED and word.isalpha():
        yield heard
        if len(word) >= _SHORTEST_MISSPELT:
            yield from {heard[:at] + heard[at + 1 :] for at in range(len(heard))}
