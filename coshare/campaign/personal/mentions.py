"""Where free text, such as a note or a file's name, names one person and nobody else."""

import re
from collections.abc import Collection, Iterator
from itertools import permutations
from typing import NamedTuple

from coshare.assessment.logins import as_login
from coshare.ingest.matching.titles import without_titles
from coshare.ingest.matching.words import PARTICLES, Words, plain_words

_WORD = re.compile(r"(?:[^\W_]|[\u0300-\u036f])++(?:['’](?!s\b)(?:[^\W_]|[\u0300-\u036f])++)*+")
_TOKEN = re.compile(r"""[^\s,;:()\[\]<>"“”«»]+""")
_FILE = re.compile(
    r"[^\s,;:\"“«]\.(?:csv|tsv|txt|xls[xm]?|ods|jsonl?|xml|bib|ris|zip|gz|pdf|docx?)\b", re.I
)
_LETTERS = re.compile(r"(?:[^\W\d_]|[\u0300-\u036f])+")
_CAPITAL = re.compile(r"(?<=[^A-Z])(?=[A-Z])|(?=[A-Z][a-z])")
_SHORTEST_INNER_WORD, _MOST_JOINED = 6, 4
_SHORTEST_WORD, _SHORTEST_CODE, _SHORTEST_MIXED_CODE = 4, 6, 4

Span = tuple[int, int]


class NamesAndCodes(NamedTuple):
    """What one person, or everybody else, may be called in a text."""

    names: Collection[str]
    codes: Collection[str]
    """Ids, author ids and logins."""


def name_key(name: str) -> Words:
    """What stays of a name whatever its order, accents, letter case and titles.

    >>> name_key("Prof. Nicolò D'Alfa") == name_key("DALFA, NICOLO")
    True
    """
    return tuple(sorted(plain_words(without_titles(name) or name)))


class Mentions:
    """Finds the places where a text names one person.

    It finds a whole name in any order, a byline's `spellings` of it, and a code of at least six
    characters, or of four with both letters and digits. It also finds one word of a name, such as
    the surname, of at least four letters: if capitalised, and in a file's name in any case or
    joined to others. Whatever could as well mean one of the `others` is passed over.

    >>> own = NamesAndCodes(["Mario Alfani"], ["R1", "R007"])
    >>> others = NamesAndCodes(["Mario Betani"], [])
    >>> Mentions(own, others).replaced("ALFANI MARIO, R007, Alfani; R1, Mario", "X")
    'X, X, X; R1, Mario'
    """

    def __init__(
        self, own: NamesAndCodes, others: NamesAndCodes, spellings: Collection[str] = ()
    ) -> None:
        self._other_names = set(map(name_key, others.names))
        self._other_codes = set(map(as_login, others.codes))
        taken = {word for name in self._other_names for word in name}
        self._whole = set(map(name_key, own.names)) - self._other_names - {()}
        spelt = {
            key
            for key in map(name_key, spellings)
            if taken.isdisjoint(word for word in key if len(word) > 1)
        }
        self._names = {key for key in self._whole | spelt if len(key) > 1}
        words = {word for key in self._whole for word in key if len(word) >= _SHORTEST_WORD}
        self._words = words - taken - PARTICLES
        short = (key for key in self._whole if 1 < len(key) <= _MOST_JOINED)
        self._joined = {"".join(it) for key in short for it in permutations(key)} - taken
        self._inner = {
            word: [it for it in taken if word in it]
            for word in self._words
            if len(word) >= _SHORTEST_INNER_WORD
        }
        """The words that are found inside others, each with other people's that contain it."""
        self._codes = set(filter(_is_telling, map(as_login, own.codes))) - self._other_codes

    def is_name(self, text: str) -> bool:
        """Whether a text is just the person's name, and no namesake's."""
        return name_key(text) in self._whole

    def replaced(self, text: str, by: str, *, is_file: bool = False) -> str:
        """The text with `by` in place of each mention.

        `is_file` says that all of the text names files, with or without their extensions.
        """
        parts, done = [], 0
        spans = {*self._name_spans(text), *self._code_spans(text), *self._file_spans(text, is_file)}
        for start, end in sorted(spans):
            parts += [text[done:start], by] if start >= done else []
            done = max(done, end)
        return "".join([*parts, text[done:]])

    def _name_spans(self, text: str) -> Iterator[Span]:
        found = list(_WORD.finditer(text))
        words = ["".join(plain_words(it[0])) for it in found]

        def key(start: int, end: int) -> Words:
            return tuple(sorted(words[max(start, 0) : end]))

        for at, word in enumerate(found):
            if words[at] in self._words and word[0][0].isupper():
                yield word.span()
            for end in {at + len(name) for name in self._names}:
                is_name = end <= len(words) and key(at, end) in self._names
                if is_name and self._other_names.isdisjoint((key(at - 1, end), key(at, end + 1))):
                    yield word.start(), found[end - 1].end()

    def _file_spans(self, text: str, is_file: bool) -> Iterator[Span]:
        for token in _TOKEN.finditer(text):
            if is_file or _FILE.search(token[0]):
                runs = _LETTERS.finditer(text, *token.span())
                yield from (it.span() for it in runs if self._is_in(it[0]))

    def _is_in(self, letters: str) -> bool:
        """Whether the person is named in letters that nothing parts, such as "StaffRossi"."""
        plain, *parts = ("".join(plain_words(it)) for it in (letters, *_CAPITAL.split(letters)))
        if plain in self._joined or not self._words.isdisjoint((plain, *parts)):
            return True
        return any(
            word in plain and not any(it in plain for it in longer)
            for word, longer in self._inner.items()
        )

    def _code_spans(self, text: str) -> Iterator[Span]:
        for token in _TOKEN.finditer(text):
            lower = as_login(token[0])
            for code in () if lower.strip(".'!?") in self._other_codes else self._codes:
                start = lower.find(code)
                while start >= 0:
                    end = start + len(code)
                    if not (lower[start - 1 : start].isalnum() or lower[end : end + 1].isalnum()):
                        yield token.start() + start, token.start() + end
                    start = lower.find(code, end)


def _is_telling(code: str) -> bool:
    """Whether a code would hardly be in a sentence by chance, as "1", "R1" or "2024" may."""
    is_mixed = any(map(str.isdigit, code)) and any(map(str.isalpha, code))
    return len(code) >= (_SHORTEST_MIXED_CODE if is_mixed else _SHORTEST_CODE)
