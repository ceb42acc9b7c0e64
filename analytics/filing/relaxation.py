"""The best flow when goods may be split: a bound on every filing, and the prices that prove it.

Objectives are minimised in order, so a flow's cost is a tuple: its value negated, then each
tie-break. Any other flow costs more by the sum, over the arcs, of the reduced cost times the
change in flow, and no term of that sum is below 0. So what a filing must lose on some arcs is a
bound on what it loses in all, and such bounds on disjoint sets of arcs add up.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from coshare.analytics.filing.circulation import Circulation
from coshare.analytics.filing.network import ArcBounds, Network
from coshare.analytics.runtime.compiled import Floats, Indices, Longs

Cost = tuple[float, ...]
"""A cost with one entry for each objective, in their order. Less is better."""

_DECIMALS = 6
"""Sums of values that agree this far are equal: what differs is rounding."""
_TIE_BITS = 40
"""The bits of a 64-bit cost that the tie-breaks share. The rest hold the rank of a value."""


def best_flow(network: Network, bounds: ArcBounds, start: Longs) -> Circulation:
    """A flow of the greatest value. A `start` that is nearly optimal saves time."""
    circulation = Circulation.within(network.arcs, *bounds, start)
    circulation.minimise(network.loss)
    return circulation


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The flow that has the greatest value, and then the least of each tie-break in turn."""

    network: Network
    bounds: ArcBounds
    circulation: Circulation
    """The flow, with the costs and potentials of its value. Copy it before changing it."""
    tie_breaks: tuple[Longs, ...] = ()
    faces: tuple[Circulation, ...] = ()
    """By tie-break: the flows that are best up to that one, with its costs and potentials."""

    @classmethod
    def of(cls, network: Network, bounds: ArcBounds, start: Longs) -> Self:
        """The relaxation of the value alone, with no tie-break. Raises `InfeasibleError`."""
        return cls(network, bounds, best_flow(network, bounds, start))

    def then(self, tie_breaks: Iterable[Longs]) -> Self:
        """The relaxation with further tie-breaks, which choose among this one's best flows."""
        circulation, faces = self.circulation.copy(), [self.circulation, *self.faces]
        costs = tuple(cost for cost in tie_breaks if cost.any())
        for cost in costs:
            faces.append(faces[-1].optimal_face())
            faces[-1].minimise(cost)
        circulation.flow[:] = faces[-1].flow  # its potentials prove every flow of the face optimal
        every = self.tie_breaks + costs
        return replace(self, circulation=circulation, tie_breaks=every, faces=tuple(faces[1:]))

    @property
    def flow(self) -> Longs:
        return self.circulation.flow

    @property
    def _potentials(self) -> list[Longs]:
        return [face.state.potential for face in (self.circulation, *self.faces)]

    @cached_property
    def reduced(self) -> Floats:
        """By objective and arc: the reduced cost."""
        network, (ranks, *others) = self.network, self._potentials
        # The first potentials are ranks of values. Any increasing map of them keeps every sign.
        levels = np.unique(np.append(network.problem.value, 0))
        within = np.clip(ranks, 0, levels.size - 1)
        potentials = np.array([levels[within] + (ranks - within), *others])
        costs = np.array([np.zeros(self.flow.size), *self.tie_breaks])
        costs[0, network.filing] = -network.problem.value
        tail, head = network.arcs.tail, network.arcs.head
        reduced: Floats = costs + potentials[:, tail] - potentials[:, head]
        return reduced

    def change(self, before: Longs, after: Longs, arcs: Indices | None = None) -> Cost:
        """What it costs to go from one flow to another, on these arcs or else on all."""
        if arcs is None:
            arcs = np.flatnonzero(before != after)
        return self.cost_of(arcs, after[arcs] - before[arcs])

    def cost_of(self, arcs: Indices | list[int], amounts: Longs) -> Cost:
        """What it costs to add these amounts to the flow on these arcs."""
        terms = self.reduced[:, arcs] * amounts
        return tuple(round(math.fsum(row), _DECIMALS) for row in terms.tolist())

    @cached_property
    def weights(self) -> list[int]:
        """By objective: what one unit of it counts for in `blended`."""
        count = len(self.tie_breaks)
        return [1 << (_TIE_BITS * stage // max(1, count)) for stage in range(count, -1, -1)]

    @cached_property
    def blended(self) -> Circulation:
        """The best flow under one weighted sum of the objectives. Copy it before changing it.

        It mends itself in all objectives at once. A weight may be too small to keep their order,
        so it only proposes flows, and `change` judges them.
        """
        blended, weights = self.circulation.copy(), np.array(self.weights)
        blended.state.cost[:] = weights @ np.array([self.network.loss, *self.tie_breaks])
        blended.state.potential[:] = weights @ np.array(self._potentials)
        blended.rebound(np.arange(self.flow.size), *self.bounds)
        return blended
