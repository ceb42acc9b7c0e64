"""The difference between two filings, as swaps that can be made one at a time in any order."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from coshare.analytics.filing.network import Network
from coshare.analytics.filing.paths import HUB
from coshare.analytics.runtime.compiled import Longs

Exchange = dict[int, int]
"""The change in the weight of each edge that a swap touches."""


def exchanges(network: Network, before: Longs, after: Longs) -> list[Exchange]:
    """The `swaps` that lead from one filing to another. Both are given as weights by edge."""
    difference = network.flow_of(after) - network.flow_of(before)
    edge_of = dict(zip(network.half.tolist(), network.half_edge.tolist(), strict=True))
    found = []
    for arcs in swaps(network, difference):
        change: Exchange = defaultdict(int)
        for arc in filter(edge_of.__contains__, arcs):
            change[edge_of[arc]] += int(np.sign(difference[arc]))
        found.append(dict(change))
    return found


def swaps(network: Network, difference: Longs) -> list[list[int]]:
    """Decompose the difference of two filings' flows into cycles: an arc for each unit of change.

    Each cycle moves every arc towards its final flow, so if both filings fit the bounds, so does
    the first with any of the cycles. Cycles that share a good of two halves are joined, since
    only together do they keep its halves under one name.
    """
    goods = network.problem.edge_good[network.half_edge]
    changed = (network.problem.halves[goods] > 1) & (difference[network.half] != 0)
    double_of = dict(zip(network.half[changed].tolist(), goods[changed].tolist(), strict=True))
    joined: dict[int, list[int]] = {}
    swap_of: dict[int, int] = {}
    for number, arcs in enumerate(_cycles(network, difference)):
        for other in sorted({swap_of[it] for it in map(double_of.get, arcs) if it in swap_of}):
            arcs += joined.pop(other)
        swap_of.update((double_of[arc], number) for arc in arcs if arc in double_of)
        joined[number] = arcs
    return list(joined.values())


def _cycles(network: Network, difference: Longs) -> Iterator[list[int]]:
    """Simple cycles of one unit each, as lists of arcs, which add up to the difference."""
    ways_on: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for arc in np.flatnonzero(difference).tolist():
        ends = int(network.arcs.tail[arc]), int(network.arcs.head[arc])
        start, end = ends if difference[arc] > 0 else ends[::-1]
        ways_on[start] += [(arc, end)] * abs(difference[arc])
    for origin in sorted({HUB, *ways_on}):
        nodes, arcs = [origin], []
        while ways_on[nodes[-1]]:
            arc, end = ways_on[nodes[-1]].pop()
            arcs.append(arc)
            if end in nodes:
                closed = nodes.index(end)
                yield arcs[closed:]
                del nodes[closed + 1 :], arcs[closed:]
            else:
                nodes.append(end)
