"""The rows of every table of groups. A row names nobody, so a public page can be given any."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from coshare.assessment.figures.values import Rank, difference, divided, known, ranks
from coshare.assessment.game import Assessment
from coshare.assessment.membership import Kind, Members
from coshare.graph_store.results import GroupResult, Results, Value
from coshare.reports.credit import Credit


@dataclass(frozen=True)
class Group:
    kind: Kind
    name: str | None
    """"" for the people who have no such group; None for the withheld groups as one."""
    result: GroupResult
    fractional: float
    filed: int
    """Products submitted under the members' names."""
    filed_score: float
    """Their points. Only a committee's official score is something else."""
    official_range: tuple[float, float] | None = None
    """Of a department: its lowest and highest official score over all optimal selections."""
    counted_twice: float | None = None
    """Of a committee: what its official score holds beyond each product's score once."""
    rank: Rank | None = None
    official_rank: Rank | None = None

    @property
    def per_product(self) -> Value | None:
        """The Shapley value for each expected product, which groups of any size can compare."""
        return divided(self.result.value, self.result.expected) if self.result.expected else None

    @property
    def swing(self) -> float:
        """The points of the official score that depend on which selection is filed."""
        lowest, highest = self.official_range or (0.0, 0.0)
        return highest - lowest

    @property
    def gap(self) -> Value:
        """How much more the official rule gives than the Shapley value."""
        return difference(known(self.result.official), self.result.value)


class Groups:
    """Builds the tables of one run."""

    def __init__(self, results: Results, assessment: Assessment, credit: Credit) -> None:
        self._results, self._assessment, self._credit = results, assessment, credit

    def table(self, kind: Kind, members: Members) -> list[Group]:
        """These groups, ranked among themselves by value per expected product."""
        figures = self._figures(kind, members)
        rows = {name: self._row(kind, name, figures[name], members[name]) for name in members}
        if kind == "departments":
            ranges = self._assessment.official_ranges()
            rows = {name: replace(row, official_range=ranges[name]) for name, row in rows.items()}
        if kind == "committees":
            rows = {
                name: replace(row, counted_twice=self._credit.counted_twice(members[name]))
                for name, row in rows.items()
            }
        return _ranked(list(rows.values()))

    def withheld(self, kind: Kind, members: Collection[str]) -> Group:
        """The people of several groups as one row."""
        result = self._assessment.group(self._results.researchers, {"": members})[""]
        return self._row(kind, None, result, members)

    def _figures(self, kind: Kind, members: Members) -> Mapping[str, GroupResult]:
        if kind == "departments":
            return self._results.departments
        if kind == "committees":
            return self._results.committees
        return self._assessment.group(self._results.researchers, members) if members else {}

    def _row(
        self, kind: Kind, name: str | None, result: GroupResult, members: Collection[str]
    ) -> Group:
        people = [self._credit.people[key] for key in members]
        fractional = math.fsum(person.fractional for person in people)
        filed = sum(person.filed for person in people)
        filed_score = math.fsum(person.result.official for person in people)
        return Group(kind, name, result, fractional, filed, filed_score)


def _ranked(rows: list[Group]) -> list[Group]:
    """Rows in order of rank. People without a group, and groups that owe nothing, have none."""
    rated = [(row, row.per_product) for row in rows if row.name and row.per_product]
    rated.sort(key=lambda pair: -round(pair[1].shapley, 9))
    by_shapley = ranks([value for _, value in rated])
    by_official = ranks([known(row.result.official / row.result.expected) for row, _ in rated])
    return [
        *(
            replace(row, rank=rank, official_rank=official_rank)
            for (row, _), rank, official_rank in zip(rated, by_shapley, by_official, strict=True)
        ),
        *(row for row in rows if row.name and not row.per_product),
        *(row for row in rows if not row.name),
    ]
