"""Tell the institution's own address from others, though nobody says which it is."""

import re
from collections import Counter
from collections.abc import Iterable

from coshare.ingest.matching.words import plain_words

_INSTITUTION = re.compile(r"univ|pol[iy]te|colleg|s?cuola|school|in?stitut|inst\b|hochschule", re.I)
_COMMON_WORDS = re.compile(r"(univ|stud|degli$|dell?a?$|di$|of$|the$)")
_PART = re.compile(r"(school|scuola|college|faculty) (of|di) ", re.I)
_FEWEST_PEOPLE = 3
"""The people who must give another name of the institution, besides `_LEAST_SHARE` of them all."""
_LEAST_SHARE = 0.1


def institutions(affiliation: str) -> set[frozenset[str]]:
    """The telling words of each institution in an address.

    >>> institutions("Dept Phys, Univ Alfa") == institutions("Università degli Studi di Alfa")
    True
    """
    parts = [it for it in re.split("[,;]", affiliation[:1000]) if _INSTITUTION.search(it)]
    parts = [part for part in parts if not _PART.search(part)] or parts
    return {
        words
        for part in parts
        if (words := frozenset(it for it in plain_words(part) if not _COMMON_WORDS.match(it)))
    }


def home_institution(affiliations: Iterable[tuple[str, str]]) -> list[frozenset[str]]:
    """The names of the home institution, if most people among these (person, address) agree on one.

    Those that many others give are taken for the same institution in another language.
    """
    given = {(person, it) for person, address in affiliations for it in institutions(address)}
    people = len({person for person, _ in given})
    ranked = Counter(institution for _, institution in given).most_common()
    if not ranked or 2 * ranked[0][1] <= people:
        return []
    enough = min(ranked[0][1], max(_FEWEST_PEOPLE, _LEAST_SHARE * people))
    return [institution for institution, count in ranked if count >= enough]


def is_at(home: Iterable[frozenset[str]], affiliation: str) -> bool | None:
    """Whether an address is at the institution. None if it names no institution."""
    named = institutions(affiliation)
    return any(name <= words for name in home for words in named) if named else None
