"""Marginal contributions along random permutations of a pooled game."""

from typing import NamedTuple

import numpy as np

from coshare.analytics.game.allocation import Game
from coshare.analytics.game.pools import WHOLE
from coshare.analytics.runtime.compiled import Floats, Ints, Longs, as_int, kernel, step
from coshare.analytics.sampling.permutations import shuffle
from coshare.analytics.sampling.pooled.flow import OUTWARD, Flow, Network, hint, reset, unsigned
from coshare.analytics.sampling.pooled.search import supply, withdraw

MOST_LEVELS = 256
"""Prices move one level at a time. With more levels than this, `game.matching` is faster."""


class Arrivals(NamedTuple):
    """By antithetic pair and agent."""

    marginals: Floats
    """The mean over a permutation and its reverse."""
    places: Ints
    """How many members of its pool come before the agent, in the first of the two."""


def suits(game: Game) -> bool:
    """Whether this sampler is the one to use."""
    return game.pools is not None and game.graph.worth.size <= MOST_LEVELS


def draw_arrivals(net: Network, seed: tuple[int, ...], count: int) -> Arrivals:
    """Draw `count` pairs: for one seed, the very permutations of `permutations.draw_pairs`."""
    agents = int(net.first_member[-1])
    draws = np.random.default_rng(seed).random((count, agents))
    found = Arrivals(np.zeros(draws.shape), np.zeros(draws.shape, np.int32))
    _arrive(net, Flow.on(net), np.arange(agents), np.zeros_like(net.opening), draws, found)
    return found


@kernel
def _arrive(
    net: Network, flow: Flow, order: Longs, heads: Longs, draws: Floats, found: Arrivals
) -> None:
    for pair in range(len(draws)):
        shuffle(order, draws[pair])
        for pool in range(heads.size):
            heads[pool] = 0
        for agent in order:
            found.places[pair, agent] = heads[net.pool[agent]]
            heads[net.pool[agent]] += 1
        for direction in range(1, -2, -2):
            reset(net, flow)
            for agent in order[::direction]:
                found.marginals[pair, agent] += _join(net, flow, unsigned(agent)) / 2


@step
def _join(net: Network, flow: Flow, agent: int) -> float:
    """Add an absent agent, and return the gain.

    It fills its own slots, then borrows for any goods that beat its pool's price. Whatever is
    left of the slots that it brings goes to the other members.
    """
    pool = unsigned(net.first_pool + net.pool[agent])
    slots = _enrol(net, flow, agent)
    gain = _add_slots(net, flow, agent, as_int(net.quota[agent]))
    gain -= net.penalty * (net.reserved[agent] + slots)
    # Until it has all that it wants, its pool must not count on lending it more.
    room = as_int(net.extra[agent])
    while True:
        if slots < 0:
            gain, slots = gain - net.worth[withdraw(net, flow, pool)], slots + 1
            room, flow.room[agent] = room + flow.room[agent], 0
            continue
        level = supply(net, flow, agent, as_int(flow.price[pool])) if room else 0
        if level == 0:
            break
        flow.borrowed[agent] += 1
        gain, slots, room = gain + net.worth[level], slots - 1, room - 1
    flow.room[agent] = room
    if room:
        for edge in range(net.first_edge[agent], net.first_edge[unsigned(agent + 1)]):
            if flow.holder[net.edge_good[edge]] == net.free:
                hint(net, flow, OUTWARD, unsigned(net.edge_level[edge]), agent)
    return gain + _add_slots(net, flow, pool, slots)


@step
def _enrol(net: Network, flow: Flow, agent: int) -> int:
    """Count an agent into its pool. Returns the change in what the pool can lend."""
    pool, first = net.pool[agent], net.first_edge[agent]
    flow.price[agent] = 0
    if first < net.first_edge[unsigned(agent + 1)]:
        flow.price[agent] = net.edge_level[first]
        flow.roster.members[unsigned(net.first_member[pool] + flow.roster.count[pool])] = agent
        flow.roster.count[pool] += 1
    before = flow.balance[pool]
    flow.balance[pool] += net.unreserved[agent]
    return as_int(max(0, flow.balance[pool] // WHOLE) - max(0, before // WHOLE))


@step
def _add_slots(net: Network, flow: Flow, node: int, slots: int) -> float:
    gain = 0.0
    for filled in range(slots):
        level = supply(net, flow, node, as_int(0))
        if level == 0:
            flow.spare[node] += slots - filled
            break
        gain += net.worth[level]
    return gain
