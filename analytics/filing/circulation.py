"""A least-cost circulation that stays optimal as its bounds and costs change."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from coshare.analytics.filing.paths import (
    HUB,
    NONE,
    UNREACHED,
    Arcs,
    PathSearch,
    State,
    explore,
    restore,
)
from coshare.analytics.runtime.compiled import Indices, Longs


class InfeasibleError(ArithmeticError):
    """No circulation fits the bounds. By Hoffman's theorem, one cut shows it."""

    def __init__(self, forced: Indices, limiting: Indices) -> None:
        super().__init__("no circulation fits the bounds")
        self.forced = forced
        """The arcs whose lower bounds send too much across the cut."""
        self.limiting = limiting
        """The arcs whose upper bounds let too little return."""


def arcs_between(tail: Indices, head: Indices) -> Arcs:
    """The arcs from tails to heads, which a search tries in the given order. Node 0 is the hub."""
    ends = np.column_stack((tail, head)).ravel().astype(np.int64)
    start = np.concatenate(([0], np.cumsum(np.bincount(ends, minlength=1))))
    return Arcs(ends[::2].copy(), ends[1::2].copy(), start, np.argsort(ends, kind="stable") // 2)


class Circulation:
    """A least-cost circulation in whole numbers. Threads must not share one: take a `copy`.

    Two units go round, by the cheaper of two parallel arcs as far as it allows:

    >>> arcs = arcs_between(np.array([0, 1, 1]), np.array([1, 0, 0]))
    >>> circulation = Circulation.within(arcs, lower=[2, 0, 0], upper=[2, 1, 5])
    >>> circulation.minimise(np.array([0, 1, 3]))
    >>> circulation.flow.tolist()
    [2, 1, 1]
    """

    def __init__(self, arcs: Arcs, state: State) -> None:
        self.arcs, self.state, self._search = arcs, state, PathSearch.over(arcs)

    @classmethod
    def within(cls, arcs: Arcs, lower: ArrayLike, upper: ArrayLike, start: ArrayLike = 0) -> Self:
        """Some circulation within the bounds, reached from `start`. Raises `InfeasibleError`."""
        lower, upper, cost, flow = (
            np.full(arcs.tail.size, values, np.int64) for values in (lower, upper, 0, start)
        )
        excess = np.zeros(arcs.start.size - 1, np.int64)
        np.add.at(excess, arcs.head, flow)
        np.subtract.at(excess, arcs.tail, flow)
        circulation = cls(arcs, State(lower, upper, cost, flow, np.zeros_like(excess), excess))
        circulation._restore(np.arange(flow.size))
        return circulation

    @property
    def flow(self) -> Longs:
        return self.state.flow

    @property
    def reduced_costs(self) -> Longs:
        """By arc: what a unit more on it costs, with its ends bought and sold at their prices."""
        potential = self.state.potential
        return self.state.cost + potential[self.arcs.tail] - potential[self.arcs.head]

    def copy(self) -> Self:
        return type(self)(self.arcs, State(*(array.copy() for array in self.state)))

    def reversed(self) -> Self:
        """A copy with every arc turned round, so that a search from the hub finds paths to it."""
        other = self.copy()
        other.arcs = self.arcs._replace(tail=self.arcs.head, head=self.arcs.tail)
        other.state.potential[:] *= -1
        return other

    def minimise(self, cost: Longs, arcs: Indices | None = None) -> None:
        """Replace all costs, and make the flow optimal for the new ones.

        With `arcs`, `cost` goes by those arcs, and all others cost nothing.
        """
        self.state.potential[:] = self.state.cost[:] = 0
        if arcs is None:
            arcs = np.flatnonzero(cost)
            cost = cost[arcs]
        self.state.cost[arcs] = cost
        # With the greatest gain first, later searches seldom undo an earlier one's work.
        self._restore(arcs[np.argsort(cost, kind="stable")])

    def rebound(self, arcs: Indices, lower: ArrayLike, upper: ArrayLike) -> None:
        """Give these arcs new bounds. Raises `InfeasibleError`, and then keeps the old ones."""
        state = self.state
        before = state.lower[arcs], state.upper[arcs]
        state.lower[arcs], state.upper[arcs] = lower, upper
        try:
            self._restore(arcs)
        except InfeasibleError:
            state.lower[arcs], state.upper[arcs] = before
            self._restore(arcs)
            raise

    def optimal_face(self) -> Self:
        """A copy whose bounds admit exactly the optimal flows.

        Every arc of non-zero reduced cost is fixed, so a further `minimise` only breaks ties.
        """
        face = self.copy()
        fixed = self.reduced_costs != 0
        face.state.lower[fixed] = face.state.upper[fixed] = self.flow[fixed]
        return face

    def first_arcs(self) -> Longs:
        """By node: the arc by which the cheapest residual path to it leaves the hub, or NONE."""
        explore(self.arcs, self.state, self._search)
        reached = self._search.distance != UNREACHED
        reached[HUB] = False
        nodes, via = np.flatnonzero(reached), np.where(reached, self._search.via, NONE)
        parent = self.arcs.tail[via[nodes]] + self.arcs.head[via[nodes]] - nodes
        ancestor = np.arange(via.size)
        ancestor[nodes] = np.where(parent == HUB, nodes, parent)
        while (ancestor != ancestor[ancestor]).any():  # pointer jumping
            ancestor = ancestor[ancestor]
        first: Longs = via[ancestor]
        return first

    def _restore(self, changed: Indices) -> None:
        """Make the flow optimal after these arcs have changed, or raise `InfeasibleError`."""
        stuck = restore(self.arcs, self.state, self._search, changed.astype(np.int64))
        if stuck == NONE:
            return
        inside = self._search.distance != UNREACHED
        entering = np.flatnonzero(inside[self.arcs.head] & ~inside[self.arcs.tail])
        leaving = np.flatnonzero(inside[self.arcs.tail] & ~inside[self.arcs.head])
        forced, limiting = (
            (entering, leaving) if self.state.excess[stuck] > 0 else (leaving, entering)
        )
        raise InfeasibleError(forced[self.state.lower[forced] > 0], limiting)
