"""Min-fill elimination orders of limited width.

NetworkX has the same heuristic, but takes seconds where a region has less than a
millisecond, and can neither stop at a width nor cut a graph down to one.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from coshare.analytics.runtime.compiled import Floats, Indices, Longs, kernel, routine, step

TOO_WIDE = 2**61
"""The rating of a node with too many neighbours to be eliminated."""
GONE = 2**62
"""The rating of a node that has been eliminated or cut."""


class Ordering(NamedTuple):
    """An elimination order of a graph, and the nodes that did not fit within its width."""

    order: Longs
    """The nodes that could be eliminated, in turn."""
    cut: Longs
    """The nodes deleted in turn so that elimination could go on, or left when it could not."""


def min_fill(nodes: int, edges: Indices, widest: int, harm: Floats | None = None) -> Ordering:
    """Eliminate nodes that have at most `widest` neighbours, those that add fewest edges first.

    Where none is left, stop; or, given the `harm` of deleting each node, delete the one
    that does least of it for each edge that goes with it. Takes `nodes`^2 / 8 bytes.

    >>> triangle = np.array([[0, 1], [1, 2], [2, 0]])
    >>> min_fill(3, triangle, widest=1, harm=np.array([2.0, 1.0, 2.0]))
    Ordering(order=array([0, 2]), cut=array([1]))
    """
    room, cutting = OrderRoom.of(nodes), harm is not None
    harm = np.zeros(0) if harm is None else harm
    eliminated = order_nodes(room, nodes, np.ascontiguousarray(edges, np.int64), widest, harm)
    if cutting:
        return Ordering(room.order[:eliminated], room.order[eliminated:][::-1])
    return Ordering(room.order[:eliminated], np.flatnonzero(room.rating != GONE))


class OrderRoom(NamedTuple):
    """The working arrays of `order_nodes`, with room for any graph up to some size."""

    bits: Longs
    order: Longs
    degree: Longs
    rating: Longs
    near: Longs
    further: Longs

    @classmethod
    def of(cls, nodes: int) -> "OrderRoom":
        bits = np.empty((nodes + 2) * (nodes // 64 + 1), np.int64)
        return cls(bits, *np.empty((5, nodes), np.int64))


class _Graph(NamedTuple):
    adjacent: Longs
    """The adjacency matrix: one row of bits for each node, and two more to work in."""
    degree: Longs
    rating: Longs
    """By node: its rank for elimination, lowest first, by the edges it would add, then degree."""
    near: Longs
    """Room to list the neighbours of a node."""
    further: Longs
    """Room to list those of another node, while `near` is in use."""


@kernel
def order_nodes(room: OrderRoom, nodes: int, edges: Longs, widest: int, harm: Floats) -> int:
    """The compiled `min_fill`, which returns the number of nodes eliminated.

    They fill `room.order[:nodes]` from the front, and those that are cut fill it from the back.
    With an empty `harm`, no node is cut.
    """
    words = nodes // 64 + 1
    bits, order = room.bits[: (nodes + 2) * words], room.order[:nodes]
    for word in range(bits.size):
        bits[word] = 0
    for node in range(nodes):
        room.degree[node] = room.rating[node] = 0
    rows = bits.reshape(nodes + 2, words)
    graph = _Graph(rows, room.degree[:nodes], room.rating[:nodes], room.near, room.further)
    for edge in range(edges.shape[0]):
        _link(graph, edges[edge, 0], edges[edge, 1])
    eliminated = 0
    for degree in range(min(widest, 2) + 1):
        eliminated = _peel(graph, degree, order, eliminated)
    for node in range(order.size):
        if graph.rating[node] != GONE:
            _rate(graph, node, widest)
    for removed in range(eliminated, order.size):
        best = _first_least(graph.rating)
        narrow = graph.rating[best] < TOO_WIDE
        if narrow:
            order[eliminated] = best
            eliminated += 1
        elif harm.size:
            best = order[eliminated - removed - 1] = _least_harmful(graph, harm)
        else:
            break
        graph.rating[best] = GONE
        _rate_around(graph, _remove(graph, best, narrow), widest)
    return eliminated


@step
def _peel(graph: _Graph, degree: int, order: Longs, eliminated: int) -> int:
    """Eliminate the nodes of at most `degree` neighbours. Returns how many have gone in all.

    Up to degree two that raises no other node's degree, so it needs no ratings. Most nodes go here.
    """
    queued = eliminated
    for node in range(order.size):
        if graph.degree[node] <= degree and graph.rating[node] != GONE:
            order[queued], graph.rating[node], queued = node, GONE, queued + 1
    while eliminated < queued:
        for place in range(_remove(graph, order[eliminated], degree > 1)):
            node = graph.near[place]
            if graph.degree[node] <= degree and graph.rating[node] != GONE:
                order[queued], graph.rating[node], queued = node, GONE, queued + 1
        eliminated += 1
    return eliminated


@step
def _first_least(ratings: Longs) -> int:
    """The first node of least rating. The compiler vectorises a minimum, but not its place."""
    least, node = GONE, 0
    for place in range(ratings.size):
        least = min(least, ratings[place])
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


@routine
def _remove(graph: _Graph, node: int, connect: bool) -> int:
    """Take a node out, and make its neighbours a clique if `connect`.

    Returns the number of those neighbours, and leaves them in `near`.
    """
    count = _list_bits(graph, node, graph.near)
    for one in range(count):
        graph.adjacent[graph.near[one], node >> 6] ^= 1 << (node & 63)
        graph.degree[graph.near[one]] -= 1
        for other in range(one if connect else 0):
            _link(graph, graph.near[one], graph.near[other])
    return count


@step
def _rate_around(graph: _Graph, count: int, widest: int) -> None:
    """Rate the nodes in `near`, and those next to two of them: only their ratings can change."""
    rows, once = graph.adjacent, graph.degree.size
    affected = once + 1
    for word in range(rows.shape[1]):
        rows[once, word] = rows[affected, word] = 0
    for place in range(count):
        node = graph.near[place]
        rows[affected, node >> 6] |= 1 << (node & 63)
        for word in range(rows.shape[1]):
            rows[affected, word] |= rows[once, word] & rows[node, word]
            rows[once, word] |= rows[node, word]
    for place in range(_list_bits(graph, affected, graph.near)):
        _rate(graph, graph.near[place], widest)


@routine
def _rate(graph: _Graph, node: int, widest: int) -> None:
    if graph.degree[node] > widest:
        graph.rating[node] = TOO_WIDE
        return
    missing = 0
    for one in range(_list_bits(graph, node, graph.further)):
        for other in range(one):
            missing += not _linked(graph, graph.further[one], graph.further[other])
    graph.rating[node] = missing * (widest + 1) + graph.degree[node]


@step
def _linked(graph: _Graph, one: int, other: int) -> bool:
    return bool(graph.adjacent[one, other >> 6] >> (other & 63) & 1)


@step
def _link(graph: _Graph, one: int, other: int) -> None:
    if not _linked(graph, one, other):
        graph.adjacent[one, other >> 6] |= 1 << (other & 63)
        graph.adjacent[other, one >> 6] |= 1 << (one & 63)
        graph.degree[one] += 1
        graph.degree[other] += 1


@step
def _list_bits(graph: _Graph, row: int, found: Longs) -> int:
    """Write the numbers of a row's set bits into `found`, and return how many there are."""
    count = 0
    for word in range(graph.adjacent.shape[1]):
        bits = graph.adjacent[row, word]
        while bits:
            found[count] = 64 * word + trailing_zeros(bits)  # type: ignore[call-arg]
            bits &= bits - 1
            count += 1
    return count
