"""The national means that turn a score per product, I, into the field-normalised index R."""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

from coshare.graph_store.model import Dataset, Researcher
from coshare.graph_store.results import ResearcherResult


class Benchmark(NamedTuple):
    """The national mean that a group's index R is measured against."""

    mean: float | None
    """What a product of this group would score at the national mean of its members' fields."""
    unmatched: int | None
    """How many members' fields have no mean. They count at the average of the others."""


class NationalMeans:
    """The office's table of national means, looked up for groups of researchers.

    A researcher's mean is that of their sector, or else of their area, in any letter case.
    """

    def __init__(self, dataset: Dataset, people: Mapping[str, ResearcherResult]) -> None:
        rows = sorted(dataset.office.means, key=lambda row: row.mean)
        self._given = bool(rows)
        self._sectors = {_key(row.sector): row.mean for row in rows if row.sector}
        self._areas = {_key(row.area): row.mean for row in rows if row.area and not row.sector}
        self._researchers, self._people = dataset.researchers, people

    def benchmark(self, members: Collection[str]) -> Benchmark:
        """The mean of the members' means, each weighted by the products expected of them."""
        if not self._given:
            return Benchmark(None, None)
        assessed = [key for key in members if self._people[key].expected > 0]
        matched = [
            (self._people[key].expected, mean)
            for key in assessed
            if (mean := self._mean_of(self._researchers[key]))
        ]
        if not matched:
            return Benchmark(None, len(assessed))
        points = math.fsum(expected * mean for expected, mean in matched)
        products = math.fsum(expected for expected, _ in matched)
        return Benchmark(points / products, len(assessed) - len(matched))

    def _mean_of(self, person: Researcher) -> float | None:
        return self._sectors.get(_key(person.sector)) or self._areas.get(_key(person.area))


def _key(field: str | None) -> str:
    return " ".join((field or "").casefold().split())
