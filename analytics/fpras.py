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

from analytics.cluster import Cluster
from analytics.compiled import Floats, Longs, kernel, step
from analytics.confidence import Tally
from analytics.crew import Crew
from analytics.flow import HOLDER, PRESENT, PRICE, Matching, clear, empty_matching
from analytics.game import Game, Graph
from analytics.intervals import Evidence, Intervals, conclude
from analytics.matching import enter
from analytics.plan import Accuracy, Plan, UnsuitableError
from analytics.sampling import shuffle

EDGE_SECONDS = 3e-8
"""What a permutation costs for each edge and agent, on one ordinary core."""
MOST_SECONDS = 24 * 3600
TASK_EDGES = 4_000_000


class Draws(NamedTuple):
    tally: Tally
    shortcuts: int
    """The marginal contributions that Fact 3 gave without a search."""


def permutations(agents: int, accuracy: Accuracy) -> int:
    """The paper's m, for one run.

    >>> permutations(15, Accuracy(epsilon=0.3, delta=0.01))
    233334
    """
    return math.ceil(agents * (agents - 1) / (accuracy.delta * accuracy.epsilon**2))


def independent_runs(accuracy: Accuracy) -> int:
    """The first odd number from log(1 / delta) on, so that the median is one of the runs."""
    return math.ceil(math.log(1 / accuracy.delta)) | 1


def approximate(
    clusters: Sequence[Cluster], plan: Plan, crew: Crew, work: Counter[str]
) -> list[Intervals]:
    """Run Algorithm 1 on whole parts. The intervals rest on the permutations actually drawn."""
    runs = independent_runs(plan.accuracy)
    counts = [permutations(cluster.agents.size, plan.accuracy) for cluster in clusters]
    planned = runs * sum(counts)
    _state_cost(clusters, [runs * count for count in counts], crew)
    risk = plan.accuracy.delta / sum(cluster.agents.size for cluster in clusters)
    found = []
    for cluster, count in zip(clusters, counts, strict=True):
        tallies = [Tally.empty(cluster.agents.size)] * runs
        for index, draws in enumerate(crew.run(_tasks(cluster, count, runs, plan.seed))):
            tallies[index % runs] = tallies[index % runs].plus(draws.tally)
            work["permutations"] += draws.tally.observations
            work["marginals"] += draws.tally.observations * cluster.agents.size
            work["marginals_by_shortcut"] += draws.shortcuts
            crew.report("Sampling permutations", work["permutations"] / planned)
        guess = _scaled_median(tallies)
        evidence = Evidence(*cluster.simple_bounds(), reduce(Tally.plus, tallies), risk, guess)
        found.append(conclude(cluster, evidence, plan.accuracy))
    return found


def draw(game: Game, centre: Floats, seed: tuple[int, ...], count: int) -> Draws:
    """Steps 4 to 14 of Algorithm 1, `count` times."""
    uniform = np.random.default_rng(seed).random((count, game.size))
    tally = Tally(count, np.zeros(game.size), np.zeros(game.size))
    scratch = np.arange(game.size), np.full(game.value.size, -1)
    shortcuts = _permute(game.graph, empty_matching(game.graph), uniform, centre, *scratch, tally)
    return Draws(tally, shortcuts)


def _state_cost(clusters: Sequence[Cluster], counts: Sequence[int], crew: Crew) -> None:
    seconds = [
        count * EDGE_SECONDS * _size(cluster.joint)
        for cluster, count in zip(clusters, counts, strict=True)
    ]
    if sum(seconds) > MOST_SECONDS and not crew.timed:
        worst = int(np.argmax(seconds))
        cost = (
            f"needs {counts[worst]:.1e} permutations, about {_duration(seconds[worst])} of one core"
        )
        raise UnsuitableError(cost, tuple(clusters[worst].agents.tolist()))
    cost = f"{sum(counts):,} permutations: about {_duration(sum(seconds))} of one core"
    crew.observer.notice(f"Algorithm 1 needs {cost}.")


def _duration(seconds: float) -> str:
    for unit, length in (("years", 365 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{max(seconds, 2):.0f} seconds"


def _size(game: Game) -> int:
    return game.size + game.edge_good.size


def _tasks(cluster: Cluster, count: int, runs: int, seed: int) -> Iterator[Callable[[], Draws]]:
    """The runs take turns, so that they are even if time runs out."""
    centre = np.mean(cluster.simple_bounds(), axis=0)
    stream = seed, int.from_bytes(cluster.digest[:16])
    size = max(1, TASK_EDGES // _size(cluster.joint))
    for first in range(0, count, size):
        for run in range(runs):
            yield partial(
                draw, cluster.joint, centre, (*stream, run, first), min(size, count - first)
            )


def _scaled_median(tallies: Sequence[Tally]) -> Floats | None:
    means = [tally.mean for tally in tallies if tally.observations]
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
    tally: Tally,
) -> int:
    """`wanted_in` holds, by good, the last permutation in which someone has wanted it."""
    shortcuts = 0
    for permutation in range(tally.observations):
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
            tally.total[agent] += gain
            tally.squares[agent] += (gain - centre[agent]) ** 2
    return shortcuts


@step
def _take_best(graph: Graph, matching: Matching, agent: int) -> float:
    """Fact 3: an agent with no neighbour present gets just what it would get alone."""
    matching.state[PRESENT, agent] = 1
    first, gain = graph.goods_of.start[agent], 0.0
    for good in graph.goods_of.items[first : first + graph.quota[agent]]:
        matching.state[HOLDER, good], matching.state[PRICE, agent] = agent, graph.level[good]
        gain += graph.worth[graph.level[good]]
    return gain
