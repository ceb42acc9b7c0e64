"""An institution under a set of rules, as an allocation game: researchers become its agents."""

from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from functools import cached_property
from operator import attrgetter

import numpy as np

from coshare.analytics.game.allocation import Game
from coshare.analytics.game.pools import WHOLE, Pools
from coshare.analytics.game.worth import contributions
from coshare.analytics.groups import add_up
from coshare.analytics.runtime.compiled import Floats, Indices
from coshare.assessment.rules.model import Pool, Rules
from coshare.errors import RefusalError
from coshare.graph_store.model import Dataset, Researcher
from coshare.graph_store.results import NO_DEPARTMENT, GroupResult, ResearcherResult, Value

UNITS = 10_000
"""In a point. Scores of up to four decimals become whole numbers, whose sums are exact."""

_ROUNDING = {"down": 0, "nearest": WHOLE // 2, "up": WHOLE - 1}
_columns = attrgetter("shapley", "lower", "upper", "ci_lower", "ci_upper")


class Assessment:
    """Agents and goods are numbered in the order of their ids, whatever that of the input.

    A penalty for missing products is added to every score, and taken off again for
    every product expected: that is the `baseline`.
    """

    def __init__(self, dataset: Dataset, rules: Rules) -> None:
        if rules.pool and rules.missing_penalty:
            raise RefusalError(
                f"The rules {rules.name} have both a pool and a missing_penalty, which "
                "coshare does not model. Remove one of the two."
            )
        self.dataset, self.rules = dataset, rules
        self.researchers = [dataset.researchers[key] for key in sorted(dataset.researchers)]
        self.publications = [dataset.publications[key] for key in sorted(dataset.publications)]
        self.agent = {person.id: number for number, person in enumerate(self.researchers)}
        names = [person.department or NO_DEPARTMENT for person in self.researchers]
        self.departments = _members(zip(names, self.agent, strict=True))
        self.committees = _members(dataset.seats)
        number = {name: number for number, name in enumerate(self.departments)}
        self.department = np.array([number[name] for name in names], np.int32)
        self.expected = np.array([self._expected(person) for person in self.researchers], float)
        self.baseline: Floats = -self.expected * to_units(rules.missing_penalty)

    @cached_property
    def game(self) -> Game:
        good = {item.id: number for number, item in enumerate(self.publications)}
        edges = [(self.agent[who], good[what]) for who, what in self.dataset.authorships]
        penalty = to_units(self.rules.missing_penalty)
        value = [to_units(item.score) + penalty for item in self.publications]
        pools = self._pools(self.rules.pool) if self.rules.pool else None
        return Game.of(pools.reserved if pools else self.expected, value, edges, pools)

    def agents(self, researcher_ids: Collection[str]) -> Indices:
        return np.array(sorted(self.agent[key] for key in set(researcher_ids)), np.int64)

    def group(
        self, results: Mapping[str, ResearcherResult], groups: Mapping[str, Collection[str]]
    ) -> dict[str, GroupResult]:
        """The figures of any named sets of researchers, who may be in several of them."""
        people = [results[person.id] for person in self.researchers]
        values = np.array([_columns(person.value) for person in people]).reshape(-1, 5).T
        official = np.array([person.official for person in people])
        coalitions = [self.agents(members) for members in groups.values()]
        worths = zip(*contributions(self.game, coalitions), strict=True)
        component = self.game.components()
        found = {}
        for name, members, worth in zip(groups, coalitions, worths, strict=True):
            alone, marginal = ((np.array(worth) + self.baseline[members].sum()) / UNITS).tolist()
            limits = (-np.inf, np.inf) if self.game.pools else (marginal, alone)
            found[name] = GroupResult(
                value=Value(*add_up(values, component, members, limits)),
                researchers=members.size,
                expected=self._owed(members),
                alone=alone,
                marginal=marginal,
                official=float(np.sum(official[members] * UNITS) / UNITS),
            )
        return found

    def official_ranges(self) -> dict[str, tuple[float, float]]:
        """Each department's lowest and highest filed score, over all optimal selections."""
        from coshare.analytics.filing.ranges import assigned_ranges

        count = len(self.departments)
        ranges = assigned_ranges(self.game, self.department, count)
        ranges += np.bincount(self.department, self.baseline, count)[:, np.newaxis]
        points = zip(self.departments, (ranges / UNITS).tolist(), strict=True)
        return {name: (low, high) for name, (low, high) in points}

    def _expected(self, person: Researcher) -> float:
        if person.quota is not None:
            return person.quota
        if self.rules.pool and self.rules.pool.per_fte and person.fte is not None:
            return self.rules.products * person.fte
        return self.rules.products

    def _owed(self, members: Indices) -> float:
        """A whole department owes its rounded pool, and any other set its members' shares."""
        departments = np.unique(self.department[members])
        whole = np.isin(self.department, departments).sum() == members.size
        if self.game.pools and whole:
            return float(self.game.pools.of(members).owed())
        return float(self.expected[members].sum())

    def _pools(self, pool: Pool) -> Pools:
        """Someone of whom nothing is expected is exempt: they bring no slot and use none."""
        counted = (self.expected > 0).astype(np.int32)
        share = np.rint(self.expected * WHOLE).astype(np.int64)
        reserved, extra = counted * pool.minimum, counted * (pool.maximum - pool.minimum)
        return Pools(self.department, share, reserved, extra, _ROUNDING[pool.rounding])


def to_units(points: float) -> float:
    """Scale the decimal number that was written, not its binary neighbour.

    >>> to_units(0.07), 0.07 * UNITS
    (700.0, 700.0000000000001)
    """
    return float(Decimal(str(points)) * UNITS)


def _members(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name, researcher_id in sorted(pairs):
        groups.setdefault(name, []).append(researcher_id)
    return groups
