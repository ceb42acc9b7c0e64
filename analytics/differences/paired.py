"""Marginal contributions in two games along the same permutations of everyone in either.

An agent that a game lacks is a null player there, which changes nobody's value. Both games are
rounded to one grid at the same offsets, so whatever they have in common cancels.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from coshare.analytics.game.allocation import Game
from coshare.analytics.game.pools import WHOLE, Pools
from coshare.analytics.runtime.compiled import Floats, Ints
from coshare.analytics.sampling.pooled.arrivals import Arrivals
from coshare.analytics.sampling.rounding import Rounding


class PairedGames:
    """A sampler of some parts of two games, whose labels number the `size` agents of both."""

    def __init__(self, before: Sequence[Game], after: Sequence[Game], size: int) -> None:
        self.size = size
        self.parts = [(side, part) for side, own in enumerate((before, after)) for part in own]
        values = [part.value for _, part in self.parts]
        rounding, ends = Rounding.of(np.concatenate(values)), np.cumsum([0, *map(len, values)])
        self._arrivals = [
            _arrivals(part, rounding.only(np.arange(start, end)))
            for (_, part), start, end in zip(self.parts, ends, ends[1:], strict=False)
        ]

    def marginals(self, orders: Ints, offsets: Floats) -> Floats:
        """By pair, game and agent: the mean marginal along a row of `orders` and its reverse."""
        marginals = np.zeros((len(orders), 2, self.size))
        for (side, part), arrivals in zip(self.parts, self._arrivals, strict=True):
            marginals[:, side, part.labels] = arrivals.marginals(self._among(part, orders), offsets)
        return marginals

    @cached_property
    def difference_range(self) -> tuple[Floats, Floats]:
        """By agent: the least and the most by which its second marginal can exceed its first."""
        least, most = ends = np.zeros((2, 2, self.size))
        for (side, part), arrivals in zip(self.parts, self._arrivals, strict=True):
            ends[:, side, part.labels] = arrivals.ranges.of_agents
        return least[1] - most[0], most[1] - least[0]

    def _among(self, part: Game, orders: Ints) -> Ints:
        """The permutations that `orders` induce on a part's agents, in the part's own numbers."""
        number = np.full(self.size, -1, np.int32)
        number[part.labels] = np.arange(part.size)
        own = number[orders]
        return own[own >= 0].reshape(len(orders), part.size)


def _arrivals(part: Game, rounding: Rounding) -> Arrivals:
    """The pooled sampler of a part. Individual quotas count as a pool that has nothing to lend."""
    nothing = np.zeros(part.size, np.int32)
    pools = part.pools or Pools(nothing, part.quota * np.int64(WHOLE), part.quota, nothing, 0)
    return Arrivals(replace(part, pools=pools), pools, rounding)
