"""How much of a score is an accident of which equally good filing was chosen.

The filings of the greatest value form a face of the flow polytope. A score that is linear in the
flow reaches its extremes there by two more least-cost circulations, each begun where the last
one ended.
"""

import numpy as np

from coshare.analytics.filing.optimum import Filing
from coshare.analytics.runtime.compiled import Floats, Indices, Longs

_LARGEST_COST = 2.0**40
"""The scale of integer costs: it resolves 12 digits, and millions of them add up in 64 bits."""


class Ties:
    """All filings as good as a given best one, with contested goods left with their holders."""

    def __init__(self, filing: Filing) -> None:
        self._face = filing.circulation.optimal_face()
        self.free = self._face.state.lower < self._face.state.upper
        """By arc: False where its flow is certainly the same in all these filings."""

    def extreme_flows(self, arcs: Indices, weights: Floats) -> tuple[Longs, Longs]:
        """The flow on these distinct arcs where its weighted sum is least, and where greatest."""
        free = self.free[arcs] & (weights != 0)
        if not free.any():
            return self._face.flow[arcs], self._face.flow[arcs]
        scale = 2.0 ** np.floor(np.log2(_LARGEST_COST / np.abs(weights[free]).max()))
        cost = np.rint(weights[free] * scale).astype(np.int64)
        self._face.minimise(cost, arcs[free])
        least = self._face.flow[arcs]
        self._face.minimise(-cost, arcs[free])
        return least, self._face.flow[arcs]

    def range_of(self, arcs: Indices, weights: Floats) -> tuple[float, float]:
        """The least and the greatest weighted sum of the flow on these distinct arcs."""
        least, most = self.extreme_flows(arcs, weights)
        return float(weights @ least), float(weights @ most)
