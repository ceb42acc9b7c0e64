"""Pooled quotas: slots that belong to a group of agents, and grow with its head count."""

from typing import NamedTuple

import numpy as np

from coshare.analytics.runtime.compiled import Indices, Ints, Longs, step

WHOLE = 1_000_000
"""Shares count millionths of a slot, so that rounding a pool is integer arithmetic."""


class Pools(NamedTuple):
    """The pools of a game, by agent.

    In a coalition, a pool owes the rounded sum of its members' shares. Each member
    keeps `reserved` of those slots, and may borrow up to `extra` of the rest.
    """

    pool: Ints
    share: Longs
    reserved: Ints
    extra: Ints
    rounding: int
    """Added before rounding down: 0, WHOLE // 2 for the nearest, WHOLE - 1 to round up."""

    def of(self, agents: Indices) -> "Pools":
        """The pools of some of the agents, numbered afresh."""
        pool = np.unique(self.pool[agents], return_inverse=True)[1].astype(np.int32)
        share, reserved, extra = self.share[agents], self.reserved[agents], self.extra[agents]
        return Pools(pool, share, reserved, extra, self.rounding)

    def capacities(self) -> Longs:
        """The slots that each pool can lend when all its members are present."""
        unreserved = np.bincount(self.pool, self.share - self.reserved * np.int64(WHOLE))
        return np.maximum(0, (unreserved.astype(np.int64) + self.rounding) // WHOLE)

    def owed(self) -> int:
        """The slots that all these agents must fill."""
        return int(self.capacities().sum() + self.reserved.sum())


@step
def capacity(pools: Pools, unreserved: int) -> int:
    """The slots that a pool can lend, given its members' shares less what they keep."""
    return max(0, (unreserved + pools.rounding) // WHOLE)
