"""From a game to an interval for every agent, by the method that is asked for."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from analytics.cluster import Cluster
from analytics.compiled import Floats
from analytics.crew import Crew
from analytics.exact import solve_pieces
from analytics.fpras import approximate
from analytics.game import Game
from analytics.intervals import Intervals
from analytics.layers import Decomposition, decompose
from analytics.memo import Memo
from analytics.neighbours import bound_clusters
from analytics.plan import Plan, UnsuitableError
from analytics.pruning import Census, prune
from analytics.refinement import refine


@dataclass(frozen=True)
class Solution:
    intervals: Intervals
    census: list[Census]
    work: dict[str, int]


def solve(
    game: Game,
    plan: Plan,
    crew: Crew | None = None,
    memo: Memo | None = None,
    baseline: Floats | float = 0.0,
) -> Solution:
    """Every agent's Shapley value, plus a `baseline` that it has in any coalition.

    Without a deadline the answer depends on the game and the plan alone. Raises
    `UnsuitableError` where a method other than `auto` does not apply or cannot finish.

    >>> example = Game.of([1, 1, 1], [3, 2, 1], [(0, 0), (0, 1), (1, 0), (1, 1), (2, 2)])
    >>> solve(example, Plan()).intervals.estimate.tolist()
    [2.5, 2.5, 1.0]
    """
    crew, memo, work = crew or Crew(), memo or Memo(), Counter[str]()
    if game.pools and plan.method in ("bounds", "fpras"):
        raise UnsuitableError("needs a submodular game, and pooled quotas do not give one")
    game = game.relabelled()
    pruned = prune(game)
    known = pruned.settled + baseline

    parts = []
    for done, part in enumerate(pruned.parts):
        crew.report("Reducing", done / len(pruned.parts))
        split = _split(part, plan)
        known[part.labels] += split.settled
        parts.append([replace(piece, labels=part.labels[piece.labels]) for piece in split.pieces])
    if plan.method in ("auto", "exact"):
        solved = solve_pieces([piece for part in parts for piece in part], plan, crew, memo, work)
        parts = _settle(parts, solved, known)

    clusters = [Cluster.of(pieces, known) for pieces in parts if pieces]
    work["open_pieces"] = sum(map(len, parts))
    if not clusters:
        estimates = []
    elif plan.method == "bounds":
        estimates = bound_clusters(game, clusters, plan, crew, work)
    elif plan.method == "fpras":
        estimates = approximate(clusters, plan, crew, work)
    else:
        estimates = refine(clusters, plan, crew, memo, work)
    intervals = Intervals.exact(known)
    for cluster, estimate in zip(clusters, estimates, strict=True):
        intervals.put(cluster.agents, estimate)
    return Solution(intervals, pruned.census, dict(work))


def _split(part: Game, plan: Plan) -> Decomposition:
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
