"""From what the office knows of each product's grade to its chances over the classes.

The first of these that a product has decides: the office's own grade, stated chances, reviews, the
delivered grade, an estimate. Reviews are always doubted. A single grade is doubted only if the
office has said how far, and a finer mark otherwise just shares itself between two classes.
"""

from collections import defaultdict
from dataclasses import replace
from functools import cache

from coshare.assessment.grades.chances import encoded
from coshare.assessment.grades.reliability import Reliability
from coshare.assessment.grades.scale import NOT_YET_GRADED, Scale, means_ungraded
from coshare.assessment.rules.model import Rules
from coshare.errors import InputError
from coshare.graph_store.model import Dataset, GradeSource, Publication
from coshare.graph_store.office import Office, Review

Guess = tuple[str, GradeSource]
"""A product's encoded chances, and what they rest on."""


def with_guesses(dataset: Dataset, rules: Rules) -> Dataset:
    """The dataset with the chances of each product that is a guess. `under_rules` scores them.

    The scores must be as delivered, with the office's own grades laid over them.
    """
    guess_at, products = _Guesser(dataset.office, Scale(rules)), dict(dataset.publications)
    for key, item in dataset.publications.items():
        chances, source = guess_at(item) or (None, None)
        if chances or item.chances or item.awarded:
            products[key] = replace(
                item,
                chances=chances,
                grade_source=source,
                grade_std=None,
                score_estimated=item.score_estimated
                and source in ("estimate", "grade")
                and not item.awarded,
                score_missing=False,
            )
    return replace(dataset, publications=products)


def graded_by_office(office: Office) -> set[str]:
    """The ids of the products with an office's grade, chances or a review, which need no score."""
    tables = office.grades, office.chances, office.reviews
    return {row.publication_id for table in tables for row in table}


def is_guessing(office: Office) -> bool:
    """Whether the office treats grades as guesses, so that a missing one is only not yet given."""
    doubts = any(row.assumption != "correlation" for row in office.assumptions)
    return bool(office.reviews or office.chances or doubts)


class _Guesser:
    """Gives a product's `Guess`, or None if its grade is taken as given.

    Many products have the same marks, so each distribution is worked out once.
    """

    def __init__(self, office: Office, scale: Scale) -> None:
        self._scale, self._reliability = scale, Reliability(office.assumptions, scale)
        self._guessing = is_guessing(office)
        self._own = {row.publication_id for row in office.grades}
        self._stated = {row.publication_id: row.chances for row in office.chances}
        self._reviews: dict[str, list[Review]] = defaultdict(list)
        for review in office.reviews:
            self._reviews[review.publication_id].append(review)
        self._position = cache(scale.position)
        self._of_grade, self._of_marks = cache(self._grade), cache(self._marks)

    def __call__(self, item: Publication) -> Guess | None:
        if item.id not in self._own:
            if item.id in self._stated:
                return self._stated[item.id], "chances"
            if item.id in self._reviews:
                return self._of_marks(tuple(sorted(map(self._read, self._reviews[item.id]))))
            if item.chances:
                return item.chances, item.grade_source or "chances"
        if not item.unscored:
            return self._of_grade(item.merit_class, item.score, bool(item.awarded))
        waits = self._guessing and item.eligible is not False and not item.awarded
        return self._of_grade(NOT_YET_GRADED, 0.0, False) if waits else None

    def _grade(self, mark: str | None, score: float, is_awarded: bool) -> Guess | None:
        """The guess from a single grade, which is a mark or else a score.

        A grade that is taken as given needs no chances, unless an award is about to hide it.
        """
        scale, reliability = self._scale, self._reliability
        if mark and means_ungraded(mark) and len(scale):
            return encoded(reliability.ungraded, scale), "none"
        position = self._position(mark) if mark else scale.position_of(score)
        if position is None:
            return None
        if reliability.stated:
            return encoded(reliability.of_guess(position), scale), "grade"
        if is_awarded or (mark and scale.named(mark) is None):
            return encoded(scale.weights(position), scale), "grade"
        return None

    def _marks(self, positions: tuple[float, ...]) -> Guess:
        """The guess from reviews at these positions."""
        return encoded(self._reliability.of_reviews(positions), self._scale), "reviews"

    def _read(self, review: Review) -> float:
        """The position of a review's mark. Raises `InputError` if the scale has no such mark."""
        if (position := self._position(review.grade)) is None:
            fields = {"rules": self._scale.rules.name, "classes": self._scale.names[::-1]}
            raise InputError.coded(
                "grades.bad_review", id=review.publication_id, grade=review.grade, **fields
            )
        return position
