"""Spend work on proven bounds where they are widest for the least of it.

A move is a `branching` search for one copy of an agent, or a lower or upper `regions`
bound around it. Each has levels, which cost several times the one before. Moves are
chosen in rounds, from counted work alone, so no worker or clock affects the outcome.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from coshare.analytics.bounds.branching import Search, bound
from coshare.analytics.bounds.regions import Region, bound_region
from coshare.analytics.exact.elimination import Budget
from coshare.analytics.game.allocation import Game
from coshare.analytics.plan import Accuracy
from coshare.analytics.runtime.compiled import Floats, Indices, Longs
from coshare.analytics.unsolved import UnsolvedPart

SEARCH, LOWER_REGION, UPPER_REGION = range(3)

STEP_WORK = 4
"""One step of a search, in the units of `Budget.work`."""
FIRST_STEPS = 5000
"""The first search tries for the exact value, which takes either very little or far too much."""
THRESHOLD = 4e-3
"""Of the agent's best good, divided by `GROWTH` for each level."""
GROWTH = 4
MOST_STEPS = 100_000_000
"""No task takes much over a second, so a run can always stop promptly."""

REGIONS = {
    LOWER_REGION: ((100, 5), (140, 6), (170, 7), (200, 8), (240, 9)),
    UPPER_REGION: ((120, 6), (200, 7), (260, 8), (320, 9), (400, 10)),
}
"""Goods and width by level."""
FIRST_COST = np.array([[STEP_WORK * FIRST_STEPS], [3_000_000], [3_000_000]])
REGION_BUDGET = 20_000_000
BENEFIT = np.array([[1.0], [20.0], [20.0]])
"""A region bounds all its agents at once."""
FOCUS = 2.0
"""How strongly the widest intervals are preferred to the many that are narrower."""

TASK_WORK = 20_000_000
ROUND_WORK = 200_000_000


class Proof(NamedTuple):
    """The state of the work on one part, in arrays that change in place."""

    lower: Floats
    upper: Floats
    """By copy. Equal once a search has found the exact value."""
    level: Longs
    """By kind and copy: the moves made so far."""
    cost: Floats
    """The same: what the next move is expected to take. Infinite if there is none."""
    spent: Longs
    """By kind."""

    @classmethod
    def begin(cls, part: UnsolvedPart) -> "Proof":
        cost = np.tile(FIRST_COST.astype(float), part.joint.size)
        for piece, first in zip(part.pieces, part.first_copy, strict=False):
            if piece.pools:
                cost[:, first : first + piece.size] = np.inf
            elif np.ptp(piece.value) > 0:
                cost[LOWER_REGION:, first : first + piece.size] = np.inf
        level, spent = np.zeros(cost.shape, np.int64), np.zeros(len(cost), np.int64)
        return cls(*part.simple_bounds(), level, cost, spent)


class Finding(NamedTuple):
    """What a task brings back."""

    kind: int
    targets: Indices
    work: Longs
    """By target."""
    copies: Indices
    lower: Floats
    upper: Floats


def priorities(part: UnsolvedPart, proof: Proof, accuracy: Accuracy, *, endless: bool) -> Floats:
    """By kind and copy; 0 for no move. Unless `endless`, an accurate interval is left alone."""
    gap = proof.upper - proof.lower
    lower, upper = (part.known + part.add_up(side) for side in (proof.lower, proof.upper))
    allowed = accuracy.allowed(lower, upper)
    scale = allowed / accuracy.epsilon
    urgency = ((upper - lower) / scale) ** (FOCUS - 1) / scale
    if not endless:
        urgency[upper - lower <= allowed] = 0.0
    priority: Floats = BENEFIT * gap * urgency[part.joint.labels] / proof.cost
    return priority


def plan_round(
    part: UnsolvedPart, proof: Proof, priority: Floats, most_work: float
) -> list[Callable[[], Finding]]:
    """Tasks for the most promising moves, until their expected work reaches `most_work`."""
    tasks: list[Callable[[], Finding]] = []
    searched = []
    for kind, copy in _choose(part.joint, proof, priority, most_work):
        if kind == SEARCH:
            searched.append(copy)
            continue
        piece, first = _piece_of(part, copy)
        level = int(proof.level[kind, copy])
        budget = Budget(work=min(REGION_BUDGET * GROWTH**level, 2 * STEP_WORK * MOST_STEPS))
        region = Region(copy - first, kind == UPPER_REGION, *REGIONS[kind][level], budget)
        tasks.append(partial(_bound_region, piece, first, region))
    for (piece, first), group in groupby(sorted(searched), partial(_piece_of, part)):
        copies = np.array(list(group))
        task_number = np.cumsum(proof.cost[SEARCH, copies]) // TASK_WORK
        for chunk in np.split(copies, np.flatnonzero(np.diff(task_number)) + 1):
            tasks.append(partial(_search, piece, first, chunk, proof.level[SEARCH, chunk]))
    return tasks


def record(proof: Proof, finding: Finding) -> None:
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
        last = (work >= STEP_WORK * MOST_STEPS / GROWTH) | (level >= 16)
    else:
        last = level == len(REGIONS[kind])
    expected = np.maximum(GROWTH * work, 2 * proof.cost[kind, targets])
    proof.cost[kind, targets] = np.where(last, np.inf, expected)


def _choose(
    joint: Game, proof: Proof, priority: Floats, most_work: float
) -> Iterator[tuple[int, int]]:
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


def _piece_of(part: UnsolvedPart, copy: int) -> tuple[Game, int]:
    index = int(np.searchsorted(part.first_copy, copy, side="right")) - 1
    return part.pieces[index], int(part.first_copy[index])


def _search(piece: Game, first: int, copies: Indices, levels: Longs) -> Finding:
    searches = []
    for copy, level in zip(copies.tolist(), levels.tolist(), strict=True):
        best = piece.value[piece.graph.goods_of.at(copy - first)[0]]
        limits = best * THRESHOLD / GROWTH**level, min(MOST_STEPS, 250_000 * GROWTH**level)
        searches.append(Search(copy - first, *(limits if level else (0.0, FIRST_STEPS))))
    lower, upper, steps = np.array(bound(piece, searches)).T
    return Finding(SEARCH, copies, STEP_WORK * steps.astype(np.int64), copies, lower, upper)


def _bound_region(piece: Game, first: int, region: Region) -> Finding:
    agents, bounds, work = bound_region(piece, region)
    kind = UPPER_REGION if region.upper else LOWER_REGION
    unknown = np.full(agents.size, np.inf)
    sides = (-unknown, bounds) if region.upper else (bounds, unknown)
    return Finding(
        kind, np.array([first + region.centre]), np.array([work]), first + agents, *sides
    )
