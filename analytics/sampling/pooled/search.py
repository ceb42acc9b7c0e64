"""Breadth-first search for an augmenting path, along arcs of zero reduced cost only.

Those are the arcs between nodes of one price, so a search works on one level of value. Going
outward it looks for a free good of that level. Going inward it looks for a held one to give up,
or at price 0 for a spare slot. If there is none, every node that it reached moves one level:
down if it went outward, and up if inward. That keeps the prices a feasible dual solution.

A node gets the new price as soon as it is reached, which also marks it as seen. A search that
succeeds puts the old price back.
"""

from coshare.analytics.runtime.compiled import as_int, step
from coshare.analytics.sampling.pooled.flow import (
    INWARD,
    OUTWARD,
    Flow,
    PooledNetwork,
    hint,
    unsigned,
)

NONE = -1


@step
def supply(net: PooledNetwork, flow: Flow, root: int, floor: int) -> int:
    """Fill a new slot of `root` with the best good above level `floor`. Returns its level, or 0."""
    while flow.price[root] > floor:
        if _search(net, flow, root, OUTWARD):
            return as_int(flow.price[root])
    return 0


@step
def withdraw(net: PooledNetwork, flow: Flow, root: int) -> int:
    """Take a slot from `root` at the least loss. Returns the level of the good given up, or 0."""
    while not _search(net, flow, root, INWARD):
        pass
    return as_int(flow.price[root])


@step
def _search(net: PooledNetwork, flow: Flow, root: int, way: int) -> bool:
    """Move one slot along a path at the root's price. Returns whether there was one."""
    level = unsigned(flow.price[root])
    head, tail, opened = 0, _reach(flow, way, as_int(0), root, root, unsigned(0)), 0
    while True:
        while head == tail and opened:
            tail = _reach_member(net, flow, way, level, tail, flow.roster.opened[opened - 1])
            opened -= head == tail
        if head == tail:
            return False
        node, head = flow.queue[unsigned(head)], head + 1
        if way == INWARD and level == 0 and flow.spare[node] > 0:
            flow.spare[node] -= 1
            break
        if node >= net.first_pool:
            pool = unsigned(node - net.first_pool)
            member, good = _follow_hints(net, flow, way, level, pool)
            if good != NONE:
                flow.origin[member], node = node, member
            flow.roster.opened[opened], opened = pool, opened + 1
            flow.roster.untried[pool] = flow.roster.present[pool]
        else:
            tail, good = _visit(net, flow, way, level, tail, node)
        if good != NONE:
            _settle(net, flow, way, level, node, unsigned(good))
            break
    for place in range(tail):
        flow.price[flow.queue[place]] = level
    _augment(net, flow, way, level, root, node)
    return True


@step
def _reach(flow: Flow, way: int, tail: int, node: int, origin: int, good: int) -> int:
    """Queue a node. Returns the new length of the queue."""
    flow.price[node] += -1 if way == OUTWARD else 1
    flow.queue[unsigned(tail)], flow.origin[node], flow.via[node] = node, origin, good
    return tail + 1


@step
def _visit(
    net: PooledNetwork, flow: Flow, way: int, level: int, tail: int, agent: int
) -> tuple[int, int]:
    """Queue an agent's neighbours. Returns the queue's length, and any good that ends the path."""
    for edge in range(net.first_edge[agent], net.first_edge[unsigned(agent + 1)]):
        if flow.edge_level[edge] < level:
            break
        good = net.edge_good[edge]
        holder = flow.holder[good]
        if way == OUTWARD:
            if holder == net.free:
                return tail, as_int(good)
            if flow.price[holder] == level:
                tail = _reach(flow, way, tail, holder, agent, good)
        elif holder == agent:
            if flow.edge_level[edge] == level:
                return tail, as_int(good)
            for entry in range(net.first_rival[good], net.first_rival[unsigned(good + 1)]):
                if flow.price[net.rivals[entry]] == level:
                    tail = _reach(flow, way, tail, net.rivals[entry], agent, good)
    # A borrower can hand a slot back to its pool, and a member with room can borrow one.
    pool = unsigned(net.first_pool + net.pool[agent])
    if (flow.borrowed if way == OUTWARD else flow.room)[agent] > 0 and flow.price[pool] == level:
        tail = _reach(flow, way, tail, pool, agent, unsigned(0))
    return tail, NONE


@step
def _is_open(flow: Flow, way: int, level: int, member: int) -> bool:
    """Whether a path at this level can go on from a pool to its member."""
    slots = flow.room[member] if way == OUTWARD else flow.borrowed[member]
    return bool(flow.price[member] == level and slots > 0)


@step
def _follow_hints(
    net: PooledNetwork, flow: Flow, way: int, level: int, pool: int
) -> tuple[int, int]:
    """A hinted member of a pool at which the path can end, and the good that it takes or gives up.

    The good is NONE if no hint holds. Stale hints are dropped on the way.
    """
    hints, member = flow.hints, unsigned(0)
    while hints.height[way, level, pool] > 0:
        top = hints.height[way, level, pool] - 1
        member = hints.stack[way, level, unsigned(net.first_member[pool] + top)]
        if _is_open(flow, way, level, member):
            holder = net.free if way == OUTWARD else member
            for edge in range(net.first_edge[member], net.first_edge[unsigned(member + 1)]):
                if flow.edge_level[edge] == level and flow.holder[net.edge_good[edge]] == holder:
                    return member, as_int(net.edge_good[edge])
        hints.height[way, level, pool], hints.listed[way, level, member] = top, False
    return member, NONE


@step
def _reach_member(
    net: PooledNetwork, flow: Flow, way: int, level: int, tail: int, pool: int
) -> int:
    """Queue one more member of a pool, going on from where any search last stopped."""
    roster = flow.roster
    cursor, untried = as_int(roster.cursor[pool]), as_int(roster.untried[pool])
    while untried > 0:
        cursor, untried = (cursor or as_int(roster.present[pool])) - 1, untried - 1
        member = roster.members[unsigned(net.first_member[pool] + cursor)]
        if _is_open(flow, way, level, member):
            tail = _reach(flow, way, tail, member, unsigned(net.first_pool + pool), unsigned(0))
            break
    roster.cursor[pool], roster.untried[pool] = cursor, untried
    return tail


@step
def _settle(net: PooledNetwork, flow: Flow, way: int, level: int, agent: int, good: int) -> None:
    """Let the agent at the end of a path take the good or give it up, and leave hints of that."""
    if way == OUTWARD:
        flow.holder[good] = agent
        if net.extra[agent] > 0:
            hint(net, flow, INWARD, level, agent)
        return
    flow.holder[good] = net.free
    for entry in range(net.first_rival[good], net.first_rival[unsigned(good + 1)]):
        if flow.room[net.rivals[entry]] > 0:
            hint(net, flow, OUTWARD, level, net.rivals[entry])


@step
def _augment(net: PooledNetwork, flow: Flow, way: int, level: int, root: int, node: int) -> None:
    """Pass a slot along the path between the root and a node."""
    while node != root:
        origin = flow.origin[node]
        giver, taker = (origin, node) if way == OUTWARD else (node, origin)
        if giver >= net.first_pool:
            flow.borrowed[taker] += 1
            flow.room[taker] -= 1
        elif taker >= net.first_pool:
            flow.borrowed[giver] -= 1
            flow.room[giver] += 1
            hint(net, flow, OUTWARD, level, giver)
        else:
            flow.holder[flow.via[node]] = giver
        node = origin
