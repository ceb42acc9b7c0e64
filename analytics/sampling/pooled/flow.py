"""A pooled game and its optimal allocation, laid out for `search`.

The allocation is the same flow as in `game.matching`, with the same prices. That module lets agents
leave, and scans a pool whenever a search meets it. Here they only join, and hints remember where in
each pool a search is likely to end, so a join costs about the same in a pool of any size.

Indices are unsigned, which spares compiled code the test for negative ones at every access.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from coshare.analytics.game.allocation import Game
from coshare.analytics.game.matching import HOLDER, NOBODY
from coshare.analytics.game.worth import nobody
from coshare.analytics.runtime.compiled import Floats, Ints, Longs, Mask, step
from coshare.analytics.sampling.rounding import Rounding

Unsigned = NDArray[np.uint32]
unsigned = cast(Callable[[Any], int], np.uint32)

ABSENT = -1
"""The price of an agent that has not joined, which no search ever asks for."""

# A search goes one of two ways.
OUTWARD = 0  # a slot looks for a free good
INWARD = 1  # a node that lacks a slot looks for a spare one, or for a good to give up


class PooledNetwork(NamedTuple):
    """A pooled game as flat arrays. Agents and keepers are the first nodes, and pools follow."""

    first_edge: Unsigned
    edge_good: Unsigned
    """The goods that each agent wants, best first, from its `first_edge` on."""
    edge_floor: Ints
    edge_excess: Floats
    """By edge: its good's level if rounded down, and the offset below which it is rounded up."""
    first_rival: Unsigned
    rivals: Unsigned
    """By good: the agents that want it."""
    worth: Floats
    quota: Ints
    pool: Unsigned
    unreserved: Longs
    reserved: Ints
    extra: Ints
    first_member: Unsigned
    """By pool: where its stretch begins in any array that lists members pool by pool."""
    opening: Longs
    penalty: float
    first_holder: Unsigned
    """By good: its holder in the empty coalition, which is a keeper or `free`."""
    first_pool: int
    free: int
    """The number, one past the last node, that stands as the holder of a good nobody holds."""

    @classmethod
    def of(cls, game: Game, rounding: Rounding) -> "PooledNetwork":
        graph, state = game.graph, nobody(game).state
        if graph.pools is None:
            raise ValueError("a network needs a game with pools")
        pools, first_pool = graph.pools, graph.quota.size
        nodes = first_pool + pools.opening.size
        holder, edges = state[HOLDER, : game.value.size], rounding.only(graph.goods_of.items)
        return cls(
            first_edge=graph.goods_of.start.astype(np.uint32),
            edge_good=graph.goods_of.items.astype(np.uint32),
            edge_floor=edges.below + 1,
            edge_excess=edges.excess,
            first_rival=graph.agents_of.start.astype(np.uint32),
            rivals=graph.agents_of.items.astype(np.uint32),
            worth=np.append(0.0, rounding.points),
            quota=graph.quota,
            pool=pools.pool.astype(np.uint32),
            unreserved=pools.unreserved,
            reserved=pools.reserved,
            extra=pools.extra,
            first_member=pools.members_of.start.astype(np.uint32),
            opening=pools.opening,
            penalty=pools.penalty,
            first_holder=np.where(holder == NOBODY, nodes, holder).astype(np.uint32),
            first_pool=first_pool,
            free=nodes,
        )


class PoolRoster(NamedTuple):
    """Each pool's present members, which a search tries one by one if no hint helps."""

    members: Unsigned
    present: Unsigned
    """By pool: how many members are listed."""
    cursor: Unsigned
    """By pool: the member that was tried last."""
    untried: Ints
    """By pool: how many of its members the current search has yet to try."""
    opened: Unsigned
    """The pools that this search has reached."""


class Hints(NamedTuple):
    """For each way, level and pool, a stack of the members at which a search may end.

    Outward they had a free good of that level, and inward they held one. A stale hint is dropped
    when it is met, and a missing one costs time but never changes an answer.
    """

    stack: Unsigned
    height: Unsigned
    listed: Mask
    """By way, level and agent: whether the agent is on that stack."""


class Flow(NamedTuple):
    """An optimal allocation of the agents that have joined, its prices, and room for searches."""

    edge_level: Ints
    """By edge: the level that its good has been rounded to."""
    holder: Unsigned
    price: Ints
    spare: Ints
    """By node: its unused slots."""
    borrowed: Ints
    room: Ints
    """By agent: how many more slots it may borrow."""
    balance: Longs
    """By pool: its opening balance plus the unreserved shares of its present members."""
    roster: PoolRoster
    hints: Hints
    queue: Unsigned
    origin: Unsigned
    via: Unsigned
    """By node: the node and the good over which the current search reached it."""

    @classmethod
    def on(cls, net: PooledNetwork) -> "Flow":
        """Room for a flow, which must be `reset` before use."""
        agents, pools, nodes, levels = net.first_pool, net.opening.size, net.free, net.worth.size

        def numbers(*shape: int) -> Ints:
            return np.zeros(shape, np.int32)

        def indices(*shape: int) -> Unsigned:
            return np.zeros(shape, np.uint32)

        listed = np.zeros((2, levels, agents), bool)
        return cls(
            edge_level=numbers(net.edge_good.size),
            holder=indices(net.first_holder.size),
            price=numbers(nodes),
            spare=numbers(nodes),
            borrowed=numbers(agents),
            room=numbers(agents),
            balance=np.zeros(pools, np.int64),
            roster=PoolRoster(
                indices(agents), indices(pools), indices(pools), numbers(pools), indices(pools)
            ),
            hints=Hints(indices(2, levels, agents), indices(2, levels, pools), listed),
            queue=indices(nodes),
            origin=indices(nodes),
            via=indices(nodes),
        )


@step
def reset(net: PooledNetwork, flow: Flow, offset: float) -> None:
    """Go back to the empty coalition, of the game that is rounded at this offset."""
    for edge in range(flow.edge_level.size):
        flow.edge_level[edge] = net.edge_floor[edge] + (net.edge_excess[edge] > offset)
    for good in range(flow.holder.size):
        flow.holder[good] = net.first_holder[good]
    for node in range(flow.price.size):
        flow.price[node], flow.spare[node] = ABSENT if node < net.first_pool else 0, 0
    for keeper in range(net.first_member[-1], net.first_pool):
        flow.price[keeper] = flow.edge_level[net.first_edge[keeper]]
    for agent in range(flow.room.size):
        flow.room[agent], flow.borrowed[agent] = 0, 0
    for pool in range(flow.balance.size):
        flow.balance[pool] = net.opening[pool]
        flow.roster.present[pool], flow.roster.cursor[pool] = 0, 0
    for way in range(2):
        for level in range(net.worth.size):
            for pool in range(flow.balance.size):
                flow.hints.height[way, level, pool] = 0
            for agent in range(flow.room.size):
                flow.hints.listed[way, level, agent] = False


@step
def hint(net: PooledNetwork, flow: Flow, way: int, level: int, agent: int) -> None:
    """Note that a search of this way and level through the agent's pool may end at the agent."""
    hints, pool = flow.hints, net.pool[agent]
    if not hints.listed[way, level, agent]:
        height = hints.height[way, level, pool]
        hints.stack[way, level, unsigned(net.first_member[pool] + height)] = agent
        hints.height[way, level, pool] = height + 1
        hints.listed[way, level, agent] = True
