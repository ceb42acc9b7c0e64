"""The integer programme of some nodes: the least that any filing must lose on their arcs.

Flow is conserved at these nodes, and none of their goods is split. Every other node gives or
takes any amount at its price, so they are solved as if they were alone.

HiGHS solves it, through SciPy. Another release of SciPy may choose differently among equally good
solutions.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from scipy.optimize import Bounds as Box
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import coo_array

from coshare.analytics.filing.relaxation import Relaxation
from coshare.analytics.runtime.compiled import Floats, Indices, Longs, Mask

_LARGEST_COST = 1e6
"""The largest cost of a variable at which the solver still tells whole numbers apart."""
_WEIGHT = 32
"""How many times an objective outweighs the next, in the weighted sum that is tried first."""
_SLACK = 1e-3
"""What a later objective may lose of an earlier one: above the solver's noise, far below 1."""
_BRANCHES_A_ROOT = 10
"""About how many branches take as long as the root of their tree."""


class UnsolvedError(ArithmeticError):
    """The solver has failed, or has reached its limit."""


class Programme:
    """The integer programme of some knots.

    Its variables are the flows on their arcs, and for each copy of a contested good whether it is
    taken.
    """

    def __init__(self, relaxation: Relaxation, nodes: Mask, contested: Mask) -> None:
        self._relaxation, self._nodes = relaxation, nodes
        network = self._network = relaxation.network
        self.arcs = np.flatnonzero(nodes[network.arcs.tail] | nodes[network.arcs.head])
        self.work = 0
        """What solving has taken so far, in arcs times roots of a search tree."""
        goods = contested & nodes[network.good_node]
        self._edges = np.flatnonzero(goods[network.problem.edge_good])
        self._copies, self._copy = np.unique(network.edge_copy[self._edges], return_inverse=True)

    def solve(self, branches: int) -> Longs:
        """The flow on `arcs` that is least in each objective in turn. Raises `UnsolvedError`."""
        lower, upper = (bound[self.arcs] for bound in self._relaxation.bounds)
        taken = 0, self._copies.size
        box = Box(np.pad(lower, taken), np.pad(upper, taken, constant_values=1))
        constraints = self._constraints()

        def minimise(cost: Floats, *limits: Any) -> Floats:
            options = {"mip_rel_gap": 0, "node_limit": branches}
            result = _milp(cost, bounds=box, constraints=[*constraints, *limits], options=options)
            used = (result.mip_node_count or 0) if result.success else branches
            self.work += self.arcs.size * (1 + used // _BRANCHES_A_ROOT)
            if not result.success:
                raise UnsolvedError(result.message)
            solution: Floats = np.rint(result.x)
            return solution

        objectives = _merged(self._relaxation.reduced[:, self.arcs], upper - lower)
        costs = np.pad(objectives, ((0, 0), taken))
        blend, optima = np.zeros(costs.shape[1]), np.zeros(0)
        for stage, cost in enumerate(costs):
            # Constraints that hold the earlier objectives are dense and slow. A weighted sum is as
            # good whenever its minimiser happens to hold them, and it nearly always does.
            blend = _WEIGHT * blend + cost
            solution = minimise(blend)
            if (costs[:stage] @ solution > optima + _SLACK).any():
                solution = minimise(cost, LinearConstraint(costs[:stage], -np.inf, optima + _SLACK))
            optima = np.append(optima, cost @ solution)
        return solution[: self.arcs.size].astype(np.int64)

    def _constraints(self) -> list[Any]:
        """Flow is conserved, a first half goes before a second, and no contested good is split."""
        network, problem, copy = self._network, self._network.problem, self._copy
        each, copies = np.arange(self._edges.size), np.arange(self._copies.size)
        first = np.searchsorted(self.arcs, network.first_half[self._edges])
        taken = self.arcs.size + copies
        goods, good = np.unique(network.copy_good[self._copies], return_inverse=True)
        if problem.together:
            holding = self._rows(copies.size, (copy, first, 1), (copies, taken, -1))
        else:
            holding = self._rows(each.size, (each, first, 1), (each, taken[copy], -1))
        pools = self._rows(goods.size, (good, taken, 1))
        in_order = self._rows(each.size, (each, first + 1, 1), (each, first, -1))

        def at(ends: Indices, sign: int) -> tuple[Indices, Indices, int]:
            columns = np.flatnonzero(self._nodes[ends])
            return (np.cumsum(self._nodes) - 1)[ends[columns]], columns, sign

        head, tail = network.arcs.head[self.arcs], network.arcs.tail[self.arcs]
        conservation = self._rows(int(self._nodes.sum()), at(head, 1), at(tail, -1))
        return [
            LinearConstraint(conservation, 0, 0),
            LinearConstraint(in_order, -np.inf, 0),
            LinearConstraint(holding, -np.inf, 0),
            LinearConstraint(pools, 0, problem.most_pools[goods]),
        ]

    def _rows(self, count: int, *terms: tuple[Indices, Indices, int]) -> Any:
        """A matrix from (rows, columns, coefficient) terms."""
        row, column, entry = np.hstack([np.broadcast_arrays(*term) for term in terms])
        places = row.astype(np.int32), column.astype(np.int32)
        return coo_array((entry, places), shape=(count, self.arcs.size + self._copies.size)).tocsr()


def _merged(objectives: Floats, spans: Longs) -> list[Floats]:
    """Fewer objectives with the same minimisers, for variables that vary by at most their spans.

    One in whole numbers absorbs the next, with a weight above all that the next can vary by:

    >>> _merged(np.array([[0.5, 0], [30, 60], [1, -1]]), spans=np.array([1, 1]))
    [array([0.5, 0. ]), array([4., 5.])]
    """
    merged, *later = objectives * (spans > 0)
    found = []
    for cost in later:
        if not (merged % 1).any() and np.abs(merged).max() < 2**53:
            steps = merged / max(1, np.gcd.reduce(merged.astype(np.int64)))
            both = steps * (1 + np.abs(cost) @ spans) + cost
            if np.abs(both).max() <= _LARGEST_COST:
                merged = both
                continue
        found.append(merged)
        merged = cost
    return [*found, merged]


def _milp(cost: Floats, **arguments: Any) -> Any:
    """Run SciPy's `milp` in whole numbers. It ignores Ctrl-C, so it runs in another thread."""
    whole = np.ones(cost.size, np.int64)
    beside = ThreadPoolExecutor(1, "milp")
    try:
        return beside.submit(milp, cost, integrality=whole, **arguments).result()
    except (ArithmeticError, MemoryError, RuntimeError, ValueError) as error:
        raise UnsolvedError(error) from error
    finally:
        beside.shutdown(wait=False)
