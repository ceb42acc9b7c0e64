"""Min-fill elimination orders of limited width.

NetworkX has the same heuristic, but takes seconds where a region has milliseconds, and
can neither stop at a width nor cut a graph down to one.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from coshare.analytics.runtime.compiled import Floats, Indices, Longs, kernel, routine, step

TOO_WIDE = 2**61
GONE = 2**62


class Ordering(NamedTuple):
    order: Longs
    """The nodes that could be eliminated, in turn."""
    cut: Longs
    """The others: deleted in turn so that elimination could go on, or left when it could not."""


def min_fill(nodes: int, edges: Indices, widest: int, harm: Floats | None = None) -> Ordering:
    """Eliminate nodes that have at most `widest` neighbours, those that add fewest edges first.

    Where none is left, stop; or, given the `harm` of deleting each node, delete the one
    that does least of it for each edge that goes with it. Takes `nodes`^2 / 8 bytes.

    >>> triangle = np.array([[0, 1], [1, 2], [2, 0]])
    >>> min_fill(3, triangle, widest=1, harm=np.array([2.0, 1.0, 2.0]))
    Ordering(order=array([0, 2]), cut=array([1]))
    """
    graph = _Graph(np.zeros((nodes, nodes // 32 + 1), np.uint32), *np.zeros((5, nodes), np.int64))
    order = np.empty(nodes, np.int64)
    harm = np.zeros(0) if harm is None else harm
    eliminated = _eliminate_all(graph, np.ascontiguousarray(edges, np.int64), widest, harm, order)
    if not harm.size:
        return Ordering(order[:eliminated], np.flatnonzero(graph.rating != GONE))
    return Ordering(order[:eliminated], order[eliminated:][::-1])


class _Graph(NamedTuple):
    adjacent: NDArray[np.uint32]
    """One row of bits a node."""
    degree: Longs
    rating: Longs
    """Lower is better: by the edges that eliminating the node would add, then by degree."""
    near: Longs
    """Room for the neighbours of a node; the next two, for those of its neighbours in turn."""
    further: Longs
    furthest: Longs


@kernel
def _eliminate_all(graph: _Graph, edges: Longs, widest: int, harm: Floats, order: Longs) -> int:
    for edge in range(edges.shape[0]):
        _link(graph, edges[edge, 0], edges[edge, 1])
    for node in range(order.size):
        _rate(graph, node, widest)
    eliminated = 0
    for removed in range(order.size):
        best = _first_least(graph.rating)
        narrow = graph.rating[best] < TOO_WIDE
        if narrow:
            order[eliminated] = best
            eliminated += 1
        elif harm.size:
            best = order[eliminated - removed - 1] = _least_harmful(graph, harm)
        else:
            break
        _remove(graph, best, narrow, widest)
    return eliminated


@step
def _first_least(ratings: Longs) -> int:
    """In two passes, since the compiler vectorises a minimum but not its place."""
    least, node = GONE, 0
    for rating in ratings:
        least = min(least, rating)
    while ratings[node] != least:
        node += 1
    return node


@step
def _least_harmful(graph: _Graph, harm: Floats) -> int:
    best, least = 0, np.inf
    for node in range(harm.size):
        if graph.rating[node] != GONE and harm[node] / graph.degree[node] <= least:
            best, least = node, harm[node] / graph.degree[node]
    return best


@step
def _remove(graph: _Graph, node: int, connect: bool, widest: int) -> None:
    """Take a node out, making its neighbours a clique if asked, and rate those affected."""
    count = _list_neighbours(graph, node, graph.near)
    graph.rating[node] = GONE
    changed = not connect
    for one in range(count):
        graph.adjacent[graph.near[one], node >> 5] ^= 1 << (node & 31)
        graph.degree[graph.near[one]] -= 1
        for other in range(one if connect else 0):
            changed |= _link(graph, graph.near[one], graph.near[other])
    for one in range(count):
        _rate(graph, graph.near[one], widest)
        if changed:
            for other in range(_list_neighbours(graph, graph.near[one], graph.further)):
                _rate(graph, graph.further[other], widest)


@routine
def _rate(graph: _Graph, node: int, widest: int) -> None:
    if graph.degree[node] > widest:
        graph.rating[node] = TOO_WIDE
        return
    missing = 0
    for one in range(_list_neighbours(graph, node, graph.furthest)):
        for other in range(one):
            missing += not _linked(graph, graph.furthest[one], graph.furthest[other])
    graph.rating[node] = missing * (widest + 1) + graph.degree[node]


@step
def _linked(graph: _Graph, one: int, other: int) -> bool:
    return bool(graph.adjacent[one, other >> 5] >> (other & 31) & 1)


@step
def _link(graph: _Graph, one: int, other: int) -> bool:
    """Add an edge. False if it was there."""
    if _linked(graph, one, other):
        return False
    graph.adjacent[one, other >> 5] |= 1 << (other & 31)
    graph.adjacent[other, one >> 5] |= 1 << (one & 31)
    graph.degree[one] += 1
    graph.degree[other] += 1
    return True


@step
def _list_neighbours(graph: _Graph, node: int, found: Longs) -> int:
    count = 0
    for word in range(graph.adjacent.shape[1]):
        bits = np.int64(graph.adjacent[node, word])
        while bits:
            found[count] = 32 * word + trailing_zeros(bits)  # type: ignore[call-arg]
            bits &= bits - 1
            count += 1
    return count
