"""Algorithm 1 of the paper, as its section 7.1 runs it.

Each part gets a number of permutations that is fixed in advance, in several independent
runs, whose median is scaled to the part's total. The method `auto` reaches the same
accuracy with a tiny fraction of them, by looking at the variance.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from coshare.analytics.game.allocation import Game, Graph
from coshare.analytics.game.coalition import enter
from coshare.analytics.game.matching import HOLDER, PRESENT, PRICE, Matching, clear, empty_matching
from coshare.analytics.intervals import Evidence, Intervals, conclude
from coshare.analytics.plan import Plan, TargetAccuracy, UnsuitableError
from coshare.analytics.runtime.compiled import Floats, Longs, kernel, step
from coshare.analytics.runtime.tasks import TaskRunner
from coshare.analytics.sampling.confidence import Estimate, Reach, SampleSums
from coshare.analytics.sampling.permutations import shuffle
from coshare.analytics.unsolved import UnsolvedPart
from coshare.messages import Message

EDGE_SECONDS = 3e-8
"""The seconds that a permutation takes for each edge and agent, on one ordinary core."""
MOST_SECONDS = 24 * 3600
"""The longest run that is begun without a time limit."""
TASK_EDGES = 4_000_000
"""The size of one task, in permutations times agents and edges."""
LEAST_RISK = 1e-100
"""A floor on δε², far beyond any run that could end, which keeps the counts within floats."""


class Draws(NamedTuple):
    """The marginals along some permutations, added up by agent."""

    sums: SampleSums
    shortcuts: int
    """How many marginals needed no search, since no neighbour of the agent had come yet."""


def permutations(agents: int, accuracy: TargetAccuracy) -> int:
    """How many permutations one run draws: the paper's m.

    >>> permutations(15, TargetAccuracy(epsilon=0.3, delta=0.01))
    233334
    """
    pairs, risk = agents * (agents - 1), accuracy.delta * accuracy.epsilon**2
    return math.ceil(pairs / max(risk, LEAST_RISK))


def independent_runs(accuracy: TargetAccuracy) -> int:
    """How many runs to make: at least log(1 / delta), and odd, so that one is the median."""
    return math.ceil(math.log(1 / accuracy.delta)) | 1


def approximate(
    parts: Sequence[UnsolvedPart], plan: Plan, runner: TaskRunner, work: Counter[str]
) -> list[Intervals]:
    """Run Algorithm 1 on whole parts. The intervals rest on the permutations actually drawn."""
    runs = independent_runs(plan.accuracy)
    counts = [permutations(part.agents.size, plan.accuracy) for part in parts]
    planned = runs * sum(counts)
    _state_cost(parts, [runs * count for count in counts], runner)
    risk = plan.accuracy.delta / sum(part.agents.size for part in parts)
    found = []
    for part, count in zip(parts, counts, strict=True):
        run_sums = [SampleSums.empty(part.agents.size)] * runs
        for index, draws in enumerate(runner.run(_tasks(part, count, runs, plan.seed))):
            run_sums[index % runs] = run_sums[index % runs].plus(draws.sums)
            work["permutations"] += int(draws.sums.observations)
            work["marginals"] += int(draws.sums.observations) * part.agents.size
            work["marginals_by_shortcut"] += draws.shortcuts
            runner.report(Message("stage.permutations"), work["permutations"] / planned)
        least, most = map(part.add_up, part.marginals)
        reach = Reach.around(np.mean(part.simple_bounds(), axis=0), least, most)
        estimate = Estimate.of(reduce(SampleSums.plus, run_sums), reach, risk, most - least)
        evidence = Evidence(*part.simple_bounds(), [estimate], _scaled_median(run_sums))
        found.append(conclude(part, evidence, plan.accuracy))
    return found


def draw(game: Game, centre: Floats, seed: tuple[int, ...], count: int) -> Draws:
    """Steps 4 to 14 of Algorithm 1, `count` times."""
    uniform = np.random.default_rng(seed).random((count, game.size))
    sums = SampleSums(count, np.zeros(game.size), np.zeros(game.size))
    scratch = np.arange(game.size), np.full(game.value.size, -1)
    shortcuts = _permute(game.graph, empty_matching(game.graph), uniform, centre, *scratch, sums)
    return Draws(sums, shortcuts)


def _state_cost(parts: Sequence[UnsolvedPart], counts: Sequence[int], runner: TaskRunner) -> None:
    """Say how long these permutations will take, or refuse if it is too long and has no limit."""
    seconds = [
        count * EDGE_SECONDS * _size(part.joint) for part, count in zip(parts, counts, strict=True)
    ]
    if sum(seconds) > MOST_SECONDS and not runner.timed:
        worst = int(np.argmax(seconds))
        duration = _duration(seconds[worst])
        cost = Message("solver.unsuitable.too_slow", permutations=counts[worst], duration=duration)
        raise UnsuitableError(cost, tuple(parts[worst].agents.tolist()))
    cost = Message("solver.fpras_cost", permutations=sum(counts), duration=_duration(sum(seconds)))
    runner.observer.notice(cost)


def _duration(seconds: float) -> Message:
    """A length of time, in the largest unit of which it has at least two.

    >>> _duration(5400), _duration(4e5).worded("it")
    ('90 minutes', '5 giorni')
    """
    for unit, length in (("years", 365 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return Message(f"solver.duration.{unit}", count=round(seconds / length))
    return Message("solver.duration.seconds", count=round(max(seconds, 2)))


def _size(game: Game) -> int:
    return game.size + game.edge_good.size


def _tasks(part: UnsolvedPart, count: int, runs: int, seed: int) -> Iterator[Callable[[], Draws]]:
    """The tasks of all runs on one part. Runs take turns, so they are even if time runs out."""
    centre = np.mean(part.simple_bounds(), axis=0)
    stream = seed, int.from_bytes(part.digest[:16])
    size = max(1, TASK_EDGES // _size(part.joint))
    for first in range(0, count, size):
        for run in range(runs):
            yield partial(draw, part.joint, centre, (*stream, run, first), min(size, count - first))


def _scaled_median(run_sums: Sequence[SampleSums]) -> Floats | None:
    """By agent: the median of the runs' means, scaled to the total. None if nothing was drawn."""
    means = [sums.mean for sums in run_sums if sums.observations]
    if not means:
        return None
    median: Floats = np.median(means, axis=0)
    total = float(means[0].sum())  # as does every permutation, a run adds up to the total
    return median * total / median.sum() if median.any() else median


@kernel
def _permute(
    graph: Graph,
    matching: Matching,
    uniform: Floats,
    centre: Floats,
    order: Longs,
    wanted_in: Longs,
    sums: SampleSums,
) -> int:
    """Add to `sums` the marginals along one permutation for each row of `uniform`.

    Returns how many needed no search. `wanted_in` holds, by good, the last permutation in which
    someone has wanted it.
    """
    shortcuts = 0
    for permutation in range(len(uniform)):
        shuffle(order, uniform[permutation])
        clear(matching)
        for agent in order:
            disconnected = True
            for edge in range(graph.goods_of.start[agent], graph.goods_of.start[agent + 1]):
                disconnected &= wanted_in[graph.goods_of.items[edge]] != permutation
                wanted_in[graph.goods_of.items[edge]] = permutation
            gain = (
                _take_best(graph, matching, agent)
                if disconnected
                else enter(graph, matching, agent)
            )
            shortcuts += disconnected
            sums.total[agent] += gain
            sums.squares[agent] += (gain - centre[agent]) ** 2
    return shortcuts


@step
def _take_best(graph: Graph, matching: Matching, agent: int) -> float:
    """Give an agent with no neighbour present its best goods (Fact 3), and return the gain."""
    matching.state[PRESENT, agent] = 1
    first, gain = graph.goods_of.start[agent], 0.0
    for good in graph.goods_of.items[first : first + graph.quota[agent]]:
        matching.state[HOLDER, good], matching.state[PRICE, agent] = agent, graph.level[good]
        gain += graph.worth[graph.level[good]]
    return gain
