"""Where free text, such as a note or a file's name, names one person and nobody else."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from coshare.assessment.logins import as_login
from coshare.ingest.matching.titles import without_titles
from coshare.ingest.matching.words import PARTICLES, Words, plain_words

_WORD = re.compile(r"(?:[^\W_]|[\u0300-\u036f])++(?:['’](?!s\b)(?:[^\W_]|[\u0300-\u036f])++)*+")
_TOKEN = re.compile(r"""[^\s,;:()\[\]<>"“”«»]+""")
_SHORTEST_WORD, _SHORTEST_CODE, _SHORTEST_MIXED_CODE = 4, 6, 4

Span = tuple[int, int]


class Naming(NamedTuple):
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
    """Finds a whole name in any order, a byline's `spellings` of it, and a code that is not short.

    With `by_word` it also finds one capitalised word of a name, such as the surname. Whatever
    could as well mean one of the `others` is passed over.

    >>> own, others = Naming(["Mario Alfani"], ["R1", "R007"]), Naming(["Mario Betani"], [])
    >>> Mentions(own, others, by_word=True).replaced("ALFANI MARIO, R007, Alfani; R1, Mario", "X")
    'X, X, X; R1, Mario'
    """

    def __init__(
        self, own: Naming, others: Naming, spellings: Collection[str] = (), *, by_word: bool = False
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
        self._words = words - taken - PARTICLES if by_word else set()
        self._codes = set(filter(_is_telling, map(as_login, own.codes))) - self._other_codes

    def is_name(self, text: str) -> bool:
        """Whether a text is just their name, and no namesake's."""
        return name_key(text) in self._whole

    def replaced(self, text: str, by: str) -> str:
        parts, done = [], 0
        for start, end in sorted({*self._name_spans(text), *self._code_spans(text)}):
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
