"""Goods that fill two slots: the one part of the filing problem that is not a flow.

A flow may give the halves of such a good to two agents, or spread them over more pools than may
take it. Where no best flow avoids that, an integer programme chooses who may hold each.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from coshare.analytics.filing.circulation import Circulation, InfeasibleError
from coshare.analytics.filing.network import Bounds, Network
from coshare.analytics.runtime.compiled import Floats, Indices, Mask


def splits(network: Network, edges: Mask) -> Mask:
    """By good: it fills two slots, and these edges could not all be used together."""
    problem = network.problem
    holders = np.bincount(network.edge_copy[edges], minlength=network.copy.size)
    pools = np.bincount(network.copy_good[holders > 0], minlength=problem.value.size)
    split = pools > problem.most_pools
    if problem.together:
        split[network.copy_good[holders > 1]] = True
    result: Mask = split & (problem.halves > 1)
    return result


def rejoined(network: Network, circulation: Circulation) -> Mask | None:
    """By edge: the use of a flow within the same bounds that splits nothing, if one is found.

    It closes one holder's edge after another and never goes back, so it may miss such a flow.
    """
    circulation.minimise(np.zeros_like(network.capacity))
    while (goods := np.flatnonzero(splits(network, network.weights(circulation.flow) > 0))).size:
        closed = [_drop_a_holder(network, circulation, good) for good in goods.tolist()]
        if not any(closed):
            return None
    return network.weights(circulation.flow) > 0


def _drop_a_holder(network: Network, circulation: Circulation, good: int) -> bool:
    for edge in network.edges_of(good):
        arcs = np.array(network.halves_of(edge))
        if circulation.flow[arcs].any() and not circulation.state.lower[arcs].any():
            with suppress(InfeasibleError):
                circulation.rebound(arcs, 0, 0)
                return True
    return False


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
    for objective in objectives:
        cost = np.append(objective, np.zeros(taken.size))
        result: Any = milp(
            cost, constraints=constraints, integrality=whole, bounds=box, options={"mip_rel_gap": 0}
        )
        if not result.success:
            raise ArithmeticError(f"a feasible, bounded programme was not solved: {result.message}")
        constraints.append(LinearConstraint(cost, -np.inf, result.fun + _SLACK))
    used: Mask = result.x[network.first_half] > 0.5
    return used


_SLACK = 1e-3
"""What a later objective may lose of an earlier one: above the solver's noise, far below 1."""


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
