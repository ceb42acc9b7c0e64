"""Cost tables over binary variables. Bit k of an entry's number is the table's k-th variable."""

import numpy as np
from numpy.typing import NDArray

from coshare.analytics.runtime.compiled import Ints, step

Costs = NDArray[np.int16]


@step
def add(left: Costs, right: Costs, entries: Ints, drop_first: bool, total: Costs) -> None:
    """Add two tables, whose entries for each entry of the sum are the two rows of `entries`.

    `drop_first` minimises over the first variable, which halves the sum.
    """
    for entry in range(total.size):
        if drop_first:
            unset = left[entries[0, 2 * entry]] + right[entries[1, 2 * entry]]
            chosen = left[entries[0, 2 * entry + 1]] + right[entries[1, 2 * entry + 1]]
            total[entry] = min(unset, chosen)
        else:
            total[entry] = left[entries[0, entry]] + right[entries[1, entry]]


@step
def cap(table: Costs, variable: int, cost: int) -> None:
    """Lower each entry to what it takes to buy the variable instead.

    Setting a variable costs the rest of the problem at most `cost`, so no optimum
    changes, and tables that differed only in hopeless entries become equal.
    """
    bit = 1 << variable
    for entry in range(table.size):
        table[entry] = min(table[entry], table[entry | bit] + cost)


@step
def take_minimum(table: Costs) -> int:
    """Subtract the least entry from all, and return it."""
    minimum = table[0]
    for entry in range(table.size):
        minimum = min(minimum, table[entry])
    for entry in range(table.size):
        table[entry] -= minimum
    return int(minimum)


@step
def intern(tables: Costs, size: int, newest: int, index: Ints) -> int:
    """The first of the tables, which lie end to end, that equals the newest: perhaps itself.

    `index` is a hash table of the earlier ones, with -1 in its empty places. Its length
    is a power of two.
    """
    table = tables[newest * size : (newest + 1) * size]
    code = 0
    for entry in range(size):
        code = (code ^ table[entry]) * 6364136223846793005
    slot = (code >> 32) & (index.size - 1)
    while index[slot] >= 0:
        entry = 0
        while entry < size and tables[index[slot] * size + entry] == table[entry]:
            entry += 1
        if entry == size:
            return int(index[slot])
        slot = (slot + 1) & (index.size - 1)
    index[slot] = newest
    return newest
