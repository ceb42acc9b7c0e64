"""How groups compare: indices, ranks, and the gap between official score and Shapley value.

It is arithmetic on stored results, so a page and an exported table show the same figures.
"""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from operator import attrgetter

from coshare.assessment.committees import CommitteeCheck, checks_in
from coshare.assessment.figures.spreads import (
    INDEPENDENT,
    Correlations,
    chance_ahead,
    rank_ranges,
    std_of_sum,
)
from coshare.assessment.figures.values import (
    Rank,
    between,
    difference,
    divided,
    known,
    part_of,
    positive_sum,
    ranks,
    smaller,
)
from coshare.assessment.membership import GroupKind
from coshare.assessment.moves import Placement
from coshare.graph_store.results import GroupResult, Results, Value
from coshare.graph_store.selection import Forecasts


@dataclass(frozen=True)
class Standing:
    """One group's row in a table of groups. It names no person, so any page can be given one."""

    kind: GroupKind
    name: str | None
    """The group's name: "" for the people who have none, and None for a `remainder`."""
    result: GroupResult
    rank: Rank | None = None
    """The places that the computation allows, with each guess at its expected score."""
    official_rank: Rank | None = None
    """The places that equally good selections allow. None where their range is not known."""
    grade_rank: Rank | None = None
    """The 90% range of places over the grades, with the computation's error.

    None where no guess moves any of the groups that are ranked.
    """
    ahead_of_next: float | None = None
    """The chance of ending ahead of the next row.

    None without a `grade_rank`, for the last row, and for two that stay level whatever the grades.
    """
    official_std: float | None = None
    """The `grade_std` of the official score, where a forecast tells it."""
    check: CommitteeCheck | None = None
    """How a committee stood against the requirements. Only `standings_in` sets it."""

    @property
    def filed_std(self) -> float:
        """The spread to round the official score by: its own, or failing that the value's."""
        return self.result.value.grade_std if self.official_std is None else self.official_std

    @property
    def official_range(self) -> tuple[float, float] | None:
        """The lowest and highest official score over all equally good selections."""
        low, high = self.result.official_lower, self.result.official_upper
        return None if low is None or high is None else (low, high)

    @property
    def official(self) -> Value:
        """The official score as a `Value`, whose intervals are the `official_range`."""
        score = self.result.official
        value = between(score, *(self.official_range or (score, score)))
        return replace(
            value,
            grade_std=math.nan if self.official_std is None and self.filed_std else self.filed_std,
        )

    @property
    def swing(self) -> float:
        """The points of the official score that depend on which selection is filed."""
        return self.official.upper - self.official.lower

    @property
    def gap(self) -> Value:
        """How much more the official rule gives than the Shapley value, in this selection."""
        gap = difference(known(self.result.official), self.result.value)
        return (
            replace(gap, grade_std=self.result.value.grade_std) if self.official_std == 0 else gap
        )

    @property
    def gap_range(self) -> Value:
        """The gap to the official score, with intervals that hold for any best selection."""
        return difference(self.official, self.result.value)

    @property
    def per_product(self) -> Value | None:
        """The index I by Shapley value: points for each expected product."""
        return self._over(self.result.value, 1.0)

    @property
    def official_per_product(self) -> Value | None:
        """The index I by official score."""
        return self._over(self.official, 1.0)

    @property
    def normalised(self) -> Value | None:
        """The index R by Shapley value: I over the national mean of the members' fields."""
        return self._over(self.result.value, self.result.national_mean)

    @property
    def official_normalised(self) -> Value | None:
        """The index R by official score."""
        return self._over(self.official, self.result.national_mean)

    # Users' templates know these four figures as the row's own.
    fractional = property(attrgetter("result.fractional"))
    filed = property(attrgetter("result.slots_filled"))
    filed_score = property(attrgetter("result.filed_score"))
    counted_twice = property(attrgetter("result.counted_twice"))

    def _over(self, value: Value, mean: float | None) -> Value | None:
        """A score per expected product, over a mean. None if either divisor is lacking or 0."""
        return (
            divided(value, self.result.expected * mean) if self.result.expected and mean else None
        )


def standings_in(
    results: Results, kind: GroupKind, names: Collection[str] | None = None
) -> list[Standing]:
    """The `standings` of a run's groups of one kind, or of those with these `names`.

    A committee that failed its requirements has no rank, nor has one with no other to compare.
    """
    groups = results.groups(kind)
    chosen = groups if names is None else {name: groups[name] for name in names}
    together = Correlations.of(results, kind)
    if kind != "committees":
        return standings(kind, chosen, together)
    checks = checks_in(results)
    rivals = {name: it for name, it in chosen.items() if checks[name].status != "failed"}
    if sum(group.expected > 0 for group in rivals.values()) < 2:
        rivals = {}
    others = (Standing(kind, name, chosen[name]) for name in sorted(chosen.keys() - rivals))
    rows = (*standings(kind, rivals, together), *others)
    return [replace(row, check=checks[row.name or ""]) for row in rows]


def standings(
    kind: GroupKind, groups: Mapping[str, GroupResult], together: Correlations = INDEPENDENT
) -> list[Standing]:
    """The rows of these groups, ranked among themselves by Shapley value per expected product.

    People without a group, and groups that owe nothing, have no rank and come last.
    """
    rows = [Standing(kind, name, groups[name]) for name in sorted(groups)]
    rated = [(row, value) for row in rows if row.name and (value := row.per_product)]
    rated.sort(key=lambda pair: -round(pair[1].shapley, 9))
    by_shapley = ranks([value for _, value in rated])
    by_official = ranks([divided(row.official, row.result.expected) for row, _ in rated])
    ranked = [
        replace(row, rank=rank, official_rank=official_rank if row.official_range else None)
        for (row, _), rank, official_rank in zip(rated, by_shapley, by_official, strict=True)
    ]
    return [
        *_under_the_grades(ranked, {row.name or "": value for row, value in rated}, together),
        *(row for row in rows if row.name and not row.per_product),
        *(row for row in rows if not row.name),
    ]


def _under_the_grades(
    ranked: list[Standing], values: Mapping[str, Value], together: Correlations
) -> list[Standing]:
    """The rows with their `grade_rank` and `ahead_of_next`. `values` are theirs, in that order."""
    if not any(value.grade_std for value in values.values()):
        return ranked
    places = rank_ranges(values, together)
    ahead = {
        one: chance_ahead(values[one], values[other], together.between(one, other))
        for one, other in pairwise(values)
    }
    return [
        replace(row, grade_rank=places[name], ahead_of_next=ahead.get(name))
        for row, name in zip(ranked, values, strict=True)
    ]


def remainder(
    departments: Mapping[str, GroupResult],
    withheld: Collection[str],
    together: Correlations = INDEPENDENT,
) -> Standing:
    """The `withheld` departments as one row, which lacks `alone` and `marginal`.

    The total of all departments is known exactly, which narrows the row's intervals.
    """
    rows = [Standing("departments", name, departments[name]) for name in sorted(departments)]
    inside = [row for row in rows if row.name in withheld]
    outside = [row for row in rows if row.name not in withheld]

    def total(figure: str) -> float:
        return math.fsum(getattr(row.result, figure) for row in inside)

    official = part_of([row.official for row in inside], [row.official for row in outside])
    value = part_of([row.result.value for row in inside], [row.result.value for row in outside])
    grade_std = std_of_sum({name: departments[name].value for name in withheld}, together)
    result = GroupResult(
        value=replace(value, grade_std=grade_std),
        researchers=int(total("researchers")),
        expected=total("expected"),
        alone=math.nan,
        marginal=math.nan,
        official=official.shapley,
        official_lower=official.lower,
        official_upper=official.upper,
        fractional=total("fractional"),
        filed_score=official.shapley,
        slots_filled=int(total("slots_filled")),
        slots_empty=int(total("slots_empty")),
        slots_zero=int(total("slots_zero")),
        staff=total("staff"),
    )
    return Standing("departments", None, result)


def with_official_std(row: Standing, forecasts: Forecasts | None) -> Standing:
    """The row with its department's forecast spread, or with 0 if no filed grade is a guess."""
    if forecasts and row.kind == "departments" and row.name is not None:
        return replace(row, official_std=forecasts.departments[row.name].std)
    return replace(row, official_std=None if forecasts and forecasts.institution.std else 0.0)


def shifted(gaps: Iterable[Value]) -> Value:
    """The points that some gain and others lose by these gaps between official score and value.

    That is the lesser of the gains and the losses, since what a worse filing costs has moved
    nowhere.
    """
    gaps = list(gaps)
    return smaller(positive_sum(gaps), positive_sum(difference(known(0), gap) for gap in gaps))


def shifted_between_departments(results: Results, rows: Iterable[Standing]) -> Value | None:
    """The points that the official rule moves between these departments of a run.

    None if the office has moved a product, since a run does not record what that alone shifts.
    """
    if Placement.advised(results.dataset, results.advice).moves:
        return None
    return shifted(row.gap for row in rows)


def shifted_between_people(results: Results) -> Value | None:
    """The points that the official rule moves between people, against their Shapley values.

    None under pooled rules, which score no person and let anyone fill another's slots.
    """
    if results.run.settings["rules"]["pool"]:
        return None
    people = results.researchers.values()
    return shifted(difference(known(person.official), person.value) for person in people)
