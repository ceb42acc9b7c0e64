"""Marginal contributions along random permutations of a pooled game."""

import numpy as np

from coshare.analytics.game.allocation import Game
from coshare.analytics.game.pools import WHOLE
from coshare.analytics.runtime.compiled import Floats, Indices, Ints, Longs, as_int, kernel, step
from coshare.analytics.sampling.permutations import shuffle
from coshare.analytics.sampling.pooled.flow import (
    OUTWARD,
    Flow,
    PooledNetwork,
    hint,
    reset,
    unsigned,
)
from coshare.analytics.sampling.pooled.search import supply, withdraw

MOST_LEVELS = 256
"""The most levels at which this sampler, whose prices move one at a time, beats `game.matching`."""


def suits(game: Game) -> bool:
    """Whether a game is pooled, and has few enough levels for this sampler to be the faster."""
    return game.pools is not None and game.graph.worth.size <= MOST_LEVELS


def draw_arrivals(net: PooledNetwork, seed: tuple[int, ...], count: int) -> Floats:
    """The marginals by antithetic pair and agent: those of `permutations.draw_pairs`, sooner."""
    agents = int(net.first_member[-1])
    draws, marginals = (
        np.random.default_rng(seed).random((count, agents)),
        np.zeros((count, agents)),
    )
    _arrive(net, Flow.on(net), np.arange(agents), draws, marginals)
    return marginals


def draw_places(pool: Indices, seed: tuple[int, ...], count: int) -> Ints:
    """By pair and agent: how many of its pool precede it in the first of the two permutations."""
    draws = np.random.default_rng(seed).random((count, pool.size))
    heads, places = np.zeros((count, pool.max() + 1), np.int32), np.zeros(draws.shape, np.int32)
    _count_heads(pool.astype(np.int32), np.arange(pool.size), draws, heads, places)
    return places


@kernel
def _arrive(net: PooledNetwork, flow: Flow, order: Longs, draws: Floats, marginals: Floats) -> None:
    for pair in range(len(draws)):
        shuffle(order, draws[pair])
        for direction in range(1, -2, -2):
            reset(net, flow)
            for agent in order[::direction]:
                marginals[pair, agent] += _join(net, flow, unsigned(agent)) / 2


@kernel
def _count_heads(pool: Ints, order: Longs, draws: Floats, heads: Ints, places: Ints) -> None:
    for pair in range(len(draws)):
        shuffle(order, draws[pair])
        for agent in order:
            places[pair, agent] = heads[pair, pool[agent]]
            heads[pair, pool[agent]] += 1


@step
def _join(net: PooledNetwork, flow: Flow, agent: int) -> float:
    """Add an absent agent, and return the gain.

    It fills its own slots, then borrows for any goods that beat its pool's price. Whatever is
    left of the slots that it brings goes to the other members.
    """
    pool = unsigned(net.first_pool + net.pool[agent])
    slots = _enrol(net, flow, agent)
    gain = _add_slots(net, flow, agent, as_int(net.quota[agent]))
    gain -= net.penalty * as_int(net.reserved[agent] + slots)
    # Until it has all that it wants, its pool must not count on lending it more.
    room = as_int(net.extra[agent])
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
        for edge in range(net.first_edge[agent], net.first_edge[unsigned(agent + 1)]):
            if flow.holder[net.edge_good[edge]] == net.free:
                hint(net, flow, OUTWARD, unsigned(net.edge_level[edge]), agent)
    return float(gain + _add_slots(net, flow, pool, slots))


@step
def _enrol(net: PooledNetwork, flow: Flow, agent: int) -> int:
    """Count an agent into its pool. Returns the change in what the pool can lend."""
    pool, first = net.pool[agent], net.first_edge[agent]
    flow.price[agent] = 0
    if first < net.first_edge[unsigned(agent + 1)]:
        flow.price[agent] = net.edge_level[first]
        flow.roster.members[unsigned(net.first_member[pool] + flow.roster.present[pool])] = agent
        flow.roster.present[pool] += 1
    before = flow.balance[pool]
    flow.balance[pool] += net.unreserved[agent]
    return as_int(max(0, flow.balance[pool] // WHOLE) - max(0, before // WHOLE))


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
