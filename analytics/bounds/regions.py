"""Proven bounds for many agents at once, from the exact values of a narrower game.

Keep the goods of a region around one agent. If all other goods are taken away, no
marginal contribution rises. If everybody gets a private copy of them, none falls. The
region is cut down until `elimination` can solve it, and its values then bound those of
all its agents: tightly for the ones far from its edge.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from coshare.analytics.exact.cover import as_cover
from coshare.analytics.exact.elimination import Budget, eliminate
from coshare.analytics.exact.ordering import min_fill
from coshare.analytics.game.allocation import Game
from coshare.analytics.game.worth import least_gains
from coshare.analytics.reduce.layers import Decomposition, reduce_layer
from coshare.analytics.runtime.compiled import Floats, Indices, Mask

DAMPING = 0.8
WALK = 20
ROUNDING = 1e-9
"""Of one good's worth: far above the error of elimination, which stays near 1e-13."""
PREPARATION_WORK = 3000
"""For each edge of a region that is cut down, in the units of `Budget.work`."""


class Region(NamedTuple):
    centre: int
    upper: bool
    """Whether it is to give upper bounds or lower ones."""
    goods: int
    width: int
    """The width to try first. Smaller ones follow while the budget is exceeded."""
    budget: Budget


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
    inside = np.zeros(game.value.size, bool)
    inside[np.argsort(-closeness, kind="stable")[: region.goods]] = True
    agents = np.union1d(game.edge_agent[inside[game.edge_good]], [region.centre])
    local = game.relabelled().subgame(agents)
    goods, local = local.good_labels, local.relabelled()

    work, values = 20 * WALK * game.edge_good.size, None
    for width in range(region.width, -1, -1):
        kept = _cut_down(local, inside[goods], closeness[goods], region.upper, width)
        values, spent = _solve(_relax(local, kept, region.upper), region.budget)
        work += spent + PREPARATION_WORK * local.edge_good.size
        if values is not None:
            slack = ROUNDING * game.value[0]
            return RegionBounds(agents, values + (slack if region.upper else -slack), work)
    return RegionBounds(agents[:0], np.zeros(0), work)


def _closeness(game: Game, centre: int) -> Floats:
    """How often a short random walk from the centre passes each good, for each who wants it."""
    rows = np.ones(game.edge_good.size), game.edge_good, game.graph.goods_of.start
    wants = csr_array(rows, shape=(game.size, game.value.size))
    wanted = wants.T
    walkers, visits = np.zeros(game.size), np.zeros(game.value.size)
    walkers[centre] = 1.0
    degree, demand = np.maximum(game.degree, 1), np.maximum(game.demand, 1)
    for _ in range(WALK):
        at_goods = wanted @ (walkers / degree) / demand
        walkers[:] = DAMPING * (wants @ at_goods)
        visits += at_goods
    return visits


def _relax(game: Game, kept: Mask, upper: bool) -> Decomposition:
    """The reduced game in which the goods not kept are private copies, or are gone."""
    relaxed, worth = game.keeping(kept[game.edge_good]), game.value[0]
    copies = np.minimum(game.quota, game.degree - relaxed.degree).astype(np.int32) * upper
    relaxed = replace(relaxed, quota=game.quota - copies)
    layer = reduce_layer(relaxed, least_gains(relaxed), worth, worth)
    return Decomposition(layer.settled + copies * worth, layer.pieces)


def _cut_down(game: Game, kept: Mask, closeness: Floats, upper: bool, width: int) -> Mask:
    """Give up further goods, far ones first, until what is left has the given width."""
    kept = kept.copy()
    for piece in _relax(game, kept, upper).pieces:
        cover = as_cover(piece)
        variables, (agent, bundle) = cover.cost.size, cover.edges.T
        harm = np.bincount(cover.variable_of_good, closeness[piece.good_labels], variables).astype(
            float
        )
        harm += np.bincount(agent, harm[bundle], variables)
        cut = min_fill(variables, cover.edges, width, harm).cut
        lost = np.union1d(cut, bundle[np.isin(agent, cut)])
        kept[piece.good_labels[np.isin(cover.variable_of_good, lost)]] = False
    return kept


def _solve(relaxed: Decomposition, budget: Budget) -> tuple[Floats | None, int]:
    values, work = relaxed.settled.copy(), 0
    for piece in relaxed.pieces:
        found, spent = eliminate(piece, replace(budget, work=budget.work - work))
        work += spent
        if found is None:
            return None, work
        values[piece.labels] += found
    return values, work
