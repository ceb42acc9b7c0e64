"""What a change to the best filing would cost."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from coshare.analytics.filing.circulation import InfeasibleError
from coshare.analytics.filing.halves import splits
from coshare.analytics.filing.network import Bounds
from coshare.analytics.filing.optimum import Filing, best_filing
from coshare.analytics.filing.paths import NONE
from coshare.analytics.runtime.compiled import Floats, Indices


class SlotPrices(NamedTuple):
    """By agent: the cheapest way to free one of its slots, with others changing names as needed."""

    price: Floats
    """The value lost. Infinite if lower bounds hold every slot within reach."""
    displaced: Indices
    """The good that drops out, or NONE if an empty slot is within reach."""


def slot_prices(filing: Filing) -> SlotPrices:
    """One search from the hub prices every agent's slot.

    To file a good that is left out then costs its cheapest agent's price, less its own value.
    """
    network = filing.network
    first = filing.circulation.copy().first_arcs()[network.agent_node]
    good_of_arc = np.full(network.capacity.size + 1, NONE)  # the last entry answers for NONE
    good_of_arc[network.filing] = np.arange(network.filing.size)
    displaced = good_of_arc[first]
    price = np.append(network.problem.value, 0.0)[displaced]
    return SlotPrices(np.where(first == NONE, np.inf, price), displaced)


def gains(filing: Filing, changes: Iterable[tuple[Indices, Bounds]]) -> Iterator[float | None]:
    """What new bounds on the arcs of one good would add to the value, each change taken alone.

    None where no filing fits them. Other contested goods stay with their holders.
    """
    network, circulation = filing.network, filing.circulation.copy()
    state, worth = circulation.state, filing.worth
    second_halves = np.ones(network.capacity.size, bool)
    second_halves[network.first_half] = second_halves[network.filing] = False
    for arcs, (lower, upper) in changes:
        before = state.lower[arcs], state.upper[arcs]
        try:
            circulation.rebound(arcs, lower, upper)
        except InfeasibleError:
            yield None
            continue
        if second_halves[arcs].any() and splits(network, network.weights(state.flow) > 0).any():
            bounds = Bounds(state.lower, state.upper)
            yield best_filing(network, bounds, (), state.flow).worth - worth
        else:
            yield network.worth(state.flow) - worth
        circulation.rebound(arcs, *before)
