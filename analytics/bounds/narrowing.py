"""Choose what a `relaxation` keeps, so that its cover has a given width.

Every choice gives sound bounds. They are tight where little is given up near the centre.
"""

from typing import NamedTuple

from coshare.analytics.bounds.relaxation import RelaxedGame, relax
from coshare.analytics.exact.cover import LEFT_OUT
from coshare.analytics.exact.ordering import OrderRoom, order_nodes
from coshare.analytics.runtime.compiled import Floats, Longs, Mask, kernel, step

LONGEST_STRIDE = 48
"""The most goods that are tried at once while a region grows."""
FEWEST_CUTS = 3
"""The fewest variables that are given up at once while a region is cut down, if so many must go."""

# What a try costs, counted as `ResourceLimit.work` is.
EDGE_WORK = 130  # for each edge of the cover
AGENT_WORK = 20  # for each agent of the game


class Closeness(NamedTuple):
    """How close each agent and each good is to the agent at the centre of a region."""

    agents: Floats
    goods: Floats


class Scratch(NamedTuple):
    """The working arrays of `narrow`, with room for every variable of the largest cover."""

    ordering: OrderRoom
    harm: Floats
    lost: Mask


@kernel
def narrow(
    kept: RelaxedGame,
    nearest: Longs,
    closeness: Closeness,
    width: int,
    patience: int,
    scratch: Scratch,
) -> tuple[int, int, int, int]:
    """Keep as many of the `nearest` goods as leave the cover no wider than `width`.

    With `patience`, each good is kept in turn unless that makes the cover too wide, until so
    many have been passed over. That spends the width near the centre. Without, all are kept
    and the cover is cut down, which takes far fewer tries.

    The cover is left in `kept` and its elimination order in `scratch`. Returns the numbers of its
    agents, variables and edges, and the work.

    Growing takes up to some hundreds of elimination orders where cutting down takes a few, and its
    bounds are often twice as tight.
    """
    work = _grow(kept, nearest, width, patience, scratch)
    while True:
        agents, variables, edges = relax(kept)
        work += EDGE_WORK * edges + AGENT_WORK * kept.agents.size
        harm, links = scratch.harm[:variables], kept.cover.edges[:edges]
        _weigh_harm(kept, closeness, edges, harm)
        excess = variables - order_nodes(scratch.ordering, variables, links, width, harm)
        if not excess:
            return agents, variables, edges, work
        # A few go at a time, since each may let the reductions dissolve much more.
        count = min(excess, max(FEWEST_CUTS, excess // 3))
        cut = scratch.ordering.order[variables - count : variables]
        _give_up(kept, cut, links, scratch.lost[:variables])


@step
def _grow(kept: RelaxedGame, nearest: Longs, width: int, patience: int, scratch: Scratch) -> int:
    """Keep the goods that fit, several at a time and fewer after a failure. Returns the work."""
    for good in nearest:
        kept.goods[good] = patience == 0
    place, stride, work = 0, LONGEST_STRIDE, 0
    while place < nearest.size and patience > 0:
        tried = nearest[place : place + stride]
        for good in tried:
            kept.goods[good] = True
        _, variables, edges = relax(kept)
        work += EDGE_WORK * edges + AGENT_WORK * kept.agents.size
        links, no_harm = kept.cover.edges[:edges], scratch.harm[:0]
        if order_nodes(scratch.ordering, variables, links, width, no_harm) == variables:
            place, stride = place + stride, min(stride + stride // 2 + 1, LONGEST_STRIDE)
            continue
        for good in tried:
            kept.goods[good] = False
        if stride == 1:
            place, patience = place + 1, patience - 1
        stride = max(1, stride // 3)
    return work


@step
def _weigh_harm(kept: RelaxedGame, closeness: Closeness, edges: int, harm: Floats) -> None:
    """Write into `harm`, by variable, the closeness of all that would be lost by cutting it."""
    cover = kept.cover
    for variable in range(harm.size):
        harm[variable] = 0.0
    for good in range(kept.goods.size):
        if cover.variable_of_good[good] != LEFT_OUT:
            harm[cover.variable_of_good[good]] += closeness.goods[good]
    if kept.upper:
        for agent in range(kept.agents.size):
            if cover.variable_of_agent[agent] != LEFT_OUT:
                harm[cover.variable_of_agent[agent]] = closeness.agents[agent]
    else:
        for edge in range(edges):
            harm[cover.edges[edge, 0]] += harm[cover.edges[edge, 1]]


@step
def _give_up(kept: RelaxedGame, cut: Longs, edges: Longs, lost: Mask) -> None:
    """Take the agents and goods of the `cut` variables out of the relaxation.

    An agent that is cut stays away for upper bounds, and loses its goods for lower ones.
    """
    for variable in range(lost.size):
        lost[variable] = False
    for variable in cut:
        lost[variable] = True
    if kept.upper:
        _strike_out(kept.agents, kept.cover.variable_of_agent, lost)
    else:
        for edge in range(edges.shape[0]):
            lost[edges[edge, 1]] |= lost[edges[edge, 0]]
    _strike_out(kept.goods, kept.cover.variable_of_good, lost)


@step
def _strike_out(kept: Mask, variables: Longs, lost: Mask) -> None:
    for number in range(kept.size):
        if variables[number] != LEFT_OUT and lost[variables[number]]:
            kept[number] = False
