"""Proven bounds for many agents at once, from the exact values of a narrower game.

Keep the goods of a region around one agent, and take the `relaxation` that does without
the others. Once `narrowing` has made it fit for `elimination`, its values
bound those of all its agents: tightly for the ones far from its edge.

The goods are ranked by how often a short random walk from that agent, the *centre*, passes them.
"""

from typing import NamedTuple

import numpy as np

from coshare.analytics.bounds.narrowing import Closeness, Scratch, narrow
from coshare.analytics.bounds.relaxation import RelaxedGame
from coshare.analytics.exact.circuit import WIDEST
from coshare.analytics.exact.cover import LEFT_OUT, Cover
from coshare.analytics.exact.elimination import ResourceLimit, cover_circuit, integrate
from coshare.analytics.exact.ordering import OrderRoom
from coshare.analytics.exact.quadrature import enough_nodes
from coshare.analytics.game.allocation import Game, Graph
from coshare.analytics.runtime.compiled import Floats, Indices, Longs, kernel

DAMPING = 0.8
"""The share of the random walk's mass that goes on from a good to its agents."""
SWEEPS = 12
"""How many times the walk goes from agents to goods and back."""
FAINTEST = 1e-6
"""The least mass that the random walk follows from an agent, for each of the agent's goods."""
ROUNDING = 1e-9
"""The margin of a bound, in goods: far above the error of elimination, which stays near 1e-13."""
QUADRATURE_ERROR = 1e-4
"""The error allowed to the quadrature, in goods for each slot. The bounds are widened by it."""
NEVER_CUT = 1e9
"""The closeness given to the centre, so that it is never the one to be given up."""
REGION_WORK = 300_000
"""The fixed work of one region, counted as `ResourceLimit.work` is."""
WALK_WORK = 60
"""The work of a region's random walk, for each agent of the game."""


class Shape(NamedTuple):
    """How to choose a region around any centre."""

    goods: int
    """How many of the goods nearest to the centre are considered."""
    width: int
    """The elimination width to try first. Smaller ones follow while the budget is exceeded."""
    patience: int = 0
    """How many goods may be passed over as the region grows. With 0 it is cut down instead."""
    crowding: float = 0.0
    """How strongly the goods that many want are put off: they add much to the width."""


class Region(NamedTuple):
    """A request to bound the agents around `centre`, from one side."""

    centre: int
    upper: bool
    """Whether the region is to give upper bounds or lower ones."""
    shape: Shape
    budget: ResourceLimit


class RegionBounds(NamedTuple):
    """The agents that a region bounds, the bound of each, and the work that it took."""

    agents: Indices
    bounds: Floats
    work: int


def bound_region(game: Game, region: Region) -> RegionBounds:
    """One-sided bounds on the agents of a region, rounded outward, in one layer without pools.

    >>> chain = Game.of([1, 1, 1], [6, 6], [(0, 0), (1, 0), (1, 1), (2, 1)])
    >>> limit = ResourceLimit()
    >>> [bound_region(chain, Region(0, upper, Shape(1, 2), limit)).bounds[0].round(6).item()
    ...  for upper in (False, True)]
    [3.0, 6.0]
    """
    shape, closeness = region.shape, _closeness(game, region.centre)
    reached = np.flatnonzero(closeness.goods)
    rank = closeness.goods[reached] / game.demand[reached] ** shape.crowding
    nearest = reached[np.argsort(-rank, kind="stable")[: shape.goods]]
    most = nearest.size + min(game.size, int(game.demand[nearest].sum()))
    scratch = Scratch(OrderRoom.of(most), np.empty(most), np.empty(most, bool))
    kept, patience = RelaxedGame.keeping_no_good(game, region.upper), shape.patience
    work = REGION_WORK + WALK_WORK * game.size
    for width in range(min(shape.width, WIDEST), -1, -1):
        *sizes, narrowing = narrow(kept, nearest, closeness, width, patience, scratch)
        cover = kept.cover.filled(*sizes)
        values, solving = _solve(cover, scratch.ordering.order[: cover.cost.size], region)
        work += narrowing + solving
        if values is not None:
            settled = kept.left.settled
            settled[cover.variable_of_agent != LEFT_OUT] += values
            agents = np.flatnonzero(kept.agents & (closeness.agents > 0))
            bounds = settled[agents] + (ROUNDING if region.upper else -ROUNDING)
            return RegionBounds(agents, bounds * game.value[0], work)
        nearest, patience = nearest[:0], 0  # what is kept is only cut down from here on
    return RegionBounds(np.zeros(0, np.int64), np.zeros(0), work)


def _closeness(game: Game, centre: int) -> Closeness:
    """How often a short random walk from the centre passes each edge of an agent or a good."""
    visits = Closeness(np.zeros(game.size), np.zeros(game.value.size))
    walkers = Closeness(np.zeros(game.size), np.zeros(game.value.size))
    walkers.agents[centre] = 1.0
    _walk(game.graph, walkers, visits)
    visits.agents[centre] = NEVER_CUT
    return visits


@kernel
def _walk(graph: Graph, walkers: Closeness, visits: Closeness) -> None:
    for _ in range(SWEEPS):
        for agent in range(walkers.agents.size):
            first, last = graph.goods_of.start[agent], graph.goods_of.start[agent + 1]
            if walkers.agents[agent] > FAINTEST * (last - first):
                each = walkers.agents[agent] / (last - first)
                visits.agents[agent] += each
                walkers.agents[agent] = 0.0
                for edge in range(first, last):
                    walkers.goods[graph.goods_of.items[edge]] += each
        for good in range(walkers.goods.size):
            if walkers.goods[good] > 0:
                first, last = graph.agents_of.start[good], graph.agents_of.start[good + 1]
                each = walkers.goods[good] / (last - first)
                visits.goods[good] += each
                walkers.goods[good] = 0.0
                for entry in range(first, last):
                    walkers.agents[graph.agents_of.items[entry]] += DAMPING * each


def _solve(cover: Cover, order: Longs, region: Region) -> tuple[Floats | None, int]:
    """The values of the cover's agents, moved outward by the error of the quadrature."""
    if not cover.agents:
        return np.zeros(0), 0
    nodes, error = enough_nodes(-(-cover.agents // 32) * 32, QUADRATURE_ERROR)
    circuit, work = cover_circuit(cover, order, nodes, region.budget)
    if circuit is None:
        return None, work
    margin = cover.cost[: cover.agents] * (error if region.upper else -error)
    return integrate(circuit, cover.agents, nodes, region.budget) + margin, work
