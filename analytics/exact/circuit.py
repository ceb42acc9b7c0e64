"""Variable elimination on random cost tables, recorded so that probabilities can pass through.

A factor is a random table: the list of its distinct outcomes. Adding two factors adds
every pair of their outcomes, and notes which outcome of the sum each pair became and
what offset was taken out of it. None of that depends on how likely anything is.

Three things keep the outcomes few. The offset is taken out of each table, and the offsets add up to
the coalition's worth. Goods with the same agents share a variable. And each entry is capped, as
`tables.cap` explains.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coshare.analytics.exact.cover import Cover
from coshare.analytics.exact.lanes import LANE_BITS, LANES, Costs
from coshare.analytics.exact.tables import NONE, add, cap, intern, table_size
from coshare.analytics.runtime.compiled import Ints, Longs, kernel, routine, step

WIDEST = 14
"""The greatest elimination width that a circuit may have."""
MOST_COST = np.iinfo(np.int16).max // (2 * WIDEST + 4)
"""The highest cost of a variable at which two tables still add without overflow.

No entry exceeds the sum of its variables' costs.
"""

UNCAPPED = MOST_COST + 1
"""Stands for the cost of a variable that needs no capping. A higher cost caps less."""

FACTOR_WORK = 300
"""What a sum of two factors costs, however small they are."""

FACTOR = np.dtype(
    [
        ("width", np.int64),  # the number of its variables
        ("outcomes", np.int64),
        ("first_entry", np.int64),  # where its tables begin in `_Scratch.tables`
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
    """The record of an elimination: its factors, and what each pair of outcomes added up to.

    Variables are numbered by their turn. Factor i is agent i: absent (outcome 0) or present.
    """

    factors: NDArray[Any]
    """FACTOR records. Each begins where the last ends, so the first unused marks free space."""
    outcome: Ints
    """By pair of the operands' outcomes: the outcome of the sum that it became."""
    offset: Costs
    """By pair of the operands' outcomes: the constant that was taken out of their sum."""
    counters: Longs


class _Scratch(NamedTuple):
    """The working arrays and the limits of `build`, which the finished circuit does not need."""

    scopes: Ints
    """By factor: its variables. The next to go comes last."""
    tables: Costs
    cost: Longs
    waiting: Longs
    """By variable: the first of the factors in which it is the next to go."""
    operand_entries: Ints
    """For each entry of a sum, the entry of its left and of its right operand."""
    caps: Costs
    """By variable of a sum: its cost. Only those in both operands can need capping."""
    hashes: Ints
    pair_work: int
    most_work: int


def build(
    cover: Cover, order: Longs, *, memory: int, pair_work: int, most_work: int
) -> tuple[Circuit | None, int]:
    """Eliminate all variables in order. Returns the circuit, if it fits, and the work spent.

    Work is counted by the size of the tables, plus `pair_work` for each pair that is recorded.
    """
    given = cover.cost.size + len(cover.edges) + 1
    most = 2 * given + cover.cost.size + 1
    pairs = memory // 24
    circuit = Circuit(
        factors=np.empty(most, FACTOR),
        outcome=np.empty(pairs, np.int32),
        offset=np.empty(pairs, np.int16),
        counters=np.zeros(2, np.int64),
    )
    scratch = _Scratch(
        scopes=np.empty((most, WIDEST + 1), np.int32),
        tables=np.empty(memory // 3 + LANES * (given + cover.agents), np.int16),
        cost=cover.cost[order],
        waiting=np.full(order.size, NONE),
        operand_entries=np.empty((2, 2 << WIDEST), np.int32),
        caps=np.empty(WIDEST + 1, np.int16),
        hashes=np.empty(pairs // 2 + 4, np.int32),
        pair_work=pair_work,
        most_work=most_work,
    )
    fits = _eliminate_all(circuit, scratch, cover, np.argsort(order))
    return circuit if fits else None, int(circuit.counters[WORK])


@kernel
def _eliminate_all(circuit: Circuit, scratch: _Scratch, cover: Cover, turn: Longs) -> bool:
    """For each variable in turn, add up its factors and minimise over it. False if over budget."""
    zero = _state_problem(circuit, scratch, cover, turn)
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
def _state_problem(circuit: Circuit, scratch: _Scratch, cover: Cover, turn: Longs) -> int:
    """Write the given factors: each variable's cost, each edge, and a zero, which is returned."""
    variables, agents = turn.size, cover.agents
    zero = variables + len(cover.edges)
    for number in range(zero + 2):
        factor = circuit.factors[number]
        factor.outcomes, factor.first_outcome = 1 + (number < agents), number + min(number, agents)
        factor.first_entry, factor.first_pair = LANES * factor.first_outcome, 0
        factor.left = factor.right = NONE
        factor.width = 0
    for entry in range(circuit.factors[zero + 1].first_entry):
        scratch.tables[entry] = 0
    for number in range(zero):
        factor = circuit.factors[number]
        if number < variables:  # paid where the variable is set; an absent agent is free
            factor.width, scratch.scopes[number, 0] = 1, turn[number]
            cost, entry = cover.cost[number], LANES * (factor.outcomes - 1) + 1
        else:  # paid where neither end is set
            one, other = cover.edges[number - variables, 0], cover.edges[number - variables, 1]
            scratch.scopes[number, 0] = max(turn[one], turn[other])
            scratch.scopes[number, 1] = min(turn[one], turn[other])
            factor.width, cost, entry = 2, min(cover.cost[one], cover.cost[other]), 0
        scratch.tables[factor.first_entry + entry] = cost
        _await_turn(circuit, scratch, number)
    circuit.counters[FACTORS] = zero + 1
    return zero


@step
def _await_turn(circuit: Circuit, scratch: _Scratch, factor: int) -> None:
    """Put a factor on the waiting list of the first of its variables to be eliminated."""
    if circuit.factors[factor].width > 0:
        variable = scratch.scopes[factor, circuit.factors[factor].width - 1]
        circuit.factors[factor].behind = scratch.waiting[variable]
        scratch.waiting[variable] = factor


@step
def _pop_smallest(circuit: Circuit, scratch: _Scratch, variable: int) -> int:
    """Take the factor with the fewest entries off a variable's waiting list."""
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


@routine
def _add_factors(circuit: Circuit, scratch: _Scratch, left: int, right: int, drop: bool) -> int:
    """Append the sum of two factors, with `drop` minimised over the variable whose turn it is.

    Returns its number, or NONE if it is over budget.
    """
    if circuit.factors[left].outcomes < circuit.factors[right].outcomes:
        left, right = right, left
    number = circuit.counters[FACTORS]
    one, other = circuit.factors[left], circuit.factors[right]
    total, after = circuit.factors[number], circuit.factors[number + 1]
    total.left, total.right = left, right
    _unite_scopes(circuit, scratch, number, drop)
    size, pairs = table_size(total.width), one.outcomes * other.outcomes
    spreading = (one.outcomes + other.outcomes) * size * (1 + drop) // 2
    work = FACTOR_WORK + spreading + pairs * (size // 4 + scratch.pair_work)
    if (
        circuit.counters[WORK] + work > scratch.most_work
        or total.first_pair + pairs > circuit.outcome.size
    ):
        return NONE
    circuit.counters[WORK] += work
    total.outcomes = _add_outcomes(circuit, scratch, number, size * drop)
    after.first_entry = total.first_entry + total.outcomes * size
    after.first_outcome = total.first_outcome + total.outcomes
    after.first_pair = total.first_pair + pairs
    circuit.counters[FACTORS] += 1
    return NONE if total.outcomes == NONE else int(number)


@step
def _unite_scopes(circuit: Circuit, scratch: _Scratch, number: int, drop: bool) -> None:
    """Merge the operands' variables, and find their entries for each entry of the sum."""
    total, scopes, entries = circuit.factors[number], scratch.scopes, scratch.operand_entries
    left_width, right_width = circuit.factors[total.left].width, circuit.factors[total.right].width
    entries[0, 0] = entries[1, 0] = left = right = bit = total.width = 0
    while left < left_width or right < right_width or bit < LANE_BITS:
        next_left = scopes[total.left, left] if left < left_width else NONE
        next_right = scopes[total.right, right] if right < right_width else NONE
        variable = max(next_left, next_right)
        in_left, in_right = next_left == variable, next_right == variable
        dropped = drop and left + in_left >= left_width and right + in_right >= right_width
        if variable == NONE or (dropped and bit < LANE_BITS):  # a bit that only fills the lanes
            in_left = in_right = False
        elif not dropped:
            scopes[number, bit] = variable
            total.width += 1
        scratch.caps[bit] = scratch.cost[variable] if in_left and in_right else UNCAPPED
        for entry in range(1 << bit):
            entries[0, entry + (1 << bit)] = entries[0, entry] + (in_left << left)
            entries[1, entry + (1 << bit)] = entries[1, entry] + (in_right << right)
        left, right, bit = left + in_left, right + in_right, bit + 1


@step
def _add_outcomes(circuit: Circuit, scratch: _Scratch, number: int, other_half: int) -> int:
    """Add every pair of outcomes. Returns how many sums are distinct, or NONE if too many.

    The operands are first spread over the sum's variables, at the far end of the free space.
    """
    total, tables = circuit.factors[number], scratch.tables
    one, other = circuit.factors[total.left], circuit.factors[total.right]
    size, pair = table_size(total.width), total.first_pair
    wide, slots = size + other_half, 4
    left = tables.size - (other.outcomes + 1) * wide
    while slots < 2 * one.outcomes * other.outcomes + 2 and 2 * slots <= scratch.hashes.size:
        slots *= 2
    index, room = scratch.hashes[:slots], min((left - total.first_entry) // size, slots // 2)
    if room <= 0:
        return NONE
    for slot in range(slots):
        index[slot] = NONE
    for outcome in range(other.outcomes):
        source = other.first_entry + outcome * table_size(other.width)
        _spread(tables, source, scratch.operand_entries[1], left + (outcome + 1) * wide, wide)
    distinct = 0
    for outcome in range(one.outcomes):
        source = one.first_entry + outcome * table_size(one.width)
        _spread(tables, source, scratch.operand_entries[0], left, wide)
        for right in range(left + wide, tables.size, wide):
            if distinct == room:
                return NONE
            table = total.first_entry + distinct * size
            circuit.offset[pair] = add(tables, left, right, other_half, scratch.caps, table, size)
            for variable in range(LANE_BITS, total.width):
                if scratch.caps[variable] != UNCAPPED:
                    cap(tables, table, size, variable, scratch.caps[variable])
            circuit.outcome[pair] = intern(tables, total.first_entry, size, distinct, index)
            distinct += circuit.outcome[pair] == distinct
            pair += 1
    return distinct


@step
def _spread(tables: Costs, source: int, entries: Ints, target: int, size: int) -> None:
    """Copy a table into one over more variables. Unsigned indices spare a test of their sign."""
    for entry in range(size):
        tables[np.uint64(target + entry)] = tables[np.uint64(source + entries[entry])]
