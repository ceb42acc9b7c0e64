"""Exact Shapley values of a narrow layer of any size, by variable elimination.

A coalition's worth is the cost of its cheapest `cover`, a sum of small tables. With each
agent present with probability p those tables are random, and `circuit` records how they
combine. One pass forward and one back then give every agent's expected marginal
contribution at p, whose integral over p is its Shapley value (Owen, 1972).
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import roots_legendre

from coshare.analytics.exact.circuit import FACTORS, MOST_COST, NONE, WIDEST, Circuit, build
from coshare.analytics.exact.cover import as_cover
from coshare.analytics.exact.ordering import min_fill
from coshare.analytics.game.allocation import Game
from coshare.analytics.runtime.compiled import Floats, kernel, step

NODES_AT_ONCE = 32


@dataclass(frozen=True)
class Budget:
    memory: int = 160 << 20
    """Bytes: half for the circuit, half for the probabilities that pass through it."""
    work: int = 500_000_000
    """In units of a nanosecond or two, counted so that every machine agrees."""


class Eliminated(NamedTuple):
    values: Floats | None
    """None if the game is too wide for the budget."""
    work: int


def eliminate(game: Game, budget: Budget) -> Eliminated:
    """Every agent's Shapley value, in a game without pools whose goods are worth the same.

    >>> chain = Game.of([1, 1, 1], [6, 6], [(0, 0), (1, 0), (1, 1), (2, 1)])
    >>> eliminate(chain, Budget()).values.round(9).tolist()
    [4.0, 4.0, 4.0]
    """
    circuit, work = circuit_of(game, budget)
    if circuit is None:
        return Eliminated(None, work)
    nodes = _exact_nodes(game.size)
    at_once = budget.memory // (32 * outcomes(circuit))
    at_once = int(np.clip(at_once, 1, min(nodes, NODES_AT_ONCE)))
    points, weights = quadrature(at_once * -(-nodes // at_once))
    values = np.zeros(game.size)
    for some, weight in zip(points.reshape(-1, at_once), weights.reshape(-1, at_once), strict=True):
        presence = np.broadcast_to(some, (game.size, at_once))
        values += (expected_marginals(circuit, presence) * weight).sum(axis=1)
    return Eliminated(values * game.value[0], work)


def circuit_of(game: Game, budget: Budget) -> tuple[Circuit | None, int]:
    """The circuit of a layer, if it fits the budget, and the work spent either way."""
    if game.pools or np.unique(game.value).size != 1:
        raise ValueError("elimination takes one layer of a game without pools")
    cover = as_cover(game)
    variables, pair_work = cover.cost.size, 40 + _exact_nodes(game.size)
    hopeless = len(cover.edges) * pair_work > budget.work or variables**2 // 8 > budget.memory
    if hopeless or cover.cost.max() > MOST_COST:
        return None, 0
    order, cut = min_fill(variables, cover.edges, WIDEST)
    if cut.size:
        return None, 0
    return build(
        cover,
        game.size,
        order,
        memory=budget.memory // 2,
        pair_work=pair_work,
        most_work=budget.work,
    )


def outcomes(circuit: Circuit) -> int:
    """Of all factors. `expected_marginals` takes two numbers for each outcome and column."""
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


@lru_cache(maxsize=256)
def quadrature(nodes: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre points and weights on [0, 1]."""
    points, weights = roots_legendre(nodes)
    return (points + 1) / 2, weights / 2


def _exact_nodes(agents: int) -> int:
    """A marginal is a polynomial of degree n - 1, which so many nodes integrate exactly."""
    return agents // 2 + 1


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
    total = circuit.factors[factor]
    one, other = circuit.factors[total.left], circuit.factors[total.right]
    pair = total.first_pair
    for left in range(one.first_outcome, one.first_outcome + one.outcomes):
        for right in range(other.first_outcome, other.first_outcome + other.outcomes):
            later, minimum = (
                costs[total.first_outcome + circuit.outcome[pair]],
                circuit.minimum[pair],
            )
            _add_expectation(costs[left], chances[right], minimum, later)
            _add_expectation(costs[right], chances[left], minimum, later)
            pair += 1


@step
def _add_expectation(expected: Floats, chance: Floats, now: int, later: Floats) -> None:
    for node in range(expected.size):
        expected[node] += chance[node] * (now + later[node])
