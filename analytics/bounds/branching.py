"""Proven bounds on one agent's Shapley value, by branching on who arrives before it.

A node of the search has decided that a agents come before and b after, which happens
with probability a! b! / (a + b + 1)!. By submodularity the marginal contribution is
then at most the one to the a agents alone, and at least the one to everybody but the b.
Two matchings hold those two coalitions, and trails take each decision back.

Summing over the leaves of any such tree bounds the value. A leaf's *gap* is the distance between
its two bounds, and where every gap is 0 the value is exact.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from coshare.analytics.bounds.rivals import worst_rival
from coshare.analytics.game.allocation import Game, Graph, Lists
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
"""The most rivals that one path of a tree decides on."""
ROUNDING = 4 * float(np.finfo(np.float64).eps)
"""More than the relative error that one level of the tree, or one added leaf, can cause."""


class TreeSearch(NamedTuple):
    """A request to bound one agent's value: whom to branch on, and when to stop."""

    agent: int
    threshold: float = 0.0
    """The probability times gap at or below which a node becomes a leaf."""
    most_steps: int = 2**62
    """The steps of work after which every node still open becomes a leaf."""
    adaptive: bool = True
    """Whether to branch on whoever threatens the agent most, or on `rivals` in their order."""
    rivals: Ints = np.zeros(0, np.int32)


class TreeBounds(NamedTuple):
    """The bounds that a search proves on its agent's value, and the steps that it took.

    They are rounded outward, unless the search closed every gap: then both are the exact value.
    """

    lower: float
    upper: float
    steps: int


def bound(game: Game, searches: Sequence[TreeSearch]) -> list[TreeBounds]:
    """The bounds that each search proves, in a game without pools.

    >>> bound(Game.of([1, 1], [3, 2], [(0, 0), (0, 1), (1, 0)]), [TreeSearch(agent=0)])[0][:2]
    (2.5, 2.5)
    """
    explore, found = _explorer(game), []
    for search in searches:
        lower, gap, leaves, _, steps = explore(search, Leaves.empty(0, 0))
        operations = DEEPEST + leaves + int(game.graph.quota[search.agent])
        slack = ROUNDING * operations if gap else 0.0
        found.append(TreeBounds(lower * (1 - slack), (lower + gap) * (1 + slack), steps))
    return found


class Leaves(NamedTuple):
    """The leaves of a search's tree. Every order of arrival falls under exactly one."""

    chance: Floats
    lower: Floats
    gap: Floats
    """By leaf: how far above `lower` the agent's marginal contribution can lie."""
    before: Longs
    """By leaf: how many of its rivals come before the agent."""
    decided: Lists
    """By leaf: its rivals. One who comes after the agent is written as ~rival."""

    @classmethod
    def empty(cls, leaves: int, decisions: int) -> "Leaves":
        decided = Lists(np.zeros(leaves + 1, np.int32), np.zeros(decisions, np.int32))
        chance, lower, gap = np.zeros((3, leaves))
        return cls(chance, lower, gap, np.zeros(leaves, np.int64), decided)


def leaves_of(game: Game, searches: Sequence[TreeSearch]) -> list[Leaves]:
    """The leaves of each search's tree. It is walked twice: to count them, and to list them."""
    explore, found = _explorer(game), []
    for search in searches:
        found.append(Leaves.empty(*explore(search, Leaves.empty(0, 0))[2:4]))
        explore(search, found[-1])
    return found


def closed_leaves(game: Game, search: TreeSearch) -> Leaves | None:
    """The leaves of a search's tree if it closes every gap, and otherwise None."""
    explore = _explorer(game)
    _, gap, count, decisions, _ = explore(search, Leaves.empty(0, 0))
    if gap:
        return None
    leaves = Leaves.empty(count, decisions)
    explore(search, leaves)
    return leaves


_Explored = tuple[float, float, int, int, int]
"""What a walk of a tree returns: lower bound, gap, and counts of leaves, decisions and steps."""


def _explorer(game: Game) -> Callable[[TreeSearch, Leaves], _Explored]:
    """A function that walks a search's tree in this game. All its walks share two matchings.

    `few` holds the agents known to come before, and `many` all but those known to come after.
    """
    graph = game.graph
    headroom = 2 * most_writes(graph)
    few, many = (empty_matching(graph, trail=4 * headroom + 200_000) for _ in range(2))
    fill(graph, many._replace(trail=many.trail[:0]))
    path = _Path(*np.zeros((4, DEEPEST + 1), np.int64), *np.zeros((3, DEEPEST + 1)))
    return partial(_explore, graph, few, many, path, np.zeros((2, game.size)), headroom)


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
    path: _Path,
    votes: Floats,
    headroom: int,
    search: TreeSearch,
    written: Leaves,
) -> _Explored:
    """Walk the tree depth first, and write the leaves down if there is room for them."""
    few.counters[STEPS] = many.counters[STEPS] = 0
    path.chance[0] = 1.0
    path.upper[0] = enter(graph, few, search.agent)
    path.lower[0] = _marginal(graph, many, search.agent)
    lower = gap = 0.0
    depth = leaves = decisions = 0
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
        if leaves < written.chance.size:
            _write_leaf(path, depth, written, leaves)
        leaves, decisions = leaves + 1, decisions + depth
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
    return lower, gap, leaves, decisions, few.counters[STEPS] + many.counters[STEPS]


@step
def _write_leaf(path: _Path, depth: int, leaves: Leaves, leaf: int) -> None:
    leaves.chance[leaf], leaves.lower[leaf] = path.chance[depth], path.lower[depth]
    leaves.gap[leaf] = _gap(path.lower[depth], path.upper[depth])
    leaves.before[leaf] = path.before[depth]
    first = leaves.decided.start[leaf]
    leaves.decided.start[leaf + 1] = first + depth
    for level in range(depth):
        came = path.before[level + 1] > path.before[level]
        leaves.decided.items[first + level] = path.rival[level] if came else ~path.rival[level]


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
    """The distance between two bounds, or 0 if it is only the rounding of a reordered sum."""
    return upper - lower if upper - lower > ROUNDING * upper else 0.0
