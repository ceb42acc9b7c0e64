"""An institution under a set of rules, as arrays: the filing problem and the allocation game."""

from collections.abc import Collection, Iterable
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from coshare.analytics.filing.network import FilingProblem, Network
from coshare.analytics.game.pools import WHOLE, Pools
from coshare.analytics.runtime.compiled import Floats, Indices, Mask
from coshare.assessment.approved import Approved
from coshare.assessment.eligibility import decisions_by_product, is_eligible
from coshare.assessment.moves import Placement
from coshare.assessment.rules.classes import ranks_among_equals
from coshare.assessment.rules.model import Pool, Rules
from coshare.errors import RefusalError
from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher
from coshare.graph_store.results import NO_DEPARTMENT
from coshare.text import spelling

if TYPE_CHECKING:
    from coshare.analytics.game.allocation import Game

UNITS = 10_000
"""The solver's units in one point. Scores of up to four decimals then have exact sums."""

_UNMOVED = -1
_ROUNDING = {"down": 0, "nearest": WHOLE // 2, "up": WHOLE - 1}
"""What is added to a department's total before it is rounded down."""


class Assessment:
    """A dataset under a set of rules, numbered for `analytics`.

    There a researcher is an *agent*, a product a *good* and a department a *pool*. Scores are in
    `UNITS`, and each array says what it is indexed by.

    Researchers and products are numbered in the order of their ids, whatever that of the input.

    An *edge* is an authorship, numbered by product and then by researcher. One whose product was
    moved out of its author's department has a second edge, which is *away*.

    A penalty for missing products is added to every value, and taken off again for every slot: by
    the `baseline` with individual quotas, and by the pools themselves otherwise.
    """

    def __init__(self, dataset: Dataset, rules: Rules) -> None:
        self.whole = dataset
        """The graph as it was given. `dataset` lacks its external members, who take no part."""
        self.dataset = dataset = dataset.staff_only()
        self.rules = rules
        self.researchers = [dataset.researchers[key] for key in sorted(dataset.researchers)]
        self.publications = [dataset.publications[key] for key in sorted(dataset.publications)]
        self.agent = {person.id: number for number, person in enumerate(self.researchers)}
        """Each researcher's number, by id. `product` and `pool` number the others likewise."""
        self.product = {item.id: number for number, item in enumerate(self.publications)}
        self.decisions = decisions_by_product(dataset.office.decisions)
        self.placement = Placement.under(dataset, rules)

        names = [person.department or NO_DEPARTMENT for person in self.researchers]
        self.departments = _members(zip(names, self.agent, strict=True))
        """The members' ids, by department. People without one are in `NO_DEPARTMENT`."""
        self.pool = {name: number for number, name in enumerate(self.departments)}
        self.department = np.array([self.pool[name] for name in names], np.int32)
        """By agent: its pool."""

        self.penalty = to_units(rules.missing_penalty)
        """The units lost for each slot that stays empty."""
        self.expected = np.array([self._expected(person) for person in self.researchers], float)
        """By agent: its own quota, or with pools its share of the department's total."""
        self.pools = self._pools(rules.pool) if rules.pool else None
        self.quota: Indices = self.pools.reserved if self.pools else self._whole_quotas()
        """By agent: the slots that nobody else can fill."""
        self.maximum: Indices = self.quota + (self.pools.extra if self.pools else 0)
        """By agent: the most slots that it may fill."""
        self.baseline: Floats = -self.expected * (0.0 if self.pools else self.penalty)
        """By agent: what it is worth with nothing filed, apart from any pool."""

    @cached_property
    def problem(self) -> FilingProblem:
        """The filing problem, with every authorship. Eligibility and decisions become bounds."""
        links = self.dataset.authorships
        agent = np.fromiter((self.agent[link[0]] for link in links), np.int64, len(links))
        product = np.fromiter((self.product[link[1]] for link in links), np.int64, len(links))
        home, moved_to = self.department[agent], self._moved_to[product]
        away = (moved_to != _UNMOVED) & (moved_to != home)
        agent, product = np.append(agent, agent[away]), np.append(product, product[away])
        order, count = np.lexsort((agent, product)), len(self.departments)
        doubling = self.rules.double_weight != "none"
        doubled = [doubling and bool(item.double_weight) for item in self.publications]
        return FilingProblem(
            own=self.quota,
            extra=self.maximum - self.quota,
            pool=self.department,
            lendable=self.pools.capacities() if self.pools else np.zeros(count, np.int64),
            value=np.array([to_units(item.score) for item in self.publications]) + self.penalty,
            halves=1 + np.array(doubled, np.int64),
            most_pools=np.array(
                [self._most_departments(item) for item in self.publications], np.int64
            ),
            edge_agent=agent[order],
            edge_good=product[order],
            edge_pool=np.append(home, moved_to[away])[order],
            together=self.rules.double_weight == "one_person",
        )

    @cached_property
    def network(self) -> Network:
        """The filing problem as a circulation, in which a unit of flow is one slot."""
        return Network(self.problem)

    @cached_property
    def most_filers(self) -> Indices:
        """By product: how many departments could file it at once, by its authors and the rules."""
        wanting = np.bincount(self.network.copy_good, minlength=self.problem.value.size)
        return np.minimum(wanting, self.problem.most_pools)

    @cached_property
    def class_rank(self) -> Indices:
        """By product: how many classes of the same score are lower than its own. It breaks ties."""
        ranks = ranks_among_equals(self.rules)
        classes = [it.merit_class for it in self.publications]
        rank = {name: ranks.get(spelling(name or ""), 0) for name in set(classes)}
        return np.array([rank[name] for name in classes], np.int64)

    @cached_property
    def eligible(self) -> Mask:
        """By edge: whether that authorship may be filed."""
        eligible = np.ones(self.problem.edge_good.size, bool)
        for number, item in enumerate(self.publications):
            if item.eligible is False or item.id in self.decisions:
                decisions = self.decisions.get(item.id, ())
                for edge in self.network.edges_of(number):
                    eligible[edge] = is_eligible(item, self.authorship(edge)[0], decisions)
        return eligible

    @cached_property
    def unsteered(self) -> Mask:
        """By edge: whether it could be filed without any pin, exclusion or move."""
        return self.eligible & ~self.problem.away

    @cached_property
    def placed(self) -> Mask:
        """By edge: whether it leads to the department that files its authorship, moves obeyed."""
        moved_to = self._moved_to[self.problem.edge_good]
        placed: Mask = (moved_to == _UNMOVED) | (moved_to == self.problem.edge_pool)
        return placed

    @cached_property
    def approved(self) -> Approved:
        """What the directors' approvals fix."""
        return Approved.of(self)

    @cached_property
    def _moved_to(self) -> Indices:
        """By product: the pool that it was moved to, or `_UNMOVED`."""
        moved_to = np.full(len(self.publications), _UNMOVED, np.int32)
        for key, department in self.placement.moves.items():
            moved_to[self.product[key]] = self.pool[department]
        return moved_to

    @cached_property
    def authorships(self) -> frozenset[Authorship]:
        """The authorships that are eligible."""
        closed = map(self.authorship, np.flatnonzero(~self.eligible).tolist())
        return self.dataset.authorships.difference(closed)

    @property
    def game(self) -> "Game":
        """The allocation game, whose Shapley value divides the score.

        It says what could be filed, by whom. Pins, exclusions, moves, approvals and preferences
        play no part, or the office could shift credit by what it chooses to file. The halves of a
        double weight are two goods, even where the rules keep them under one name.
        """
        return self._game_and_products[0]

    @property
    def product_of(self) -> Indices:
        """By good of the game: the product that it is, or is a copy or a half of."""
        return self._game_and_products[1]

    @cached_property
    def _game_and_products(self) -> tuple["Game", Indices]:
        from coshare.analytics.filing.game import game_of  # SciPy, which a selection does without

        return game_of(self.problem, self.unsteered, self.pools)

    def agents(self, researcher_ids: Collection[str]) -> Indices:
        """The numbers of these researchers, in increasing order."""
        return np.array(sorted(self.agent[key] for key in set(researcher_ids)), np.int64)

    def authorship(self, edge: int) -> Authorship:
        """The ids of an edge's researcher and product."""
        person = self.researchers[self.problem.edge_agent[edge]]
        return Authorship(person.id, self.publications[self.problem.edge_good[edge]].id)

    def edge(self, researcher_id: str, publication_id: str) -> int | None:
        """The `placed` edge of an authorship, or None if the dataset lacks that authorship."""
        return self._edges.get((self.agent.get(researcher_id), self.product.get(publication_id)))

    @cached_property
    def _edges(self) -> dict[tuple[int | None, int | None], int]:
        edges = np.flatnonzero(self.placed)
        agents, products = self.problem.edge_agent[edges], self.problem.edge_good[edges]
        pairs = zip(agents.tolist(), products.tolist(), strict=True)
        return dict(zip(pairs, edges.tolist(), strict=True))

    def owed(self, members: Indices) -> float:
        """The products that a set of agents owes.

        Whole departments owe their rounded totals, and any other set the sum of its members'
        shares.
        """
        departments = np.unique(self.department[members])
        whole = np.isin(self.department, departments).sum() == members.size
        if self.pools and whole:
            return float(self.problem.lendable[departments].sum() + self.quota[members].sum())
        return float(self.expected[members].sum())

    @property
    def slots(self) -> int:
        """How many products the institution owes."""
        return int(self.problem.lendable.sum() + self.quota.sum())

    def points(self, worth: float) -> float:
        """The institution's score, in points, for a filing that the solver values at `worth`."""
        return (worth - self.penalty * self.slots) / UNITS

    def _expected(self, person: Researcher) -> float:
        """The products expected of a person. Their own quota stands over the rules' number."""
        if person.former:
            return 0
        if person.quota is not None:
            return person.quota
        if self.rules.pool and self.rules.pool.per_fte and person.fte is not None:
            return self.rules.products * person.fte
        return self.rules.products

    def _whole_quotas(self) -> Indices:
        """Individual quotas. A fraction is refused, as only a pool can make use of one."""
        if (fractional := np.flatnonzero(self.expected % 1)).size:
            ids = [self.researchers[agent].id for agent in fractional]
            raise RefusalError.coded("assessment.fractional_quota", ids=ids, rules=self.rules.name)
        return self.expected.astype(np.int32)

    def _pools(self, pool: Pool) -> Pools:
        """The departments as pools of slots.

        A person of whom nothing is expected brings no slot. The rules say how many of their
        colleagues' they may fill, which is one number if they have left and another if not.

        A department's total is the sum of its members' shares less its reduction, rounded. It is
        never less than their minimums, so a reduction takes nobody's own slot.
        """
        counted = (self.expected > 0).astype(np.int32)
        former = np.array([bool(person.former) for person in self.researchers], bool)
        uncounted = np.where(former, pool.former_maximum, pool.no_volume_maximum)
        reductions = np.array([pool.reductions.get(name, 0) for name in self.departments], float)
        return Pools(
            pool=self.department,
            share=np.rint(self.expected * WHOLE).astype(np.int64),
            reserved=counted * pool.minimum,
            extra=np.where(counted, pool.maximum - pool.minimum, uncounted).astype(np.int32),
            rounding=_ROUNDING[pool.rounding],
            reduction=np.rint(reductions * WHOLE).astype(np.int64),
            penalty=self.penalty,
        )

    def _most_departments(self, product: Publication) -> int:
        """How many departments may file a product."""
        if (sharing := self.rules.sharing) is None:
            return 1
        every = max(1, len(self.departments))
        return min(sharing.most_departments(product.author_count) or every, every)


@lru_cache(maxsize=1024)
def to_units(points: float) -> float:
    """Points in the solver's `UNITS`.

    It scales the decimal number that was written, not its binary neighbour.

    >>> to_units(0.07), 0.07 * UNITS
    (700.0, 700.0000000000001)
    """
    return float(Decimal(str(points)) * UNITS)


def _members(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """From pairs of a department and an id: each department's ids, all in order."""
    groups: dict[str, list[str]] = {}
    for name, researcher_id in sorted(pairs):
        groups.setdefault(name, []).append(researcher_id)
    return groups
