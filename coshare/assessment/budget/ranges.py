"""How far an amount could be off: by the computation's error, and apart from it by the grades.

An interval holds the amount whenever the intervals of the scores hold their true values. It is
carried through the parts to the claims, and through the limits to the amounts, and may be wider
than it need be. An official score counts as anything that an equally good selection would give.

The spread over the grades comes from dividing the budget anew for each of many draws of the scores.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

from coshare.assessment.budget.figures import divisor
from coshare.assessment.budget.limits import limits_of
from coshare.assessment.budget.model import MEASURES, Budget, Figures, Part
from coshare.assessment.figures.precision import TAIL
from coshare.assessment.figures.spreads import Correlations, Spread, grade_draws
from coshare.assessment.figures.standings import Standing, with_official_std
from coshare.assessment.figures.values import NOISE
from coshare.graph_store.results import GroupResult, Value
from coshare.graph_store.selection import Forecasts

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import NDArray

Interval = tuple[float, float]
_Ends = Callable[[Value], Interval]

_FAR = 60.0
"""The exponent within which the common factor is sought: from 2 ** -_FAR to 2 ** _FAR."""
_HALVINGS = 60
_SLACK = 1e-13
"""The share by which a sum may be off from the rounding of its additions."""


class Ratio(NamedTuple):
    """A figure as a score over a divisor, such as the products expected. Lacking if `per` is 0."""

    value: Value
    per: float


class _Stake(NamedTuple):
    """A department's score, known to lie from `low` to `high`, and what one point is worth."""

    worth: float
    low: float
    high: float


def scores_of(
    budget: Budget,
    groups_of: Callable[[str], Mapping[str, GroupResult]],
    forecasts: Forecasts | None = None,
) -> dict[str, dict[str, Ratio]]:
    """The `Ratio` behind each of a budget's scores, by figure and for every department of a run.

    An official score has the spread of its forecast, or failing one that of its Shapley value.
    """
    found: dict[str, dict[str, Ratio]] = {}
    for figure in budget.figures:
        if (measure := MEASURES.get(figure)) and measure.is_score:
            found[figure] = {}
            for name, group in groups_of(measure.kind).items():
                value = group.value
                if measure.count == "official":
                    row = with_official_std(Standing(measure.kind, name, group), forecasts)
                    value = replace(row.official, grade_std=row.filed_std)
                found[figure][name] = Ratio(value, divisor(measure, group))
    return found


class Ranges:
    """The ranges of a budget's amounts, before they are rounded to the cent."""

    def __init__(
        self, budget: Budget, figures: Figures, scores: Mapping[str, Mapping[str, Ratio]]
    ) -> None:
        self._budget, self._names, self._scores = budget, figures.departments, scores
        self._values, self._sum = figures.completed(budget.missing), float(budget.sum)
        self._parts = list(zip(budget.parts, map(float, budget.shares), strict=True))
        whole, limits = budget.cents, limits_of(budget, figures).values()
        self._limits = [(it.low / whole, it.high(whole) / whole) for it in limits]
        """Each department's least and most. Like the claims here, they are shares of the sum."""

    def likely(self) -> dict[str, Interval]:
        """The amounts' intervals, which all hold as often as the run's confidence intervals do."""
        return self._amounts(attrgetter("ci_lower", "ci_upper"))

    def proven(self) -> dict[str, Interval]:
        """Each amount's interval by the proven bounds of the scores."""
        return self._amounts(attrgetter("lower", "upper"))

    def by_grades(
        self, together: Correlations, groups: Sequence[Collection[str]]
    ) -> Sequence[Spread | None]:
        """The spread of what each of these groups of departments gets. None if nothing moves.

        A run tells how the departments' Shapley values move together. A department's other scores
        are taken to move in step with its own, which tends to overstate their joint effect.
        """
        stds = {it: [self._std(it, name) for name in self._names] for it in self._budget.figures}
        if not any(map(any, stds.values())):
            return [None] * len(groups)
        import numpy as np

        draws = grade_draws(self._names, together)
        drawn = {
            figure: draws * std + [self._values[figure].get(name, 0.0) for name in self._names]
            for figure, std in stds.items()
        }
        claims = np.zeros_like(draws)
        for part, share in self._parts:
            index = sum(drawn[figure] * weight for figure, weight in part.mix.items())
            points = np.clip(index, *part.between) * [self._times(part, it) for it in self._names]
            claims += share * points / np.maximum(NOISE, points.sum(axis=1, keepdims=True))
        members = np.array([[name in group for group in groups] for name in self._names])
        shares = _limited_draws(claims, self._limits) @ members
        found = np.vstack((shares.std(axis=0), np.quantile(shares, [TAIL, 1 - TAIL], axis=0)))
        return [Spread(*column) for column in (self._sum * found.round(9)).T.tolist()]

    def point_worth(self, part: Part, name: str) -> float:
        """In a part that goes by one score: the points for each unit of a department's score."""
        (figure,) = part.by
        per = self._scores[figure][name].per
        return self._times(part, name) / per if per and name in self._names else 0.0

    def _amounts(self, ends: _Ends) -> dict[str, Interval]:
        """Each amount's interval, if every score lies between its `ends`."""
        lows, highs = [0.0] * len(self._names), [0.0] * len(self._names)
        for part, share in self._parts:
            for at, (low, high) in enumerate(self._shares(part, ends)):
                lows[at] += share * low
                highs[at] += share * high
        limited = zip(self._names, _limited(lows, highs, self._limits), strict=True)
        return {name: (self._sum * low, self._sum * high) for name, (low, high) in limited}

    def _shares(self, part: Part, ends: _Ends) -> list[Interval]:
        """The least and the most of a part's money that each department may get."""
        if scores := self._in_proportion(part):
            total = math.fsum(it.value.shapley for it in scores.values())
            stakes = {
                name: _Stake(self.point_worth(part, name), *ends(score.value))
                for name, score in scores.items()
            }
            return [_share_of_total(name, stakes, total) for name in self._names]
        points = [self._points(part, name, ends) for name in self._names]
        least, most = map(math.fsum, zip(*points, strict=True))
        return [(_share(low, most - high), _share(high, least - low)) for low, high in points]

    def _in_proportion(self, part: Part) -> Mapping[str, Ratio] | None:
        """The departments' scores, if the part's points are just multiples of them.

        Their total is known exactly, which narrows the intervals.
        """
        figure, *others = part.by
        if others or part.is_held or self._budget.missing.get(figure) or figure not in self._scores:
            return None
        return self._scores[figure] if MEASURES[figure].kind == "departments" else None

    def _points(self, part: Part, name: str, ends: _Ends) -> Interval:
        """The least and the most points that a department may have in one part."""
        low = high = 0.0
        for figure, weight in part.mix.items():
            if score := self._ratio(figure, name):
                least, most = (end / score.per for end in ends(score.value))
            else:
                least = most = self._values[figure].get(name, 0.0)
            low, high = low + weight * least, high + weight * most
        times = self._times(part, name)
        return _clamp(low, part.between) * times, _clamp(high, part.between) * times

    def _ratio(self, figure: str, name: str) -> Ratio | None:
        """A department's ratio for a figure. None if the figure is no score, or it lacks it."""
        score = self._scores.get(figure, {}).get(name)
        return score if score and score.per else None

    def _std(self, figure: str, name: str) -> float:
        return score.value.grade_std / score.per if (score := self._ratio(figure, name)) else 0.0

    def _times(self, part: Part, name: str) -> float:
        return math.prod(self._values[figure].get(name, 0.0) for figure in part.times)


def _share_of_total(name: str, stakes: Mapping[str, _Stake], total: float) -> Interval:
    """The least and the most share of one department, if the scores add up to `total`.

    It gets least where its own score is lowest, and the points that it lacks go to the others
    whose points are worth most; and the reverse.
    """
    own = stakes[name]
    others = sorted((it for key, it in stakes.items() if key != name), key=attrgetter("worth"))
    # A negative score counts as 0, so the others' positive scores add up to more.
    least = total - own.high + math.fsum(max(0.0, -other.high) for other in others)
    most = total - own.low + math.fsum(max(0.0, -other.low) for other in others)
    low = _share(own.worth * own.low, _worth(most, others[::-1]))
    return low, _share(own.worth * own.high, _worth(least, others))


def _worth(points: float, stakes: Sequence[_Stake]) -> float:
    """The stakes' worth if each has its lowest score, and the rest of the points go in order."""
    points -= math.fsum(max(0.0, stake.low) for stake in stakes)
    total = 0.0
    for worth, low, high in stakes:
        taken = min(max(0.0, points), max(0.0, high) - max(0.0, low))
        points, total = points - taken, total + worth * (max(0.0, low) + taken)
    return total


def _share(own: float, others: float) -> float:
    return own / (own + max(0.0, others)) if own > 0 else 0.0


def _limited(
    lows: Sequence[float], highs: Sequence[float], limits: Sequence[Interval]
) -> list[Interval]:
    """The ends of the amounts, for claims that lie within these ends and add up to 1.

    An amount is its claim times the common factor, within its limits, so it is enough to bound the
    factor. One is too small if less than 1 goes out even with the claims at their most favourable:
    all at their highest, or else all at their lowest and the rest of them free of any limit.
    """
    rows = list(zip(lows, highs, limits, strict=True))
    if all(least <= low and high <= most for low, high, (least, most) in rows):
        return [(low, high) for low, high, _ in rows]
    spare, excess = max(0.0, 1 - math.fsum(lows)), max(0.0, math.fsum(highs) - 1)

    def out(claims: Sequence[float], factor: float) -> float:
        return math.fsum(map(_clamp, (factor * claim for claim in claims), limits))

    least, _ = _turning_point(
        lambda it: min(out(highs, it), out(lows, it) + it * spare) >= 1 - _SLACK
    )
    _, most = _turning_point(
        lambda it: max(out(lows, it), out(highs, it) - it * excess) > 1 + _SLACK
    )
    ends = [(_clamp(least * low, it), _clamp(most * high, it)) for low, high, it in rows]
    # Nobody gets less than the others can leave, nor more.
    needed, allowed = map(math.fsum, zip(*ends, strict=True))
    return [(max(low, 1 - allowed + high), min(high, 1 - needed + low)) for low, high in ends]


def _turning_point(holds: Callable[[float], bool]) -> Interval:
    """Two close factors, of which the test fails at the first and holds at the second.

    Either may instead be an end of the search.

    The test need not be monotone. The steps go outwards from 1, near which the factor usually is.
    """
    step, near = (-1.0 if holds(1.0) else 1.0) / 16, 0.0
    while abs(step) < _FAR and holds(2**step) == (step < 0):
        near, step = step, 2 * step
    below, above = sorted((near, step))
    for _ in range(_HALVINGS):
        middle = (below + above) / 2
        below, above = (below, middle) if holds(2**middle) else (middle, above)
    return 2**below, 2**above


def _limited_draws(claims: "NDArray[float64]", limits: Sequence[Interval]) -> "NDArray[float64]":
    """The amounts for each row of claims, as `limits.spread` gives them, by bisection."""
    import numpy as np

    least, most = np.array(limits).T
    if ((least <= claims) & (claims <= most)).all():
        return claims
    exponents, step = np.zeros((len(claims), 1)), _FAR
    for _ in range(_HALVINGS):
        amounts: NDArray[float64] = np.clip(claims * 2**exponents, least, most)
        step /= 2
        exponents += np.where(amounts.sum(axis=1, keepdims=True) < 1, step, -step)
    return amounts


def _clamp(number: float, ends: Interval) -> float:
    return min(max(number, ends[0]), ends[1])
