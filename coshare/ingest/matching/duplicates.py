"""Tell the records of one paper: surely so by a DOI or an id, or likely so by the title.

A DOI alone is not enough, since the chapters of a book may all bear the book's. Records that share
one are:

    one paper     with the same title, with a subtitle missing, or as an article in two languages
    two papers    with other titles, as chapters from one source or under the office's own ids
    proposed      in any other case, unless more than `_MOST_PAIRED` works bear the DOI

Records with the same title, within `_YEARS_APART`, are proposed if they share an author on the
staff or the title is long. Titles are compared folded and without markup, and also by the original
that Scopus adds in brackets.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations, pairwise
from urllib.parse import unquote

from coshare.graph_store.model import Publication
from coshare.ingest.folding import fold
from coshare.ingest.matching.evidence import Evidence
from coshare.ingest.records.notices import unmarked

_DOI_PREFIX = re.compile(r"^((https?://)?(dx\.|www\.)?doi\.org/|doi:? ?)")
_DOI = re.compile(r"\b10\.[\d.]{1,30}/.")
_OF_A_BOOK = re.compile(
    r"chapter|capitolo|book|libro|volume|incollection|entry|voce|prefa[cz]", re.IGNORECASE
)
_OF_A_MEETING = re.compile(r"conferen|proceeding|convegno|abstract", re.IGNORECASE)
_SUBTITLE = re.compile(
    r"(?:[:.?!] | [-\u2013] |—| [(\[])(?!(?i:parte?|vol|volume|chapter)\b|\d|[IVX]+\b)"
)
_MARKUP = re.compile(r"<[^<>]{1,80}>")
# The ids of the large databases and those that we make up, in the order of preference.
_SCHEMES = tuple(
    map(
        re.compile,
        (
            r"2-s2\.0-\d+",
            r"WOS:\w+",
            r"W\d+",
            r"pub\.\d+",
            r"(\d{3}-){4}\w{3}",
            r"PMID:\d+",
            r"10\.\d+/.+",
            r"T[\da-f]{12}",
        ),
    )
)
_MOST_COMPARED = 200
"""Past this many works under one DOI, a record is compared with the last of them only."""
_TELLING_TITLE = 25
"""A title of this many letters is seldom given to two works."""
_SHORTEST_TITLE = 15
"""A title of fewer letters, such as "Introduction", is no reason to propose a pair."""
_MOST_PAIRED = 6
"""The largest group in which every pair is proposed."""
_YEARS_APART = 2


def bare_doi(doi: str) -> str:
    """The form in which DOIs are compared.

    >>> bare_doi("https://doi.org/10.1000/ABC"), bare_doi("doi:10.1000/abc")
    ('10.1000/abc', '10.1000/abc')
    """
    return _DOI_PREFIX.sub("", unquote(doi).lower())


def is_doi(bare: str) -> bool:
    """A column of DOIs also holds remarks, such as "in press"."""
    return _DOI.search(bare) is not None


def titles_differ(title: str | None, other: str | None) -> bool:
    """Whether two titles are both given, and are those of different works."""
    return bool(title and other) and not _alike(title, other)


def may_share_doi(publication_type: str | None) -> bool:
    """Whether a record of this type may bear the DOI of a whole book or a conference."""
    return any(kind.search(publication_type or "") for kind in (_OF_A_BOOK, _OF_A_MEETING))


def id_rank(key: str) -> int:
    """The rank of an id: 0 for the institution's own, and a higher one for each database."""
    return next((rank for rank, scheme in enumerate(_SCHEMES, 1) if scheme.fullmatch(key)), 0)


def by_doi(publications: Iterable[Publication]) -> dict[str, list[Publication]]:
    """The publications that have each DOI, by its bare form."""
    groups = defaultdict(list)
    for publication in publications:
        if publication.doi and is_doi(doi := bare_doi(publication.doi)):
            groups[doi].append(publication)
    return dict(groups)


def works(sharing: Sequence[Publication]) -> list[list[Publication]]:
    """Split the publications that share a DOI into works, which their titles tell apart."""
    found: list[list[Publication]] = []
    # The longest title leads, so that "Tides" cannot join "Tides: 1" to "Tides: 2".
    for publication in sorted(sharing, key=lambda it: (-len(it.title or ""), it.id)):
        compared = found if len(found) <= _MOST_COMPARED else found[-1:]
        work = next((it for it in compared if _alike(publication.title, it[0].title)), None)
        if work is None:
            found.append([publication])
        else:
            work.append(publication)
    one_from_each = len({id_rank(publication.id) for publication in sharing}) == len(sharing)
    types = [it.type for it in sharing if it.type]
    if one_from_each and types and not any(map(may_share_doi, types)):
        return [list(sharing)]  # an article, whose title one of the databases has translated
    return found


def maybe_same(sharing: Sequence[Publication]) -> Iterator[tuple[Publication, Publication]]:
    """The pairs among the records of one DOI that may be one work.

    Other titles may be translations, unless one source lists them as the parts of a book.
    """
    found = works(sharing)
    yield from ((work[0], other) for work in found for other in work[1:])
    leaders = [work[0] for work in found]
    for pair in combinations(leaders, 2) if len(leaders) <= _MOST_PAIRED else ():
        one_source = id_rank(pair[0].id) == id_rank(pair[1].id)
        parts = (may_share_doi(it.type) if it.type else not id_rank(it.id) for it in pair)
        if not (one_source and all(parts)):
            yield pair


def surely_same(one: Publication, other: Publication) -> bool:
    """Whether two records that `works` puts together are one. Chapters need the same title."""
    if not _bare_titles(one.title).isdisjoint(_bare_titles(other.title)):
        return True
    if may_share_doi(one.type) or may_share_doi(other.type):
        of_a_book = any(_OF_A_BOOK.search(it.type or "") for it in (one, other))
        return not of_a_book and _lacks_subtitle(one.title, other.title)
    if titles_differ(one.title, other.title):
        return bool(one.type and other.type)  # a list without types is typed by hand, DOIs too
    return bool(one.title and other.title) or id_rank(one.id) != id_rank(other.id)


def same_titles(publications: Iterable[Publication]) -> Iterator[tuple[Publication, Publication]]:
    """The pairs with one title and close years. In a large group only neighbours are paired."""
    groups = defaultdict(list)
    for publication in (it for it in publications if it.title):
        for title in _titles(publication.title):
            if len(title) >= _SHORTEST_TITLE:
                groups[title].append(publication)
    for group in (group for group in groups.values() if len(group) > 1):
        group.sort(key=lambda publication: publication.id)
        few = len(group) <= _MOST_PAIRED
        for one, other in combinations(group, 2) if few else pairwise(group):
            if not (one.year and other.year) or abs(one.year - other.year) <= _YEARS_APART:
                yield one, other


def likeness(one: Publication, other: Publication, shared_authors: int) -> list[Evidence]:
    """The evidence that two records are one paper, or none if that is not worth a look."""
    evidence: list[Evidence] = []
    dois = by_doi((one, other))
    titles = set(_titles(one.title)).intersection(_titles(other.title))
    if any(len(sharing) == 2 for sharing in dois.values()):
        evidence.append(("same_doi", {"doi": min(dois)}))
    elif not shared_authors and max(map(len, titles), default=0) < 2 * _TELLING_TITLE:
        return []
    if titles:
        evidence.append(("same_title", {}))
    elif titles_differ(one.title, other.title):
        evidence.append(("other_title", {}))
    if shared_authors:
        evidence.append(("same_authors", {"count": shared_authors}))
    if len(dois) > 1:
        evidence.append(("other_doi", {}))
    for column in ("year", "type", "score"):
        first, second = getattr(one, column), getattr(other, column)
        if None not in (first, second) and first != second:
            evidence.append((f"other_{column}", {"first": first, "second": second}))
    return evidence


def _titles(title: str | None) -> list[str]:
    """The folded forms of a title. Scopus gives two, as "a translation; [the original]"."""
    if not title:
        return []
    if "<" not in title and "; [" not in title:
        return list(filter(None, [fold(title)]))
    parts = _MARKUP.sub("", title).split("; [")
    return list(dict.fromkeys(filter(None, map(fold, parts))))


@lru_cache(maxsize=1 << 12)
def _bare_titles(title: str | None) -> frozenset[str]:
    """The forms of a title without the mark that a retracted paper gets, which keeps its DOI."""
    return frozenset(_titles(title and unmarked(title)))


def _lacks_subtitle(title: str | None, other: str | None) -> bool:
    """Whether either title is the other without its subtitle."""
    return any(
        fold(_SUBTITLE.split(_MARKUP.sub("", longer or ""), maxsplit=1)[0]) in _bare_titles(shorter)
        for shorter, longer in ((title, other), (other, title))
    )


def _alike(written: str | None, other_written: str | None) -> bool:
    """Whether two titles may be one work's.

    This allows for a missing title, a subtitle or a misprint, but not for "Part 1" and "Part 2".
    """
    titles, others = _bare_titles(written), _bare_titles(other_written)
    if not (written and other_written) or not titles.isdisjoint(others):
        return True
    if _lacks_subtitle(written, other_written):
        return True
    from rapidfuzz.fuzz import ratio

    return any(
        re.findall(r"\d+", title) == re.findall(r"\d+", other)
        and title.rstrip("ivx") != other.rstrip("ivx")
        and (
            ratio(title[:200], other[:200]) > 95
            or (min(len(title), len(other)) > _TELLING_TITLE and _one_extends(title, other))
        )
        for title in titles
        for other in others
    )


def _one_extends(title: str, other: str) -> bool:
    return title.startswith(other) or other.startswith(title)
