"""What the first page opens with: the few groups that a reader in a hurry should hear of."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from coshare.assessment.figures.precision import decimals, grade_margin
from coshare.assessment.figures.standings import Standing
from coshare.assessment.figures.values import difference, exceeds, is_exact, known
from coshare.graph_store.results import Value
from coshare.reports.listings import ResearcherRow

_VISIBLE = 0.005
"""The least difference in points that is not printed as 0.00."""


class Gap(NamedTuple):
    """The distance between the official score and the Shapley value of a department or a person."""

    who: Standing | ResearcherRow
    points: Value
    """The official score in this selection less the value. A `gainer` has it negated."""
    settled: bool
    """Whether no equally good selection is known to close or reverse the gap."""
    doubt: float = 0.0
    """How much of the distance may be the filing's doing, and not the division's.

    The Shapley values share the best total. A filing that scores less leaves someone below their
    value though nobody has their points, and a run does not record whom.
    """

    @property
    def least(self) -> float:
        """The least gap worth naming: not printed as 0, and beyond what the grades move it by."""
        std = self.points.grade_std
        return max(0.5 / 10.0 ** decimals(std), 0.0 if math.isnan(std) else grade_margin(std))

    @property
    def significant(self) -> bool:
        """Whether the whole confidence interval of the gap lies beyond `least`."""
        return max(self.points.ci_lower, -self.points.ci_upper) > self.least

    @property
    def moved(self) -> bool:
        """Whether the gap is significant even without the points in `doubt`."""
        return max(self.points.ci_lower, -self.points.ci_upper) > self.doubt + self.least


@dataclass(frozen=True)
class Conclusions:
    """Who gains and loses most by the fair division, and where the weak and doubtful spots are."""

    gainer: Gap | None
    """The gap of whoever's official score is furthest below their Shapley value."""
    loser: Gap | None
    """The gap of whoever's is furthest above it."""
    moves: bool
    """Whether the fair division is known to give someone points that officially go to another."""
    of_people: bool
    """Whether `gainer` and `loser` are researchers, for want of two departments to compare."""
    agreed: bool
    """Whether each department's official score is its value, in every equally good selection."""
    departments_exact: bool
    weakest: Standing | None
    """The department with the most slots that are empty or score 0."""
    widest: Standing | None
    """The department with the widest confidence interval."""
    swayed: list[Standing]
    """The departments whose official score depends on the choice of selection, most first."""
    most_guessed: Standing | None
    """The department whose value the grades move most."""

    @classmethod
    def of(
        cls,
        departments: Sequence[Standing],
        people: Iterable[ResearcherRow] = (),
        shortfall: float = 0.0,
        *,
        moved: bool = False,
    ) -> Self:
        """The conclusions for official scores that add up to `shortfall` less than the values.

        `people` are named only where there are not two departments. If the office has `moved`
        products, any gap may be its doing, and none is credited to the division.
        """
        named = [row for row in departments if row.name is not None]
        several = len(departments) > 1
        if several:
            gaps = [_department_gap(row, shortfall) for row in departments]
        else:
            gaps = [_person_gap(person, shortfall) for person in people]
        gainer, loser = _extremes([gap for gap in gaps if not _is_withheld(gap.who)])
        wasteful = [row for row in named if several and _wasted(row)]
        estimated = [row for row in named if several and not is_exact(row.result.value)]
        return cls(
            gainer=gainer,
            loser=loser,
            moves=not moved and any(gap.moved for gap in gaps),
            of_people=not several and bool(gaps),
            agreed=all(_is_zero(row.gap_range) for row in departments),
            departments_exact=all(is_exact(row.result.value) for row in departments),
            weakest=max(wasteful, key=_wasted, default=None),
            widest=max(estimated, key=_width, default=None),
            swayed=sorted(
                (row for row in named if exceeds(row.swing, 0)),
                key=lambda row: -round(row.swing, 9),
            ),
            most_guessed=max(filter(_grade_std, named), key=_grade_std, default=None),
        )

    @property
    def computation_leads(self) -> bool:
        """Whether the widest confidence interval is wider than any 90% range of the grades."""
        by_grades = 2 * grade_margin(_grade_std(self.most_guessed)) if self.most_guessed else 0.0
        return self.widest is not None and _width(self.widest) > by_grades


def _extremes(gaps: Sequence[Gap]) -> tuple[Gap | None, Gap | None]:
    """The largest gain and the largest loss by the estimates, unless all could be noise."""
    if not any(gap.significant for gap in gaps):
        return None, None
    ordered = sorted(gaps, key=lambda gap: round(gap.points.shapley, 9))
    gainer, loser = _negated(ordered[0]), ordered[-1]
    return (
        gainer if gainer.points.shapley > gainer.least else None,
        loser if loser.points.shapley > loser.least else None,
    )


def _department_gap(row: Standing, shortfall: float) -> Gap:
    gap, doubt = row.gap_range, _doubt(row.gap, shortfall)
    settled = exceeds(gap.ci_lower, doubt) or exceeds(-doubt, gap.ci_upper)
    return Gap(row, row.gap, settled, doubt)


def _person_gap(person: ResearcherRow, shortfall: float) -> Gap:
    gap = difference(known(person.result.official), person.result.value)
    return Gap(person, gap, False, _doubt(gap, shortfall))


def _doubt(gap: Value, shortfall: float) -> float:
    """The points of a gap that the filing's `shortfall` may have caused.

    Lost points can pass for a gain, and points filed against the rules for a loss.
    """
    doubt = shortfall if gap.shapley < 0 else -shortfall
    return doubt if doubt > _VISIBLE else 0.0


def _negated(gap: Gap) -> Gap:
    negated = difference(known(0), gap.points)
    return gap._replace(points=replace(negated, grade_std=gap.points.grade_std))


def _is_withheld(who: Standing | ResearcherRow) -> bool:
    return isinstance(who, Standing) and who.name is None


def _is_zero(value: Value) -> bool:
    return not (exceeds(value.upper, 0) or exceeds(0, value.lower))


def _wasted(row: Standing) -> int:
    return row.result.slots_empty + row.result.slots_zero


def _grade_std(row: Standing) -> float:
    return row.result.value.grade_std


def _width(row: Standing) -> float:
    return row.result.value.ci_upper - row.result.value.ci_lower
