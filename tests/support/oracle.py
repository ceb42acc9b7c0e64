"""The truth about small games, from their definitions. It shares no code with `analytics`."""

import math
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linear_sum_assignment, milp


@dataclass(frozen=True)
class Pooling:
    """The pooled rules of a game. `pool` and `share` go by agent."""

    pool: tuple[int, ...]
    share: tuple[Fraction, ...]
    minimum: int
    maximum: int
    rounding: str
    reduction: tuple[Fraction, ...] = ()
    """By pool: what is taken off the sum of its members' shares."""
    penalty: float = 0
    """The charge for each slot that is owed, filled or not."""
    former: frozenset[int] = frozenset()
    """The former staff, who have no share and may borrow the maximum."""

    def lendable(self, members):
        """The slots of one pool beyond those that its members keep."""
        total = sum(self.share[agent] for agent in members)
        if members and self.reduction:
            total -= self.reduction[self.pool[members[0]]]
        owed = {"down": math.floor(total), "up": math.ceil(total)}
        kept = sum(self.own(agent) for agent in members)
        return max(0, owed.get(self.rounding, math.floor(total + Fraction(1, 2))) - kept)

    def own(self, agent):
        return self.minimum if self.share[agent] else 0

    def most(self, agent):
        return self.maximum if self.share[agent] or agent in self.former else 0


@dataclass(frozen=True)
class Instance:
    """A small game, whose worths come from an assignment or an integer programme."""

    quota: tuple[int, ...]
    value: tuple[float, ...]
    edges: tuple[tuple[int, int], ...]
    pooling: Pooling | None = None
    families: tuple[tuple[tuple[int, ...], int], ...] = ()
    """Sets of goods, each with the most of them that may be taken."""

    @property
    def agents(self):
        return frozenset(range(len(self.quota)))

    def worth(self, coalition):
        return _worth(self, frozenset(coalition)) - self.charge(coalition)

    def charge(self, coalition):
        if not self.pooling or not self.pooling.penalty:
            return 0
        lent = sum(map(self.pooling.lendable, _pools(self, coalition)))
        return self.pooling.penalty * (lent + sum(map(self.pooling.own, coalition)))

    @cached_property
    def shapley(self):
        size, values = len(self.quota), np.zeros(len(self.quota))
        for agent in self.agents:
            for count in range(size):
                weight = 1 / (size * math.comb(size - 1, count))
                for others in combinations(self.agents - {agent}, count):
                    values[agent] += weight * (self.worth({*others, agent}) - self.worth(others))
        return values

    def allows(self, holders):
        """Whether each good may go to its holder, which is -1 for nobody."""
        if any(h >= 0 and (h, good) not in self.edges for good, h in enumerate(holders)):
            return False
        if any(sum(holders[good] >= 0 for good in goods) > most for goods, most in self.families):
            return False
        held = Counter(holders)
        if self.pooling is None:
            return all(held[agent] <= self.quota[agent] for agent in self.agents)
        return all(held[agent] <= self.pooling.most(agent) for agent in self.agents) and all(
            sum(max(0, held[agent] - self.pooling.own(agent)) for agent in members)
            <= self.pooling.lendable(members)
            for members in _pools(self, self.agents)
        )


@cache
def _worth(instance, coalition):
    edges = [(agent, good) for agent, good in instance.edges if agent in coalition]
    if not edges:
        return 0.0
    if instance.pooling:
        return _integer_programme(instance, coalition, edges)
    gains = np.zeros((len(instance.quota), len(instance.value)))
    for agent, good in edges:
        gains[agent, good] = instance.value[good]
    slots = np.repeat(gains, instance.quota, axis=0)
    return float(slots[linear_sum_assignment(slots, maximize=True)].sum())


def _integer_programme(instance, coalition, edges):
    """One variable for each edge, and one for the slots that each agent borrows."""
    pooling, agents = instance.pooling, range(len(instance.quota))
    rows, limits = [], []
    for good in range(len(instance.value)):
        rows.append([g == good for _, g in edges] + [0 for _ in agents])
        limits.append(1)
    for goods, most in instance.families:
        rows.append([g in goods for _, g in edges] + [0 for _ in agents])
        limits.append(most)
    for agent in coalition:
        rows.append([a == agent for a, _ in edges] + [-int(a == agent) for a in agents])
        limits.append(pooling.own(agent))
    for members in _pools(instance, coalition):
        rows.append([0 for _ in edges] + [a in members for a in agents])
        limits.append(pooling.lendable(members))
    gains = np.array([instance.value[good] for _, good in edges] + [0 for _ in agents])
    most = [1 for _ in edges] + [pooling.most(a) - pooling.own(a) for a in agents]
    result = milp(
        -gains,
        constraints=LinearConstraint(np.array(rows, float), ub=limits),
        integrality=1,
        bounds=Bounds(0, most),
        options={"mip_rel_gap": 0},
    )
    return float(gains @ np.rint(result.x))


def _pools(instance, coalition):
    pool = instance.pooling.pool
    return [[a for a in coalition if pool[a] == number] for number in set(pool)]
