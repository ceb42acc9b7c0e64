"""Proven bounds on one agent's Shapley value, by branching on who arrives before it.

A node of the search has decided that a agents come before and b after, which happens
with probability a! b! / (a + b + 1)!. By submodularity the marginal contribution is
then at most the one to the a agents alone, and at least the one to everybody but the b.
Two matchings hold those two coalitions, and trails take each decision back.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coshare.analytics.bounds.rivals import worst_rival
from coshare.analytics.game.allocation import Game, Graph
from coshare.analytics.game.coalition import depart, enter
from coshare.analytics.game.matching import (
    NOBODY,
    STEPS,
    WRITES,
    Matching,
    empty_matching,
    most_writes,
    undo,
)
from coshare.analytics.game.worth import fill
from coshare.analytics.runtime.compiled import Floats, Ints, Longs, as_int, kernel, routine, step

DEEPEST = 200
ROUNDING = 4 * float(np.finfo(np.float64).eps)
"""More than the relative error that one level of the tree, or one added leaf, can cause."""


class Search(NamedTuple):
    agent: int
    threshold: float = 0.0
    """A node whose probability times its gap is no more than this becomes a leaf."""
    most_steps: int = 2**62
    """After so much work, every node still open becomes a leaf."""
    adaptive: bool = True
    """Whether to branch on whoever threatens the agent most, or on `rivals` in their order."""
    rivals: Ints = np.zeros(0, np.int32)


class Bounds(NamedTuple):
    """Rounded outward, unless the search closed every gap: then both are the exact value."""

    lower: float
    upper: float
    steps: int


def bound(game: Game, searches: Sequence[Search]) -> list[Bounds]:
    """Run searches on a game without pools.

    >>> bound(Game.of([1, 1], [3, 2], [(0, 0), (0, 1), (1, 0)]), [Search(agent=0)])[0][:2]
    (2.5, 2.5)
    """
    graph = game.graph
    headroom = 2 * most_writes(graph)
    few, many = (empty_matching(graph, trail=4 * headroom + 200_000) for _ in range(2))
    fill(graph, many._replace(trail=many.trail[:0]))
    path = _Path(*np.zeros((4, DEEPEST + 1), np.int64), *np.zeros((3, DEEPEST + 1)))
    votes = np.zeros((2, game.size))
    found = []
    for search in searches:
        lower, gap, leaves, steps = _explore(graph, few, many, search, path, votes, headroom)
        slack = ROUNDING * (DEEPEST + leaves + int(graph.quota[search.agent])) if gap else 0.0
        found.append(Bounds(lower * (1 - slack), (lower + gap) * (1 + slack), steps))
    return found


class _Path(NamedTuple):
    """The nodes from the root to the current one, by depth."""

    rival: Longs
    """Whom the node branches on: before the agent first, then after."""
    before: Longs
    few_writes: Longs
    many_writes: Longs
    chance: Floats
    upper: Floats
    lower: Floats


@kernel
def _explore(
    graph: Graph,
    few: Matching,
    many: Matching,
    search: Search,
    path: _Path,
    votes: Floats,
    headroom: int,
) -> tuple[float, float, int, int]:
    """Walk the tree depth first. Returns the lower bound, the gap, the leaves and the steps."""
    few.counters[STEPS] = many.counters[STEPS] = 0
    path.chance[0] = 1.0
    path.upper[0] = enter(graph, few, search.agent)
    path.lower[0] = _marginal(graph, many, search.agent)
    lower = gap = 0.0
    depth = leaves = 0
    while True:
        doubt = path.chance[depth] * _gap(path.lower[depth], path.upper[depth])
        spent = few.counters[STEPS] + many.counters[STEPS] >= search.most_steps
        rival = NOBODY
        if (
            doubt > search.threshold
            and depth < DEEPEST
            and not spent
            and max(few.counters[WRITES], many.counters[WRITES]) + headroom < few.trail.shape[0]
        ):
            if search.adaptive:
                rival = worst_rival(graph, few, many, search.agent, votes)
            elif depth < search.rivals.size:
                rival = as_int(search.rivals[depth])
        if rival != NOBODY:
            _put_before(graph, few, many, search.agent, path, depth, rival)
            depth += 1
            continue
        lower += path.chance[depth] * path.lower[depth]
        gap += doubt
        leaves += 1
        while depth > 0 and path.before[depth] == path.before[depth - 1]:
            depth -= 1
        if depth == 0:
            break
        _put_after(few, many, path, depth - 1)
        if not spent:
            depart(graph, many, path.rival[depth - 1])
            path.lower[depth] = _marginal(graph, many, search.agent)
    undo(few, 0)
    undo(many, 0)
    return lower, gap, leaves, few.counters[STEPS] + many.counters[STEPS]


@step
def _put_before(
    graph: Graph, few: Matching, many: Matching, agent: int, path: _Path, depth: int, rival: int
) -> None:
    """Go from the node at `depth` to its first child."""
    path.rival[depth] = rival
    path.few_writes[depth], path.many_writes[depth] = few.counters[WRITES], many.counters[WRITES]
    enter(graph, few, rival)
    path.before[depth + 1] = path.before[depth] + 1
    path.chance[depth + 1] = path.chance[depth] * (path.before[depth] + 1) / (depth + 2)
    path.upper[depth + 1] = _marginal(graph, few, agent)
    path.lower[depth + 1] = path.lower[depth]


@step
def _put_after(few: Matching, many: Matching, path: _Path, depth: int) -> None:
    """Go from anywhere below the node at `depth` to its second child, with the node's bounds."""
    undo(few, path.few_writes[depth])
    undo(many, path.many_writes[depth])
    path.before[depth + 1] = path.before[depth]
    path.chance[depth + 1] = path.chance[depth] * (depth - path.before[depth] + 1) / (depth + 2)
    path.upper[depth + 1] = path.upper[depth]
    path.lower[depth + 1] = path.lower[depth]


@routine
def _marginal(graph: Graph, matching: Matching, agent: int) -> float:
    writes = matching.counters[WRITES]
    loss = depart(graph, matching, agent)
    undo(matching, writes)
    return loss


@step
def _gap(lower: float, upper: float) -> float:
    """The same goods, added up in another order, leave no gap."""
    return upper - lower if upper - lower > ROUNDING * upper else 0.0
