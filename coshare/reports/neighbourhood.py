"""A researcher's publications and co-authors, as a list and as a picture."""

import math
from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean

from coshare.assessment.membership import gather
from coshare.assessment.rules.model import Rules
from coshare.graph_store.model import Dataset, Publication, Researcher
from coshare.graph_store.results import ResearcherResult, Results
from coshare.reports.values import exceeds

_MOST_DRAWN = 12
"""Publications, and co-authors. The list beside the picture is complete."""


@dataclass(frozen=True)
class Paper:
    publication: Publication
    coauthors: list[Researcher]
    rivals: list[Researcher]
    """The co-authors who could submit it too, if it is one that the researcher may need."""
    filed_under: Researcher | None
    own: bool
    """It is filed under the researcher in question."""


@dataclass(frozen=True)
class Picture:
    """Two columns, of papers and of co-authors. A height is a fraction of the picture's."""

    papers: list[tuple[Paper, float]]
    coauthors: dict[Researcher, float]
    complete: bool


def around(dataset: Dataset, researcher_id: str) -> Dataset:
    """What `Store.neighbourhood` would give for this data."""
    own = {item for key, item in dataset.authorships if key == researcher_id}
    links = frozenset(link for link in dataset.authorships if link.publication_id in own)
    people = {researcher_id, *(link.researcher_id for link in links)}
    return Dataset(
        {key: dataset.researchers[key] for key in people},
        {key: dataset.publications[key] for key in own},
        links,
    )


def papers_of(researcher_id: str, nearby: Dataset, results: Results, rules: Rules) -> list[Paper]:
    """The researcher's publications: those filed under them, then the others by score."""
    people = results.dataset.researchers
    authors = gather((item, key) for key, item in nearby.authorships)
    filer = {item.publication_id: item.researcher_id for item in results.selection}
    coauthors = {
        key: [people[one] for one in sorted(authors[key] - {researcher_id})] for key in authors
    }
    able = {
        key: [one for one in others if results.researchers[one.id].expected > 0]
        for key, others in coauthors.items()
    }
    secure = [item.score for key, item in nearby.publications.items() if not able[key]]
    threshold = _threshold(secure, results.researchers[researcher_id], rules)
    papers = [
        Paper(
            publication=publication,
            coauthors=coauthors[key],
            rivals=able[key] if publication.score > threshold else [],
            filed_under=people[filer[key]] if key in filer else None,
            own=filer.get(key) == researcher_id,
        )
        for key, publication in sorted(nearby.publications.items())
    ]
    return sorted(papers, key=lambda paper: (not paper.own, -paper.publication.score))


def draw(papers: list[Paper]) -> Picture:
    """Lay out the papers that matter most, with each co-author level with what they share."""
    drawn = sorted(papers, key=lambda paper: paper.filed_under is None)[:_MOST_DRAWN]
    placed = list(zip(drawn, _spread(len(drawn)), strict=True))
    heights = defaultdict(list)
    for paper, height in placed:
        for coauthor in paper.coauthors:
            heights[coauthor].append(height)
    filers = {paper.filed_under for paper in drawn}
    closest = sorted(heights, key=lambda one: (one not in filers, -len(heights[one])))[:_MOST_DRAWN]
    closest.sort(key=lambda one: fmean(heights[one]))
    complete = len(drawn) == len(papers) and len(closest) == len(heights)
    return Picture(placed, dict(zip(closest, _spread(len(closest)), strict=True)), complete)


def _threshold(secure: list[float], result: ResearcherResult, rules: Rules) -> float:
    """The score that a shared publication must beat before co-authors can cost anything by it.

    `secure` has the scores of those that nobody else can submit.
    """
    unhindered = not rules.pool and not exceeds(result.alone, result.marginal)
    if unhindered or not result.expected:
        return math.inf
    slots = rules.pool.maximum if rules.pool else int(result.expected)
    return sorted(secure)[-slots] if len(secure) >= slots else -rules.missing_penalty


def _spread(count: int) -> list[float]:
    return [(index + 0.5) / count for index in range(count)]
