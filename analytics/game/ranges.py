"""What an agent can add to a coalition under pooled quotas, where submodularity does not say.

Let a newcomer change the slots that its pool lends by k, and let `top` be the pool's best good.

  - It adds at least its best private goods, as many as its own slots and k allow. If k is
    negative, each slot that it takes from the pool costs at most `top`.
  - It adds at most its best goods in its own slots plus k times `top`, or else, if it borrows
    k slots or more, its best goods in all the slots that it may use.

The first is concave in k and the second convex, so only the least and the greatest k matter.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from coshare.analytics.game.allocation import Game
from coshare.analytics.game.pools import WHOLE, Pools
from coshare.analytics.runtime.compiled import Floats, Longs

PRICES = np.linspace(0, 1, 11).reshape(-1, 1)
"""The prices of a slot that are tried for a pool's range, as shares of its best good."""


class PooledRanges(NamedTuple):
    """The least and the most that each agent of a pooled game can add to a coalition.

    `changes`, `least` and `most` go by agent, with one row for its least k and one for its
    greatest.
    """

    pools: Pools
    top: Floats
    """By agent: the value of the best good that anyone in its pool wants."""
    changes: Longs
    """The k: how the agent's arrival changes the number of slots that its pool lends."""
    least: Floats
    most: Floats

    @classmethod
    def of(
        cls, game: Game, pools: Pools, values: tuple[Floats, Floats] | None = None
    ) -> "PooledRanges":
        """The ranges in a game. With `values`, they hold for any values between those two."""
        low, high = values or (game.value, game.value)
        private, top = np.where(game.private, low, 0.0), _top(game, pools, high)
        changes = np.array(_slot_changes(pools))
        least = [_assured(game, pools, private, top, k) - _charge(pools, k) for k in changes]
        most = [_at_best(game, pools, high, top, k) - _charge(pools, k) for k in changes]
        return cls(pools, top, changes, np.array(least), np.array(most))

    @property
    def of_agents(self) -> tuple[Floats, Floats]:
        """By agent: the least and the most that it can add, whatever its k."""
        return self.least.min(axis=0), self.most.max(axis=0)

    def of_groups(self, members: csr_array, total: float) -> tuple[Floats, Floats]:
        """The range of the sum over each row of `members`, along any permutation.

        Those outside a group limit it too, since each pool's sum has a range, and all add up to
        `total`.
        """
        (least, most), pools = self.of_agents, self.pools
        low, high = (pools.sums(end, members).toarray() for end in (least, most))
        pool_low = self._pool_limits(self.least, np.min).max(axis=0)
        pool_high = self._pool_limits(self.most, np.max).min(axis=0)
        low, high = (
            np.maximum(low, pool_low - (pools.totals(most) - high)).sum(axis=1),
            np.minimum(high, pool_high - (pools.totals(least) - low)).sum(axis=1),
        )
        low = np.maximum(low, total - (most.sum() - members @ most))
        high = np.minimum(high, total - (least.sum() - members @ least))
        return np.minimum(low, high), high

    def _pool_limits(self, ends: Floats, worst: Callable[..., Floats]) -> Floats:
        """By price and pool: a limit on the sum of its members' marginals.

        Their k add up to the pool's capacity. So for any price, each member may be charged for its
        own k and the pool be credited with them all (a Lagrangian relaxation).
        """
        price = PRICES * self.top - self.pools.penalty
        net = worst(ends[:, np.newaxis] - price * self.changes[:, np.newaxis], axis=0)
        first = np.unique(self.pools.pool, return_index=True)[1]
        limits: Floats = self.pools.totals(net) + price[:, first] * self.pools.capacities()
        return limits


def pooled_floor(game: Game, pools: Pools) -> Floats:
    """A lower bound on each agent's Shapley value in a pooled game.

    It counts each shared good by the chance that the agent comes first of those who want it.
    """
    share = game.value / np.maximum(game.demand, 1)
    share[game.keepers.edge_good] = 0.0
    fewest, most = _slot_changes(pools)
    # The goods are chosen before k is known, so only the slots that always come can be counted.
    assured = _assured(game, pools, share, _top(game, pools, game.value), fewest)
    return assured - _charge(pools, most)


def _slot_changes(pools: Pools) -> tuple[Longs, Longs]:
    """The least and the most by which each agent's arrival changes what its pool lends."""
    unreserved = pools.unreserved
    fewest, most = unreserved // WHOLE, -(-unreserved // WHOLE)
    # A pool that can be in deficit lends nothing, and may still lend nothing after an arrival.
    deficit = pools.reductions() + np.bincount(pools.pool, np.maximum(-unreserved, 0))
    can_stall = deficit[pools.pool] > pools.rounding
    return (
        np.where(can_stall, np.minimum(fewest, 0), fewest),
        np.where(can_stall, np.maximum(most, 0), most),
    )


def _assured(game: Game, pools: Pools, value: Floats, top: Floats, change: Longs) -> Floats:
    """By agent: the least that it adds if its pool's slots move by `change`, before penalties."""
    slots = game.quota + np.clip(change, 0, pools.extra)
    assured: Floats = game.best_goods(slots, value) + np.minimum(change, 0) * top
    return assured


def _at_best(game: Game, pools: Pools, value: Floats, top: Floats, change: Longs) -> Floats:
    """By agent: the most that it adds if its pool's slots move by `change`, before penalties."""
    lending = game.best_goods(game.quota, value) + change * top
    best: Floats = np.maximum(lending, game.best_goods(game.quota + pools.extra, value))
    return best


def _charge(pools: Pools, change: Longs) -> Floats:
    """By agent: the penalty for the slots that its arrival makes the coalition owe."""
    return pools.penalty * (pools.reserved + change).astype(np.float64)


def _top(game: Game, pools: Pools, value: Floats) -> Floats:
    """By agent: the best good that anyone in its pool wants."""
    top = np.zeros(pools.size)
    np.maximum.at(top, pools.pool[game.edge_agent], value[game.edge_good])
    return top[pools.pool]
