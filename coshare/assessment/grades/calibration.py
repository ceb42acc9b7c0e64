"""Hindsight: how the guesses did against the classes that the panel awarded.

Only filed products have awards, and they were filed for their good guesses. So nothing here says
how the others would have done, and a guess that is seldom filed has few cases.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple, get_args

from coshare.assessment.grades.chances import Distribution, decoded, normalised
from coshare.assessment.grades.reliability import Reliability
from coshare.assessment.grades.scale import Scale
from coshare.assessment.rules.model import Rules
from coshare.graph_store.model import Dataset, GradeSource, Publication
from coshare.graph_store.office import Assumption
from coshare.text import spelling

FEW = 30
"""The cases below which a hit rate's 90% range is wider than about 15 points each way."""
PRIOR_CASES = 5
"""The awards that the default row counts as in the offer, so a rare guess gets no wild chances."""

_Z = 1.645
"""A normal variable lies within this many standard deviations 9 times in 10."""
_ROUNDS = 50
"""The rounds of expectation-maximisation in the offer."""
_LEAST_CHANCE = 0.0001
"""The least chance that is offered, so that rounding rules out no class."""


@dataclass(frozen=True, slots=True)
class GuessErrors:
    """How some guesses did against their awards. An error is in points, guessed less awarded."""

    count: int
    hit_rate: float
    """How often the likeliest class was awarded. Of two that are as likely, the lower counts."""
    hit_rate_lower: float
    hit_rate_upper: float
    """With `hit_rate_lower`, Wilson's 90% interval for the hit rate in the long run."""
    bias: float
    """The mean error: above 0 for guesses that were too generous."""
    bias_margin: float | None
    """How far chance alone moves such a mean, 9 times in 10. None with fewer than five cases."""
    mean_absolute_error: float
    expected: float
    awarded: float
    """With `expected`, the totals that were awarded and guessed. Each product counts once."""

    @property
    def few(self) -> bool:
        """Whether the cases are too few to judge anybody by."""
        return self.count < FEW


@dataclass(frozen=True)
class Calibration:
    """The guesses set against the awards. It names reviewers, so it is for the office alone."""

    classes: tuple[str, ...]
    """The names of the classes, the top one first, as in every mapping here."""
    overall: GuessErrors | None
    """The errors of all products' chances. None if none has both a guess and an award."""
    std: float
    """The standard deviation of the awarded total, by the chances and the stated correlation."""
    given: int
    """How many guesses were taken as given, and so add nothing to `std`."""
    unguessed: int
    """How many awarded products had no guess, and are left out."""
    table: Mapping[str, Mapping[str, int]]
    """How many products there are, by their likeliest class and then by the awarded one."""
    sources: Mapping[GradeSource, GuessErrors]
    """The errors by what the guesses rested on."""
    reviewers: Mapping[str | None, GuessErrors]
    """The errors of each reviewer's marks, taken at their word. None has the unsigned reviews."""
    cases: Mapping[str, float]
    """By guess: how many reviews and single grades it had. A finer mark is shared by two."""
    offered: tuple[Assumption, ...]
    """The *offer* for the next round: the counted chances after each guess that has any case."""
    kept: tuple[Assumption, ...]
    """The office's assumptions that the offer does not replace."""
    fitted: bool
    """Whether the offer is in force, so that the chances are judged by the awards that set them."""

    @property
    def deviations(self) -> float | None:
        """By how many `std` the awarded total exceeds the expected one. None if nothing varied."""
        if not (self.overall and self.std):
            return None
        return (self.overall.awarded - self.overall.expected) / self.std

    @property
    def within_range(self) -> bool | None:
        """Whether the awarded total lies in the 90% range around the expected one."""
        return None if self.deviations is None else abs(self.deviations) <= _Z


class _Case(NamedTuple):
    """One guess, and the position of the class that was awarded."""

    chances: Distribution
    awarded: int

    @property
    def likeliest(self) -> int:
        return self.chances.index(max(self.chances))


def calibrate(dataset: Dataset, rules: Rules) -> Calibration:
    """Compare each guess in a derived graph with its product's award.

    The correlation between errors is not estimated.
    """
    scale, products = Scale(rules), dataset.publications
    places = ((key, scale.place(it.awarded)) for key, it in products.items() if it.awarded)
    awards = {key: place for key, place in places if place is not None}
    guesses = ((key, decoded(text, scale)) for key in awards if (text := products[key].chances))
    cases = {key: _Case(chances, awards[key]) for key, chances in guesses if chances}
    reviews = [
        (it.reviewer, position, awards[it.publication_id])
        for it in sorted(dataset.office.reviews, key=repr)
        if it.publication_id in awards and (position := scale.position(it.grade)) is not None
    ]
    in_force = Reliability(dataset.office.assumptions, scale)
    singles = Counter((position, awarded) for _, position, awarded in reviews)
    singles.update(
        (_single_grade(products[key], case.chances, in_force), case.awarded)
        for key, case in cases.items()
        if products[key].grade_source == "grade"
    )
    cases_by_guess: dict[int, float] = defaultdict(float)
    for position, _ in singles.elements():
        for place, share in enumerate(scale.weights(position)):
            cases_by_guess[place] += share
    pairs = Counter((case.likeliest, case.awarded) for case in cases.values())
    classes = list(enumerate(scale.names))[::-1]
    offered = tuple(_offer(singles, cases_by_guess, scale))
    by_source = {
        source: [case for key, case in cases.items() if products[key].grade_source == source]
        for source in get_args(GradeSource)
    }
    return Calibration(
        classes=scale.names[::-1],
        overall=_guess_errors(list(cases.values()), scale) if cases else None,
        std=_std_of_total(dataset, rules, cases.keys()),
        given=sum(max(case.chances) == 1 for case in cases.values()),
        unguessed=len(awards) - len(cases),
        table={row: {name: pairs[at, it] for it, name in classes} for at, row in classes},
        sources={source: _guess_errors(its, scale) for source, its in by_source.items() if its},
        reviewers=_by_reviewer(reviews, scale),
        cases={name: round(cases_by_guess[place], 2) for place, name in classes},
        offered=offered,
        kept=tuple(_not_replaced(dataset.office.assumptions, cases_by_guess, scale)),
        fitted=bool(offered) and dataset.office.assumptions.issuperset(offered),
    )


def _std_of_total(dataset: Dataset, rules: Rules, ids: Collection[str]) -> float:
    """The standard deviation of these products' total, as forecast before they were awarded."""
    # Imported late, as they load the solver.
    import numpy as np

    from coshare.assessment.game import Assessment
    from coshare.assessment.grades.outcomes import Guesses

    if not ids:
        return 0.0
    unawarded = {key: replace(dataset.publications[key], awarded=None) for key in ids}
    before = Assessment(replace(dataset, publications={**dataset.publications, **unawarded}), rules)
    guesses = Guesses.of(before)
    outcomes = guesses.outcomes.only(guesses.number[[before.product[key] for key in sorted(ids)]])
    return round(math.sqrt(max(0.0, outcomes.variances(np.ones((1, len(ids))))[0])), 4)


def _guess_errors(cases: Sequence[_Case], scale: Scale) -> GuessErrors:
    count = len(cases)
    expected = [scale.mean(it.chances) for it in cases]
    awarded = [scale.scores[it.awarded] for it in cases]
    errors = [guess - award for guess, award in zip(expected, awarded, strict=True)]
    rate, bias = sum(it.likeliest == it.awarded for it in cases) / count, math.fsum(errors) / count
    centre = (count * rate + _Z**2 / 2) / (count + _Z**2)
    reach = _Z * math.sqrt(count * rate * (1 - rate) + _Z**2 / 4) / (count + _Z**2)
    squares = math.fsum((error - bias) ** 2 for error in errors)
    return GuessErrors(
        count=count,
        hit_rate=rate,
        hit_rate_lower=max(0.0, round(centre - reach, 9)),
        hit_rate_upper=min(1.0, round(centre + reach, 9)),
        bias=round(bias, 9) + 0.0,
        # Dividing by count - 2.6, and not by count - 1, turns _Z into Student's factor within 2%.
        bias_margin=_Z * math.sqrt(squares / (count - 2.6) / count) if count >= 5 else None,
        mean_absolute_error=round(math.fsum(map(abs, errors)) / count, 9),
        expected=round(math.fsum(expected), 9),
        awarded=round(math.fsum(awarded), 9),
    )


def _by_reviewer(
    reviews: Iterable[tuple[str | None, float, int]], scale: Scale
) -> dict[str | None, GuessErrors]:
    """Each reviewer's errors, in the order of their names and under the first of its spellings."""
    names: dict[str, str | None] = {}
    cases: dict[str, list[_Case]] = defaultdict(list)
    for reviewer, position, awarded in reviews:
        names.setdefault(key := spelling(reviewer or ""), reviewer)
        cases[key].append(_Case(scale.weights(position), awarded))
    return {names[key]: _guess_errors(cases[key], scale) for key in sorted(cases)}


def _single_grade(product: Publication, chances: Distribution, in_force: Reliability) -> float:
    """The position of a product's one grade.

    The award has taken the place of a plain number, so that is read back from its chances, which
    are a mixture of two neighbouring rows.
    """
    scale = in_force.scale
    if (position := scale.position(product.merit_class or "")) is not None:
        return position
    rows = in_force.rows if in_force.stated else [scale.weights(it) for it in range(len(scale))]
    fits = [(math.dist(chances, rows[0]), 0.0)]
    for place, (low, high) in enumerate(pairwise(rows)):
        near, far = math.dist(chances, low), math.dist(chances, high)
        detour = near + far - math.dist(low, high)
        fits.append((detour, place + near / (near + far or 1)))
    return round(min(fits)[1], 3)


def _not_replaced(
    stated: Iterable[Assumption], cases_by_guess: Mapping[int, float], scale: Scale
) -> Iterator[Assumption]:
    """The stated assumptions but for the rows of the guesses that have cases."""
    counted = set(filter(cases_by_guess.get, cases_by_guess))
    return (it for it in sorted(stated, key=repr) if scale.place(it.guess or "") not in counted)


def _offer(
    singles: Mapping[tuple[float, int], int], cases_by_guess: Mapping[int, float], scale: Scale
) -> Iterator[Assumption]:
    """Each guess's shares of the awards, with `PRIOR_CASES` made-up cases from its default row.

    A finer mark mixes two rows, so its case is split between them by how well each explains the
    award, and the rows are counted again until they settle: expectation-maximisation.
    """
    rows = default = Reliability((), scale).rows
    for _ in range(_ROUNDS):
        counts = [[PRIOR_CASES * chance for chance in row] for row in default]
        for (position, awarded), times in sorted(singles.items()):
            weights = enumerate(scale.weights(position))
            shares = normalised(weight * rows[guess][awarded] for guess, weight in weights)
            for row, share in zip(counts, shares, strict=True):
                row[awarded] += times * share
        rows = tuple(map(normalised, counts))
    for guess in sorted(filter(cases_by_guess.get, cases_by_guess), reverse=True):
        for grade, chance in zip(scale.names[::-1], rows[guess][::-1], strict=True):
            value = max(round(chance, 4), _LEAST_CHANCE)
            yield Assumption("chance", value, scale.names[guess], grade)
