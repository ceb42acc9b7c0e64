"""A researcher's publications and co-authors, as a list and as a picture."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean

from coshare.assessment.breakdown import Breakdown
from coshare.assessment.membership import gather
from coshare.assessment.moves import Placement
from coshare.graph_store.model import Publication, Researcher
from coshare.graph_store.results import Results

_MOST_DRAWN = 12
"""The most publications, and the most co-authors, in a picture. The list beside it has them all."""


@dataclass(frozen=True)
class Paper:
    """One publication of the researcher who is explained: who shares it, and who files it."""

    publication: Publication
    coauthors: list[Researcher]
    rivals: list[Researcher]
    """The co-authors who contest it with the researcher."""
    filers: list[Researcher]
    """The people under whom the product is filed, the researcher first. There may be several."""
    own: bool
    """Whether the product is filed under the researcher in question."""
    eligible: bool
    moved_to: str | None = None
    """The department that the office has moved it to, unless that is the researcher's own."""

    @property
    def filed_under(self) -> Researcher | None:
        return self.filers[0] if self.filers else None


@dataclass(frozen=True)
class Picture:
    """The layout of a picture: a column of papers and one of co-authors, at heights from 0 to 1."""

    papers: list[tuple[Paper, float]]
    coauthors: dict[Researcher, float]
    complete: bool


class Neighbourhoods:
    """Who wrote each publication of a run, and under whom it is filed.

    The filing is that of the official scores: the `filed` table, or else the selection.
    """

    def __init__(self, results: Results) -> None:
        self._dataset = dataset = results.dataset
        self._placement = Placement.advised(dataset, results.advice)
        self._written = gather(dataset.authorships)
        self._authors = gather((item, key) for key, item in dataset.authorships)
        self._filers = gather((one.publication_id, one.researcher_id) for one in results.filing)

    def papers(self, explanation: Breakdown) -> list[Paper]:
        """A researcher's publications: those filed under them, then the others by score."""
        people, own_id = self._dataset.researchers, explanation.key
        rivals = gather(
            (item, line.key) for line in explanation.overlaps for item in line.publications
        )
        papers = []
        for key in sorted(self._written.get(own_id, ())):
            filers = sorted(self._filers.get(key, ()), key=lambda one: (one != own_id, one))
            is_away = self._placement.is_away(key, own_id)
            papers.append(
                Paper(
                    publication=self._dataset.publications[key],
                    coauthors=[people[one] for one in sorted(self._authors[key] - {own_id})],
                    rivals=[people[one] for one in sorted(rivals.get(key, ()))],
                    filers=[people[one] for one in filers],
                    own=own_id in filers,
                    eligible=key not in explanation.ineligible,
                    moved_to=self._placement.moves[key] if is_away else None,
                )
            )
        return sorted(papers, key=lambda paper: (not paper.own, -paper.publication.score))


def draw(papers: list[Paper]) -> Picture:
    """Lay out the papers that matter most, with each co-author level with what they share."""
    drawn = sorted(papers, key=lambda paper: not paper.filers)[:_MOST_DRAWN]
    placed = list(zip(drawn, _spread(len(drawn)), strict=True))
    heights = defaultdict(list)
    for paper, height in placed:
        for coauthor in paper.coauthors:
            heights[coauthor].append(height)
    filers = {filer for paper in drawn for filer in paper.filers}
    closest = sorted(heights, key=lambda one: (one not in filers, -len(heights[one])))[:_MOST_DRAWN]
    closest.sort(key=lambda one: fmean(heights[one]))
    complete = len(drawn) == len(papers) and len(closest) == len(heights)
    return Picture(placed, dict(zip(closest, _spread(len(closest)), strict=True)), complete)


def _spread(count: int) -> list[float]:
    return [(index + 0.5) / count for index in range(count)]
