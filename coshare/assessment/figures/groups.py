"""The figures of departments, committees, sectors and new hires, from the game and the filing."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import numpy as np

from coshare.analytics.game.worth import contributions
from coshare.analytics.groups import add_up
from coshare.analytics.runtime.compiled import Indices
from coshare.assessment.committees import check_committees
from coshare.assessment.figures.means import NationalMeans
from coshare.assessment.figures.people import with_filing
from coshare.assessment.figures.repeats import DoubleCounting
from coshare.assessment.game import UNITS, Assessment
from coshare.assessment.membership import GroupKind, membership
from coshare.assessment.selection.choice import Choice
from coshare.graph_store.results import GroupResult, Repeat, ResearcherResult, Results, Value
from coshare.graph_store.selection import SelectedProduct

GroupKey = tuple[GroupKind, str]
"""The kind of a group and its name."""


class Groups:
    """Every group of an institution as a coalition of agents, in a fixed order."""

    def __init__(self, assessment: Assessment) -> None:
        self._assessment = assessment
        self._members = membership(assessment.dataset)
        self.coalitions: dict[GroupKey, Indices] = {
            (kind, name): assessment.agents(members)
            for kind, named in self._members.items()
            for name, members in named.items()
        }

    def with_figures(
        self,
        results: Results,
        selection: Choice,
        values: Mapping[GroupKey, Value],
    ) -> Results:
        """Complete results that hold the researchers' values and official scores.

        A group that has no entry in `values` gets the sum of its members' values and of their
        errors. A committee that the results already hold keeps its official score. Of the
        external members, the results keep only what they did for their committees' requirements.
        """
        people = with_filing(results.researchers, self._assessment, results.filing)
        means, ranges = NationalMeans(results.dataset, people), self._ranges(selection)
        double_counting, worths = DoubleCounting(self._assessment, results.filing), self._worths()
        values = {**self._summed_values(people, worths, without=values), **values}
        found: dict[str, dict[str, GroupResult]] = {kind: {} for kind in self._members}
        repeats: list[Repeat] = []
        away = self._assessment.placement.away(results.filing)
        for key in self.coalitions:
            kind, name = key
            group = self._sums(key, people, values[key], *worths[key])
            group = self._with_moves(key, group, away)
            if kind == "committees":
                twice, repeated = double_counting.of(name, self._members[kind][name])
                official = self._committee_score(name, results, selection)
                group = replace(group, official=official, counted_twice=twice)
                repeats += repeated
            mean, unmatched = means.benchmark(self._members[kind][name])
            found[kind][name] = replace(
                group,
                official_lower=min(ranges[key][0], group.official),
                official_upper=max(ranges[key][1], group.official),
                national_mean=mean,
                without_mean=unmatched,
            )
        checks = check_committees(results.dataset, self._assessment.rules)
        return replace(
            results,
            dataset=results.dataset.staff_only(),
            researchers=people,
            departments=found.pop("departments"),
            committees=found.pop("committees"),
            other_groups=found,
            repeats=tuple(repeats),
            findings={name: check.findings for name, check in checks.items()},
        )

    def _sums(
        self,
        key: GroupKey,
        people: Mapping[str, ResearcherResult],
        value: Value,
        alone: float,
        marginal: float,
    ) -> GroupResult:
        """A group's result, with only the figures that add up over its members."""
        assessment, (kind, name) = self._assessment, key
        members = [people[member] for member in self._members[kind][name]]
        expected = assessment.owed(self.coalitions[key])
        filled = sum(member.slots_filled for member in members)
        empty = sum(member.slots_empty for member in members)
        if kind == "departments":  # the slots of its pool are nobody's own
            empty = max(empty, round(expected) - filled)
        filed_score = _tidy_sum(member.official for member in members)
        return GroupResult(
            value=value,
            researchers=len(members),
            expected=expected,
            alone=alone,
            marginal=marginal,
            official=filed_score,
            fractional=math.fsum(member.fractional for member in members),
            filed_score=filed_score,
            slots_filled=filled,
            slots_empty=empty,
            slots_zero=sum(member.slots_zero for member in members),
            staff=self._staff(self._members[kind][name], people),
        )

    def _with_moves(
        self, key: GroupKey, group: GroupResult, away: Iterable[SelectedProduct]
    ) -> GroupResult:
        """A group's sums with the moved products, which are in none of its members' figures.

        A department has those that were moved to it. Any other group keeps the points of its
        members', since a move changes only the department.
        """
        kind, name = key
        if kind == "departments":
            rows = [it for it in away if self._assessment.placement.department(*it[:2]) == name]
            group = _with_slots(group, rows)
        else:
            rows = [it for it in away if it.researcher_id in self._members[kind][name]]
        official = _tidy_sum((group.official, *(row.score for row in rows)))
        return replace(group, official=official, filed_score=official)

    def _committee_score(self, name: str, results: Results, selection: Choice) -> float:
        """A committee's official score: as stored, or else its members' best filed products."""
        if name in results.committees:
            return results.committees[name].official
        return _tidy_sum(selection.official.committee_scores[self.coalitions["committees", name]])

    def _staff(self, members: Collection[str], people: Mapping[str, ResearcherResult]) -> float:
        """The members of whom products are expected, as heads or, if the rules say so, as FTE."""
        pool, researchers = self._assessment.rules.pool, self._assessment.dataset.researchers
        assessed = [researchers[key] for key in members if people[key].expected > 0]
        if pool and pool.per_fte:
            return math.fsum(1.0 if person.fte is None else person.fte for person in assessed)
        return float(len(assessed))

    def _worths(self) -> dict[GroupKey, tuple[float, float]]:
        """Each group's value alone and marginal contribution, in points."""
        baseline, coalitions = self._assessment.baseline, list(self.coalitions.values())
        found = np.array(contributions(self._assessment.game, coalitions))
        found += np.array([baseline[members].sum() for members in coalitions])
        return dict(zip(self.coalitions, map(tuple, (found.T / UNITS).tolist()), strict=True))

    def _ranges(self, selection: Choice) -> dict[GroupKey, tuple[float, float]]:
        """Each group's lowest and highest official score over all equally good selections."""
        official = selection.official
        departments = zip(self._assessment.pool, official.department_ranges().tolist(), strict=True)
        ranges: dict[GroupKey, tuple[float, float]] = {
            ("departments", name): (low, high) for name, (low, high) in departments
        }
        committees = [key for key in self.coalitions if key[0] == "committees"]
        others = [key for key in self.coalitions if key[0] not in ("departments", "committees")]
        for keys, ranges_of in ((others, official.ranges), (committees, official.committee_ranges)):
            if keys:
                found = ranges_of([self.coalitions[key] for key in keys]).tolist()
                ranges |= {key: (low, high) for key, (low, high) in zip(keys, found, strict=True)}
        return ranges

    def _summed_values(
        self,
        people: Mapping[str, ResearcherResult],
        worths: Mapping[GroupKey, tuple[float, float]],
        without: Collection[GroupKey],
    ) -> dict[GroupKey, Value]:
        """The value of each group but those in `without`, added up from its members' values."""
        if not (keys := [key for key in self.coalitions if key not in without]):
            return {}
        game = self._assessment.game
        values = [people[key].value for key in self._assessment.agent]
        rows = np.array([(v.shapley, v.lower, v.upper, v.ci_lower, v.ci_upper) for v in values]).T
        component, found = game.components(), {}
        for key in keys:
            alone, marginal = worths[key]
            limits = (-np.inf, np.inf) if game.pools else (marginal, alone)
            found[key] = Value(*add_up(rows, component, self.coalitions[key], limits))
        return found


def _with_slots(department: GroupResult, guests: Collection[SelectedProduct]) -> GroupResult:
    """A department's sums with the slots that other departments' authors fill."""
    filled = sum(row.weight for row in guests)
    return replace(
        department,
        slots_filled=department.slots_filled + filled,
        slots_empty=max(0, department.slots_empty - filled),
        slots_zero=department.slots_zero + sum(row.weight for row in guests if row.score == 0),
    )


def _tidy_sum(scores: Iterable[float]) -> float:
    """A sum without floating-point noise: 0.1 + 0.7 is 0.8, as an office would write it."""
    return round(math.fsum(scores), 9) + 0.0
