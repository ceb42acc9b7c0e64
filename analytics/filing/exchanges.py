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
    """Decompose the change from one filing's weights to another's into cycles.

    Each cycle moves every arc towards its final flow, so if both filings fit the bounds, so does
    the first with any of the cycles. Cycles that share a good of two halves are joined, since
    only together do they keep its halves under one name.
    """
    difference = network.flow_of(after) - network.flow_of(before)
    edge_of = dict(zip(network.half.tolist(), network.half_edge.tolist(), strict=True))
    problem = network.problem
    joined: list[tuple[set[int], Exchange]] = []
    for cycle in _cycles(network, difference):
        change: Exchange = defaultdict(int)
        for arc in cycle:
            if arc in edge_of:
                change[edge_of[arc]] += int(np.sign(difference[arc]))
        doubles = {good for good in problem.edge_good[list(change)] if problem.halves[good] > 1}
        for other in [pair for pair in joined if pair[0] & doubles] if doubles else ():
            joined.remove(other)
            doubles |= other[0]
            for edge, amount in other[1].items():
                change[edge] += amount
        joined.append((doubles, change))
    return [dict(change) for _, change in joined]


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
