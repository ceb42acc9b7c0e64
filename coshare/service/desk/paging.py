"""Long lists, a page at a time, and searching them."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from coshare.ingest.matching.duplicates import bare_doi, is_doi

Item = TypeVar("Item")

PAGE_SIZE = 50


@dataclass(frozen=True)
class ListPage(Generic[Item]):
    """One page of a list: its `items`, its `number` among the `pages`, and the list's `count`."""

    items: Sequence[Item]
    number: int
    pages: int
    first: int
    """The place of the first item in the whole list, from 1."""
    count: int

    @property
    def last(self) -> int:
        return self.first + len(self.items) - 1


def paged(items: Sequence[Item], number: int, size: int = PAGE_SIZE) -> ListPage[Item]:
    """One page of a list. A number past the end gives the last, since lists shrink.

    >>> paged("abcde", 9, size=2)
    ListPage(items='e', number=3, pages=3, first=5, count=5)
    """
    pages = max(1, -(-len(items) // size))
    number = min(max(number, 1), pages)
    start = (number - 1) * size
    return ListPage(items[start : start + size], number, pages, start + 1, len(items))


def searchable(*parts: object) -> str:
    """The parts as one text for a search to compare: without capitals and accents."""
    text = " ".join(str(part) for part in parts if part is not None).casefold()
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


class WordSearch:
    """Finds the texts that hold every word of a query, in any order. A DOI may be a URL.

    >>> WordSearch("rossi NICOLO").finds(searchable("Nicolò Rossi", "Physics"))
    True
    >>> WordSearch("https://doi.org/10.1000%2FAB").finds(searchable("10.1000/ab"))
    True
    """

    def __init__(self, query: str) -> None:
        self._words = [
            bare_doi(word) if is_doi(bare_doi(word)) else word for word in searchable(query).split()
        ]

    def finds(self, text: str) -> bool:
        return all(word in text for word in self._words)
