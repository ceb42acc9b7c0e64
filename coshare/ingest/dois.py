"""Publications that share a DOI: one product entered twice, or the chapters of one book."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from difflib import SequenceMatcher
from urllib.parse import unquote

from coshare.graph_store.model import Publication
from coshare.ingest.problems import Findings
from coshare.ingest.vocabulary import fold
from coshare.text import counted, listed, quoted

_PREFIX = re.compile(r"^((https?://)?(dx\.|www\.)?doi\.org/|doi:? ?)")
_MOST_NOTES = 20
_MOST_COMPARED = 200


def bare_doi(doi: str) -> str:
    """The form in which DOIs are compared.

    >>> bare_doi("https://doi.org/10.1000/ABC"), bare_doi("doi:10.1000/abc")
    ('10.1000/abc', '10.1000/abc')
    """
    return _PREFIX.sub("", unquote(doi).lower())


def by_doi(publications: Iterable[Publication]) -> dict[str, list[Publication]]:
    groups = defaultdict(list)
    for publication in publications:
        if publication.doi:
            groups[bare_doi(publication.doi)].append(publication)
    return dict(groups)


def works(namesakes: Sequence[Publication]) -> list[list[Publication]]:
    """Split publications with one DOI into distinct works, which their titles tell apart."""
    found: dict[str, list[Publication]] = {}
    for publication in sorted(namesakes, key=lambda item: (not item.title, item.id)):
        title = fold(publication.title or "")
        if len(found) <= _MOST_COMPARED:
            title = next((other for other in found if _alike(title, other)), title)
        found.setdefault(title, []).append(publication)
    return list(found.values())


def note_duplicates(
    publications: Iterable[Publication], delivered: Collection[str], findings: Findings
) -> None:
    """Tell of likely duplicates that involve a delivered publication. They are not merged."""
    duplicates = [
        (doi, sorted(publication.id for publication in work))
        for doi, namesakes in sorted(by_doi(publications).items())
        if len(namesakes) > 1
        for work in works(namesakes)
        if len(work) > 1 and any(publication.id in delivered for publication in work)
    ]
    for doi, ids in duplicates[:_MOST_NOTES]:
        findings.note(
            f"Likely duplicates, which count as separate products: {listed(ids)} "
            f"share the DOI {quoted(doi)}."
        )
    if more := duplicates[_MOST_NOTES:]:
        findings.note(f"Likely duplicates share another {counted(len(more), 'DOI')}.")


def _alike(title: str, other: str) -> bool:
    """Allow for a missing title, a subtitle or a misprint, but not for "Part 1" and "Part 2"."""
    if not title or title == other:
        return True
    if re.findall(r"\d+", title) != re.findall(r"\d+", other):
        return False
    if min(len(title), len(other)) > 25 and (title.startswith(other) or other.startswith(title)):
        return True
    matcher = SequenceMatcher(None, title[:200], other[:200])
    return matcher.quick_ratio() > 0.95 and matcher.ratio() > 0.95
