"""How much of a group's assigned score is an accident of which optimal allocation was filed.

The optimal allocations are the optimal circulations of a network. They all differ by
cycles on which the prices of one of them leave nothing to gain, so a group's range
takes two linear programmes, over those few arcs.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linprog
from scipy.sparse import coo_array, csc_array
from scipy.sparse.csgraph import connected_components, dijkstra

from coshare.analytics.game.allocation import Game
from coshare.analytics.game.matching import NOBODY
from coshare.analytics.game.worth import allocation
from coshare.analytics.reduce.pruning import without_null_goods
from coshare.analytics.runtime.compiled import Floats, Indices, Mask

HUB = 0
"""The node that all slots come from and all goods lead to."""


class _Moves(NamedTuple):
    """The arcs along which a circulation can change, forward or back."""

    tail: Indices
    head: Indices
    room: Indices
    gain: Indices
    """The level of a good that is taken up, or minus that of one given up."""
    edge: Indices
    """The game's edge that the move concerns, or -1."""
    sign: Indices
    """1 forward, and -1 back."""

    def only(self, chosen: Mask) -> "_Moves":
        return _Moves(*(column[chosen] for column in self))


def assigned_ranges(game: Game, group: Indices, groups: int) -> Floats:
    """The least and the most that each group's agents hold, over all optimal allocations.

    >>> game = Game.of([1, 1], [3, 2], [(0, 0), (0, 1), (1, 0), (1, 1)])
    >>> assigned_ranges(game, np.array([0, 1]), 2).tolist()
    [[2.0, 3.0], [2.0, 3.0]]
    """
    game = without_null_goods(game)
    if not game.edge_good.size:
        return np.zeros((groups, 2))
    holder = allocation(game)
    taken = holder != NOBODY
    filed = np.bincount(group[holder[taken]], game.value[taken], groups)
    ranges = np.column_stack((filed, filed)).astype(float)

    moves, cycle = _cycles(_tied(_moves(game, holder)))
    owner = np.append(group[game.edge_agent], -1)[moves.edge]
    worth = np.append(game.value[game.edge_good], 0)[moves.edge] * moves.sign
    for index in range(groups):
        own = owner == index
        shared = np.isin(cycle, np.intersect1d(cycle[own], cycle[~own & (owner >= 0)]))
        if shared.any():
            ranges[index] += _extremes(moves.only(shared), (worth * own)[shared])
    return ranges


def _moves(game: Game, holder: Indices) -> _Moves:
    agents = 1 + np.arange(game.size)
    goods = 1 + game.size + np.arange(game.value.size)
    used = holder[game.edge_good] == game.edge_agent
    held = np.bincount(game.edge_agent[used], minlength=game.size)
    borrowed = np.maximum(0, held - game.quota)
    arcs: list[tuple[ArrayLike, ...]] = [
        # tail, head, capacity, flow, gain, edge
        (agents[game.edge_agent], goods[game.edge_good], 1, used, 0, np.arange(used.size)),
        (goods, HUB, 1, holder != NOBODY, game.graph.level, -1),
        (HUB, agents, game.quota, held - borrowed, 0, -1),
    ]
    if game.pools:
        capacities = game.pools.capacities()
        pools = 1 + game.size + game.value.size + np.arange(capacities.size)
        arcs += [
            (HUB, pools, capacities, np.bincount(game.pools.pool, borrowed), 0, -1),
            (pools[game.pools.pool], agents, game.pools.extra, borrowed, 0, -1),
        ]
    table = np.hstack([np.broadcast_arrays(*arc) for arc in arcs]).astype(np.int64)
    tail, head, capacity, flow, gain, edge = table
    forward = tail, head, capacity - flow, gain, edge, np.ones_like(edge)
    back = head, tail, flow, -gain, edge, -np.ones_like(edge)
    moves = _Moves(*np.hstack((forward, back)))
    return moves.only(moves.room > 0)


def _tied(moves: _Moves) -> _Moves:
    """Those that lose nothing at the prices. Levels are whole numbers, so ties are exact.

    A node's price is the level of the best free good that it can reach, or 0.
    """
    top = moves.gain.max()
    shortfall = np.where(moves.head == HUB, top - moves.gain, 0)
    (distance,) = dijkstra(_links(moves.head, moves.tail, shortfall), indices=[HUB])
    price = np.maximum(0, top - distance)
    price[HUB] = 0
    return moves.only(moves.gain + price[moves.head] == price[moves.tail])


def _cycles(moves: _Moves) -> tuple[_Moves, Indices]:
    """Those that lie on a cycle, and for each a number shared by all that can affect it."""
    strong = connected_components(_links(moves.tail, moves.head), connection="strong")[1]
    moves = moves.only(strong[moves.tail] == strong[moves.head])
    # Cycles that meet only at the hub are independent, so the hub links nothing.
    tail = np.where(moves.tail == HUB, moves.head, moves.tail)
    head = np.where(moves.head == HUB, moves.tail, moves.head)
    return moves, connected_components(_links(tail, head), directed=False)[1][tail]


def _links(starts: Indices, ends: Indices, lengths: ArrayLike = 1) -> coo_array:
    pairs = np.array([starts, ends], np.int32)  # the only index type that SciPy 1.14 searches
    nodes = 1 + int(pairs.max(initial=HUB))
    weights = np.broadcast_to(lengths, starts.shape).astype(float)
    return coo_array((weights, (pairs[0], pairs[1])), shape=(nodes, nodes))


def _extremes(moves: _Moves, worth: Floats) -> list[float]:
    """The least and the most that a circulation of these moves is worth."""
    count = worth.size
    nodes = np.unique(np.concatenate((moves.tail, moves.head)), return_inverse=True)[1]
    ends = nodes, np.tile(np.arange(count), 2)
    incidence: Any = csc_array((np.repeat([-1.0, 1.0], count), ends))
    bounds: Any = np.column_stack((np.zeros(count), moves.room))
    extremes = []
    for cost in (worth, -worth):
        result: Any = linprog(
            cost / np.abs(worth).max(),
            A_eq=incidence,
            b_eq=np.zeros(incidence.shape[0]),
            bounds=bounds,
            method="highs-ds",
            options={"presolve": False},
        )
        if not result.success:
            raise ArithmeticError(f"a feasible, bounded programme was not solved: {result.message}")
        # A network's vertices are whole numbers.
        extremes.append(float(worth @ np.rint(result.x)))
    return extremes
