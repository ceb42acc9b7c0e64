"""Parse a personal name into the ways in which it can be read.

A name seldom says which of its words are the surname. Each way to split it is a `NameReading`.
Accents, hyphens, titles, degrees, the place of a particle and the dots of initials make no
difference. Other scripts are put into Latin letters, which suits Cyrillic and most Greek and
Chinese names, and not Japanese, Korean or Arabic ones.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from coshare.ingest.matching.titles import without_titles
from coshare.ingest.matching.words import PARTICLES, Words, core, is_east_asian, plain_words


class NameReading(NamedTuple):
    """One way to split a name's words into the surname and the given names."""

    surname: Words
    given: Words
    surname_first: bool | None = None
    """The order that had to be assumed. None if a comma, capitals or initials showed it."""


class Name(NamedTuple):
    """A parsed name: its plain words, and every reading of them."""

    readings: tuple[NameReading, ...]
    """The possible readings. For an author, the last is the likeliest."""
    words: Words
    """The words in the order in which they are written."""

    @property
    def spelled_out(self) -> bool:
        """Whether it has a given name that is more than an initial."""
        return any(len(word) > 1 for reading in self.readings for word in reading.given[:1])


_UMLAUTS = str.maketrans(
    {"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe", "đ": "dj"}
    | {"Ä": "AE", "Ö": "OE", "Ü": "UE", "Å": "AA", "Ø": "OE", "Đ": "Dj"}
)
_PINYIN_U = re.compile(r"\b([LN])(v|yu)(?![a-df-z])", re.IGNORECASE)
_DUTCH_ARTICLE = re.compile(r"\b(van|in|op|aan|uit|voor) ?['’]t\b", re.IGNORECASE)
_LONG_INITIAL = re.compile(r"\b(Y[aeou]|[CKPSTZ]h|Ts|Dj|Chr|Wm)\.")
_CHILD_OF = re.compile(r" (a/[lpk]|[sd]/o|binti|binte|bte|bt|bin|bint)\.?(?=,| |$)", re.IGNORECASE)
_MOST_WORDS = 10


@lru_cache(maxsize=1 << 14)
def parse_name(written: str, *, of_staff: bool = False) -> Name:
    """The readings of a name.

    A staff list, which `of_staff` stands for, may put either part first. A byline puts the given
    names first, unless a comma, capitals or initials mark the surname.

    >>> parse_name("Alfa Beta A.B.").readings
    (NameReading(surname=('alfa', 'beta'), given=('a', 'b'), surname_first=None),)
    """
    text = unicodedata.normalize("NFC", written[:200])
    if not is_latin(text):
        text, of_staff = _romanised(text), True
    text = _tidied(without_titles(text))
    # Müller is also Mueller, and databases write Lü as Lv or Lyu.
    spellings = dict.fromkeys([_PINYIN_U.sub(_as_u, text), text.translate(_UMLAUTS), text])
    readings = [reading for each in spellings for reading in _readings(each, of_staff)]
    return Name(tuple(dict.fromkeys(readings)), plain_words(text))


def is_latin(text: str) -> bool:
    return text.isascii() or all(word.isascii() for word in plain_words(text))


def _romanised(text: str) -> str:
    """The name in Latin letters, with a word for each Chinese character."""
    from anyascii import anyascii

    return re.sub("(?<=[a-z])(?=[A-Z])", " ", anyascii(text))


def _as_u(found: re.Match[str]) -> str:
    """Lü for "Lv", but not for the initials "LV"."""
    return found[0] if found[0].isupper() and not found.string.isupper() else found[1] + "ü"


def _tidied(text: str) -> str:
    """The name with the Dutch "'t" written out, "Yu." cut to "Y.", and no word for "child of"."""
    if "." in text and not is_east_asian(plain_words(text)):
        text = _LONG_INITIAL.sub(lambda found: f"{found[0][0]}.", text)
    text = _DUTCH_ARTICLE.sub(r"\1 het", text)
    if _CHILD_OF.search(text) and not is_east_asian(plain_words(text)):
        shorter = _CHILD_OF.sub("", text)
        return shorter if len(plain_words(shorter)) > 1 else text
    return text


def _readings(text: str, of_staff: bool) -> Iterator[NameReading]:
    surname, comma, given = text.partition(",")
    if not 1 < len(plain_words(text)) <= _MOST_WORDS:
        return
    if comma and plain_words(given):
        marked = plain_words(surname), _spelt(given.split(), text)
        yield from () if of_staff else _rejoined(*marked)
        yield from _marked(*marked)
    elif of_staff:
        yield from _staff_readings(text.split(), text)
    else:
        yield from _byline_readings(text.split(), text)


def _byline_readings(tokens: Sequence[str], text: str) -> Iterator[NameReading]:
    """The readings of an author's name that has no comma."""
    last = len(tokens)
    while last > 1 and _is_initials(tokens[last - 1], text):
        last -= 1
    capitals = _in_capitals(tokens, text)
    if last < len(tokens):
        yield from _marked(plain_words(" ".join(tokens[:last])), _spelt(tokens[last:], text))
    elif capitals and len(capitals[0]) > 3:
        yield from _by_capitals(tokens, capitals)
    else:
        yield from _splits(_spelt(tokens[:1], text) + plain_words(" ".join(tokens[1:])), False)


def _staff_readings(tokens: Sequence[str], text: str) -> Iterator[NameReading]:
    """The readings of a staff list's name that has no comma, with either part first.

    The "NG" of "Anna NG" may be a surname or initials, so it is read both ways.
    """
    words = plain_words(text)
    before = plain_words(" ".join(tokens[:-1]))
    if _is_dotted(tokens[-1]) and len(tokens) > 1:
        yield from _marked(before, words[1:]) if len(before) == 1 else _splits(words, True)
    elif capitals := _in_capitals(tokens, text):
        yield from _by_capitals(tokens, capitals)
    else:
        yield from (*_splits(words, False), *_splits(words, True))
    if len(tokens) > 1 and not is_east_asian(words):
        if _may_be_initials(tokens[-1], text):
            yield from _splits((*before, *words[-1]), True)
        elif _may_be_initials(tokens[0], text) and not text.isupper():
            yield from _splits((*words[0], *words[1:]), False)


def _in_capitals(tokens: Sequence[str], text: str) -> list[str]:
    """The words that capitals mark as the surname."""
    return [] if text.isupper() else [it for it in tokens if it.isupper() and not _is_dotted(it)]


def _by_capitals(tokens: Sequence[str], capitals: Sequence[str]) -> Iterator[NameReading]:
    others = (token for token in tokens if token not in capitals)
    return _marked(plain_words(" ".join(capitals)), plain_words(" ".join(others)))


def _marked(surname: Words, given: Words) -> Iterator[NameReading]:
    """The reading of a name whose parts are known, with particles moved: "Berg, Jan van der"."""
    movable = () if is_east_asian(surname + given) else PARTICLES - {"y", "li", "bin", "di"}
    while len(given) > 1 and given[-1] in movable:
        surname, given = (given[-1], *surname), given[:-1]
    if surname and given:
        yield NameReading(surname, given)


def _rejoined(surname: Words, given: Words) -> Iterator[NameReading]:
    """The reading that undoes a database's taking a surname for a given name: "Beta, Anna Alfa"."""
    if (
        len(given) > 1
        and len(surname) == 1
        and len(given[-1]) > 2
        and not is_east_asian(surname + given)
    ):
        yield NameReading((given[-1], *surname), given[:-1], surname_first=False)


def _splits(words: Words, surname_first: bool) -> Iterator[NameReading]:
    """The readings from each plausible cut of these words, in the given order.

    A surname has at most three words besides particles, and an East Asian one has one.
    """
    syllables = is_east_asian(words)
    for cut in range(1, len(words)):
        first, last = words[:cut], words[cut:]
        surname, given = (first, last) if surname_first else (last, first)
        if syllables:
            yield from [NameReading(surname, given, surname_first)] if len(surname) == 1 else ()
            continue
        splits_particle = len(words) > 2 and first[-1] in PARTICLES and len(first[-1]) > 1
        opening = surname[1] if surname[0] == "o" and len(surname) > 1 else surname[0]  # "Ó Alfa"
        has_initial = any(len(word) == 1 and word != "y" for word in (opening, surname[-1]))
        if not splits_particle and not has_initial and len(core(surname)) <= 3:
            for reading in (
                _marked(surname, given) if surname_first else [NameReading(surname, given)]
            ):
                yield reading._replace(surname_first=surname_first)


def _is_dotted(token: str) -> bool:
    """Whether a token is single letters, as "A" and "A.-B." are."""
    words = plain_words(token)
    return bool(words) and all(len(word) == 1 and word.isalpha() for word in words)


def _is_run(token: str) -> bool:
    """Whether a token is up to three capitals, as initials without dots are."""
    letters = "".join(plain_words(token))
    return token.isupper() and letters.isascii() and letters.isalpha() and len(letters) <= 3


def _is_initials(token: str, name: str) -> bool:
    """Whether a token is initials: "A.", "A.-B." or, unless the name is in capitals, "AB"."""
    if _is_dotted(token):
        return True
    return _is_run(token) and not (name.isupper() and set(token) & set("AEIOUY"))


def _may_be_initials(token: str, name: str) -> bool:
    undotted = _is_run(token) and len(plain_words(token)) == 1 and len(token) > 1
    return undotted and (_is_initials(token, name) or len(token) == len(name.split()) == 2)


def _spelt(tokens: Sequence[str], name: str) -> Words:
    """The words of given names, with each initial as a word of its own."""
    return tuple(
        word
        for token in tokens
        for word in (
            "".join(plain_words(token)) if _is_initials(token, name) else plain_words(token)
        )
    )
