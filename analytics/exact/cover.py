"""One layer of a game as a covering problem.

By König's theorem, a coalition can take as many goods as its cheapest cover costs. A
cover is a set of goods (1 each) and agents (their quota each, nothing if absent) that
touches every edge.
"""

from typing import NamedTuple

import numpy as np

from coshare.analytics.game.allocation import Game, Graph, Lists
from coshare.analytics.runtime.compiled import Ints, Longs, Mask, as_int, kernel, step

LEFT_OUT = -1


class Cover(NamedTuple):
    """A weighted vertex cover problem, with a cost for each binary variable.

    The agents' variables come first, then one for each bundle of goods that the same agents want.
    """

    agents: int
    cost: Longs
    edges: Longs
    """Pairs of an agent and a bundle, of which one at least must be in the cover."""
    variable_of_agent: Longs
    """By agent: its variable, or LEFT_OUT."""
    variable_of_good: Longs
    """By good: the variable of its bundle, or LEFT_OUT."""

    @classmethod
    def room(cls, game: Game) -> "Cover":
        """A blank cover for `fill_cover` to write in, large enough for the whole game."""
        agents, goods, edges = game.size, game.value.size, game.edge_good.size
        shapes = agents + goods, (edges, 2), agents, goods
        return cls(0, *(np.empty(shape, np.int64) for shape in shapes))

    def filled(self, agents: int, variables: int, edges: int) -> "Cover":
        """This cover, cut to the sizes that `fill_cover` has returned."""
        return self._replace(agents=agents, cost=self.cost[:variables], edges=self.edges[:edges])


def as_cover(game: Game) -> Cover:
    """The cover problem of a layer. Goods with the same agents share one variable.

    >>> as_cover(Game.of([1, 1], [1, 1], [(0, 0), (0, 1), (1, 0), (1, 1)])).cost.tolist()
    [1, 1, 2]
    """
    room, agents, goods = Cover.room(game), np.ones(game.size, bool), np.ones(game.value.size, bool)
    return room.filled(*fill_cover(game.graph, agents, goods, room))


@kernel
def fill_cover(graph: Graph, agents: Mask, goods: Mask, cover: Cover) -> tuple[int, int, int]:
    """Write the cover of the game between some of the agents and some of the goods.

    Returns the number of its agents, of all its variables, and of its edges.
    """
    count = edges = 0
    for agent in range(agents.size):
        cover.variable_of_agent[agent] = count if agents[agent] else LEFT_OUT
        if agents[agent]:
            cover.cost[count] = graph.quota[agent]
            count += 1
    variables = count
    for good in range(goods.size):
        cover.variable_of_good[good] = LEFT_OUT
        if not goods[good]:
            continue
        twin = _earlier_twin(graph, agents, goods, good)
        if twin != LEFT_OUT:
            cover.variable_of_good[good] = cover.variable_of_good[twin]
            cover.cost[cover.variable_of_good[twin]] += 1
            continue
        for entry in entries(graph.agents_of, good):
            agent = graph.agents_of.items[entry]
            if agents[agent]:
                cover.edges[edges, 0] = cover.variable_of_agent[agent]
                cover.edges[edges, 1] = variables
                edges += 1
        cover.variable_of_good[good], cover.cost[variables] = variables, 1
        variables += 1
    return count, variables, edges


@step
def _earlier_twin(graph: Graph, agents: Mask, goods: Mask, good: int) -> int:
    """A good with a lower number and the same agents, or LEFT_OUT."""
    start, wanting = graph.agents_of
    first = _next_among(wanting, as_int(start[good]), start[good + 1], agents)
    if first < start[good + 1]:
        for edge in entries(graph.goods_of, as_int(wanting[first])):
            other = as_int(graph.goods_of.items[edge])
            if other < good and goods[other] and _same(graph.agents_of, good, other, agents):
                return other
    return LEFT_OUT


@step
def _same(lists: Lists, one: int, other: int, agents: Mask) -> bool:
    """Whether two increasing lists hold the same of these agents."""
    left, left_end = as_int(lists.start[one]), lists.start[one + 1]
    right, right_end = as_int(lists.start[other]), lists.start[other + 1]
    while True:
        left = _next_among(lists.items, left, left_end, agents)
        right = _next_among(lists.items, right, right_end, agents)
        if left == left_end or right == right_end or lists.items[left] != lists.items[right]:
            return bool(left == left_end and right == right_end)
        left, right = left + 1, right + 1


@step
def _next_among(items: Ints, place: int, end: int, agents: Mask) -> int:
    while place < end and not agents[items[place]]:
        place += 1
    return place


@step
def entries(lists: Lists, number: int) -> range:
    """Where one of the lists lies among the items."""
    return range(as_int(lists.start[number]), as_int(lists.start[number + 1]))
