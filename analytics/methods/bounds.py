"""Algorithm 2 of the paper: bounds from every subset of an agent's neighbours.

It is `branching` on the neighbours and nobody else. A subset's weight in the paper is
the probability of its leaf, and subsets that cannot differ are never told apart.
"""

from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np

from coshare.analytics.bounds.branching import TreeSearch, bound
from coshare.analytics.game.allocation import Game
from coshare.analytics.intervals import Evidence, Intervals, conclude
from coshare.analytics.plan import Effort, Plan
from coshare.analytics.reduce.pruning import without_null_goods
from coshare.analytics.runtime.compiled import Floats, Indices
from coshare.analytics.runtime.tasks import TaskRunner
from coshare.analytics.unsolved import UnsolvedPart
from coshare.messages import Message

FALLBACK = 12
"""How many of its closest neighbours an agent branches on if it has too many for Algorithm 2.

Any subset of the neighbours gives sound bounds.
"""
TASK_LEAVES = 1 << 16
"""About how many leaves the searches of one task may have."""


def neighbour_bounds(game: Game, limit: int = Effort.neighbours) -> tuple[Floats, Floats]:
    """Algorithm 2 on a game as it is, without pools: each agent's lower and upper bound.

    >>> chain = Game.of([1, 1, 1], [6, 6], [(0, 0), (1, 0), (1, 1), (2, 1)])
    >>> [side.round(9).tolist() for side in neighbour_bounds(chain)]
    [[3.0, 4.0, 3.0], [6.0, 4.0, 6.0]]
    """
    game = without_null_goods(game)
    searches = [_search(game, agent, game.neighbours(agent), limit) for agent in range(game.size)]
    lower, upper, _ = np.reshape(bound(game, searches), (-1, 3)).T
    return lower, upper


def bound_parts(
    game: Game, parts: Sequence[UnsolvedPart], plan: Plan, runner: TaskRunner, work: Counter[str]
) -> list[Intervals]:
    """Algorithm 2 on the pieces of `game`.

    Agents keep the neighbours that they had in it, even where the goods between them
    have been pruned. That way no bound is looser than on the game itself.
    """
    game = without_null_goods(game)
    evidence = [Evidence(*part.simple_bounds()) for part in parts]
    jobs = [
        (found, first, piece, chunk)
        for part, found in zip(parts, evidence, strict=True)
        for piece, first in zip(part.pieces, part.first_copy, strict=False)
        for chunk in _chunks(game, piece, part.agents[piece.labels], plan.effort.neighbours)
    ]
    results = runner.run(partial(bound, piece, chunk) for _, _, piece, chunk in jobs)
    for done, ((found, first, _, chunk), bounds) in enumerate(zip(jobs, results, strict=False), 1):
        for search, (lower, upper, _) in zip(chunk, bounds, strict=True):
            copy = first + search.agent
            if lower < upper:
                lower, upper = max(lower, found.lower[copy]), min(upper, found.upper[copy])
            found.lower[copy], found.upper[copy] = lower, upper
        work["searches"] += len(chunk)
        runner.report(Message("stage.neighbours"), done / len(jobs))
    return [conclude(*pair, plan.accuracy) for pair in zip(parts, evidence, strict=True)]


def _chunks(game: Game, piece: Game, originals: Indices, limit: int) -> list[list[TreeSearch]]:
    """The searches for a piece's agents, in one list for each task.

    `originals` are those agents' numbers in `game`, which says who their neighbours are.
    """
    chunks: list[list[TreeSearch]] = []
    leaves = TASK_LEAVES
    for agent, original in enumerate(originals.tolist()):
        _, neighbours, _ = np.intersect1d(originals, game.neighbours(original), return_indices=True)
        if leaves >= TASK_LEAVES:
            chunks.append([])
            leaves = 0
        chunks[-1].append(_search(piece, agent, neighbours, limit))
        leaves += 1 << chunks[-1][-1].rivals.size
    return chunks


def _search(game: Game, agent: int, neighbours: Indices, limit: int) -> TreeSearch:
    """The search of Algorithm 2 for one agent.

    The neighbours who share the most with the agent go first, which closes gaps soonest.
    """
    stake = np.zeros(game.size)
    for good in game.graph.goods_of.at(agent):
        stake[game.graph.agents_of.at(good)] += game.value[good] / game.demand[good]
    rivals = neighbours[np.argsort(-stake[neighbours], kind="stable")]
    if rivals.size > limit:
        rivals = rivals[: min(limit, FALLBACK)]
    return TreeSearch(agent, adaptive=False, rivals=rivals.astype(np.int32))
