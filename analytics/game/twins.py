"""Interchangeable agents: swapping two changes no coalition's worth, so they have one value.

Twins have the same quota and terms in the same pool, the same shared goods, and private goods of
equal values. The members of a department who have no publication are the largest classes. A class
is sampled as one, by its members' mean, and all of them get the same figures.
"""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from coshare.analytics.game.allocation import Game
from coshare.analytics.runtime.compiled import Floats, Indices


@dataclass(frozen=True, eq=False)
class Twins:
    """A partition of the agents into classes of twins, numbered in order of first appearance."""

    number: Indices
    """By agent: the number of its class."""

    @classmethod
    def of(cls, game: Game) -> "Twins":
        """Group the agents with equal terms, the same shared goods and equal private ones.

        The agents are the game's labels, which must count from 0 and may each have several copies.

        >>> game = Game.of([1] * 4, [5, 2, 2], [(0, 0), (1, 0), (2, 0), (1, 1), (2, 2), (3, 0)])
        >>> Twins.of(game).number.tolist()
        [0, 1, 1, 0]
        """
        copies: defaultdict[int, list[Hashable]] = defaultdict(list)
        for label, description in zip(game.labels.tolist(), _describe(game), strict=True):
            copies[label].append(description)
        numbers: dict[Hashable, int] = {}
        keys = (tuple(copies[label]) for label in range(len(copies)))
        return cls(np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64))

    @cached_property
    def sizes(self) -> Indices:
        return np.bincount(self.number)

    @cached_property
    def first(self) -> Indices:
        """By class: its first member."""
        return np.unique(self.number, return_index=True)[1]

    @cached_property
    def leader(self) -> Indices:
        """By agent: the first member of its class."""
        return self.first[self.number]

    def mean(self, by_agent: Floats) -> Floats:
        """By agent: the mean over its class."""
        means: Floats = np.bincount(self.number, by_agent) / self.sizes
        return means[self.number]

    def intersect(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """By agent: the part that the intervals of its whole class have in common."""
        lows, highs = low[self.first], high[self.first]
        np.maximum.at(lows, self.number, low)
        np.minimum.at(highs, self.number, high)
        return lows[self.number], highs[self.number]


def _describe(game: Game) -> list[Hashable]:
    """By agent: a key made of its terms and its goods, which is equal for twins.

    A shared good is known by its number, and a private one by minus its level.
    """
    goods = game.edge_good
    names = np.where(game.private[goods], -game.graph.level[goods], goods)
    names = names[np.lexsort((names, game.edge_agent))]
    starts = game.graph.goods_of.start[: game.size + 1].tolist()
    terms = [game.quota, *(game.pools[:4] if game.pools else ())]
    rows = np.column_stack(terms).tolist()
    return [
        (*row, names[start:end].tobytes())
        for row, (start, end) in zip(rows, pairwise(starts), strict=True)
    ]
