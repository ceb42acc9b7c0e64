"""What the office knows of each product's grade, and the marks that its forms offer."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple, TypeVar

from coshare.assessment.grades.chances import decoded, is_guess
from coshare.assessment.grades.reliability import Reliability
from coshare.assessment.grades.scale import NOT_YET_GRADED, Scale, means_ungraded
from coshare.assessment.rules.classes import classes_of
from coshare.assessment.rules.model import Rules
from coshare.graph_store.model import Dataset, Publication
from coshare.graph_store.office import Assumption, Review

Evidence = Literal["awarded", "own", "chances", "reviews"]
Figure = TypeVar("Figure")


class TableRow(NamedTuple):
    """The chances of each class after one guess, and whose figures they are."""

    guess: str
    chances: Sequence[float]
    origin: Literal["stated", "hit_rate", "assumed"]


class GradeBook:
    """What the pages need to know of the grades of one dataset under its rules.

    Templates know it as `campaign.grades`. Classes come with the top one first.
    """

    def __init__(self, dataset: Dataset, rules: Rules) -> None:
        self._dataset, self._rules = dataset, rules
        self.scale = Scale(rules)
        self.own = {row.publication_id: row for row in dataset.office.grades}
        """By product: the office's own grade."""
        self.stated = {row.publication_id: row.chances for row in dataset.office.chances}
        """By product: the chances that the office has stated, encoded."""

    @cached_property
    def any_guess(self) -> bool:
        return any(map(is_guess, self._dataset.publications.values()))

    @cached_property
    def any_awarded(self) -> bool:
        return any(item.awarded for item in self._dataset.publications.values())

    @cached_property
    def any_doubted(self) -> bool:
        return any(map(self.is_doubted, self._dataset.publications.values()))

    def is_doubted(self, product: Publication) -> bool:
        """Whether a product's score depends on the assumptions, such as the hit rate."""
        sources = ("reviews", "grade") if self.reliability.stated else ("reviews",)
        return is_guess(product) and product.grade_source in sources

    @cached_property
    def reliability(self) -> Reliability:
        return Reliability(self._dataset.office.assumptions, self.scale)

    @cached_property
    def classes(self) -> dict[str, float]:
        """Each class's score, under the one of its names that the office uses, if any."""
        used = {item.merit_class for item in self._dataset.publications.values()}
        names = (min(it, key=lambda name: name not in used) for it in classes_of(self._rules))
        return {name: self._rules.classes[name] for name in names}

    @cached_property
    def finer_marks(self) -> list[str]:
        """The marks between the classes, from the top down: each plus, minus and halfway mark."""
        pairs = pairwise(self.classes)
        between = [it for high, low in pairs for it in (f"{high}-", f"{high}/{low}", f"{low}+")]
        marks = [f"{next(iter(self.classes))}+", *between] if between else []
        return [mark for mark in marks if self.scale.position(mark) is not None]

    @cached_property
    def reviews(self) -> dict[str, list[Review]]:
        """The reviews of each product that has any, in the order of the reviewers."""
        reviews = defaultdict(list)
        for row in sorted(self._dataset.office.reviews, key=_by_reviewer):
            reviews[row.publication_id].append(row)
        return dict(reviews)

    def chances(self, encoded: str | None) -> dict[str, float]:
        """The probability of each class, from encoded chances.

        It is empty if there are none, or if they name a class that the rules lack.
        """
        found = encoded and decoded(encoded, self.scale)
        return dict(zip(self.classes, found[::-1], strict=True)) if found else {}

    def class_name(self, name: str) -> str:
        """What the office calls a class, given any of its names or its number."""
        place = self.scale.place(name)
        return name if place is None else [*self.classes][-1 - place]

    def renamed(self, by_class: Mapping[str, Figure]) -> dict[str, Figure]:
        """The same figures, each under the `class_name` of its class."""
        return {self.class_name(name): figure for name, figure in by_class.items()}

    @cached_property
    def table(self) -> list[TableRow]:
        """The `table_of` the assumptions in force."""
        return self.table_of(self._dataset.office.assumptions)

    def table_of(self, assumptions: Collection[Assumption]) -> list[TableRow]:
        """The chances that these assumptions give after a guess of each class, and after none."""
        reliability = Reliability(assumptions, self.scale)
        stated = {self.class_name(it.guess) for it in assumptions if it.guess}
        table = [
            TableRow(name, row[::-1], "assumed" if reliability.assumed else "hit_rate")
            for name, row in zip(self.classes, reliability.rows[::-1], strict=True)
        ]
        table.append(TableRow(NOT_YET_GRADED, reliability.ungraded[::-1], "assumed"))
        if any(map(means_ungraded, stated)):
            stated.add(NOT_YET_GRADED)
        return [it._replace(origin="stated") if it.guess in stated else it for it in table]

    def standing_over(self, product: Publication, evidence: Evidence) -> Evidence | None:
        """The kind of evidence that overrules `evidence` for this product, if it has any.

        From the strongest: the award, the office's own grade, stated chances, reviews.
        """
        present: dict[Evidence, object] = {
            "awarded": product.awarded,
            "own": product.id in self.own,
            "chances": product.id in self.stated,
            "reviews": product.id in self.reviews,
        }
        strongest = next(kind for kind in present if present[kind] or kind == evidence)
        return None if strongest == evidence else strongest


def _by_reviewer(row: Review) -> tuple[bool, str, int]:
    return row.reviewer is None, (row.reviewer or "").casefold(), row.number or 0
