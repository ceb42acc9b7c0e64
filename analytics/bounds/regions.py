"""Proven bounds for many agents at once, from the exact values of a narrower game.

Keep the goods of a region around one agent, and take the `relaxation` that does without
the others. The region is cut down until `elimination` can solve it, and its values then
bound those of all its agents: tightly for the ones far from its edge.
"""

from typing import NamedTuple

import numpy as np

from coshare.analytics.bounds.relaxation import Relaxation, relax
from coshare.analytics.exact.cover import LEFT_OUT, Cover
from coshare.analytics.exact.elimination import Budget, cover_circuit, integrate
from coshare.analytics.exact.ordering import min_fill
from coshare.analytics.exact.quadrature import enough_nodes
from coshare.analytics.game.allocation import Game, Graph
from coshare.analytics.runtime.compiled import Floats, Indices, Longs, kernel

DAMPING = 0.8
SWEEPS = 12
FAINTEST = 1e-6
"""The walk does not follow fewer walkers than this, for each good that they could go to."""
ROUNDING = 1e-9
"""Of one good's worth: far above the error of elimination, which stays near 1e-13."""
QUADRATURE_ERROR = 1e-4
"""Of one good's worth, for each slot. The bounds are widened by it."""
PREPARATION_WORK = 150_000
EDGE_WORK = 600
"""To relax and order a region: once, and for each edge of its cover. As in `Budget.work`."""


class Region(NamedTuple):
    centre: int
    upper: bool
    """Whether it is to give upper bounds or lower ones."""
    goods: int
    width: int
    """The width to try first. Smaller ones follow while the budget is exceeded."""
    budget: Budget
    cuts: int = 1000


class RegionBounds(NamedTuple):
    agents: Indices
    bounds: Floats
    work: int


def bound_region(game: Game, region: Region) -> RegionBounds:
    """Bounds, rounded outward, in a game without pools whose goods are worth the same.

    >>> chain = Game.of([1, 1, 1], [6, 6], [(0, 0), (1, 0), (1, 1), (2, 1)])
    >>> [bound_region(chain, Region(0, upper, 1, 2, Budget())).bounds[0].round(6).item()
    ...  for upper in (False, True)]
    [3.0, 6.0]
    """
    closeness = _closeness(game, region.centre)
    reached = np.flatnonzero(closeness.goods)
    goods = np.zeros(game.value.size, bool)
    goods[reached[np.argsort(-closeness.goods[reached], kind="stable")[: region.goods]]] = True
    inside = np.zeros(game.size, bool)
    inside[game.edge_agent[goods[game.edge_good]]] = inside[region.centre] = True

    kept, work = Relaxation(region.upper, np.ones(game.size, bool), goods), PREPARATION_WORK
    settled, cover = relax(game, kept)
    for width in range(region.width, -1, -1):
        while True:
            work += PREPARATION_WORK + EDGE_WORK * len(cover.edges)
            cut = min_fill(cover.cost.size, cover.edges, width, _harm(cover, closeness, kept)).cut
            if not cut.size:
                break
            _give_up(cover, cut[: region.cuts], kept)
            settled, cover = relax(game, kept)
            if cut.size <= region.cuts:
                break
        values, spent = _solve(cover, region)
        work += spent
        if values is not None:
            settled[cover.variable_of_agent != LEFT_OUT] += values
            agents = np.flatnonzero(inside & kept.agents)
            bounds = settled[agents] + (ROUNDING if region.upper else -ROUNDING)
            return RegionBounds(agents, bounds * game.value[0], work)
    return RegionBounds(np.zeros(0, np.int64), np.zeros(0), work)


class _Closeness(NamedTuple):
    """How often a short random walk from the centre passes each."""

    agents: Floats
    goods: Floats
    """For each agent who wants it."""


def _closeness(game: Game, centre: int) -> _Closeness:
    visits = _Closeness(np.zeros(game.size), np.zeros(game.value.size))
    walkers = _Closeness(np.zeros(game.size), np.zeros(game.value.size))
    walkers.agents[centre] = 1.0
    _walk(game.graph, walkers, visits)
    visits.agents[centre] = 1e9
    return visits


@kernel
def _walk(graph: Graph, walkers: _Closeness, visits: _Closeness) -> None:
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


def _harm(cover: Cover, closeness: _Closeness, kept: Relaxation) -> Floats:
    """By variable: how near the centre the loss is if it is cut."""
    variables = cover.cost.size
    harm = np.bincount(cover.variable_of_good + 1, closeness.goods, variables + 1)[1:]
    if kept.upper:
        harm[: cover.agents] = closeness.agents[cover.variable_of_agent != LEFT_OUT]
        return harm
    return harm + np.bincount(cover.edges[:, 0], harm[cover.edges[:, 1]], variables)


def _give_up(cover: Cover, cut: Longs, kept: Relaxation) -> None:
    """An agent that is cut stays away for upper bounds, and loses its goods for lower ones."""
    lost = np.zeros(cover.cost.size + 1, bool)  # the last stands for LEFT_OUT
    lost[cut] = True
    if kept.upper:
        kept.agents[lost[cover.variable_of_agent]] = False
    else:
        lost[cover.edges[lost[cover.edges[:, 0]], 1]] = True
    kept.goods[lost[cover.variable_of_good]] = False


def _solve(cover: Cover, region: Region) -> tuple[Floats | None, int]:
    """The values of the cover's agents, moved outward by the error of the quadrature."""
    if not cover.agents:
        return np.zeros(0), 0
    nodes, error = enough_nodes(-(-cover.agents // 16) * 16, QUADRATURE_ERROR)
    circuit, work = cover_circuit(cover, nodes, region.budget)
    if circuit is None:
        return None, work
    margin = cover.cost[: cover.agents] * (error if region.upper else -error)
    return integrate(circuit, cover.agents, nodes, region.budget) + margin, work
