"""Goods that fill two slots: the one part of the filing problem that is not a flow.

A flow may give the halves of such a good to two agents, or spread them over more pools than may
take it. That *splits* the good. Closing arcs mends a split, and the flow then finds another way.
"""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from coshare.analytics.filing.circulation import Circulation, InfeasibleError
from coshare.analytics.filing.network import Network
from coshare.analytics.filing.relaxation import Cost
from coshare.analytics.runtime.compiled import Indices, Longs, Mask


def splits(network: Network, edges: Mask) -> Mask:
    """By good: whether it fills two slots, and using all these edges would split it."""
    problem = network.problem
    holders = np.bincount(network.edge_copy[edges], minlength=network.copy.size)
    pools = np.bincount(network.copy_good[holders > 0], minlength=problem.value.size)
    split = pools > problem.most_pools
    if problem.together:
        split[network.copy_good[holders > 1]] = True
    result: Mask = split & (problem.halves > 1)
    return result


def split_goods(network: Network, flow: Longs) -> Indices:
    """The goods that a flow splits. With none, it is a filing."""
    return np.flatnonzero(splits(network, network.weights(flow) > 0))


def unheld(network: Network, goods: Mask, flow: Longs) -> Indices:
    """The arcs to close so that these goods stay with those who hold them in a flow."""
    edges = goods[network.problem.edge_good] & (network.weights(flow) == 0)
    arcs: Indices = network.half[edges[network.half_edge]]
    return arcs


def rejoin(
    network: Network, circulation: Circulation, change: Callable[[Longs, Longs], Cost]
) -> None:
    """Close arcs until the flow splits no good, each time those whose `change` costs least.

    It never goes back, so the filing need not be the best. Every step closes an arc in use, which
    bounds their number. Raises `InfeasibleError` if lower bounds split a good.
    """
    while (goods := split_goods(network, circulation.flow)).size:
        for good in goods.tolist():
            if remedies := _remedies(network, circulation.flow, good):
                _close_cheapest(circulation, remedies, change)


def _remedies(network: Network, flow: Longs, good: int) -> list[list[int]]:
    """The ways to mend a split good, each a set of arcs to close. There are none if it is whole.

    Any filing that does not split the good leaves at least one of these sets empty.
    """
    copies = defaultdict(list)
    for edge in network.edges_of(good):
        copies[network.edge_copy[edge]].append(list(network.halves_of(edge)))
    for edges in copies.values():
        holders = [arcs for arcs in edges if flow[arcs[0]] or flow[arcs[1]]]
        if network.problem.together and len(holders) > 1:
            return holders
    pools = [[arc for arcs in edges for arc in arcs] for edges in copies.values()]
    taken = [arcs for arcs in pools if flow[arcs].any()]
    return taken if len(taken) > network.problem.most_pools[good] else []


def _close_cheapest(
    circulation: Circulation, remedies: list[list[int]], change: Callable[[Longs, Longs], Cost]
) -> None:
    """Try each remedy, and keep the first that is free or else the cheapest."""
    state, trials = circulation.state, []
    flow, potential = state.flow.copy(), state.potential.copy()
    for arcs in map(np.array, remedies):
        upper = state.upper[arcs]
        if not close(circulation, arcs):
            continue
        if not any(cost := change(flow, state.flow)):
            return
        trials.append((cost, arcs))
        state.upper[arcs], state.flow[:], state.potential[:] = upper, flow, potential
    if not trials:
        raise InfeasibleError(np.concatenate(remedies), np.zeros(0, np.int64))
    close(circulation, min(trials, key=lambda trial: trial[0])[1])


def close(circulation: Circulation, arcs: Indices) -> bool:
    """Let these arcs carry nothing, unless the lower bounds need them. Says whether it did."""
    if circulation.state.lower[arcs].any():
        return False
    try:
        circulation.rebound(arcs, 0, 0)
    except InfeasibleError:
        return False
    return True
