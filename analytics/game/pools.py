"""Pooled quotas: slots that belong to a group of agents, and grow with its head count.

A coalition's optimum is then a flow, in which a slot reaches an agent in one of two ways:

    source -> agent (its own slots)          -> good -> sink
    source -> pool -> agent (up to `extra`)  -> good -> sink

An agent whose share is less than what it keeps takes slots from its pool, and can have a negative
value. One with no share and no slot of its own, such as a former member of staff, only borrows.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from coshare.analytics.runtime.compiled import Floats, Indices, Ints, Longs

WHOLE = 1_000_000
"""One slot, in the millionths that shares count, so that rounding is integer arithmetic."""


class Pools(NamedTuple):
    """The pools of a game. The first four arrays go by agent.

    In a coalition, a pool has the rounded sum of its members' shares, less its reduction.
    Each member keeps `reserved` of those slots, and may borrow up to `extra` of the rest.
    A pool never has less than nothing to lend, so it owes at least what its members keep.
    """

    pool: Ints
    share: Longs
    """By agent: the slots that it brings to its pool, in units of 1 / WHOLE."""
    reserved: Ints
    extra: Ints
    rounding: int
    """What is added to a pool before rounding down: 0, WHOLE // 2 (nearest) or WHOLE - 1 (up)."""
    reduction: Longs | None = None
    """By pool: what is taken off the sum of its members' shares, in the same units."""
    penalty: float = 0.0
    """The charge for each slot owed. Goods' values include it, so only empty slots lose it."""

    @property
    def size(self) -> int:
        return int(self.pool.max(initial=-1)) + 1

    @property
    def unreserved(self) -> Longs:
        """By agent: its share less the slots that it keeps, which may be negative."""
        unreserved: Longs = self.share - self.reserved * np.int64(WHOLE)
        return unreserved

    def reductions(self) -> Longs:
        """By pool: its reduction, or 0 if none was given."""
        if self.reduction is None:
            return np.zeros(self.size, np.int64)
        return np.asarray(self.reduction, np.int64)[: self.size]

    def of(self, agents: Indices) -> "Pools":
        """The pools of some of the agents, numbered afresh."""
        present, pool = np.unique(self.pool[agents], return_inverse=True)
        return self._replace(
            pool=pool.astype(np.int32),
            share=self.share[agents],
            reserved=self.reserved[agents],
            extra=self.extra[agents],
            reduction=self.reductions()[present],
        )

    def sums(self, amounts: Floats, members: csr_array) -> csr_array:
        """By row of `members` and by pool: the sum of `amounts` over the agents in both."""
        by_pool = csr_array((amounts, (np.arange(self.pool.size), self.pool)))
        return csr_array(members @ by_pool)

    def totals(self, amounts: Floats) -> Floats:
        """Add up `amounts` by pool. Their last axis goes by agent, and the result's by pool."""
        totals: Floats = np.apply_along_axis(partial(np.bincount, self.pool), -1, amounts)
        return totals

    def capacities(self) -> Longs:
        """The slots that each pool can lend when all its members are present."""
        unreserved = np.bincount(self.pool, self.unreserved).astype(np.int64) - self.reductions()
        capacities: Longs = np.maximum(0, (unreserved + self.rounding) // WHOLE)
        return capacities

    def owed(self) -> int:
        """The number of slots that the grand coalition must fill."""
        return int(self.capacities().sum() + self.reserved.sum())
