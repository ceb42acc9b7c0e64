"""The score that a product's award, chances or class come to under one set of rules."""

from functools import cache
from typing import NamedTuple

from coshare.assessment.grades.chances import by_name, decoded, std_of
from coshare.assessment.grades.scale import Scale
from coshare.assessment.rules.model import Rules
from coshare.errors import InputError
from coshare.graph_store.model import Publication


class Weight(NamedTuple):
    """A product's score under some rules, with its standard deviation if it is a guess."""

    score: float
    grade_std: float | None = None
    unknown: tuple[str, ...] = ()
    """The classes that the rules lack. With any, the score means nothing."""


class Weigher:
    """Gives the `Weight` of a product, or None for one whose score is a plain number.

    An award stands over chances, and those over a class.

    >>> from coshare.assessment.rules import load_rules
    >>> guess = Publication("P", 0.0, chances='{"4*": 0.5, "3*": 0.5}')
    >>> Weigher(load_rules("ref-2021-funding"))(guess)[:2]
    (2.5, 1.5)
    """

    def __init__(self, rules: Rules) -> None:
        self._scale = Scale(rules)
        self._of_award, self._of_mark = cache(self._award), cache(self._mark)
        self._of_chances = cache(self._chances)

    def __call__(self, item: Publication) -> Weight | None:
        if item.awarded:
            return self._of_award(item.awarded)
        if item.chances:
            try:
                return self._of_chances(item.chances)
            except ValueError as error:
                raise InputError.coded("grades.bad_chances", id=item.id) from error
        return self._of_mark(item.merit_class) if item.merit_class else None

    def _award(self, name: str) -> Weight:
        place = self._scale.place(name)
        return Weight(0, None, (name,)) if place is None else Weight(self._scale.scores[place])

    def _mark(self, mark: str) -> Weight:
        points = self._scale.points(mark)
        return Weight(0, None, (mark,)) if points is None else Weight(points)

    def _chances(self, text: str) -> Weight:
        scale = self._scale
        if (chances := decoded(text, scale)) is None:
            return Weight(0, None, tuple(it for it, _ in by_name(text) if scale.named(it) is None))
        return Weight(scale.mean(chances), round(std_of(chances, scale), 4))
