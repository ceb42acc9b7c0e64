"""The search for the best filing where the best flow splits goods, with a proven bound.

Most splits are mere ties, and the rest cost something in a few small places. Each round:

1. mends the splits of the best flow one by one, which gives a filing;
2. adds to the knots those nodes whose prices that has strained;
3. solves each knot that grew by an integer programme. That raises the bound, and says who holds
   the knot's goods in the next round.

Once no price outside the knots is strained, the filing meets the bound and is the best. Every
limit on the way there is a count, so the result does not depend on the speed of the machine.

The knots' losses add up to a Lagrangian bound. If the solver fails on a knot, that knot adds
nothing to the bound. The value comes first: at one of the `SearchLimits`, a tie-break may be left
short of its best even though the shortfall is 0.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np

from coshare.analytics.filing.circulation import Circulation
from coshare.analytics.filing.exchanges import swaps
from coshare.analytics.filing.halves import close, rejoin, split_goods, unheld
from coshare.analytics.filing.relaxation import Cost, Relaxation
from coshare.analytics.runtime.compiled import Indices, Longs, Mask


@dataclass(frozen=True)
class SearchLimits:
    """Where a search stops, though its filing is not yet proven the best."""

    rounds: int = 16
    knot: int = 2500
    """The most arcs of one knot. A network of no more is solved as one."""
    branches: int = 200
    """The most nodes in the tree of one integer programme."""
    work: float = 1.0
    """The most `Programme.work` of all programmes together, for each arc of the network."""


LIMITS = SearchLimits()
_SMALLEST = 50_000
"""A network of fewer arcs is allowed the work of this many."""


class Search:
    """The best filing found so far, and the least that any filing can cost."""

    def __init__(self, relaxation: Relaxation, contested: Mask, limits: SearchLimits) -> None:
        self.relaxation, self._network = relaxation, relaxation.network
        self._contested, self._limits = contested, limits
        self._work_left = limits.work * max(_SMALLEST, relaxation.flow.size)
        self._bound = relaxation.flow.copy()
        """The best flow, but for each knot's own solution. No filing costs less."""
        self._knotted, self._given_up = np.zeros((2, relaxation.network.nodes), bool)
        self._mended = self._mend(np.zeros(0, np.int64))
        """The last round's filing, with the arcs that it has closed and the prices of that."""
        self.best = self._mended.flow

    def then(self, tie_breaks: Iterable[Longs], near: Longs) -> Self:
        """A search under further tie-breaks. It starts from this one's results, and from `near`."""
        other = type(self)(self.relaxation.then(tie_breaks), self._contested, self._limits)
        if any(other._gap):
            other._offer(other._mend_like(near).flow)
            other._offer(self.best)
            if self._knotted.any():
                other._round(self._knotted)
        return other

    def run(self) -> None:
        """Improve `best` and the bound until they meet, or a limit is reached."""
        for _ in range(self._limits.rounds):
            if not any(self._gap):
                return
            if self._work_left <= 0 or (knotted := self._wider_knots()) is None:
                break
            self._round(knotted)
        self._offer(self._mend_like(self.best).flow)  # a knot may have shut a good out in vain

    def accepts(self, flow: Longs) -> bool:
        """Whether a flow is a filing within the bounds, and as good as `best`."""
        lower, upper = self.relaxation.bounds
        fits = ((lower <= flow) & (flow <= upper)).all()
        is_filing = fits and not split_goods(self._network, flow).size
        return bool(is_filing) and not self._is_better(self.best, flow)

    def shortfall(self, filing: Longs) -> float:
        """The most that any filing can be worth above this one."""
        if (shortfall := self.relaxation.change(self._bound, filing)[0]) >= 0:
            return shortfall
        # A filing above the bound shows that the solver has erred. The flow's own bound stands.
        return self.relaxation.change(self.relaxation.flow, filing)[0]

    @property
    def _gap(self) -> Cost:
        """By objective: how much more `best` costs than the bound."""
        return self.relaxation.change(self._bound, self.best)

    def _is_better(self, flow: Longs, other: Longs, arcs: Indices | None = None) -> bool:
        return _is_gain(self.relaxation.change(other, flow, arcs))

    def _wider_knots(self) -> Mask | None:
        """The knots' nodes plus the strained ones, or None if no knot can grow.

        Strain counts only in the first objective in which it lets some knot grow.
        """
        from coshare.analytics.filing.knots import grown  # SciPy, which most filings do without

        blended, largest = self.relaxation.blended, self._limits.knot
        strain = np.abs(self._mended.state.potential - blended.state.potential)
        closed, reduced = self._closed, self._mended.reduced_costs
        np.maximum.at(strain, self._network.arcs.head[closed], -reduced[closed])
        if reduced.size <= largest and not self._given_up.any():
            strain[:] = self.relaxation.weights[0]
        strain[self._given_up] = 0
        for weight in self.relaxation.weights[np.flatnonzero(self._gap)[0] :]:
            knotted = grown(self._network, self._knotted, strain * (strain > weight // 2), largest)
            if (knotted != self._knotted).any():
                return knotted
        return None

    def _round(self, knotted: Mask) -> None:
        """Solve the knots that have grown, and mend the flow again with their holders."""
        from coshare.analytics.filing.knots import batches

        network = self._network
        for nodes in batches(network, knotted, knotted & ~self._knotted):
            if self._work_left > 0:
                self._solve(nodes)
        # What was closed for nothing outside the knots stays so, or each round would err anew.
        harmless = self._closed & (self._mended.reduced_costs >= 0)
        kept = np.flatnonzero(harmless & ~self._knotted[network.arcs.head])
        solved = self._contested & self._knotted[network.good_node]
        self._mended = self._mend(np.append(kept, unheld(network, solved, self._bound)))
        self._offer(self._mended.flow)

    def _solve(self, nodes: Mask) -> None:
        """Raise the bound by solving these knots. If that fails, give up their new nodes."""
        from coshare.analytics.filing.programme import Programme, UnsolvedError

        programme = Programme(self.relaxation, nodes, self._contested)
        with suppress(UnsolvedError):
            bound = self._bound.copy()
            bound[programme.arcs] = programme.solve(self._limits.branches)
            # `best` is one of the programme's solutions, so a worse one is the solver's error.
            if not self._is_better(self.best, bound, programme.arcs):
                self._bound, self._knotted = bound, self._knotted | nodes
        self._given_up |= nodes & ~self._knotted
        self._work_left -= programme.work

    @property
    def _closed(self) -> Mask:
        """By arc: whether the last mending has closed it."""
        return self._mended.state.upper < self.relaxation.bounds.upper

    def _mend(self, closed: Indices) -> Circulation:
        """A filing that leaves these arcs empty, unless the lower bounds need one of them."""
        circulation = self.relaxation.blended.copy()
        close(circulation, closed)
        rejoin(self._network, circulation, self.relaxation.change)
        return circulation

    def _mend_like(self, flow: Longs) -> Circulation:
        """A filing that leaves each good that this flow files with its holders."""
        filed = self._contested & (flow[self._network.filing] > 0)
        held = np.maximum(flow, self.relaxation.bounds.lower)
        return self._mend(unheld(self._network, filed, held))

    def _offer(self, filing: Longs) -> None:
        """Keep the better of `best` and a filing, and improve it by any swaps towards the other."""
        if self._is_better(filing, self.best):
            filing, self.best = self.best, filing
        if any(self._gap):
            difference, self.best = filing - self.best, self.best.copy()
            for arcs in swaps(self._network, difference):
                if _is_gain(self.relaxation.cost_of(arcs, steps := np.sign(difference[arcs]))):
                    np.add.at(self.best, arcs, steps)


def _is_gain(change: Cost) -> bool:
    return change < (0,) * len(change)
