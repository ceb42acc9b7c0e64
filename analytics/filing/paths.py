"""Successive shortest paths for a least-cost circulation with lower and upper bounds.

The invariant is complementary slackness: an arc of positive reduced cost carries its lower bound,
and one of negative reduced cost its upper bound. What may be broken is conservation, and each
search mends one unit or more of that. The hub absorbs or supplies any amount and keeps potential
0: it is in balance once all other nodes are. So no search crosses it, and most stay local.
"""

from typing import NamedTuple

import numpy as np

from coshare.analytics.runtime.compiled import Longs, as_int, kernel, routine, step

HUB = 0
NONE = -1
UNREACHED = np.iinfo(np.int64).max


class Arcs(NamedTuple):
    """A directed graph: the two ends of each arc, and the arcs at each node."""

    tail: Longs
    head: Longs
    start: Longs
    incident: Longs
    """The arcs at node v, in either direction, are `incident[start[v] : start[v + 1]]`."""


class State(NamedTuple):
    """A flow and its proof: bounds, cost and flow by arc, and potential and excess by node."""

    lower: Longs
    upper: Longs
    cost: Longs
    flow: Longs
    potential: Longs
    excess: Longs
    """By node: what flows in, less what flows out."""


class PathSearch(NamedTuple):
    """The scratch space of Dijkstra's algorithm, which holds its last result."""

    distance: Longs
    via: Longs
    """By node: the arc by which it was reached."""
    node: Longs
    """By label: its node. A node gets a new label whenever its distance falls."""
    key: Longs
    """By label: the distance that its node had when it was made."""
    heap: Longs
    """A heap of labels by key. Among equals the oldest is first, so that paths have few arcs."""
    labels: Longs
    """One number: how many labels the last search made."""

    @classmethod
    def over(cls, arcs: Arcs) -> "PathSearch":
        nodes, most_labels = arcs.start.size - 1, arcs.incident.size + 1
        node, key, heap = np.empty((3, most_labels), np.int64)
        distance, via = np.full(nodes, UNREACHED), np.full(nodes, NONE)
        return cls(distance, via, node, key, heap, np.zeros(1, np.int64))


@kernel
def restore(arcs: Arcs, state: State, search: PathSearch, changed: Longs) -> int:
    """Make the flow optimal again after the bounds or costs of these arcs have changed.

    Returns NONE, or else a node whose imbalance has nowhere to go. The nodes that `search` has
    reached are then a cut that proves the bounds infeasible.
    """
    for arc in changed:
        reduced = _reduced_cost(arcs, state, arc)
        flow = min(max(state.flow[arc], state.lower[arc]), state.upper[arc])
        if reduced != 0:
            flow = state.lower[arc] if reduced > 0 else state.upper[arc]
        _send(arcs, state, arc, flow - state.flow[arc])
    for arc in changed:
        for node in (arcs.tail[arc], arcs.head[arc]):
            while node != HUB and state.excess[node] != 0:
                direction = 1 if state.excess[node] > 0 else -1
                end = _nearest(arcs, state, search, node, as_int(direction))
                if end == NONE:
                    return as_int(node)
                _reprice(state, search, search.distance[end], direction)
                _augment(arcs, state, search, node, end, direction)
    return NONE


@kernel
def explore(arcs: Arcs, state: State, search: PathSearch) -> None:
    """Leave in `search` the shortest paths from the hub of a balanced flow, by reduced cost."""
    _nearest(arcs, state, search, as_int(HUB), as_int(1))


@routine
def _nearest(arcs: Arcs, state: State, search: PathSearch, origin: int, direction: int) -> int:
    """The nearest node that can take the origin's excess (direction 1) or meet its deficit (-1)."""
    for label in range(search.labels[0]):
        search.distance[search.node[label]] = UNREACHED
    search.labels[0] = 0
    search.heap[0] = _label(search, origin, 0, NONE)
    queued, end, best = 1, NONE, UNREACHED
    while queued > 0 and search.key[search.heap[0]] < best:
        node, distance = search.node[search.heap[0]], search.key[search.heap[0]]
        queued -= 1
        _sift_down(search, queued)
        if distance > search.distance[node]:
            continue
        for index in range(arcs.start[node], arcs.start[node + 1]):
            arc = arcs.incident[index]
            sign = direction if arcs.tail[arc] == node else -direction
            if _room(state, arc, sign) == 0:
                continue
            other = arcs.tail[arc] + arcs.head[arc] - node
            length = distance + sign * _reduced_cost(arcs, state, arc)
            if length >= min(best, search.distance[other]):
                continue
            label = _label(search, other, length, arc)
            if other != HUB and state.excess[other] * direction >= 0:
                _sift_up(search, queued, label)
                queued += 1
                continue
            end, best = other, length
            if best == distance:
                break
    return end


@step
def _reprice(state: State, search: PathSearch, reach: int, direction: int) -> None:
    """Move the potentials so that the shortest path has reduced cost 0."""
    for label in range(search.labels[0]):
        node, distance = search.node[label], search.key[label]
        if distance < reach and distance == search.distance[node]:
            state.potential[node] += direction * (distance - reach)


@step
def _augment(
    arcs: Arcs, state: State, search: PathSearch, origin: int, end: int, direction: int
) -> None:
    """Send as much as fits along the path that the search has found from `origin` to `end`."""
    amount = abs(state.excess[origin])
    if end != HUB:
        amount = min(amount, abs(state.excess[end]))
    for sending in (False, True):  # first find the bottleneck
        node = end
        while node != origin:
            arc = search.via[node]
            sign = direction if arcs.head[arc] == node else -direction
            if sending:
                _send(arcs, state, arc, sign * amount)
            else:
                amount = min(amount, _room(state, arc, sign))
            node = arcs.tail[arc] + arcs.head[arc] - node


@step
def _reduced_cost(arcs: Arcs, state: State, arc: int) -> int:
    rise = state.potential[arcs.head[arc]] - state.potential[arcs.tail[arc]]
    return as_int(state.cost[arc] - rise)


@step
def _room(state: State, arc: int, sign: int) -> int:
    bound = state.upper[arc] if sign > 0 else state.lower[arc]
    return as_int(sign * (bound - state.flow[arc]))


@step
def _send(arcs: Arcs, state: State, arc: int, amount: int) -> None:
    state.flow[arc] += amount
    state.excess[arcs.tail[arc]] -= amount
    state.excess[arcs.head[arc]] += amount


@step
def _label(search: PathSearch, node: int, distance: int, via: int) -> int:
    label = search.labels[0]
    search.labels[0] += 1
    search.node[label], search.key[label] = node, distance
    search.distance[node], search.via[node] = distance, via
    return as_int(label)


@step
def _before(search: PathSearch, one: int, other: int) -> bool:
    return bool((search.key[one], one) < (search.key[other], other))


@step
def _sift_up(search: PathSearch, place: int, label: int) -> None:
    while place > 0 and _before(search, label, search.heap[(place - 1) // 2]):
        search.heap[place] = search.heap[(place - 1) // 2]
        place = (place - 1) // 2
    search.heap[place] = label


@step
def _sift_down(search: PathSearch, size: int) -> None:
    """Fill the root's place with the label just beyond the heap's new end."""
    label, place, child = search.heap[size], 0, 1
    while child < size:
        if child + 1 < size and _before(search, search.heap[child + 1], search.heap[child]):
            child += 1
        if _before(search, label, search.heap[child]):
            break
        search.heap[place] = search.heap[child]
        place, child = child, 2 * child + 1
    search.heap[place] = label
