"""Personal names, and how well an author's name fits that of a member of staff.

A name seldom says which of its words are the surname. Each way to split it is a `Reading`, and
two names fit as well as their best pair of readings.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

Words = tuple[str, ...]


class Fit(IntEnum):
    NONE = 0
    LOOSE = 1
    """Only a second surname or a second given name agrees, or the spelling differs."""
    INITIALS = 2
    PARTIAL = 3
    """The first given name and the first surname agree, and one name lacks some other words."""
    FULL = 4


class Reading(NamedTuple):
    surname: Words
    given: Words
    surname_first: bool | None = None
    """The order that had to be assumed, if any."""


class Name(NamedTuple):
    readings: tuple[Reading, ...]
    """For an author, the likeliest is the last."""
    words: Words
    """In alphabetical order."""

    @property
    def spelled_out(self) -> bool:
        """Whether it has a given name that is more than an initial."""
        return any(len(word) > 1 for reading in self.readings for word in reading.given[:1])


_PARTICLES = frozenset({
    "al", "bin", "da", "dal", "dall", "dalla", "das", "de", "degli", "dei", "del", "dell", "della",
    "delle", "dello", "den", "der", "di", "do", "dos", "du", "el", "la", "las", "le", "li", "lo",
    "los", "mac", "mc", "ten", "ter", "van", "von", "y",
})  # fmt: skip
_TITLES = re.compile(r"\b(prof(essor|\.?ssa)?|dr|dott(\.?ssa)?|jr|sr|phd|mrs?)\b\.?|\(.*?\)", re.I)
_WORD = re.compile(r"[^\W_]+")
_LETTERS = str.maketrans(
    dict.fromkeys("'’`\u00b4\u02bc", "")
    | {"ł": "l", "ø": "o", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"}  # noqa: RUF001
)
_UMLAUTS = str.maketrans(
    {"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe"}
    | {"Ä": "AE", "Ö": "OE", "Ü": "UE", "Å": "AA", "Ø": "OE"}
)
_MOST_WORDS = 10


@lru_cache(maxsize=1 << 16)
def plain_words(text: str) -> Words:
    """The words in lower case, without accents and apostrophes.

    >>> plain_words("D'Alfà-Bęta, Ł.")
    ('dalfa', 'beta', 'l')
    """
    text = text.casefold().translate(_LETTERS)
    if not text.isascii():
        decomposed = unicodedata.normalize("NFKD", text).translate(_LETTERS)
        text = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
    return tuple(_WORD.findall(text))


def parse_name(written: str, *, of_staff: bool = False) -> Name:
    """A staff list may put either part first. A byline puts the given names first, or marks them.

    >>> parse_name("Alfa Beta A.B.").readings
    (Reading(surname=('alfa', 'beta'), given=('a', 'b'), surname_first=None),)
    """
    text = _TITLES.sub(" ", written[:200]).strip(" ,")
    spellings = dict.fromkeys([text, text.translate(_UMLAUTS)])  # Müller is also Mueller
    readings = [reading for each in spellings for reading in _readings(each, of_staff)]
    return Name(tuple(dict.fromkeys(readings)), tuple(sorted(plain_words(text))))


def index_keys(name: Name) -> set[tuple[str, str]]:
    """Two names that fit share one of these: a form of the surname, with an initial."""
    return {
        (form, word[0])
        for surname, given, _ in name.readings
        for form in {"".join(surname), *_leading(surname), *_core(surname)[-1:]}
        for word in given
    }


def fit(author: Name, person: Name) -> Fit:
    """How well an author's name fits a person's.

    >>> person = parse_name("ALFA BETA MARIA JOSE", of_staff=True)
    >>> authors = map(parse_name, ("Alfa-Beta, María José", "Alfa, M.", "Alfa, Mara"))
    >>> [fit(author, person).name for author in authors]
    ['FULL', 'INITIALS', 'NONE']
    """
    best = max(
        (_fit(theirs, ours) for theirs in author.readings for ours in person.readings),
        default=Fit.NONE,
    )
    if best < Fit.FULL and author.words == person.words and author.spelled_out:
        # Databases often take the last word for the surname, or the two parts for each other.
        return Fit.FULL if len(author.words) > 2 else max(best, _swapped_fit(author, person))
    return best


def is_same_reading(one: Reading, other: Reading) -> bool:
    return _fit(one, other) == Fit.FULL


def _swapped_fit(author: Name, person: Name) -> Fit:
    marked = all(it.surname_first is None for it in (*author.readings, *person.readings))
    return Fit.LOOSE if marked or min(map(len, author.words)) == 1 else Fit.PARTIAL


def _readings(text: str, of_staff: bool) -> Iterator[Reading]:
    surname, comma, given = text.partition(",")
    tokens = text.split()
    if not 1 < len(plain_words(text)) <= _MOST_WORDS:
        return
    if comma and plain_words(given):
        marked = plain_words(surname), _given_words(given.split(), text)
        yield from () if of_staff else _rejoined(*marked)
        yield from _marked(*marked)
        return
    last = len(tokens)
    while last > 1 and _is_initials(tokens[last - 1], text, of_staff):
        last -= 1
    capitals = [token for token in tokens if token.isupper() and not _is_initials(token, "", True)]
    others = [token for token in tokens if token not in capitals]
    if last < len(tokens):
        before = plain_words(" ".join(tokens[:last]))
        if len(before) > 1 and of_staff:  # "Smith John A."
            yield from _splits(plain_words(text), surname_first=True)
        else:
            yield from _marked(before, _given_words(tokens[last:], text))
    elif capitals and others and not text.isupper() and (of_staff or len(capitals[0]) > 3):
        yield from _marked(plain_words(" ".join(capitals)), plain_words(" ".join(others)))
    else:
        words = _given_words(tokens[:1], text) + plain_words(" ".join(tokens[1:]))
        yield from _splits(words, surname_first=False)
        if of_staff:
            yield from _splits(words, surname_first=True)


def _marked(surname: Words, given: Words) -> Iterator[Reading]:
    while len(given) > 1 and given[-1] in _PARTICLES - {"y", "li", "bin", "di"}:
        surname, given = (given[-1], *surname), given[:-1]  # "Berg, Jan van der"
    if surname and given:
        yield Reading(surname, given)


def _rejoined(surname: Words, given: Words) -> Iterator[Reading]:
    """Databases often take the first of two surnames for a given name: "Beta, Anna Alfa"."""
    if len(given) > 1 and len(surname) == 1 and len(given[-1]) > 2:
        yield Reading((given[-1], *surname), given[:-1], surname_first=False)


def _splits(words: Words, *, surname_first: bool) -> Iterator[Reading]:
    for cut in range(1, len(words)):
        first, last = words[:cut], words[cut:]
        surname, given = (first, last) if surname_first else (last, first)
        splits_particle = len(words) > 2 and first[-1] in _PARTICLES and len(first[-1]) > 1
        opening = surname[1] if surname[0] == "o" and len(surname) > 1 else surname[0]  # "Ó Alfa"
        has_initial = any(len(word) == 1 and word != "y" for word in (opening, surname[-1]))
        if not splits_particle and not has_initial and len(_core(surname)) <= 3:
            yield Reading(surname, given, surname_first)


def _is_initials(token: str, name: str, of_staff: bool) -> bool:
    """Whether a token is initials: "A.", "A.-B." or, unless the byline is in capitals, "AB"."""
    words = plain_words(token)
    if words and all(len(word) == 1 and word.isalpha() for word in words):
        return True
    letters = "".join(words)
    run = token.isupper() and letters.isascii() and letters.isalpha() and len(letters) <= 3
    return run and not of_staff and (not name.isupper() or not set(letters) & set("aeiouy"))


def _given_words(tokens: Sequence[str], name: str) -> Words:
    return tuple(
        word
        for token in tokens
        for word in (
            "".join(plain_words(token)) if _is_initials(token, name, False) else plain_words(token)
        )
    )


def _core(words: Words) -> Words:
    return tuple(word for word in words if word not in _PARTICLES or len(word) == 1) or words


def _leading(surname: Words) -> list[str]:
    """The surname up to each of its words but the last, as one word."""
    ends = (at for at, word in enumerate(surname[:-1], 1) if word not in _PARTICLES)
    return ["".join(surname[:end]) for end in ends]


def _fit(author: Reading, person: Reading) -> Fit:
    surnames = _surname_fit(author.surname, person.surname)
    return surnames and min(surnames, _given_fit(author.given, person.given))


def _surname_fit(author: Words, person: Words) -> Fit:
    theirs, ours = "".join(author), "".join(person)
    if theirs == ours:
        return Fit.FULL
    if theirs in _leading(person):
        return Fit.PARTIAL
    shorter, longer = sorted((_core(author), _core(person)), key=len)
    if ours in _leading(author) or longer[-len(shorter) :] == shorter:
        return Fit.LOOSE
    return Fit.NONE


def _given_fit(author: Words, person: Words) -> Fit:
    if "".join(author) == "".join(person) and len(author[0]) > 1 and len(person[0]) > 1:
        return Fit.FULL
    author, person = _core(author), _core(person)
    if all(map(_agree, author, person)):
        return Fit.PARTIAL if len(author[0]) > 1 and len(person[0]) > 1 else Fit.INITIALS
    remaining = iter(person)
    if all(any(_agree(word, other) for other in remaining) for word in author):
        return Fit.LOOSE
    return Fit.NONE


def _agree(word: str, other: str) -> bool:
    return word == other or (1 in (len(word), len(other)) and word[0] == other[0])
