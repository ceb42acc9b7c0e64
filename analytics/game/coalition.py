"""An optimal allocation that stays optimal as agents `join` and `leave`.

No coalition is ever solved from the start: each change is a few moves of `matching`, and
what those gain or lose is the agent's marginal contribution.
"""

from coshare.analytics.game.allocation import Graph, PoolGraph
from coshare.analytics.game.matching import (
    BORROWED,
    CREDIT,
    PRESENT,
    PRICE,
    SPARE,
    Matching,
    supply,
    withdraw,
    write,
)
from coshare.analytics.game.pools import WHOLE
from coshare.analytics.runtime.compiled import as_int, routine, step


@step
def join(graph: Graph, matching: Matching, agent: int) -> float:
    """Add an absent agent, and return the gain."""
    return enter(graph, matching, agent) + join_pool(graph, graph.pools, matching, agent)


@step
def leave(graph: Graph, matching: Matching, agent: int) -> float:
    """Remove a present agent, and return the loss."""
    return _leave_pool(graph, graph.pools, matching, agent) + depart(graph, matching, agent)


@step
def enter(graph: Graph, matching: Matching, agent: int) -> float:
    """Add an agent with its own slots, and return the gain. Without pools, that is `join`."""
    write(matching, PRESENT, agent, 1)
    first = graph.goods_of.start[agent]
    if first < graph.goods_of.start[agent + 1]:
        write(matching, PRICE, agent, graph.level[graph.goods_of.items[first]])
    return _add_slots(graph, matching, agent, graph.quota[agent])


@routine
def depart(graph: Graph, matching: Matching, agent: int) -> float:
    """Remove an agent and its own slots, and return the loss: the reverse of `enter`."""
    loss = _remove_slots(graph, matching, agent, graph.quota[agent])
    write(matching, PRESENT, agent, 0)
    return loss


@step
def join_pool(graph: Graph, pools: PoolGraph | None, matching: Matching, agent: int) -> float:
    """Let an agent that has entered borrow from its pool, which grows by the agent's share.

    The agent's goods may beat those that the pool pays for now. So unlike `enter`,
    this can give up a good.
    """
    if pools is None:
        return 0.0
    state, pool = matching.state, graph.quota.size + pools.pool[agent]
    unused = _resize_pool(pools, matching, agent, 1)
    gain = -pools.penalty * as_int(pools.reserved[agent] + unused)
    while state[CREDIT, agent] < pools.extra[agent]:
        level = supply(graph, matching, agent, state[PRICE, pool])
        if level == 0:
            break
        write(matching, CREDIT, agent, state[CREDIT, agent] + 1)
        write(matching, BORROWED, agent, state[BORROWED, agent] + 1)
        gain += graph.worth[level]
        if unused > 0:
            unused -= 1
        else:
            gain += _change_slots(graph, matching, pool, -1)
    write(matching, CREDIT, agent, pools.extra[agent])
    return gain + _change_slots(graph, matching, pool, unused)


@step
def _leave_pool(graph: Graph, pools: PoolGraph | None, matching: Matching, agent: int) -> float:
    """Return an agent's borrowed slots and take its share out of its pool. Returns the loss."""
    if pools is None:
        return 0.0
    borrowed = matching.state[BORROWED, agent]
    write(matching, CREDIT, agent, 0)
    write(matching, BORROWED, agent, 0)
    loss = -_change_slots(graph, matching, agent, -borrowed)
    change = _resize_pool(pools, matching, agent, -1)
    loss -= pools.penalty * as_int(pools.reserved[agent] - change)
    freed = borrowed + change
    pool = as_int(graph.quota.size + pools.pool[agent])
    return loss - _change_slots(graph, matching, pool, freed)


@step
def _resize_pool(pools: PoolGraph, matching: Matching, agent: int, sign: int) -> int:
    """Count an agent into or out of its pool. Returns the change in what the pool can lend."""
    pool = pools.pool[agent]
    before = pools.opening[pool] + matching.unreserved[pool]
    matching.unreserved[pool] += sign * pools.unreserved[agent]
    after = pools.opening[pool] + matching.unreserved[pool]
    return int(max(0, after // WHOLE) - max(0, before // WHOLE))


@routine
def _change_slots(graph: Graph, matching: Matching, node: int, slots: int) -> float:
    """Give a node more slots, or fewer if `slots` is negative. Returns the change in worth."""
    return _add_slots(graph, matching, node, slots) - _remove_slots(graph, matching, node, -slots)


@step
def _add_slots(graph: Graph, matching: Matching, node: int, slots: int) -> float:
    gain = 0.0
    for filled in range(slots):
        level = supply(graph, matching, node, 0)
        if level == 0:
            write(matching, SPARE, node, matching.state[SPARE, node] + slots - filled)
            break
        gain += graph.worth[level]
    return gain


@step
def _remove_slots(graph: Graph, matching: Matching, node: int, slots: int) -> float:
    loss = 0.0
    for _ in range(slots):
        loss += graph.worth[withdraw(graph, matching, node)]
    return loss
