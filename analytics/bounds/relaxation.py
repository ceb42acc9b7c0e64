"""A narrower game than a given layer, whose values bound the layer's from one side.

No marginal contribution rises when a good is taken away. None falls when everybody who
wants a good gets a private copy of it, or when another agent stays away.

Proof for removal. Take largest matchings for C + i without a good g, and for C with g. They differ
by alternating paths, and by parity none joins a slot of i to g. Swapping the paths that start at i
gives matchings for C + i with g and for C without it, of the same total size. So i adds at least as
much with g as without.

Proof for copies. Take a largest matching for C, and i's augmenting paths. Let g's holder use its
copy instead. A path that ran through g then ends early, at a free copy. C's own matching may grow
too, but only among the agents that C's unfilled slots reach. None of i's paths passes there, or C's
matching would not have been largest. So all of them survive.

That an absent agent lowers no marginal is submodularity.
"""

from typing import NamedTuple

import numpy as np

from coshare.analytics.exact.cover import Cover, entries, fill_cover
from coshare.analytics.game.allocation import Game, Graph
from coshare.analytics.game.coalition import enter
from coshare.analytics.game.matching import HOLDER, PRICE, Matching, clear, empty_matching
from coshare.analytics.runtime.compiled import Floats, Ints, Mask, routine, step


class Left(NamedTuple):
    """The agents and goods that the layer's reductions leave, and the values that they settle."""

    agents: Mask
    goods: Mask
    degree: Ints
    settled: Floats


class RelaxedGame(NamedTuple):
    """Which goods and agents are kept, and room for what `relax` makes of that.

    An agent's value, in goods, is then what is settled plus its value in the cover's game.
    """

    upper: bool
    """Whether the goods that are not kept become private copies, or are gone."""
    agents: Mask
    """By agent: whether it is kept. For lower bounds everyone must be."""
    goods: Mask
    quota: Ints
    graph: Graph
    """The game's graph, with quotas of its own in which the reductions count the slots down."""
    matching: Matching
    left: Left
    cover: Cover

    @classmethod
    def keeping_no_good(cls, game: Game, upper: bool) -> "RelaxedGame":
        """The relaxation that keeps every agent and no good, from which `narrowing` starts."""
        # One more agent, who never arrives, holds the goods that are not kept.
        graph = game.graph._replace(quota=np.zeros(game.size + 1, np.int32))
        agents, goods = np.ones(game.size, bool), np.zeros(game.value.size, bool)
        left = Left(agents.copy(), goods.copy(), np.empty(game.size, np.int32), np.empty(game.size))
        room = graph, empty_matching(graph), left, Cover.room(game)
        return cls(upper, agents, goods, game.graph.quota, *room)


@routine
def relax(relaxation: RelaxedGame) -> tuple[int, int, int]:
    """Apply the rules of `layers.reduce_layer` to the relaxed game, and fill in its cover.

    Returns the number of the cover's agents, of all its variables, and of its edges.
    """
    graph, matching, left = relaxation.graph, relaxation.matching, relaxation.left
    clear(matching)
    for agent in range(left.agents.size):
        left.degree[agent] = 0
    for good in range(left.goods.size):
        left.goods[good] = relaxation.goods[good]
        if left.goods[good]:
            for entry in entries(graph.agents_of, good):
                left.degree[graph.agents_of.items[entry]] += 1
        else:
            matching.state[HOLDER, good] = left.agents.size
    for agent in range(left.agents.size):
        wanted = graph.goods_of.start[agent + 1] - graph.goods_of.start[agent]
        copies = min(relaxation.quota[agent], wanted - left.degree[agent]) * relaxation.upper
        left.settled[agent] = copies
        graph.quota[agent] = min(relaxation.quota[agent] - copies, left.degree[agent])
        left.agents[agent] = relaxation.agents[agent] and graph.quota[agent] > 0
        if left.agents[agent]:
            enter(graph, matching, agent)
    # Whom no failed search has reached is full in the grand coalition, and so in every one.
    for agent in range(left.agents.size):
        if left.agents[agent] and matching.state[PRICE, agent] > 0:
            left.settled[agent] += graph.quota[agent]
            left.agents[agent] = False
    for good in range(left.goods.size):
        if left.goods[good]:
            _share_out(graph, left, good)
    return fill_cover(graph, left.agents, left.goods, relaxation.cover)


@step
def _share_out(graph: Graph, left: Left, good: int) -> None:
    """Settle a good that goes to whoever comes first: it has one agent, or all have room."""
    demand, crowded = 0, False
    for entry in entries(graph.agents_of, good):
        agent = graph.agents_of.items[entry]
        if left.agents[agent]:
            demand += 1
            crowded |= left.degree[agent] > graph.quota[agent]
    if demand > 1 and crowded:
        return
    left.goods[good] = False
    for entry in entries(graph.agents_of, good):
        agent = graph.agents_of.items[entry]
        if left.agents[agent]:
            left.settled[agent] += 1 / demand
            left.degree[agent] -= 1
            graph.quota[agent] -= 1
            left.agents[agent] = left.degree[agent] > 0
