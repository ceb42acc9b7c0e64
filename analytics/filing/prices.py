"""What a change to the best filing would cost.

Only the arcs into the hub have a value, so a path from the hub loses the good of its first arc
and no other, and a path to the hub gains the good of its last. One search each way therefore
prices every change of a single slot.
"""

from typing import NamedTuple

import numpy as np

from coshare.analytics.filing.circulation import Circulation, InfeasibleError
from coshare.analytics.filing.halves import splits
from coshare.analytics.filing.network import ArcBounds, Network
from coshare.analytics.filing.optimum import Filing, best_filing
from coshare.analytics.filing.paths import HUB, NONE
from coshare.analytics.runtime.compiled import Floats, Indices


class SlotPrices(NamedTuple):
    """By edge: the cheapest way to free a slot for it, with others changing names as needed."""

    price: Floats
    """The value lost by freeing the slot. Infinite if lower bounds hold every slot within reach."""
    displaced: Indices
    """The good that drops out, or NONE if an empty slot is within reach."""


def slot_prices(filing: Filing) -> SlotPrices:
    """What it costs to free one slot for each edge.

    To file a good that is left out costs its cheapest edge's price, less its own value.
    """
    network = filing.network
    price, displaced = _goods_at_hub(network, filing.circulation.copy(), unreachable=np.inf)
    return SlotPrices(price[network.edge_tail], displaced[network.edge_tail])


class Thresholds(NamedTuple):
    """The slots that goods fill or could fill next, and the value at which each changes hands."""

    good: Indices
    value: Floats
    """The good has the slots if it is worth more than this, while all else stays as it is."""
    slots: Indices


def thresholds(filing: Filing) -> Thresholds:
    """What would take each filed good's place, and what each other good would have to displace.

    That is exact for a good that can fill one slot only. The slots of any other are each priced as
    if it alone changed. Slots that the bounds force on a good, or deny it, are left out.
    """
    return Thresholds._make(map(np.append, _to_lose(filing), _to_win(filing)))


def _to_lose(filing: Filing) -> Thresholds:
    """The thresholds of the slots that goods fill: the value of what would take each over."""
    network, lower = filing.network, filing.circulation.state.lower
    good, tail = network.problem.edge_good, network.edge_tail
    value, heir = _goods_at_hub(network, filing.circulation.reversed(), -np.inf)
    slots = filing.weights - lower[network.first_half]
    edges = np.flatnonzero(slots > 0)
    edges = edges[np.lexsort((value[tail[edges]], good[edges]))]
    # A good that must be filed under any name keeps the slot that is worth least to others.
    named = np.bincount(good, lower[network.first_half], network.filing.size)
    firsts = edges[np.unique(good[edges], return_index=True)[1]]
    slots[firsts] -= (lower[network.filing] > named)[good[firsts]]
    free = (slots > 0) & (heir[tail] != good) & np.isfinite(value[tail])
    return Thresholds(good[free], value[tail[free]], slots[free])


def _to_win(filing: Filing) -> Thresholds:
    """The thresholds of the slots that goods could fill next: the value to be displaced."""
    network, state = filing.network, filing.circulation.state
    problem, copy, good = network.problem, network.edge_copy, network.problem.edge_good
    (price, displaced), filled = slot_prices(filing), state.flow[network.copy]
    slots = problem.halves[good] - filled[copy]
    is_open = (state.upper[network.first_half] > 0) & (slots > 0)
    edges = np.flatnonzero(is_open & (displaced != good) & np.isfinite(price))
    edges = edges[np.lexsort((price[edges], good[edges]))]
    edges = edges[np.sort(np.unique(copy[edges], return_index=True)[1])]
    # Besides its second halves, a good can enter the cheapest pools that its limit leaves room for.
    is_new = filled[copy[edges]] == 0
    new = edges[is_new]
    room = problem.most_pools - np.bincount(network.copy_good[filled > 0], None, problem.value.size)
    place = np.arange(new.size) - np.searchsorted(good[new], good[new])
    edges = np.append(edges[~is_new], new[place < room[good[new]]])
    return Thresholds(good[edges], price[edges], slots[edges])


class Gains:
    """A calculator of what other bounds on the arcs of one good would add to a filing's value.

    Loosening by one unit is read off the two searches. Any other change is solved.
    """

    def __init__(self, filing: Filing) -> None:
        self._filing, self._network = filing, filing.network
        self._lost = _goods_at_hub(filing.network, filing.circulation.copy(), np.inf)[0]
        self._gained = _goods_at_hub(filing.network, filing.circulation.reversed(), -np.inf)[0]
        self._scratch = filing.circulation.copy()

    def of(self, good: int, arcs: Indices, bounds: ArcBounds) -> float | None:
        """The value gained if these arcs of a good had these bounds, or None if no filing fits.

        Other contested goods stay with their holders.
        """
        if (bounds.lower > bounds.upper).any():
            return None
        network, state = self._network, self._filing.circulation.state
        opened, released = bounds.upper - state.upper[arcs], state.lower[arcs] - bounds.lower
        is_looser = min(opened.min(), released.min()) >= 0
        one_unit = (opened + released).sum() <= 1 or (
            network.capacity[network.filing[good]] == 1 and not released.any()
        )
        if not (is_looser and one_unit and network.problem.halves[good] == 1):
            return self._by_solving(good, arcs, bounds)
        tail, head = network.arcs.tail[arcs], network.arcs.head[arcs]
        forward = self._gained[head] - self._lost[tail]
        back = self._gained[tail] - self._lost[head] - (head == HUB) * network.problem.value[good]
        return float(np.max([0, *forward[opened > 0], *back[released > 0]]))

    def _by_solving(self, good: int, arcs: Indices, bounds: ArcBounds) -> float | None:
        network = self._network
        state, original = self._scratch.state, self._filing.circulation.state
        try:
            self._scratch.rebound(arcs, *bounds)
            worth = network.worth(state.flow)
            if (
                network.problem.halves[good] > 1
                and splits(network, network.weights(state.flow) > 0).any()
            ):
                worth = best_filing(
                    network, ArcBounds(state.lower, state.upper), original.flow
                ).worth
        except InfeasibleError:
            return None
        finally:
            state.lower[arcs], state.upper[arcs] = original.lower[arcs], original.upper[arcs]
            state.flow[:], state.potential[:] = original.flow, original.potential
        return worth - self._filing.worth


def _goods_at_hub(
    network: Network, circulation: Circulation, unreachable: float
) -> tuple[Floats, Indices]:
    """By node: the value and the number of the good on the hub's end of its cheapest path."""
    first = circulation.first_arcs()
    good_of_arc = np.full(network.capacity.size + 1, NONE)  # the last entry answers for NONE
    good_of_arc[network.filing] = np.arange(network.filing.size)
    goods = good_of_arc[first]
    values = np.where(first == NONE, unreachable, np.append(network.problem.value, 0.0)[goods])
    values[HUB] = 0
    return values, goods
