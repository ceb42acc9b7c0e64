"""Variable elimination on random cost tables, recorded so that probabilities can pass through.

A factor is a random table: the list of its distinct outcomes. Adding two factors adds
every pair of their outcomes, and notes which outcome of the sum each pair became and
what minimum was taken out of it. None of that depends on how likely anything is.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coshare.analytics.exact.cover import Cover
from coshare.analytics.exact.tables import Costs, add, cap, intern, take_minimum
from coshare.analytics.runtime.compiled import Ints, Longs, kernel, step

WIDEST = 14
MOST_COST = np.iinfo(np.int16).max // (2 * WIDEST + 4)
"""No entry exceeds the sum of its variables' costs, so two tables add without overflow."""

NONE = -1

FACTOR = np.dtype(
    [
        ("width", np.int64),  # the number of its variables
        ("outcomes", np.int64),
        ("first_entry", np.int64),  # where its tables begin in `Circuit.entries`
        ("first_outcome", np.int64),  # where its rows begin in an array over all outcomes
        ("first_pair", np.int64),  # where the record of its making begins
        ("left", np.int64),  # the factors that it is the sum of, or NONE
        ("right", np.int64),
        ("behind", np.int64),  # the next factor that waits for the same variable, or NONE
    ],
    align=True,
)

# The entries of `Circuit.counters`.
FACTORS = 0
WORK = 1


class Circuit(NamedTuple):
    """Variables are numbered by their turn. Factor i is agent i: absent (outcome 0) or present."""

    factors: NDArray[Any]
    """Each begins where the one before ends, so the first unused one marks the free space."""
    scopes: Longs
    entries: Costs
    outcome: Ints
    """By pair of operands."""
    minimum: Costs
    counters: Longs


class _Scratch(NamedTuple):
    cost: Longs
    waiting: Longs
    """By variable: the first of the factors in which it is the next to go."""
    operand_entries: Ints
    shared: Longs
    """Whether each variable of a sum is in both operands. Only those can need capping."""
    hashes: Ints
    pair_work: int
    most_work: int


def build(
    cover: Cover, agents: int, order: Longs, *, memory: int, pair_work: int, most_work: int
) -> tuple[Circuit | None, int]:
    """Eliminate all variables in order. Returns the circuit, if it fits, and the work spent.

    Work is counted in table entries, plus `pair_work` for each pair that is recorded.
    """
    turn = np.argsort(order)
    given = cover.cost.size + len(cover.edges) + 1
    most = 2 * given + cover.cost.size + 1
    pairs = memory // 16
    circuit = Circuit(
        factors=np.zeros(most, FACTOR),
        scopes=np.zeros((most, WIDEST + 1), np.int64),
        entries=np.empty(memory // 4 + 4 * given, np.int16),
        outcome=np.empty(pairs, np.int32),
        minimum=np.empty(pairs, np.int16),
        counters=np.array([given, 0]),
    )
    _state_problem(circuit, cover, agents, turn)
    scratch = _Scratch(
        cost=cover.cost[order],
        waiting=np.full(order.size, NONE),
        operand_entries=np.zeros((2, 2 << WIDEST), np.int32),
        shared=np.zeros(WIDEST + 1, np.int64),
        hashes=np.empty(pairs // 4 + 4, np.int32),
        pair_work=pair_work,
        most_work=most_work,
    )
    fits = _eliminate_all(circuit, scratch)
    return circuit if fits else None, int(circuit.counters[WORK])


def _state_problem(circuit: Circuit, cover: Cover, agents: int, turn: Longs) -> None:
    """The given factors, four entries apart: each variable's cost, each edge, and a zero."""
    variables, given = cover.cost.size, circuit.counters[FACTORS]
    edges = slice(variables, given - 1)
    tables = circuit.entries[: 4 * given].reshape(given, 4)
    tables[:] = 0
    tables[:agents, 3] = cover.cost[:agents]
    tables[agents:variables, 1] = cover.cost[agents:]
    tables[edges, 0] = cover.cost[cover.edges].min(axis=1)
    circuit.scopes[:variables, 0] = turn
    circuit.scopes[edges, :2] = np.sort(turn[cover.edges], axis=1)

    factors, number = circuit.factors[: given + 1], np.arange(given + 1)
    factors["width"][:variables], factors["width"][edges] = 1, 2
    factors["outcomes"] = 1 + (number < agents)
    factors["first_entry"] = 4 * number
    factors["first_outcome"] = number + np.minimum(number, agents)
    factors["left"] = factors["right"] = NONE


@kernel
def _eliminate_all(circuit: Circuit, scratch: _Scratch) -> bool:
    zero = circuit.counters[FACTORS] - 1
    for factor in range(zero):
        _await_turn(circuit, scratch, factor)
    for variable in range(scratch.waiting.size):
        total = zero
        while scratch.waiting[variable] != NONE:
            factor = _pop_smallest(circuit, scratch, variable)
            last = scratch.waiting[variable] == NONE
            if total == zero and not last:
                total = factor
            else:
                total = _add_factors(circuit, scratch, total, factor, last)
            if total == NONE:
                return False
        _await_turn(circuit, scratch, total)
    return True


@step
def _await_turn(circuit: Circuit, scratch: _Scratch, factor: int) -> None:
    if circuit.factors[factor].width > 0:
        variable = circuit.scopes[factor, 0]
        circuit.factors[factor].behind = scratch.waiting[variable]
        scratch.waiting[variable] = factor


@step
def _pop_smallest(circuit: Circuit, scratch: _Scratch, variable: int) -> int:
    factors = circuit.factors
    smallest = previous = scratch.waiting[variable]
    before_smallest = NONE
    while factors[previous].behind != NONE:
        factor = factors[previous].behind
        size = factors[factor].outcomes << factors[factor].width
        if size <= factors[smallest].outcomes << factors[smallest].width:
            smallest, before_smallest = factor, previous
        previous = factor
    if before_smallest == NONE:
        scratch.waiting[variable] = factors[smallest].behind
    else:
        factors[before_smallest].behind = factors[smallest].behind
    return int(smallest)


@step
def _add_factors(
    circuit: Circuit, scratch: _Scratch, left: int, right: int, drop_first: bool
) -> int:
    """Append the sum of two factors. Returns its number, or NONE if it is over budget."""
    number = circuit.counters[FACTORS]
    one, other = circuit.factors[left], circuit.factors[right]
    total, after = circuit.factors[number], circuit.factors[number + 1]
    total.left, total.right = left, right
    _unite_scopes(circuit, scratch, number, drop_first)
    size, pairs = 1 << total.width, one.outcomes * other.outcomes
    work = pairs * (4 * size + scratch.pair_work)
    if (
        circuit.counters[WORK] + work > scratch.most_work
        or total.first_pair + pairs > circuit.outcome.size
    ):
        return NONE
    circuit.counters[WORK] += work
    total.outcomes = _add_outcomes(circuit, scratch, number, drop_first)
    after.first_entry = total.first_entry + total.outcomes * size
    after.first_outcome = total.first_outcome + total.outcomes
    after.first_pair = total.first_pair + pairs
    circuit.counters[FACTORS] += 1
    return NONE if total.outcomes == NONE else int(number)


@step
def _unite_scopes(circuit: Circuit, scratch: _Scratch, number: int, drop_first: bool) -> None:
    """Merge the operands' variables, and find their entries for each entry of the sum."""
    total, scopes, entries = circuit.factors[number], circuit.scopes, scratch.operand_entries
    left_width, right_width = circuit.factors[total.left].width, circuit.factors[total.right].width
    left = right = united = 0
    while left < left_width or right < right_width:
        next_left = scopes[total.left, left] if left < left_width else scratch.cost.size
        next_right = scopes[total.right, right] if right < right_width else scratch.cost.size
        in_left, in_right = next_left <= next_right, next_right <= next_left
        for entry in range(1 << united):
            entries[0, entry + (1 << united)] = entries[0, entry] + (in_left << left)
            entries[1, entry + (1 << united)] = entries[1, entry] + (in_right << right)
        if united >= drop_first:
            scopes[number, united - drop_first] = min(next_left, next_right)
            scratch.shared[united - drop_first] = in_left and in_right
        left, right, united = left + in_left, right + in_right, united + 1
    total.width = united - drop_first


@step
def _add_outcomes(circuit: Circuit, scratch: _Scratch, number: int, drop_first: bool) -> int:
    """Add every pair of outcomes. Returns how many sums are distinct, or NONE if too many."""
    total = circuit.factors[number]
    one, other = circuit.factors[total.left], circuit.factors[total.right]
    size, pairs, slots = 1 << total.width, one.outcomes * other.outcomes, 4
    while slots < 2 * pairs and 2 * slots <= scratch.hashes.size:
        slots *= 2
    index, sums = scratch.hashes[:slots], circuit.entries[total.first_entry :]
    for slot in range(slots):
        index[slot] = NONE
    distinct, room = 0, min(sums.size // size, slots // 2)
    for pair in range(pairs):
        if distinct == room:
            return NONE
        left = circuit.entries[one.first_entry + (pair // other.outcomes << one.width) :]
        right = circuit.entries[other.first_entry + (pair % other.outcomes << other.width) :]
        table = sums[distinct * size : (distinct + 1) * size]
        add(left, right, scratch.operand_entries, drop_first, table)
        for variable in range(total.width):
            if scratch.shared[variable]:
                cap(table, variable, scratch.cost[circuit.scopes[number, variable]])
        circuit.minimum[total.first_pair + pair] = take_minimum(table)
        outcome = intern(sums, size, distinct, index)
        circuit.outcome[total.first_pair + pair] = outcome
        distinct += outcome == distinct
    return distinct
