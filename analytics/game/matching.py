"""An allocation as a flow, and the two moves that keep it optimal.

Agents and pools are the nodes. `supply` gives a node one more slot, which ends at the
best free good that an alternating path reaches. `withdraw` takes one away, which ends
at an unused slot or else gives up the cheapest good.

Each node has a price, the dual variable of the flow. It is a level such that

  - no free good above the price can be reached from the node, and
  - the node cannot lose a slot without giving up a good of at least the price.

Prices let a search pass over the nodes that cannot improve on what it has found. A
search that finds nothing leaves price 0 behind, so it is never repeated.
"""

from typing import NamedTuple

import numpy as np

from coshare.analytics.game.allocation import Graph, PoolGraph
from coshare.analytics.runtime.compiled import Ints, Longs, as_int, step

NOBODY = -1
NOTHING = -1
UNAFFORDABLE = 2**31 - 1

# The rows of `Matching.state`.
HOLDER = 0  # by good: the agent that has it, or NOBODY
PRICE = 1  # by node; the pools are numbered after the agents
SPARE = 2  # by node: its unused slots
PRESENT = 3  # by agent
BORROWED = 4  # by agent: the pool's slots that it uses
CREDIT = 5  # by agent: the pool's slots that it may use

# The entries of `Matching.counters`.
SEARCHES = 0
REACHED = 1  # the length of the queue
WRITES = 2  # the length of the trail
STEPS = 3  # nodes and edges looked at: a measure of work that every machine agrees on


class Matching(NamedTuple):
    """An optimal allocation of the agents present, with its prices and room for searches."""

    state: Ints
    """The allocation and its prices, in the rows HOLDER to CREDIT."""
    blank: Ints
    """The state of the empty coalition."""
    unreserved: Longs
    """By pool: its present members' shares, less the slots that they keep."""
    trail: Ints
    """The undo log: (row, column, old value) of each write to `state`. Empty if none is kept."""
    queue: Ints
    """The nodes that a search has reached: (node, its parent's place here, the good between)."""
    seen: Longs
    """By node: the number of the last search that reached it."""
    counters: Longs
    """The entries SEARCHES to STEPS."""


def empty_matching(graph: Graph, trail: int = 0) -> Matching:
    """The allocation of the empty coalition, able to undo `trail` writes."""
    pools = graph.pools.members_of.start.size - 1 if graph.pools else 0
    nodes = graph.quota.size + pools
    rows = CREDIT + 1 if graph.pools else PRESENT + 1
    state = np.zeros((rows, max(nodes, graph.level.size)), np.int32)
    state[HOLDER] = NOBODY
    if graph.pools:
        _seat_keepers(graph, graph.pools.first_keeper, state)
    return Matching(
        state=state,
        blank=state.copy(),
        unreserved=np.zeros(pools, np.int64),
        trail=np.empty((trail, 3), np.int32),
        queue=np.empty((nodes, 3), np.int32),
        seen=np.zeros(nodes, np.int64),
        counters=np.zeros(STEPS + 1, np.int64),
    )


def _seat_keepers(graph: Graph, first: int, state: Ints) -> None:
    """Give each keeper the first goods of its family, and their level as its price."""
    start, goods = graph.goods_of
    keepers = np.arange(first, graph.quota.size)
    keeper = np.repeat(keepers, np.diff(start[first:]))
    edges = np.arange(start[first], goods.size)
    held = edges - start[keeper] < graph.quota[keeper]
    state[HOLDER, goods[edges[held]]] = keeper[held]
    state[PRESENT, keepers] = 1
    state[PRICE, keepers] = graph.level[goods[start[keepers]]]


def most_writes(graph: Graph) -> int:
    """The most entries that one `join` or `leave` can add to the trail, in a game without pools."""
    return (int(graph.quota.max(initial=0)) + 1) * (2 * graph.quota.size + 2)


@step
def _as_index(number: int) -> int:
    """Mark a number as not negative, which spares compiled code a test wherever it is an index."""
    return as_int(np.uint32(number))


@step
def write(matching: Matching, row: int, column: int, value: int) -> None:
    """Set one entry of the state, and note its old value on the trail if there is one."""
    if matching.trail.size:
        trail, top = matching.trail, matching.counters[WRITES]
        trail[top, 0], trail[top, 1], trail[top, 2] = row, column, matching.state[row, column]
        matching.counters[WRITES] = top + 1
    matching.state[row, column] = value


@step
def undo(matching: Matching, writes: int) -> None:
    """Go back to when the trail was `writes` long."""
    trail = matching.trail
    for top in range(matching.counters[WRITES] - 1, writes - 1, -1):
        matching.state[trail[top, 0], trail[top, 1]] = trail[top, 2]
    matching.counters[WRITES] = writes


@step
def clear(matching: Matching) -> None:
    """Go back to the empty coalition."""
    for row in range(matching.state.shape[0]):
        for column in range(matching.state.shape[1]):
            matching.state[row, column] = matching.blank[row, column]
    for pool in range(matching.unreserved.size):
        matching.unreserved[pool] = 0


@step
def supply(graph: Graph, matching: Matching, root: int, floor: int) -> int:
    """Fill a new slot of `root` with the best good above level `floor`. Returns its level, or 0."""
    state, agents = matching.state, graph.quota.size
    best, end, prize = floor, 0, NOTHING
    begin_search(matching, root)
    place = 0
    while place < matching.counters[REACHED] and best < state[PRICE, root]:
        node = _as_index(matching.queue[place, 0])
        if node < agents and state[PRICE, node] > best:
            good = _claim_goods(graph, matching, place, best)
            if good != NOTHING:
                best, end, prize = graph.level[good], place, good
        _pass_through_pool(graph.pools, matching, place, best)
        place += 1
    for place in range(matching.counters[REACHED]):
        node = _as_index(matching.queue[place, 0])
        if state[PRICE, node] > best:
            write(matching, PRICE, node, best)
    if prize == NOTHING:
        return 0
    write(matching, HOLDER, prize, matching.queue[end, 0])
    _shift(graph, matching, end, True)
    return best


@step
def withdraw(graph: Graph, matching: Matching, root: int) -> int:
    """Take a slot from `root` at the least loss. Returns the level of the good given up, or 0."""
    state, agents = matching.state, graph.quota.size
    best, end, forfeit = UNAFFORDABLE, 0, NOTHING
    begin_search(matching, root)
    place = checked = 0
    while place < matching.counters[REACHED] and best > state[PRICE, root]:
        while checked < matching.counters[REACHED]:
            node = matching.queue[checked, 0]
            if state[SPARE, node] > 0:
                write(matching, SPARE, node, state[SPARE, node] - 1)
                _shift(graph, matching, checked, False)
                return 0
            checked += 1
        node = matching.queue[place, 0]
        if node < agents and state[PRICE, node] < best:
            good = _offer_goods(graph, matching, place, best)
            if good != NOTHING:
                best, end, forfeit = graph.level[good], place, good
        _draw_on_pool(graph.pools, matching, place, best)
        place += 1
    for place in range(matching.counters[REACHED]):
        if state[PRICE, matching.queue[place, 0]] < best:
            write(matching, PRICE, matching.queue[place, 0], best)
    write(matching, HOLDER, forfeit, NOBODY)
    _shift(graph, matching, end, False)
    return best


@step
def begin_search(matching: Matching, root: int) -> None:
    """Start a breadth-first search, with only `root` in the queue."""
    matching.counters[SEARCHES] += 1
    matching.counters[REACHED] = 0
    reach(matching, root, 0, NOTHING)


@step
def reach(matching: Matching, node: int, origin: int, good: int) -> None:
    """Queue a node, unless this search has seen it."""
    if matching.seen[node] != matching.counters[SEARCHES]:
        matching.seen[node] = matching.counters[SEARCHES]
        place = matching.counters[REACHED]
        matching.queue[place, 0] = node
        matching.queue[place, 1] = origin
        matching.queue[place, 2] = good
        matching.counters[REACHED] = place + 1


@step
def _claim_goods(graph: Graph, matching: Matching, place: int, best: int) -> int:
    """An agent's best free good above level `best`. Queues those who hold better ones."""
    agent = _as_index(matching.queue[place, 0])
    first, last = _as_index(graph.goods_of.start[agent]), graph.goods_of.start[agent + 1]
    matching.counters[STEPS] += last - first
    for edge in range(first, last):
        good = _as_index(graph.goods_of.items[edge])
        if graph.level[good] <= best:
            break
        holder = matching.state[HOLDER, good]
        if holder == NOBODY:
            return int(good)
        if matching.state[PRICE, holder] > best:
            reach(matching, holder, place, good)
    return NOTHING


@step
def _offer_goods(graph: Graph, matching: Matching, place: int, best: int) -> int:
    """An agent's cheapest held good below level `best`. Queues those who could take one over."""
    state, agent, cheapest = matching.state, matching.queue[place, 0], NOTHING
    first, last = graph.goods_of.start[agent], graph.goods_of.start[agent + 1]
    matching.counters[STEPS] += last - first
    for edge in range(first, last):
        good = graph.goods_of.items[edge]
        if state[HOLDER, good] != agent:
            continue
        if graph.level[good] < best:
            best, cheapest = graph.level[good], good
        first_rival, last_rival = graph.agents_of.start[good], graph.agents_of.start[good + 1]
        matching.counters[STEPS] += last_rival - first_rival
        for entry in range(first_rival, last_rival):
            rival = graph.agents_of.items[entry]
            if state[PRESENT, rival] and state[PRICE, rival] < best:
                reach(matching, rival, place, good)
    return cheapest


@step
def _pass_through_pool(pools: PoolGraph | None, matching: Matching, place: int, best: int) -> None:
    """Extend `supply` over pool arcs: a borrower hands a slot back, or a pool lends one."""
    if pools is None:
        return
    state, node, agents = matching.state, matching.queue[place, 0], pools.pool.size
    if state[PRICE, node] <= best:
        return
    if node < agents:
        if state[BORROWED, node] > 0:
            reach(matching, agents + pools.pool[node], place, NOTHING)
        return
    members = pools.members_of
    for entry in range(members.start[node - agents], members.start[node - agents + 1]):
        member = members.items[entry]
        if state[PRICE, member] > best and state[BORROWED, member] < state[CREDIT, member]:
            reach(matching, member, place, NOTHING)


@step
def _draw_on_pool(pools: PoolGraph | None, matching: Matching, place: int, best: int) -> None:
    """Extend `withdraw` over pool arcs: a member borrows a slot, or a pool calls one in."""
    if pools is None:
        return
    state, node, agents = matching.state, matching.queue[place, 0], pools.pool.size
    if state[PRICE, node] >= best:
        return
    if node < agents:
        if state[BORROWED, node] < state[CREDIT, node]:
            reach(matching, agents + pools.pool[node], place, NOTHING)
        return
    members = pools.members_of
    for entry in range(members.start[node - agents], members.start[node - agents + 1]):
        member = members.items[entry]
        if state[BORROWED, member] > 0 and state[PRICE, member] < best:
            reach(matching, member, place, NOTHING)


@step
def _shift(graph: Graph, matching: Matching, place: int, outward: bool) -> None:
    """Move one slot along the path between the root and a place in the queue."""
    queue, state = matching.queue, matching.state
    while place > 0:
        node, origin, good = queue[place, 0], queue[place, 1], queue[place, 2]
        giver, taker = (queue[origin, 0], node) if outward else (node, queue[origin, 0])
        if good != NOTHING:
            write(matching, HOLDER, good, giver)
        elif giver >= graph.quota.size:
            write(matching, BORROWED, taker, state[BORROWED, taker] + 1)
        else:
            write(matching, BORROWED, giver, state[BORROWED, giver] - 1)
        place = origin
