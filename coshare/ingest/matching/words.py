"""The words of a name: as they are compared, and as they sound in any transliteration."""

import re
import unicodedata
from functools import lru_cache

Words = tuple[str, ...]

PARTICLES = frozenset({
    "aan", "af", "al", "av", "bin", "da", "dal", "dall", "dalla", "das", "de", "degli", "dei",
    "del", "dell", "della", "delle", "dello", "den", "der", "di", "do", "dos", "du", "el", "het",
    "ibn", "in", "la", "las", "le", "li", "lo", "los", "mac", "mc", "op", "te", "ten", "ter", "uit",
    "van", "vom", "von", "voor", "y", "zu", "zum", "zur",
})  # fmt: skip
_ALSO_SYLLABLES = frozenset({"bin", "di", "in", "li", "te"})

_WORD = re.compile(r"[^\W_]+")
_LETTERS = str.maketrans(
    dict.fromkeys("'’`\u00b4\u02bc", "")
    | {"ł": "l", "ø": "o", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"}  # noqa: RUF001
)
_SYLLABLE = re.compile(r"[^aeiou]{0,3}[aeiouy]{1,3}(ng?|nh|ch|[chklmprtw])?|[ln]v|ng|park|s?[ao]hn")
_SOUNDS = {
    "shch": "s", "tsch": "c", "tch": "c", "sch": "s", "dzh": "d", "dj": "d", "ch": "c", "cz": "c",
    "sh": "s", "sz": "s", "kh": "h", "ph": "f", "th": "t", "ck": "c", "ks": "x", "ou": "u",
    "oo": "u", "oy": "u", "ee": "i", "ye": "e", "k": "c", "q": "c", "w": "v", "j": "i", "y": "i",
}  # fmt: skip
_SOUND = re.compile("|".join(_SOUNDS))
_DOUBLED = re.compile(r"(.)\1+")
_SILENT_H = re.compile("(?<=o)h(?![aeiou])")
_SAME_NAMES = {
    **dict.fromkeys(("mohammad", "muhammad", "muhammed", "mohamad", "mohd"), "mohamed"),
    "andy": "andrew", "betty": "elizabeth", "bill": "william", "dave": "david", "dick": "richard",
    "jack": "john", "jenny": "jennifer", "jimmy": "james", "kate": "katherine", "mike": "michael",
    "nick": "nicholas", "peggy": "margaret", "steve": "stephen", "tony": "anthony", "bob": "robert",
    "jim": "james", "joe": "joseph", "liz": "elizabeth", "sue": "susan", "tom": "thomas",
}  # fmt: skip
"""Forms of one given name that do not sound alike."""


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


def core(words: Words) -> Words:
    """The words without particles, unless nothing else is there."""
    return tuple(word for word in words if word not in PARTICLES or len(word) == 1) or words


def is_syllable(word: str) -> bool:
    """Whether a word could be one syllable of a Chinese, Korean or Vietnamese name.

    >>> [is_syllable(word) for word in ("xiao", "hyung", "w", "mario", "john")]
    [True, True, False, False, False]
    """
    return len(word) > 1 and _SYLLABLE.fullmatch(word) is not None


def is_east_asian(words: Words) -> bool:
    """Whether every word of a name could be a Chinese, Korean or Vietnamese syllable.

    Only the particle tells "Jan de Wit" from such a name.
    """
    return all(map(is_syllable, words)) and PARTICLES.intersection(words) <= _ALSO_SYLLABLES


def sound(word: str) -> str:
    """A key that the usual transliterations of a word share, and a name with its nickname.

    >>> {sound(word) for word in ("yuri", "yuriy", "iurii", "jurij")}
    {'iuri'}
    """
    word = _SILENT_H.sub("", _SAME_NAMES.get(word, word))
    return _DOUBLED.sub(r"\1", _SOUND.sub(lambda found: _SOUNDS[found[0]], word))
