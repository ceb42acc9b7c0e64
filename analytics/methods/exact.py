"""Exact values for every piece that allows them, by `enumeration` or `elimination`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple
from functools import partial

import numpy as np

from coshare.analytics.exact.elimination import ResourceLimit, eliminate
from coshare.analytics.exact.enumeration import enumerate_values
from coshare.analytics.game.allocation import Game, digest
from coshare.analytics.plan import Plan, UnsuitableError
from coshare.analytics.runtime.cache import SolutionCache
from coshare.analytics.runtime.compiled import Floats
from coshare.analytics.runtime.tasks import TaskRunner
from coshare.messages import Message

STAGE = Message("stage.exact")
EDGE_WORK = 4
"""The work that one coalition costs `enumeration` for each agent and edge."""


def enumeration_work(game: Game) -> int:
    """The work of enumerating a game's coalitions, counted as `ResourceLimit.work` is."""
    return EDGE_WORK * (game.size + game.edge_good.size) << game.size


def exact_values(game: Game, budget: ResourceLimit) -> Floats | None:
    """Every agent's Shapley value, or None if no exact method fits the budget."""
    if not game.pools and np.unique(game.value).size == 1:
        values = eliminate(game, budget).values
        if values is not None:
            return values
    if enumeration_work(game) <= budget.work:
        return enumerate_values(game)
    return None


def solve_pieces(
    pieces: Sequence[Game], plan: Plan, runner: TaskRunner, cache: SolutionCache, work: Counter[str]
) -> list[Floats | None]:
    """The exact values of each piece, or None for one that is over budget or out of time.

    Equal pieces are solved once, and the cache keeps the outcome for each large one. Under the
    method `exact`, a piece that is over budget raises `UnsuitableError`.
    """
    insist, budget = plan.method == "exact", plan.exact_budget
    keys = [digest((piece.digest(), astuple(budget))) for piece in pieces]
    found: dict[bytes, Floats | None] = {}
    hard: list[tuple[bytes, Game]] = []
    for key, piece in dict(zip(keys, pieces, strict=True)).items():
        if piece.size <= plan.effort.small:
            runner.report(STAGE, 0.0)
            found[key] = enumerate_values(piece)
        elif (arrays := cache.recall(key)) is not None:
            found[key] = arrays[0] if arrays else None
            cache.keep(key, arrays)
        else:
            hard.append((key, piece))

    # The largest go first: they take longest, and are the likeliest to be refused.
    hard.sort(key=lambda entry: -entry[1].size)
    results = runner.run(partial(exact_values, piece, budget) for _, piece in hard)
    for done, ((key, _), values) in enumerate(zip(hard, results, strict=False), 1):
        found[key] = values
        cache.keep(key, [] if values is None else [values])
        if values is None and insist:
            break
        runner.report(STAGE, done / len(hard))

    solved = [found.get(key) for key in keys]
    failed = [key for key, values in found.items() if values is None]
    if insist and failed:
        piece = pieces[keys.index(failed[0])]
        raise UnsuitableError(Message("solver.unsuitable.entangled"), tuple(piece.labels.tolist()))
    work["exact_pieces"] += sum(values is not None for values in solved)
    return solved
