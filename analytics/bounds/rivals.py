"""Whom `branching` should decide on next. The choice affects its speed, never its soundness."""

from coshare.analytics.game.allocation import Graph
from coshare.analytics.game.matching import (
    HOLDER,
    NOBODY,
    NOTHING,
    PRESENT,
    REACHED,
    SEARCHES,
    STEPS,
    Matching,
    begin_search,
    reach,
)
from coshare.analytics.runtime.compiled import Floats, as_int, step

FADING = 0.5
"""How much less a good counts for each agent that lies between it and the one being bounded."""
FAINTEST = 0.2
"""The least weight of a good that is still looked at, as a share of the leading rival's votes."""

# The rows of the scratch array.
VOTES = 0  # by agent
WEIGHT = 1  # by place in the queue


@step
def worst_rival(graph: Graph, few: Matching, many: Matching, agent: int, scratch: Floats) -> int:
    """The undecided agent (in `many` but not in `few`) most likely to make `agent` redundant.

    That takes wanting a good that `few` would give up without the agent: one that it
    holds, or that is held by someone who could take one of those over, and so on.
    """
    begin_search(few, agent)
    many.counters[SEARCHES] += 1
    leader, most, place = NOBODY, 0.0, 0
    while place < few.counters[REACHED]:
        weight = FADING * scratch[WEIGHT, few.queue[place, 1]] if place else 1.0
        if weight < FAINTEST * most:
            break
        scratch[WEIGHT, place] = weight
        holder = few.queue[place, 0]
        for edge in range(graph.goods_of.start[holder], graph.goods_of.start[holder + 1]):
            good = graph.goods_of.items[edge]
            if few.state[HOLDER, good] != holder:
                continue
            for entry in range(graph.agents_of.start[good], graph.agents_of.start[good + 1]):
                rival = as_int(graph.agents_of.items[entry])
                few.counters[STEPS] += 1
                if few.state[PRESENT, rival]:
                    reach(few, rival, place, NOTHING)
                elif many.state[PRESENT, rival]:
                    if many.seen[rival] != many.counters[SEARCHES]:
                        many.seen[rival], scratch[VOTES, rival] = many.counters[SEARCHES], 0.0
                    scratch[VOTES, rival] += weight * _need(graph, few, rival)
                    if scratch[VOTES, rival] > most:
                        leader, most = rival, scratch[VOTES, rival]
        place += 1
    return leader


@step
def _need(graph: Graph, few: Matching, rival: int) -> float:
    """How much a rival needs held goods: 1 if free ones cannot fill its quota, else less."""
    first, last = graph.goods_of.start[rival], graph.goods_of.start[rival + 1]
    few.counters[STEPS] += last - first
    free = 0
    for edge in range(first, last):
        free += few.state[HOLDER, graph.goods_of.items[edge]] == NOBODY
    return float(1 / (1 + max(0, free + 1 - graph.quota[rival])))
