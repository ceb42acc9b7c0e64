"""Tell how well an author's name fits that of a member of staff, by their best two readings.

For the person ALFEZ BETEZ JUAN CARLOS:

    FULL      Alfez-Betez, Juan Carlos; Betez, Juan Carlos Alfez
    PARTIAL   Alfez, Juan C.
    INITIALS  Alfez-Betez J.C.
    LOOSE     Betez, Juan
    FAINT     Betez Alfez, Juan Carlos

Other transliterations and wrong letters are left to `spellings`.
"""

from collections import Counter
from enum import IntEnum
from typing import NamedTuple

from coshare.ingest.matching.names import Name, NameReading
from coshare.ingest.matching.words import PARTICLES, Words, core, is_east_asian, is_syllable


class Fit(IntEnum):
    """How well two names agree. The greater is the better."""

    NONE = 0
    FAINT = 1
    """The name may as well be another: other syllables, a short form, or a wrong letter."""
    LOOSE = 2
    """Only a second surname or given name agrees, or the order or the transliteration differs."""
    INITIALS = 3
    PARTIAL = 4
    """The first given name and the first surname agree, and one name lacks some other words."""
    FULL = 5


class Likeness(NamedTuple):
    """A fit, with two tie-breakers. Of two likenesses, the greater is the better."""

    fit: Fit = Fit.NONE
    adds_nothing: bool = True
    """Whether the person's name accounts for all the author's given names and initials."""
    whole_surname: bool = True

    @property
    def is_exact(self) -> bool:
        """Whether the author's name is the person's, but for given names that are cut short."""
        return self.fit >= Fit.INITIALS and self.adds_nothing and self.whole_surname


def likeness(author: Name, person: Name) -> Likeness:
    """How well an author's name fits a person's.

    >>> from coshare.ingest.matching.names import parse_name
    >>> person = parse_name("ALFA BETA MARIA JOSE", of_staff=True)
    >>> authors = map(parse_name, ("Alfa-Beta, María José", "Alfa, M.", "Alfa, Mara"))
    >>> [likeness(author, person).fit.name for author in authors]
    ['FULL', 'INITIALS', 'NONE']
    """
    best = max(
        (of_readings(theirs, ours) for theirs in author.readings for ours in person.readings),
        default=Likeness(),
    )
    if best.fit < Fit.FULL and author.spelled_out and sorted(author.words) == sorted(person.words):
        # Databases often take the last word for the surname, or the two parts for each other.
        return max(best, Likeness(_reordered_fit(author, person)))
    if best.fit:
        return best
    if author.words and "".join(author.words) in _run_together(person):
        return Likeness(Fit.LOOSE)
    scattered = any(rearranged(reading, person) for reading in author.readings)
    return Likeness(Fit.LOOSE if scattered else Fit.NONE)


def of_readings(author: NameReading, person: NameReading) -> Likeness:
    """The likeness of two readings: the worse of the surnames' and the given names' fits."""
    if not (surnames := _surname_fit(author.surname, person.surname)):
        return Likeness()
    if not (given := _given_fit(author, person)):
        return Likeness()
    return Likeness(min(surnames, given), not _added(author, person), surnames == Fit.FULL)


def rearranged(author: NameReading, person: Name) -> NameReading | None:
    """The person's name under the author's surname, if its other words then fit the given names.

    >>> from coshare.ingest.matching.names import parse_name
    >>> rearranged(NameReading(("alfa", "beta"), ("a",)), parse_name("BETA ANNA ALFA")).given
    ('anna',)
    """
    words = person.words
    if any(words.count(it) < author.surname.count(it) for it in core(author.surname)):
        return None
    end = max(at for at, word in enumerate(words) if word in author.surname)
    for order in (words, words[end:] + words[:end]):
        others = tuple((Counter(order) - Counter(author.surname)).elements())
        if _is_among(core(author.given), others):
            return NameReading(author.surname, others)
    return None


def stand_together(words: Words, name: Name) -> bool:
    """Whether the words follow each other in a name, whose end leads round to its beginning.

    Moving a surname to the front keeps that order. "Beta Alfa, Juan" is not "Alfa Beta, Juan".
    """
    ring = name.words * 2
    return any(ring[at : at + len(words)] == words for at in range(len(name.words)))


def index_keys(name: Name) -> set[tuple[str, str]]:
    """The keys under which to index a name, of which any two names that fit share one.

    Most are a form of the surname with an initial.
    """
    keys = {
        (form, word[0])
        for surname, given, _ in name.readings
        for form in {"".join(surname), *_leading(surname), *core(surname)[-1:]}
        for word in given
    }
    return keys | {(form, "") for form in (*_run_together(name), "".join(sorted(name.words)))}


def _run_together(name: Name) -> tuple[str, str]:
    return "".join(name.words), "".join(reversed(name.words))


def _reordered_fit(author: Name, person: Name) -> Fit:
    """The fit of two names that have the same words in another order."""
    marked = all(it.surname_first is None for it in (*author.readings, *person.readings))
    if len(author.words) > 2:
        return Fit.FULL if stand_together(author.words, person) else Fit.FAINT
    return Fit.LOOSE if marked or min(map(len, author.words)) == 1 else Fit.PARTIAL


def _leading(surname: Words) -> list[str]:
    """The surname up to each of its words but the last, as one word."""
    ends = (at for at, word in enumerate(surname[:-1], 1) if word not in PARTICLES)
    return ["".join(surname[:end]) for end in ends]


def _surname_fit(author: Words, person: Words) -> Fit:
    theirs, ours = "".join(author), "".join(person)
    if theirs == ours:
        return Fit.FULL
    if theirs in _leading(person):
        return Fit.PARTIAL
    shorter, longer = sorted((core(author), core(person)), key=len)
    if ours in _leading(author) or longer[-len(shorter) :] == shorter:
        return Fit.LOOSE
    return Fit.NONE


def _given_fit(author: NameReading, person: NameReading) -> Fit:
    spelled = len(author.given[0]) > 1 and len(person.given[0]) > 1
    if spelled and "".join(author.given) == "".join(person.given):
        return Fit.FULL
    theirs, ours = _given_names(author), _given_names(person)
    if all(map(_agree, theirs, ours)):
        fit = Fit.PARTIAL if len(theirs[0]) > 1 and len(ours[0]) > 1 else Fit.INITIALS
    else:
        fit = Fit.LOOSE if _is_among(theirs, ours) else _short_form_fit(author, person)
    return min(fit, Fit.FAINT) if spelled and _other_syllables(author, person) else fit


def _short_form_fit(author: NameReading, person: NameReading) -> Fit:
    """`FAINT` if one given name is short for the other, and otherwise `NONE`.

    Chris may be Christopher, but Wei is not Weimin, nor Daniel Daniela.
    """
    shorter, longer = sorted((author.given[0], person.given[0]), key=len)
    is_short = 3 <= len(shorter) < len(longer) - 1 and longer.startswith(shorter)
    return Fit.FAINT if is_short and not is_east_asian((*author.surname, shorter)) else Fit.NONE


def _given_names(reading: NameReading) -> Words:
    return reading.given if _has_syllables(reading) else core(reading.given)


def _has_syllables(reading: NameReading) -> bool:
    """Whether the surname and the first given name are each one syllable."""
    return is_syllable(reading.surname[0]) and is_syllable(reading.given[0])


def _other_syllables(author: NameReading, person: NameReading) -> bool:
    """Whether given names differ as Wei and Wei-Min do. A second syllable is no middle name."""
    if not (_has_syllables(author) and _has_syllables(person)):
        return False
    shorter, longer = sorted((_syllables(author.given), _syllables(person.given)), key=len)
    return any(map(is_syllable, longer[len(shorter) :]))


def _syllables(given: Words) -> list[str]:
    """The syllables and initials among given names, without a Western name beside them."""
    return [word for word in given if len(word) == 1 or is_syllable(word)]


def _added(author: NameReading, person: NameReading) -> bool:
    """Whether the author has more given names. The M of "Qiu, W.-M." is in "Weimin" already."""
    more = _given_names(author)[len(_given_names(person)) :]
    if "".join(author.given) == "".join(person.given):
        return False
    inside = person.given[-1][2:] if is_syllable(person.surname[0]) else ""
    rest = {word[0] for word in person.surname if word not in author.surname}
    return any(word not in inside and word not in rest for word in more)


def _is_among(some: Words, words: Words) -> bool:
    """Whether these names or initials are among the words, in the same order."""
    remaining = iter(words)
    return all(any(_agree(word, other) for other in remaining) for word in some)


def _agree(word: str, other: str) -> bool:
    """Whether two words are the same, or one is the other's initial."""
    return word == other or (1 in (len(word), len(other)) and word[0] == other[0])
