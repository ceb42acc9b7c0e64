"""A control variate for the difference of two pooled games: the slots that an agent brings.

A pool's slots are rounded, so what an arrival adds to them depends on how many came before it. One
member more or less shifts that for everybody who comes later, which is most of the variance of
their differences. Every place in a pool is equally likely, so the mean of the shift is known.
"""

from typing import NamedTuple

import numpy as np

from coshare.analytics.differences.paired import PairedGames
from coshare.analytics.game.allocation import Lists
from coshare.analytics.game.pools import WHOLE, Pools
from coshare.analytics.runtime.compiled import Floats, Indices, Ints
from coshare.analytics.sampling.pooled.places import Circles


class SlotShifts(NamedTuple):
    """How many more slots each agent brings in the second game, less the mean of that."""

    circles: Circles
    """The pools of both games, as circles: each agent has one in each game.

    In place of its cell, a place holds the slots that it brings plus those of its mirror image.
    """
    mean: Floats
    """By agent: the mean over all permutations of the extra slots that it brings."""
    reach: Floats
    """By agent: the most that a shift can be, either way."""

    @classmethod
    def of(cls, games: PairedGames) -> "SlotShifts":
        # Those who have no pool in a game share one circle there, which brings nothing.
        own = np.tile(np.array([0, 1], np.int32), (games.size, 1))
        slots: list[Indices] = [np.zeros(games.size, np.int32)] * 2
        for side, part in games.parts:
            if part.pools:
                own[part.labels, side] = len(slots) + part.pools.pool
                slots += (_by_place(part.pools, pool) for pool in range(part.pools.size))
        sizes = np.array([each.size for each in slots])
        circles = Circles(
            own,
            Lists(np.arange(0, own.size + 1, 2, dtype=np.int32), own.ravel()),
            (np.cumsum(sizes) - sizes).astype(np.int32),
            np.concatenate(slots, dtype=np.int32),
        )
        means, spans = np.array([(each.mean(), np.ptp(each)) for each in slots]).T / 2
        return cls(circles, means[own[:, 1]] - means[own[:, 0]], spans[own].sum(axis=1))

    def along(self, orders: Ints) -> Floats:
        """By pair and agent: the shift, as the mean over a row of `orders` and its reverse."""
        cells = self.circles.cells_along(orders)
        shifts: Floats = (cells[..., 1] - cells[..., 0]).T / 2 - self.mean
        return shifts

    @property
    def pool(self) -> Indices:
        """By agent: a number that it shares with those who have the same pools in both games."""
        return np.unique(self.circles.own, axis=0, return_inverse=True)[1].ravel()


def _by_place(pools: Pools, pool: int) -> Indices:
    """By place in a pool's order: the slots that it brings, plus those of its mirror image.

    Every member is taken to have the pool's mean share.
    """
    shares = pools.share[pools.pool == pool]
    opening = pools.rounding - pools.reductions()[pool]
    slots = np.diff((opening + np.arange(shares.size + 1) * shares.sum() // shares.size) // WHOLE)
    both: Indices = slots + slots[::-1]
    return both
