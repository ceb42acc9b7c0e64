"""Marginal contributions along random permutations of a pooled game."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from coshare.analytics.game.allocation import Game
from coshare.analytics.game.matching import NOBODY
from coshare.analytics.game.pools import WHOLE, Pools
from coshare.analytics.game.ranges import PooledRanges
from coshare.analytics.game.worth import allocation
from coshare.analytics.runtime.compiled import Floats, Ints, as_int, kernel, step
from coshare.analytics.sampling.pooled.flow import (
    INWARD,
    OUTWARD,
    Flow,
    PooledNetwork,
    hint,
    reset,
    unsigned,
)
from coshare.analytics.sampling.pooled.search import supply, withdraw
from coshare.analytics.sampling.rounding import Rounding


class Arrivals:
    """A sampler of a pooled game, which rounds the values afresh for every permutation.

    Each good of one optimal allocation has its rounding error taken off its holder's marginal.
    That has mean 0, cancels most of the noise in a department's sum, and makes every observation
    add up to the true total.
    """

    def __init__(self, game: Game, pools: Pools, rounding: Rounding) -> None:
        self._game, self.pools, self._rounding = game, pools, rounding
        self._network = PooledNetwork.of(game, rounding)
        holder = allocation(game)
        goods = np.flatnonzero((holder != NOBODY) & (rounding.excess > 0))
        self._held, self._values = rounding.only(goods), game.value[goods]
        ends = np.arange(goods.size), holder[goods]
        self._holders = csr_array((np.ones(goods.size), ends), shape=(goods.size, game.size))

    def marginals(self, orders: Ints, offset: Floats) -> Floats:
        """By pair and agent: its mean marginal along a row of `orders` and its reverse.

        The first is rounded at that row of the column `offset`, and the second at 1 - `offset`.
        """
        net, marginals = self._network, np.zeros(orders.shape)
        _arrive(net, Flow.on(net), orders, np.hstack((offset, 1 - offset)), marginals)
        errors = (self._held.at(offset) + self._held.at(1 - offset)) / 2 - self._values
        return marginals - self._by_holder(errors)

    @cached_property
    def ranges(self) -> PooledRanges:
        """The least and the most that an observation can be, which rounding sets further apart."""
        ranges = PooledRanges.of(self._game, self.pools, self._rounding.ends)
        down, up = (self._by_holder(end - self._values) for end in self._held.ends)
        return ranges._replace(least=ranges.least - up, most=ranges.most - down)

    def _by_holder(self, by_good: Floats) -> Floats:
        return np.asarray(by_good @ self._holders)


@kernel
def _arrive(
    net: PooledNetwork, flow: Flow, orders: Ints, offsets: Floats, marginals: Floats
) -> None:
    """Add to each row of `marginals` the mean marginals along a row of `orders` and its reverse."""
    pairs, agents = orders.shape
    for pair in range(pairs):
        for backward in range(2):
            reset(net, flow, offsets[pair, backward])
            for turn in range(agents):
                agent = unsigned(orders[pair, agents - 1 - turn if backward else turn])
                marginals[pair, agent] += _join(net, flow, agent) / 2


@step
def _join(net: PooledNetwork, flow: Flow, agent: int) -> float:
    """Add an absent agent, and return the gain.

    It fills its own slots, then borrows for any goods that beat its pool's price. Whatever is
    left of the slots that it brings goes to the other members.
    """
    pool = unsigned(net.first_pool + net.pool[agent])
    slots = _enrol(net, flow, agent)
    gain = -net.penalty * as_int(net.reserved[agent] + slots)
    taken, worth, rest = _take_free_goods(net, flow, agent, as_int(flow.price[pool]))
    gain += worth + _add_slots(net, flow, agent, net.quota[agent] - taken)
    flow.borrowed[agent] = max(0, taken - net.quota[agent])
    slots -= flow.borrowed[agent]
    # Until it has all that it wants, its pool must not count on lending it more.
    room = as_int(net.extra[agent] - flow.borrowed[agent])
    while True:
        if slots < 0:
            gain -= net.worth[withdraw(net, flow, pool)]
            slots += 1
            room, flow.room[agent] = room + flow.room[agent], 0
            continue
        level = supply(net, flow, agent, as_int(flow.price[pool])) if room else 0
        if level == 0:
            break
        flow.borrowed[agent] += 1
        gain += net.worth[level]
        slots, room = slots - 1, room - 1
    flow.room[agent] = room
    if room:
        for edge in range(rest, net.first_edge[unsigned(agent + 1)]):
            if flow.holder[net.edge_good[edge]] == net.free:
                hint(net, flow, OUTWARD, unsigned(flow.edge_level[edge]), agent)
    return float(gain + _add_slots(net, flow, pool, slots))


@step
def _enrol(net: PooledNetwork, flow: Flow, agent: int) -> int:
    """Count an agent into its pool. Returns the change in what the pool can lend."""
    pool = net.pool[agent]
    flow.roster.members[unsigned(net.first_member[pool] + flow.roster.present[pool])] = agent
    flow.roster.present[pool] += 1
    before = flow.balance[pool]
    flow.balance[pool] += net.unreserved[agent]
    return as_int(max(0, flow.balance[pool] // WHOLE) - max(0, before // WHOLE))


@step
def _take_free_goods(
    net: PooledNetwork, flow: Flow, agent: int, floor: int
) -> tuple[int, float, int]:
    """Give a newcomer its best free goods, for as long as no search could find it a better one.

    Beyond its own slots they must be above `floor`. Returns their number, their worth and the
    first edge that was not looked at, and leaves the agent its first price.
    """
    own, most = net.quota[agent], net.quota[agent] + net.extra[agent]
    edge, end = as_int(net.first_edge[agent]), as_int(net.first_edge[unsigned(agent + 1)])
    taken, worth, price = 0, 0.0, 0
    while edge < end:
        level, good = flow.edge_level[unsigned(edge)], net.edge_good[unsigned(edge)]
        if taken == most or level < price or (taken >= own and level <= floor):
            price = max(price, level)
            break
        if flow.holder[good] == net.free:
            flow.holder[good] = agent
            if taken >= own:
                hint(net, flow, INWARD, unsigned(level), agent)
            taken, worth = taken + 1, worth + net.worth[unsigned(level)]
        else:
            price = max(price, flow.price[flow.holder[good]])
        edge += 1
    flow.price[agent] = max(price, floor) if taken > own else price
    return taken, worth, edge


@step
def _add_slots(net: PooledNetwork, flow: Flow, node: int, slots: int) -> float:
    gain = 0.0
    for filled in range(slots):
        level = supply(net, flow, node, as_int(0))
        if level == 0:
            flow.spare[node] += slots - filled
            break
        gain += net.worth[level]
    return gain
