"""Spend work on proven bounds, where it narrows the widest intervals for the least cost.

A *move* is a `branching` search for one copy of an agent (the agent in one of its pieces), or a
lower or upper `regions` bound around it. Each time that the same move is chosen again, it goes up a
*level*: to a deeper search or a larger region. Moves are chosen in rounds, by the relative width
that they attack for their expected work. That work is counted, so no worker or clock affects the
outcome.

Regions need a single layer, so a piece with several values gets searches alone.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from coshare.analytics.bounds.branching import TreeSearch, bound
from coshare.analytics.bounds.regions import Region, Shape, bound_region
from coshare.analytics.exact.elimination import ResourceLimit
from coshare.analytics.game.allocation import Game
from coshare.analytics.plan import TargetAccuracy
from coshare.analytics.runtime.compiled import Floats, Indices, Longs
from coshare.analytics.unsolved import UnsolvedPart

SEARCH, LOWER_REGION, UPPER_REGION = range(3)

STEP_WORK = 2
"""The work of one step of a search, counted as `ResourceLimit.work` is."""
FIRST_STEPS = 5000
"""The steps of a first search, which tries for the exact value: that is cheap or out of reach."""
THRESHOLD = 4e-3
"""A search's threshold, as a share of the agent's best good. Each level divides it by GROWTH."""
GROWTH = 4
BASE_STEPS = 250_000
"""The steps of a search above level 0 are this many times GROWTH to the power of its level."""
SEARCH_LEVELS = 16
"""The most searches that are made for one copy."""
MOST_STEPS = 100_000_000
"""The steps of the longest search: about a second, so that a run can always stop promptly."""

LEVELS = {
    LOWER_REGION: (
        (1.5, Shape(110, 5, crowding=1)),
        (4, Shape(200, 5, 6, crowding=1)),
        (8, Shape(300, 6)),
        (20, Shape(400, 6, 25, crowding=1)),
        (50, Shape(700, 6, 150)),
        (80, Shape(700, 6, 250, crowding=1)),
        (120, Shape(700, 7, 250)),
        (150, Shape(700, 7, 250, crowding=1)),
        (250, Shape(700, 8, 250, crowding=0.5)),
    ),
    UPPER_REGION: (
        (1, Shape(200, 6)),
        (3, Shape(350, 6, 4)),
        (6, Shape(450, 7, crowding=1)),
        (15, Shape(700, 6, 40, crowding=1)),
        (30, Shape(700, 7, 100)),
        (60, Shape(700, 8, 100, crowding=1)),
        (120, Shape(700, 9, 100)),
        (250, Shape(700, 10, 100, crowding=0.5)),
    ),
}
"""By kind and level: a region's expected work in millions, and its shape.

The shapes vary, since none suits every centre.
"""
OVERRUN = 3
"""How many times its expected work a region's circuit may take."""
BYTES_FOR_WORK = 12
"""The bytes that a region's circuit may take for each unit of its work.

Small circuits get small blocks, which the allocator reuses without asking the system for memory.
"""
FIRST_COST = (STEP_WORK * FIRST_STEPS, *(levels[0][0] * 1e6 for levels in LEVELS.values()))
"""By kind: the expected work of the first move."""
BENEFIT = np.array([[1.0], [20.0], [20.0]])
"""By kind: the relative benefit of a move. A region bounds all its agents at once."""
FOCUS = 2.0
"""How strongly the widest intervals are preferred to the many that are narrower."""

TASK_WORK = 8_000_000
"""About how much work one task holds."""
ROUND_WORK = 100_000_000
"""The least work that is planned for one round, as far as the allowance goes."""

FORMAT = "proof 2"
"""The version in the cache's key. It changes with the meaning of what is kept."""


class Proof(NamedTuple):
    """The bounds proven so far on one part, and the moves made, in arrays that change in place."""

    lower: Floats
    upper: Floats
    """By copy: the bounds on its value, which are equal once a search has found it exactly."""
    level: Longs
    """By kind and copy: the moves made so far."""
    cost: Floats
    """By kind and copy: the expected work of the next move. Infinite if there is none."""
    spent: Longs
    """By kind: the work spent so far."""

    @classmethod
    def begin(cls, part: UnsolvedPart) -> "Proof":
        """The proof before any move: the simple bounds, and which moves each copy allows."""
        cost = np.outer(FIRST_COST, np.ones(part.joint.size))
        for piece, first in zip(part.pieces, part.first_copy, strict=False):
            if piece.pools:
                cost[:, first : first + piece.size] = np.inf
            elif np.ptp(piece.value) > 0:
                cost[LOWER_REGION:, first : first + piece.size] = np.inf
        level, spent = np.zeros(cost.shape, np.int64), np.zeros(len(cost), np.int64)
        return cls(*part.simple_bounds(), level, cost, spent)


class TightenedBounds(NamedTuple):
    """The bounds on `copies` that a task has proven, by moves of one kind for its `targets`."""

    kind: int
    targets: Indices
    work: Longs
    """By target: the work that its move took."""
    copies: Indices
    lower: Floats
    upper: Floats


def priorities(
    part: UnsolvedPart, proof: Proof, accuracy: TargetAccuracy, *, endless: bool
) -> Floats:
    """By kind and copy: how promising the next move is for its cost, or 0 if none is wanted.

    Unless `endless`, an interval that is already accurate is left alone.
    """
    gap = proof.upper - proof.lower
    lower, upper = (part.known + part.add_up(side) for side in (proof.lower, proof.upper))
    allowed = accuracy.allowed(lower, upper)
    scale = allowed / accuracy.epsilon
    urgency = ((upper - lower) / scale) ** (FOCUS - 1) / scale
    if not endless:
        urgency[upper - lower <= allowed] = 0.0
    priority: Floats = BENEFIT * gap * urgency[part.joint.labels] / proof.cost
    # Whoever a short search can solve exactly should be, however narrow the interval is already.
    untried = (proof.level[SEARCH] == 0) & (gap > 0) & (proof.cost[SEARCH] < np.inf)
    priority[SEARCH, untried & (endless | (urgency > 0).any())] = 2 * priority.max(initial=0) + 1
    return priority


def plan_round(
    part: UnsolvedPart, proof: Proof, priority: Floats, most_work: float
) -> list[Callable[[], TightenedBounds]]:
    """Tasks for the most promising moves, until their expected work reaches `most_work`."""
    moves = sorted(_choose(part.joint, proof, priority, most_work))
    tasks: list[tuple[float, Callable[[], TightenedBounds]]] = []
    for (kind, number), group in groupby(moves, lambda move: (move[0], _piece_of(part, move[1]))):
        piece, first = part.pieces[number], int(part.first_copy[number])
        work = _search if kind == SEARCH else partial(_bound_regions, kind)
        copies = np.array([copy for _, copy in group])
        task_number = np.cumsum(proof.cost[kind, copies]) // TASK_WORK
        for chunk in np.split(copies, np.flatnonzero(np.diff(task_number)) + 1):
            task = partial(work, piece, first, chunk, proof.level[kind, chunk])
            tasks.append((proof.cost[kind, chunk].sum(), task))
    # The longest go first, so that no worker is left with one while the others wait.
    return [task for _, task in sorted(tasks, key=lambda entry: -entry[0])]


def record(proof: Proof, finding: TightenedBounds) -> None:
    """Intersect the bounds with those found, and note that the moves were made."""
    kind, targets, work, copies, lower, upper = finding
    closed = lower == upper
    changing = (proof.lower[copies] < proof.upper[copies]) | closed
    lower = np.where(closed, lower, np.maximum(lower, proof.lower[copies]))
    upper = np.where(closed, upper, np.minimum(upper, proof.upper[copies]))
    proof.lower[copies[changing]], proof.upper[copies[changing]] = lower[changing], upper[changing]

    proof.spent[kind] += work.sum()
    proof.level[kind, targets] += 1
    level = proof.level[kind, targets]
    if kind == SEARCH:
        last = (work >= STEP_WORK * MOST_STEPS / GROWTH) | (level >= SEARCH_LEVELS)
        expected = np.maximum(GROWTH * work, 2 * proof.cost[kind, targets])
        proof.cost[kind, targets] = np.where(last, np.inf, expected)
    else:
        millions = np.array([*(millions for millions, _ in LEVELS[kind]), np.inf])
        proof.cost[kind, targets] = 1e6 * millions[level]


def _choose(
    joint: Game, proof: Proof, priority: Floats, most_work: float
) -> Iterator[tuple[int, int]]:
    """Yield the kind and the copy of each move to make, best first, until `most_work` is spent."""
    # A region serves the neighbours of its centre almost as well, so they wait a round.
    served = np.zeros(priority.shape, bool)
    for move in np.argsort(-priority, axis=None, kind="stable").tolist():
        kind, copy = divmod(move, joint.size)
        if most_work <= 0 or priority[kind, copy] <= 0:
            return
        if served[kind, copy]:
            continue
        if kind != SEARCH:
            served[kind, joint.neighbours(copy)] = True
        most_work -= proof.cost[kind, copy]
        yield kind, copy


def _piece_of(part: UnsolvedPart, copy: int) -> int:
    return bisect_right(part.first_copy, copy) - 1


def _search(piece: Game, first: int, copies: Indices, levels: Longs) -> TightenedBounds:
    """The task that searches for these copies, in a piece whose copies begin at `first`."""
    searches = []
    for copy, level in zip(copies.tolist(), levels.tolist(), strict=True):
        best = piece.value[piece.graph.goods_of.at(copy - first)[0]]
        limits = best * THRESHOLD / GROWTH**level, min(MOST_STEPS, BASE_STEPS * GROWTH**level)
        searches.append(TreeSearch(copy - first, *(limits if level else (0.0, FIRST_STEPS))))
    lower, upper, steps = np.array(bound(piece, searches)).T
    return TightenedBounds(SEARCH, copies, STEP_WORK * steps.astype(np.int64), copies, lower, upper)


def _bound_regions(
    kind: int, piece: Game, first: int, copies: Indices, levels: Longs
) -> TightenedBounds:
    """The task that bounds a region around each of these copies, on the side that `kind` says."""
    lower, upper = np.full(piece.size, -np.inf), np.full(piece.size, np.inf)
    best, better = (upper, np.minimum) if kind == UPPER_REGION else (lower, np.maximum)
    work = []
    for copy, level in zip(copies.tolist(), levels.tolist(), strict=True):
        millions, shape = LEVELS[kind][level]
        most = int(OVERRUN * millions * 1e6)
        budget = ResourceLimit(memory=min(BYTES_FOR_WORK * most, ResourceLimit.memory), work=most)
        found = bound_region(piece, Region(copy - first, kind == UPPER_REGION, shape, budget))
        best[found.agents] = better(best[found.agents], found.bounds)
        work.append(found.work)
    bounded = np.flatnonzero(np.isfinite(best))
    return TightenedBounds(
        kind, copies, np.array(work), first + bounded, lower[bounded], upper[bounded]
    )
