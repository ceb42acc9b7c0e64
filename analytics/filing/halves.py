"""Goods that fill two slots: the one part of the filing problem that is not a flow.

A flow may give the halves of such a good to two agents, or spread them over more pools than may
take it. Where no best flow avoids that, an integer programme chooses who may hold each.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from coshare.analytics.filing.circulation import Circulation, InfeasibleError
from coshare.analytics.filing.network import Bounds, Network
from coshare.analytics.runtime.compiled import Floats, Indices, Mask

_WEIGHT = 32
_SLACK = 1e-3
"""What a later objective may lose of an earlier one: above the solver's noise, far below 1."""


def splits(network: Network, edges: Mask) -> Mask:
    """By good: whether it fills two slots, and using all these edges would split it."""
    problem = network.problem
    holders = np.bincount(network.edge_copy[edges], minlength=network.copy.size)
    pools = np.bincount(network.copy_good[holders > 0], minlength=problem.value.size)
    split = pools > problem.most_pools
    if problem.together:
        split[network.copy_good[holders > 1]] = True
    result: Mask = split & (problem.halves > 1)
    return result


def rejoined(network: Network, circulation: Circulation) -> Mask | None:
    """The edges used by a flow within the same bounds that splits no good, if one is found.

    It settles one good after another and never goes back, so it may miss such a flow.
    """
    circulation.minimise(np.zeros_like(network.capacity))
    while (goods := np.flatnonzero(splits(network, network.weights(circulation.flow) > 0))).size:
        for good in goods.tolist():
            if not any(_close(circulation, arcs) for arcs in _remedies(network, circulation, good)):
                return None
    return network.weights(circulation.flow) > 0


def _remedies(network: Network, circulation: Circulation, good: int) -> list[list[int]]:
    """Sets of arcs to close, one of which any filing that does not split this good leaves empty."""
    copies = defaultdict(list)
    for edge in network.edges_of(good):
        copies[network.edge_copy[edge]].append(list(network.halves_of(edge)))
    for edges in copies.values():
        if network.problem.together and sum(circulation.flow[arcs].any() for arcs in edges) > 1:
            return [[arc for arcs in edges if arcs != kept for arc in arcs] for kept in edges]
    pools = [[arc for arcs in edges for arc in arcs] for edges in copies.values()]
    taken = [arcs for arcs in pools if circulation.flow[arcs].any()]
    return taken if len(taken) > network.problem.most_pools[good] else [[]]


def _close(circulation: Circulation, arcs: list[int]) -> bool:
    if circulation.state.lower[arcs].any():
        return False
    try:
        circulation.rebound(np.array(arcs, np.int64), 0, 0)
    except InfeasibleError:
        return False
    return True


def best_holders(
    network: Network, bounds: Bounds, contested: Mask, objectives: Sequence[Floats]
) -> Mask:
    """By edge: whether a filing that minimises each objective in turn uses it.

    The variables are the flows, and for each copy of a contested good whether it is taken. Only
    those and the first halves must be whole: with them fixed, the rest is a flow again.
    """
    # SciPy's optimiser takes longer to import than most filings take to solve.
    from scipy.optimize import Bounds as Box
    from scipy.optimize import LinearConstraint, milp

    edges = np.flatnonzero(contested[network.problem.edge_good])
    copies, edge_copy = np.unique(network.edge_copy[edges], return_inverse=True)
    arcs = network.capacity.size
    taken = arcs + np.arange(copies.size)
    whole = np.isin(np.arange(arcs + copies.size), np.append(network.first_half[edges], taken))
    box = Box(np.append(bounds.lower, 0 * taken), np.append(bounds.upper, np.ones(taken.size)))
    constraints = _constraints(network, edges, copies, edge_copy)

    def solve(cost: Floats, *limits: Any) -> Floats:
        result: Any = milp(
            cost,
            constraints=[*constraints, *limits],
            integrality=whole.astype(np.int64),
            bounds=box,
            options={"mip_rel_gap": 0},
        )
        if not result.success:
            raise ArithmeticError(f"a feasible, bounded programme was not solved: {result.message}")
        return np.array(result.x)

    costs = np.pad(objectives, ((0, 0), (0, taken.size)))
    blend, optima = np.zeros(whole.size), np.zeros(0)
    for stage, cost in enumerate(costs):
        # Constraints that hold the earlier objectives are dense and slow. A weighted sum is as good
        # whenever its minimiser happens to hold them, and it nearly always does.
        blend = _WEIGHT * blend + cost
        solution = solve(blend)
        if (costs[:stage] @ solution > optima + _SLACK).any():
            solution = solve(cost, LinearConstraint(costs[:stage], -np.inf, optima + _SLACK))
        optima = np.append(optima, cost @ solution)
    used: Mask = solution[network.first_half] > 0.5
    return used


def _constraints(network: Network, edges: Indices, copies: Indices, copy: Indices) -> list[Any]:
    from scipy.optimize import LinearConstraint
    from scipy.sparse import coo_array

    arcs, problem = np.arange(network.capacity.size), network.problem
    taken, first = arcs.size + np.arange(copies.size), network.first_half[edges]

    def rows(*terms: tuple[Indices, Indices, int]) -> Any:
        """A matrix from (rows, columns, coefficient) terms."""
        row, column, entry = np.hstack([np.broadcast_arrays(*term) for term in terms])
        places = row.astype(np.int32), column.astype(np.int32)
        return coo_array((entry, places), shape=(row.max() + 1, arcs.size + copies.size)).tocsr()

    each = np.arange(edges.size)
    goods, good = np.unique(network.copy_good[copies], return_inverse=True)
    if problem.together:
        holding = rows((copy, first, 1), (np.arange(copies.size), taken, -1))
    else:
        holding = rows((each, first, 1), (each, taken[copy], -1))
    conservation = rows((network.arcs.head, arcs, 1), (network.arcs.tail, arcs, -1))
    return [
        LinearConstraint(conservation[1:], 0, 0),  # the hub's row follows from the others
        LinearConstraint(rows((each, first + 1, 1), (each, first, -1)), -np.inf, 0),
        LinearConstraint(holding, -np.inf, 0),
        LinearConstraint(rows((good, taken, 1)), 0, problem.most_pools[goods]),
    ]
