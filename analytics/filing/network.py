"""The filing problem as a circulation: each unit of flow is one slot, filled with one good.

             own
    hub ─────────────▶ agent ── half ──▶ (good, pool) ── copy ──▶ good ── filing ──▶ hub
      └─ lend ─▶ pool ── borrow ─┘

A good that can fill two slots has two parallel `half` arcs from each agent who wants it.

An edge is *away* if it offers the good to a pool other than its agent's. Its `half` arcs begin at
that pool, so they use its slots and none of the agent's.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from coshare.analytics.filing.circulation import arcs_between
from coshare.analytics.filing.paths import HUB
from coshare.analytics.runtime.compiled import Floats, Indices, Longs, Mask


@dataclass(frozen=True, eq=False)
class FilingProblem:
    """The choice of what to file: agents with slots, and the goods that each of them wants."""

    own: Indices
    """By agent: the slots that nobody else can fill."""
    extra: Indices
    """By agent: the most that it may borrow from its pool."""
    pool: Indices
    lendable: Indices
    """By pool: the slots that it can lend to its members."""
    value: Floats
    """By good: what it is worth in each slot that it fills. Never negative."""
    halves: Indices
    """By good: the slots that it can fill in one pool, 1 or 2."""
    most_pools: Indices
    """By good: how many pools may take it."""
    edge_agent: Indices
    edge_good: Indices
    """By edge: the good that `edge_agent` wants, in increasing order."""
    edge_pool: Indices
    """By edge: the pool whose slot the good would fill."""
    together: bool = False
    """Whether, within a pool, both halves of a good must go to one agent."""

    @cached_property
    def away(self) -> Mask:
        """By edge: whether its pool is not its agent's."""
        away: Mask = self.edge_pool != self.pool[self.edge_agent]
        return away


class ArcBounds(NamedTuple):
    """The least and the most flow that each arc may carry."""

    lower: Longs
    upper: Longs


class Network:
    """The nodes, arcs and capacities of a filing problem, as drawn above.

    `own`, `lend`, `filing`, `borrow`, `copy` and `half` hold the numbers of the arcs of each kind.
    """

    def __init__(self, problem: FilingProblem) -> None:
        self.problem = problem
        pools = problem.lendable.size
        pairs = problem.edge_good.astype(np.int64) * pools + problem.edge_pool
        pairs, self.edge_copy = np.unique(pairs, return_inverse=True)
        self.copy_good: Indices = pairs // max(1, pools)
        edge_halves = problem.halves[problem.edge_good]
        self.half_edge = np.repeat(np.arange(edge_halves.size), edge_halves)

        sizes = problem.own.size, pools, problem.value.size, pairs.size
        agent, pool, good, copy = _numbered(*sizes, first=HUB + 1)
        self.nodes, self.good_node = 1 + sum(sizes), good
        self.edge_tail = np.where(problem.away, pool[problem.edge_pool], agent[problem.edge_agent])
        """By edge: the node that supplies its slots."""
        tails, heads, capacities = zip(
            np.broadcast_arrays(HUB, agent, problem.own),
            np.broadcast_arrays(HUB, pool, problem.lendable),
            np.broadcast_arrays(good, HUB, problem.halves * problem.most_pools),
            (pool[problem.pool], agent, problem.extra),
            (copy, good[self.copy_good], problem.halves[self.copy_good]),
            np.broadcast_arrays(
                self.edge_tail[self.half_edge], copy[self.edge_copy[self.half_edge]], 1
            ),
            strict=True,
        )
        self.arcs = arcs_between(np.concatenate(tails), np.concatenate(heads))
        self.capacity: Longs = np.concatenate(capacities).astype(np.int64)
        numbers = _numbered(*(tail.size for tail in tails))
        self.own, self.lend, self.filing, self.borrow, self.copy, self.half = numbers
        self.first_half: Indices = self.half[np.cumsum(edge_halves) - edge_halves]
        """By edge: its first `half` arc. A second half is the next arc."""

    @cached_property
    def loss(self) -> Longs:
        """Costs under which the optimal flows are those of the greatest value.

        A cycle passes the hub once, so it trades at most one good for another. Only the order of
        the values matters, and their ranks compare exactly.
        """
        ranks = np.unique(np.append(self.problem.value, 0), return_inverse=True)[1][:-1]
        return self.costs(self.filing, -ranks)

    @cached_property
    def vacancy(self) -> Longs:
        """Costs that fill the most slots, and as many as possible of the agents' own."""
        return self.costs(self.own, -2) + self.costs(self.lend, -1)

    def costs(self, arcs: Indices, cost: Indices | int) -> Longs:
        """A cost for every arc: `cost` for the given arcs, and 0 for all others."""
        costs = np.zeros_like(self.capacity)
        costs[arcs] = cost
        return costs

    def bounds(self, open_edges: Mask) -> ArcBounds:
        """Bounds that force no flow, and let only the open edges be used."""
        upper = self.capacity.copy()
        upper[self.half] = open_edges[self.half_edge]
        return ArcBounds(np.zeros_like(upper), upper)

    def edges_of(self, good: int) -> range:
        first, end = np.searchsorted(self.problem.edge_good, (good, good + 1))
        return range(first, end)

    def halves_of(self, edge: int) -> range:
        """The `half` arcs of an edge."""
        first = self.first_half[edge]
        return range(first, first + self.problem.halves[self.problem.edge_good[edge]])

    def worth(self, flow: Longs) -> float:
        """The total value of the goods that a flow files."""
        return float(self.problem.value @ flow[self.filing])

    def weights(self, flow: Longs) -> Longs:
        """By edge: the slots that the agent fills with that good."""
        return _sums(self.half_edge, flow[self.half], self.first_half.size)

    def flow_of(self, weights: Indices) -> Longs:
        """The flow of a filing, which may exceed the capacities. Own slots are filled first."""
        problem, flow = self.problem, np.zeros_like(self.capacity)
        filled = _sums(problem.edge_agent, weights * ~problem.away, self.own.size)
        flow[self.own] = np.minimum(filled, problem.own)
        flow[self.borrow] = filled - flow[self.own]
        flow[self.lend] = _sums(problem.pool, flow[self.borrow], self.lend.size)
        flow[self.lend] += _sums(problem.edge_pool, weights * problem.away, self.lend.size)
        flow[self.half] = weights[self.half_edge] > self.half - self.first_half[self.half_edge]
        flow[self.copy] = _sums(self.edge_copy, weights, self.copy.size)
        flow[self.filing] = _sums(problem.edge_good, weights, self.filing.size)
        return flow


def _numbered(*sizes: int, first: int = 0) -> list[Indices]:
    """Consecutive runs of numbers.

    >>> _numbered(2, 1, first=1)
    [array([1, 2]), array([3])]
    """
    return list(np.split(first + np.arange(sum(sizes)), np.cumsum(sizes)[:-1]))


def _sums(keys: Indices, amounts: Indices, count: int) -> Longs:
    return np.bincount(keys, amounts, count).astype(np.int64)
