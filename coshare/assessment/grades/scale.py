"""The classes of the rules in order, and the marks that name them or lie between them.

A mark has a *position*: 0 for the lowest class, 1 for the next, and so on. A plus or a minus
moves it by a third, as on the 13-point scale of British offices, and `3/4` lies halfway.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

from coshare.assessment.rules.classes import classes_of, plain_scores
from coshare.assessment.rules.model import Rules
from coshare.text import spelling

NOT_YET_GRADED = "?"
_WORDS_FOR_UNGRADED = (NOT_YET_GRADED, "not yet graded", "ungraded", "pending", "da valutare")
_NUDGES = {"+": 1 / 3, "-": -1 / 3, "−": -1 / 3, "–": -1 / 3}


class Scale:
    """The classes of a rule set. Each of its sequences has an entry a class, the lowest first.

    >>> from coshare.assessment.rules import load_rules
    >>> stars = Scale(load_rules("ref-2021-funding"))
    >>> stars.names, stars.scores
    (('Unclassified', '1*', '2*', '3*', '4*'), (0.0, 0.0, 0.0, 1.0, 4.0))
    >>> [round(stars.position(mark), 2) for mark in ("U", "3", "3*+", "3/4", "2,7")]
    [0, 3, 3.33, 3.5, 2.7]
    """

    def __init__(self, rules: Rules) -> None:
        classes, plain = classes_of(rules)[::-1], plain_scores(rules)
        self.rules = rules
        self.names = tuple(names[0] for names in classes)
        self.scores = tuple(float(rules.classes[name]) for name in self.names)
        stars = tuple(float(plain[spelling(name)]) for name in self.names) if "4*" in plain else ()
        self.plain_scores = stars or self.scores
        """The scores without any weights, such as those for funding on the REF's stars."""
        self._places = {spelling(it): place for place, names in enumerate(classes) for it in names}

    def __len__(self) -> int:
        return len(self.names)

    def named(self, text: str) -> int | None:
        """The position of the class that has this name, in any spelling."""
        return self._places.get(spelling(text))

    def place(self, text: str) -> int | None:
        """The position of the one class that a name or a plain number stands for."""
        if (place := self.named(text)) is not None:
            return place
        number = _number(text)
        return self.plain_scores.index(number) if number in self.plain_scores else None

    def position(self, mark: str) -> float | None:
        """The position of a class, a finer mark or a plain number. None for any other text."""
        mark = spelling(mark)
        if (place := self.place(mark)) is not None:
            return place
        if mark[-1:] in _NUDGES and (place := self.place(mark[:-1])) is not None:
            return place + _NUDGES[mark[-1]]
        one, other = (self.place(part) for part in mark.partition("/")[::2])
        if one is not None and other is not None:
            return (one + other) / 2 if abs(one - other) == 1 else None
        return _position_among(self.plain_scores, _number(mark))

    def position_of(self, points: float) -> float | None:
        """The position of a score. Of classes that score the same, it is taken for the lowest."""
        return _position_among(self.scores, points)

    def weights(self, position: float) -> tuple[float, ...]:
        """The chances of the one or two classes around a position, which have it as their mean."""
        within = min(max(position, 0), len(self) - 1)
        return tuple(max(0.0, 1.0 - abs(place - within)) for place in range(len(self)))

    @property
    def base_rates(self) -> tuple[float, ...]:
        """Each class's share of all papers, by the rules' cuts. Equal, if the rules have none."""
        cuts = self.rules.class_percentiles
        if len(cuts) != len(self) - 1:
            return tuple(1 / len(self) for _ in self.names)
        return tuple((high - low) / 100 for low, high in pairwise((0, *cuts, 100)))

    def points(self, mark: str) -> float | None:
        """The score of a mark that is taken at its word. None if it is no mark of this scale."""
        if self.names and means_ungraded(mark):
            return self.mean(self.base_rates)
        if (place := self.named(mark)) is not None:
            return self.scores[place]
        position = self.position(mark)
        return None if position is None else self.mean(self.weights(position))

    def mean(self, chances: Sequence[float]) -> float:
        """The expected score under these chances, to the four decimals that keep sums exact."""
        return round(math.fsum(p * it for p, it in zip(chances, self.scores, strict=True)), 4)


def means_ungraded(text: str) -> bool:
    """Whether a cell says in so many words that the product has no grade yet."""
    return spelling(text) in _WORDS_FOR_UNGRADED


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def _position_among(scores: Sequence[float], number: float) -> float | None:
    """The position of a number among rising scores, by interpolation. None beyond their ends."""
    if number in scores:
        return scores.index(number)
    for place, (low, high) in enumerate(pairwise(scores)):
        if low < number < high:
            return place + (number - low) / (high - low)
    return None
