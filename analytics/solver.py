"""The solver: from a game to an interval for every agent, by the method that is asked for.

It prunes the game, splits each part into pieces, solves exactly those that it can, and hands the
rest to one of the `methods`. A deadline stops every step but the pruning, which any answer needs,
and leaves intervals that are wider but valid.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from coshare.analytics.game.allocation import Game
from coshare.analytics.game.twins import Twins
from coshare.analytics.groups import group_intervals, membership
from coshare.analytics.intervals import ROUNDING, Intervals
from coshare.analytics.methods.auto import refine
from coshare.analytics.methods.bounds import bound_parts
from coshare.analytics.methods.exact import solve_pieces
from coshare.analytics.methods.fpras import approximate
from coshare.analytics.plan import Plan, UnsuitableError
from coshare.analytics.reduce.layers import Decomposition, decompose
from coshare.analytics.reduce.pruning import PruningStep, prune
from coshare.analytics.runtime.cache import SolutionCache
from coshare.analytics.runtime.compiled import Floats, Indices
from coshare.analytics.runtime.tasks import TaskRunner
from coshare.analytics.sampling.survey import open_surveys
from coshare.analytics.unsolved import UnsolvedPart
from coshare.messages import Message


@dataclass(frozen=True)
class Solution:
    """What `solve` finds: each agent's intervals, and an account of how they were reached."""

    intervals: Intervals
    steps: list[PruningStep]
    """What was left to solve after each step of pruning."""
    work: dict[str, int]
    """Counts of the pieces, searches, regions and permutations behind the intervals."""
    groups: Intervals
    """The intervals of the groups that were asked for, in their order."""


def solve(
    game: Game,
    plan: Plan,
    runner: TaskRunner | None = None,
    cache: SolutionCache | None = None,
    baseline: Floats | float = 0.0,
    groups: Sequence[Indices] = (),
) -> Solution:
    """Every agent's Shapley value, plus a `baseline` that it has in any coalition.

    `groups` are sets of agents, which may overlap, whose sums get intervals of their own.
    Asking for them changes no agent's answer, and all the intervals hold together.

    Without a deadline the answer depends on the game and the plan alone. Raises
    `UnsuitableError` where a method other than `auto` does not apply or cannot finish.

    >>> example = Game.of([1, 1, 1], [3, 2, 1], [(0, 0), (0, 1), (1, 0), (1, 1), (2, 2)])
    >>> solve(example, Plan()).intervals.estimate.tolist()
    [2.5, 2.5, 1.0]
    """
    runner, cache, work = runner or TaskRunner(), cache or SolutionCache(), Counter[str]()
    if game.pools and plan.method in ("bounds", "fpras"):
        raise UnsuitableError.coded("solver.unsuitable.pooled")
    game, members = game.relabelled(), membership(groups, game.size)
    with cache.saved_on_failure():
        known, unsolved, steps = reduce_game(game, baseline, plan, runner, cache, work)
        surveys = open_surveys(unsolved, members, plan)
        if not unsolved:
            estimates = []
        elif plan.method == "bounds":
            estimates = bound_parts(game, unsolved, plan, runner, work)
        elif plan.method == "fpras":
            estimates = approximate(unsolved, plan, runner, work)
        else:
            estimates = refine(surveys, plan, runner, cache, work)
    intervals = Intervals.exact(known)
    for part, estimate in zip(unsolved, estimates, strict=True):
        intervals.put(part.agents, estimate)
    intervals = _equalise(intervals, Twins.of(game))
    sums = group_intervals(members, intervals, surveys, plan.accuracy)
    return Solution(intervals, steps, dict(work), sums)


def reduce_game(
    game: Game,
    baseline: Floats | float,
    plan: Plan,
    runner: TaskRunner,
    cache: SolutionCache,
    work: Counter[str],
) -> tuple[Floats, list[UnsolvedPart], list[PruningStep]]:
    """Prune a game, split it into pieces, and solve exactly those that the method allows.

    Returns the share of each agent's value that is known exactly, the parts that stay open, and the
    steps of the pruning.
    """
    pruned = prune(game)
    known = pruned.settled + baseline
    parts = []
    for done, part in enumerate(pruned.parts):
        runner.report(Message("stage.reducing"), done / len(pruned.parts))
        split = _split(part, plan)
        known[part.labels] += split.settled
        parts.append([replace(piece, labels=part.labels[piece.labels]) for piece in split.pieces])
    if plan.method in ("auto", "exact"):
        pieces = [piece for part in parts for piece in part]
        parts = _settle(parts, solve_pieces(pieces, plan, runner, cache, work), known)
    work["open_pieces"] = sum(map(len, parts))
    return known, [UnsolvedPart.of(pieces, known) for pieces in parts if pieces], pruned.steps


def _equalise(found: Intervals, twins: Twins) -> Intervals:
    """Give the very same answer to twins whose answers differ by floating-point rounding alone."""
    alike = np.isclose(found.estimate, found.estimate[twins.leader], rtol=ROUNDING, atol=0)
    return found.at(np.where(alike, twins.leader, np.arange(alike.size)))


def _split(part: Game, plan: Plan) -> Decomposition:
    """A part's pieces. It stays whole if it is pooled, is to be enumerated, or goes to `fpras`."""
    small = part.size <= plan.effort.small and plan.method != "bounds"
    if small or part.pools or plan.method == "fpras":
        return Decomposition.whole(part)
    return decompose(part, every_layer=plan.method == "exact")


def _settle(
    parts: Sequence[list[Game]], solved: Sequence[Floats | None], known: Floats
) -> list[list[Game]]:
    """Add the values of the solved pieces to what is known, and return the other pieces."""
    values = iter(solved)
    remaining: list[list[Game]] = [[] for _ in parts]
    for part, still_open in zip(parts, remaining, strict=True):
        for piece in part:
            if (found := next(values)) is None:
                still_open.append(piece)
            else:
                known[piece.labels] += found
    return remaining
