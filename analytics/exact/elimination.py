"""Exact Shapley values of a narrow layer of any size, by variable elimination.

A coalition's worth is the cost of its cheapest `cover`, a sum of small tables. With each
agent present with probability p those tables are random, and `circuit` records how they
combine. One pass forward and one back then give every agent's expected marginal
contribution at p, whose integral over p is its Shapley value (Owen, 1972).
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coshare.analytics.exact.circuit import FACTORS, MOST_COST, WIDEST, Circuit, build
from coshare.analytics.exact.cover import Cover, as_cover
from coshare.analytics.exact.ordering import min_fill
from coshare.analytics.exact.quadrature import exact_nodes, quadrature
from coshare.analytics.exact.tables import NONE
from coshare.analytics.game.allocation import Game
from coshare.analytics.runtime.compiled import Floats, Longs, kernel, step

NODES_AT_ONCE = 32
"""The most points of the quadrature that pass through a circuit together."""
PAIR_WORK = 20
"""What it costs to record a pair of outcomes, besides its tables and one unit a node."""


@dataclass(frozen=True)
class ResourceLimit:
    """The memory and the work that one exact solution may take."""

    memory: int = 160 << 20
    """The most bytes: half for the circuit, half for the probabilities that pass through it."""
    work: int = 500_000_000
    """The most work, in units of about a nanosecond, counted so that every machine agrees."""


class Eliminated(NamedTuple):
    """The result of `eliminate`, and the work that it took whether or not it succeeded."""

    values: Floats | None
    """Each agent's Shapley value, or None if the game is too wide for the budget."""
    work: int


def eliminate(game: Game, budget: ResourceLimit) -> Eliminated:
    """Every agent's Shapley value, in a game without pools whose goods are worth the same.

    >>> chain = Game.of([1, 1, 1], [6, 6], [(0, 0), (1, 0), (1, 1), (2, 1)])
    >>> eliminate(chain, ResourceLimit()).values.round(9).tolist()
    [4.0, 4.0, 4.0]
    """
    circuit, work = circuit_of(game, budget)
    if circuit is None:
        return Eliminated(None, work)
    values = integrate(circuit, game.size, exact_nodes(game.size), budget)
    return Eliminated(values * game.value[0], work)


def circuit_of(game: Game, budget: ResourceLimit) -> tuple[Circuit | None, int]:
    """The circuit of a layer, if it fits the budget, and the work spent either way."""
    if game.pools or np.unique(game.value).size != 1:
        raise ValueError("elimination takes one layer of a game without pools")
    cover, nodes = as_cover(game), exact_nodes(game.size)
    if len(cover.edges) * nodes > budget.work or cover.cost.size**2 // 8 > budget.memory:
        return None, 0
    order, cut = min_fill(cover.cost.size, cover.edges, WIDEST)
    return (None, 0) if cut.size else cover_circuit(cover, order, nodes, budget)


def cover_circuit(
    cover: Cover, order: Longs, nodes: int, budget: ResourceLimit
) -> tuple[Circuit | None, int]:
    """The circuit of a cover, if it fits the budget, and the work spent either way.

    `order` must be no wider than WIDEST. The work includes integrating over `nodes` points.
    """
    if cover.cost.max() > MOST_COST:
        return None, 0
    memory, pair_work = budget.memory // 2, PAIR_WORK + nodes
    return build(cover, order, memory=memory, pair_work=pair_work, most_work=budget.work)


def integrate(circuit: Circuit, agents: int, nodes: int, budget: ResourceLimit) -> Floats:
    """Each agent's marginal contribution in goods, integrated over its chance of presence."""
    at_once = budget.memory // (32 * outcomes(circuit))
    at_once = max(1, min(at_once, NODES_AT_ONCE))
    points, weights = quadrature(nodes)
    values = np.zeros(agents)
    for first in range(0, nodes, at_once):
        some = slice(first, first + at_once)
        presence = np.broadcast_to(points[some], (agents, points[some].size))
        values += (expected_marginals(circuit, presence) * weights[some]).sum(axis=1)
    return values


def outcomes(circuit: Circuit) -> int:
    """The number of outcomes over all factors.

    `expected_marginals` takes two numbers for each outcome and column.
    """
    return int(circuit.factors["first_outcome"][circuit.counters[FACTORS]])


def expected_marginals(circuit: Circuit, presence: NDArray[Any]) -> NDArray[Any]:
    """Each agent's expected marginal contribution, counted in goods.

    Each column of `presence` gives every agent's probability of being present, and
    has a column of the result. The probabilities may be complex, for differentiation.
    """
    agents, columns = presence.shape
    chances, costs = np.zeros((2, outcomes(circuit), columns), presence.dtype)
    chances[0 : 2 * agents : 2], chances[1 : 2 * agents : 2] = 1 - presence, presence
    _pass_both_ways(circuit, agents, chances, costs)
    marginals: NDArray[Any] = costs[1 : 2 * agents : 2] - costs[0 : 2 * agents : 2]
    return marginals


@kernel
def _pass_both_ways(circuit: Circuit, agents: int, chances: Floats, costs: Floats) -> None:
    """For every outcome and value of p: its probability, and the expected cost that follows it."""
    for factor in range(agents, circuit.counters[FACTORS]):
        if circuit.factors[factor].left == NONE:
            for node in range(chances.shape[1]):
                chances[circuit.factors[factor].first_outcome, node] = 1.0
        else:
            _push_chances(circuit, factor, chances)
    for factor in range(circuit.counters[FACTORS] - 1, -1, -1):
        if circuit.factors[factor].left != NONE:
            _pull_costs(circuit, factor, chances, costs)


@step
def _push_chances(circuit: Circuit, factor: int, chances: Floats) -> None:
    """Work out the probability of each outcome of a sum from those of its two operands."""
    total = circuit.factors[factor]
    one, other = circuit.factors[total.left], circuit.factors[total.right]
    pair = total.first_pair
    for left in range(one.first_outcome, one.first_outcome + one.outcomes):
        for right in range(other.first_outcome, other.first_outcome + other.outcomes):
            first, second = chances[left], chances[right]
            outcome = chances[total.first_outcome + circuit.outcome[pair]]
            for node in range(outcome.size):
                outcome[node] += first[node] * second[node]
            pair += 1


@step
def _pull_costs(circuit: Circuit, factor: int, chances: Floats, costs: Floats) -> None:
    """Hand the expected cost that follows each outcome of a sum back to its two operands."""
    total = circuit.factors[factor]
    one, other = circuit.factors[total.left], circuit.factors[total.right]
    pair = total.first_pair
    for left in range(one.first_outcome, one.first_outcome + one.outcomes):
        for right in range(other.first_outcome, other.first_outcome + other.outcomes):
            later, now = costs[total.first_outcome + circuit.outcome[pair]], circuit.offset[pair]
            for node in range(later.size):
                costs[left, node] += chances[right, node] * (now + later[node])
            for node in range(later.size):
                costs[right, node] += chances[left, node] * (now + later[node])
            pair += 1
