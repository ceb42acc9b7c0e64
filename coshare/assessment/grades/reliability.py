"""How far one guess can be trusted: what the office has stated, and an assumption for the rest.

The heart of it is a table with a row for each class that may be guessed, which gives the chance of
each class being awarded. It runs in that direction because an office can count it: only what was
filed gets a grade, and filing by the guesses does not bias a row.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence

from coshare.assessment.grades.chances import Distribution, normalised
from coshare.assessment.grades.scale import NOT_YET_GRADED, Scale, means_ungraded
from coshare.errors import InputError
from coshare.graph_store.office import Assumption

ASSUMED_HIT_RATE = 0.6
"""How often one guess names the right class, unless the office says otherwise.

It is an assumption, and shown as one: no table of guesses against awards was there to go by.
"""
MOST_CORRELATION = 0.9
"""The greatest correlation that may be stated between the errors of a department's products."""
SLACK = 0.02
"""How far typed probabilities may add up from 1, as three times 0.33 does."""

_FALL = 4
"""A miss by one class more is this many times rarer."""


class Reliability:
    """The chances that follow each guess, by the office's `assumptions` over one scale.

    A row that the office has not stated follows from the hit rate. Raises `InputError` if the
    assumptions make no sense.

    >>> from coshare.assessment.rules import load_rules
    >>> assumed = Reliability((), Scale(load_rules("ref-2021")))
    >>> [round(chance, 2) for chance in assumed.of_guess(3)]
    [0.01, 0.04, 0.17, 0.6, 0.17]
    """

    def __init__(self, assumptions: Collection[Assumption], scale: Scale) -> None:
        self.scale = scale
        figures = {it.assumption: it.value for it in assumptions if it.assumption != "chance"}
        self.hit_rate = figures.get("hit_rate", ASSUMED_HIT_RATE)
        self.correlation = figures.get("correlation", 0.0)
        """The correlation of the normal errors behind the grades of one department's products."""
        self._check(bool(assumptions))
        stated = _stated_rows([it for it in assumptions if it.assumption == "chance"], scale)
        self.ungraded = stated.pop(None, scale.base_rates)
        """The chances of a product that nobody has graded yet."""
        self.rows = tuple(stated.get(it) or self._row(it) for it in range(len(scale)))
        """By the class that is guessed: the chances of the one that is awarded."""
        self.stated = "hit_rate" in figures or bool(stated)
        """Whether the office has said how good a guess is. Only then is a single grade doubted."""
        self.assumed = "hit_rate" not in figures and len(stated) < len(scale)
        """Whether some row is coshare's own assumption."""

    def of_guess(self, position: float) -> Distribution:
        """The chances after one guess. Between two classes, their rows are mixed.

        Beyond the top class, as at 4*+, the other row is that of certainty. So too at the bottom.
        """
        last = len(self.scale) - 1
        rows = (self.scale.weights(0), *self.rows, self.scale.weights(last))
        below, share = divmod(position + 1, 1)
        pairs = zip(rows[int(below)], rows[int(below) + 1], strict=True)
        return tuple((1 - share) * low + share * high for low, high in pairs)

    def of_reviews(self, positions: Sequence[float]) -> Distribution:
        """The chances after several guesses, whose rows are multiplied as evidence is.

        Readers share part of their error, so n of them weigh as 2n / (n + 1) independent ones.
        Where their rows rule each other out, the rows are averaged.
        """
        columns = list(zip(*map(self.of_guess, sorted(positions)), strict=True))
        power = 2 / (len(positions) + 1)
        product = [math.prod(chance**power for chance in column) for column in columns]
        return normalised(product if any(product) else map(math.fsum, columns))

    def as_rows(self) -> list[Assumption]:
        """Every assumption in force, as a table that the office can edit and give back."""
        names = self.scale.names
        rows = (*zip(names, self.rows, strict=True), (NOT_YET_GRADED, self.ungraded))
        chances = (
            Assumption("chance", round(chance, 4), guess, grade)
            for guess, row in (*rows[-2::-1], rows[-1])
            for grade, chance in zip(names[::-1], row[::-1], strict=True)
        )
        return [Assumption("correlation", self.correlation), *chances]

    def _row(self, guess: int) -> Distribution:
        """The default chances after a guess: the hit rate, and misses that fall off by `_FALL`."""
        misses = [_FALL ** -abs(it - guess) * (it != guess) for it in range(len(self.scale))]
        row = [(1 - self.hit_rate) * miss / (sum(misses) or 1) for miss in misses]
        row[guess] = self.hit_rate
        return normalised(row)

    def _check(self, any_stated: bool) -> None:
        """Refuse a hit rate below that of a blind guess, and a correlation out of range."""
        if any_stated and len(self.scale) < 2:
            raise InputError.coded("grades.no_classes", rules=self.scale.rules.name)
        if not (least := 1 / max(2, len(self.scale))) <= self.hit_rate <= 1:
            shown = math.ceil(100 * least) / 100
            raise InputError.coded("grades.bad_hit_rate", value=self.hit_rate, least=shown)
        if not 0 <= self.correlation <= MOST_CORRELATION:
            raise InputError.coded(
                "grades.bad_correlation", value=self.correlation, most=MOST_CORRELATION
            )


def _stated_rows(chances: Collection[Assumption], scale: Scale) -> dict[int | None, Distribution]:
    """The office's own rows, by the position of the guess, or None for "not yet graded"."""

    def place(name: str | None) -> int:
        if (found := scale.place(name or "")) is None:
            fields = {"rules": scale.rules.name, "classes": scale.names[::-1]}
            raise InputError.coded("grades.no_class", name=name or "", **fields)
        return found

    rows: dict[int | None, list[float]] = defaultdict(lambda: [0.0] * len(scale))
    for it in sorted(chances, key=repr):
        guess = None if means_ungraded(it.guess or "") else place(it.guess)
        rows[guess][place(it.grade)] += it.value
    for guess, row in rows.items():
        if not (min(row) >= 0 and abs(sum(row) - 1) <= SLACK):
            name = NOT_YET_GRADED if guess is None else scale.names[guess]
            raise InputError.coded("grades.bad_row", guess=name, total=round(sum(row), 4))
    return {guess: normalised(row) for guess, row in rows.items()}
