"""Cost tables over binary variables. Bit k of an entry's number is the table's k-th variable.

Tables lie end to end in one array, and are named by where they begin. One of fewer than
four variables repeats itself, so that every table fills a whole number of `lanes`.
"""

from coshare.analytics.exact.lanes import (
    LANES,
    Costs,
    capped,
    differ,
    digest,
    least,
    load,
    plus,
    repeat,
    store,
    times,
)
from coshare.analytics.runtime.compiled import Ints, step

NONE = -1


@step
def table_size(variables: int) -> int:
    return max(LANES, 1 << variables)


@step
def add(
    tables: Costs, left: int, right: int, other_half: int, costs: Costs, total: int, size: int
) -> int:
    """Add two tables over the same variables, less the sum's last entry, which is returned.

    `other_half` is 0, or else `size` where the operands have one variable more than the
    sum: that one is then minimised over. The first four variables are capped as by `cap`.
    """
    last, far = size - 1, size - 1 + other_half
    offset = min(
        tables[left + last] + tables[right + last], tables[left + far] + tables[right + far]
    )
    for entry in range(0, size, LANES):
        unset = plus(load(tables, left + entry), load(tables, right + entry))
        far = entry + other_half
        chosen = plus(load(tables, left + far), load(tables, right + far))
        store(tables, total + entry, capped(plus(least(unset, chosen), repeat(-offset)), costs))
    return int(offset)


@step
def cap(tables: Costs, table: int, size: int, variable: int, cost: int) -> None:
    """Cap each entry at the one in which `variable` is also set, plus the variable's `cost`.

    Putting one more variable in the cover costs the rest of the problem at most `cost`, so no
    optimum changes, and tables that differed only in hopeless entries become equal. This serves the
    fifth variable and later ones: `add` caps the first four, which lie within the lanes.
    """
    bit = 1 << variable
    for number in range(size // (2 * LANES)):
        # Count through the lanes in which the variable is unset.
        entry = table + number * LANES + ((number * LANES) & -bit)
        bought = plus(load(tables, entry + bit), repeat(cost))
        store(tables, entry, least(load(tables, entry), bought))


@step
def intern(tables: Costs, first: int, size: int, newest: int, index: Ints) -> int:
    """The number of the earliest table from `first` on that equals table `newest`, perhaps itself.

    `index` is a hash table of the earlier ones, with NONE in its empty places. Its length
    is a power of two.
    """
    table, code = first + newest * size, repeat(0)
    for entry in range(0, size, LANES):
        code = plus(times(code, repeat(25_173)), load(tables, table + entry))
    slot = (digest(code) >> 32) & (index.size - 1)
    while index[slot] != NONE:
        other, entry = first + index[slot] * size, 0
        while entry < size and not differ(load(tables, other + entry), load(tables, table + entry)):
            entry += LANES
        if entry == size:
            return int(index[slot])
        slot = (slot + 1) & (index.size - 1)
    index[slot] = newest
    return newest
