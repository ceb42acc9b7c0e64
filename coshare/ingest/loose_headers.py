"""Recognise headers that are none of a column's usual names, but have the same words in any order.

Such a header, as "Published Year" or "DOI link", is a last resort. It counts only where no other
stands for the column.
"""

import re
from collections.abc import Mapping, Sequence
from functools import cache

from coshare.ingest.folding import fold

# For each column: its phrases, the best first, and the words that add nothing to any of them.
_PHRASES: Mapping[str, tuple[str, str]] = {
    "year": (
        "publication year, issue year, publication date, issue date, cover date, publication on",
        "first original",
    ),
    "doi": (
        "doi, digital object identifier, doi digital object identifier",
        "link url number article item output publication prodotto",
    ),
    "title": (
        "document title, item title, paper title, primary title, product title, "
        "publication title, contribution title, contribution title in original language",
        "",
    ),
    "authors": ("authors, contributors, creators", "all list names elenco lista"),
    "name": ("last first name, surname forename, surname first name, staff member", ""),
    "score": ("quality rating, quality score, quality grade", ""),
    "sector": (
        "ssd nuovo, ssd attuale, ssd, settore nuovo, settore, settore scientifico disciplinare, "
        "ssd vecchio, gsd nuovo, gsd",
        "codice cod sigla appartenenza afferenza inquadramento docente",
    ),
}
_IDLE = frozenset({"of", "the", "and", "di", "del", "della", "e"})
_SAME_WORDS = {
    **dict.fromkeys(("published", "pub", "publ", "pubblicazione", "pubbl"), "publication"),
    "anno": "year",
    "data": "date",
    "issued": "issue",
    "titolo": "title",
    "autori": "authors",
    "dois": "doi",
    "identifiers": "identifier",
    "prodotto": "product",
    "forenames": "forename",
}
_BETWEEN_WORDS = re.compile(r"[\W\d_]|(?<=[a-z])(?=[A-Z])")
_DOT_OF_AN_ACRONYM = re.compile(r"(?<=\b\w)\.(?=\w\b)")


def loose_columns(header: Sequence[str]) -> dict[str, int]:
    """For each column that some header describes, the position of the one that does it best.

    >>> loose_columns(["Cod. S.S.D. (vecchio)", "Codice Nuovo Ssd", "YearPublished", "Born year"])
    {'year': 2, 'sector': 1}
    """
    headers, found = [_words(name[:200]) for name in header], {}
    for column, (phrases, idle) in _vocabulary().items():
        said = [words - idle for words in headers]
        if phrase := next((it for it in phrases if it in said), None):
            found[column] = said.index(phrase)
    return found


@cache
def _vocabulary() -> Mapping[str, tuple[list[frozenset[str]], frozenset[str]]]:
    return {
        column: ([_words(phrase) for phrase in phrases.split(",")], _words(idle))
        for column, (phrases, idle) in _PHRASES.items()
    }


def _words(text: str) -> frozenset[str]:
    words = map(fold, _BETWEEN_WORDS.split(_DOT_OF_AN_ACRONYM.sub("", text)))
    return frozenset(_SAME_WORDS.get(word, word) for word in words if word) - _IDLE
