"""The allocation game, and the compact graph in which compiled code reads it."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from coshare.analytics.game.limits import NO_FAMILY, FamilyLimits, Keepers
from coshare.analytics.game.pools import Pools
from coshare.analytics.runtime.compiled import Floats, Indices, Ints, Longs, Mask


class Lists(NamedTuple):
    """Many lists in one array: list i is `items[start[i] : start[i + 1]]`."""

    start: Ints
    items: Ints

    @classmethod
    def grouping(cls, keys: Indices, items: Indices, count: int) -> "Lists":
        """Group items by key: list k holds those whose key is k, in their given order."""
        start = np.zeros(count + 1, np.int32)
        np.cumsum(np.bincount(keys, minlength=count), out=start[1:])
        return cls(start, items[np.argsort(keys, kind="stable")].astype(np.int32))

    def at(self, index: int) -> Ints:
        return self.items[self.start[index] : self.start[index + 1]]


class PoolGraph(NamedTuple):
    """`Pools` as compiled code reads them. Keepers are in no pool's list, and borrow nothing."""

    pool: Ints
    unreserved: Longs
    reserved: Ints
    extra: Ints
    members_of: Lists
    opening: Longs
    """By pool: the balance of the empty coalition, which is the rounding less the reduction."""
    penalty: float
    first_keeper: int
    """The number of the first keeper, which is how many agents there are."""


class Graph(NamedTuple):
    """A game as adjacency lists. Values are compared by their integer levels, never as floats.

    The keepers of the game's `limits` are numbered after its agents.
    """

    quota: Ints
    goods_of: Lists
    """By agent: the goods that it wants, best first, and among equals the least wanted first."""
    agents_of: Lists
    level: Ints
    """By good: the rank of its value, from 1 for the lowest. Level 0 stands for no good."""
    worth: Floats
    """The value of each level."""
    pools: PoolGraph | None
    """The pools, or None. Numba types None apart, and then leaves out all the code for pools."""


@dataclass(frozen=True, eq=False)
class Game:
    """Agents who each take up to a quota of the goods that they want, no good twice.

    A coalition is worth the best total value that its agents can take. Edge e says
    that agent `edge_agent[e]` wants good `edge_good[e]`.

    >>> game = Game.of(quota=[1, 1], value=[3, 2], edges=[(0, 0), (0, 1), (1, 0)])
    >>> game.subgame([1]).value
    array([3.])
    """

    quota: Ints
    value: Floats
    edge_agent: Ints
    """By edge: its agent. The edges must be sorted by agent, as `of` leaves them."""
    edge_good: Ints
    labels: Indices
    """Each agent's number in the game that this one was cut from."""
    good_labels: Indices
    """Each good's number in the game that this one was cut from, or -1 if pruning has added it."""
    pools: Pools | None = None
    limits: FamilyLimits | None = None
    """The families of goods of which only so many may be taken. Only a pooled game has any."""

    @classmethod
    def of(
        cls,
        quota: ArrayLike,
        value: ArrayLike,
        edges: ArrayLike,
        pools: Pools | None = None,
        limits: FamilyLimits | None = None,
    ) -> "Game":
        """A game from distinct (agent, good) pairs, whose order does not matter."""
        agent, good = np.asarray(edges, np.int32).reshape(-1, 2).T
        order = np.lexsort((good, agent))
        slots = np.asarray(quota, np.int32)
        values = np.asarray(value, np.float64)
        labels = np.arange(slots.size), np.arange(values.size)
        if limits is not None:
            limits = FamilyLimits(*(np.asarray(column, np.int32) for column in limits))
            _check_limits(limits, values, pools)
        return cls(slots, values, agent[order], good[order], *labels, pools, limits)

    @property
    def size(self) -> int:
        return self.quota.size

    @cached_property
    def degree(self) -> Indices:
        """How many goods each agent wants."""
        return np.bincount(self.edge_agent, minlength=self.size)

    @cached_property
    def demand(self) -> Indices:
        """How many agents want each good."""
        return np.bincount(self.edge_good, minlength=self.value.size)

    @cached_property
    def keepers(self) -> Keepers:
        """The hidden agents that enforce `limits`."""
        return self.limits.keepers(self.demand > 0) if self.limits else Keepers.none()

    @cached_property
    def private(self) -> Mask:
        """By good: whether one agent alone wants it, and no limit can keep it from that agent."""
        private: Mask = self.demand == 1
        private[self.keepers.edge_good] = False
        return private

    @cached_property
    def graph(self) -> Graph:
        """The game as compiled code reads it."""
        if self.pools:
            pools = _pool_graph(self.pools, self.keepers.quota.size)
            return self.without_pools(self.quota).graph._replace(pools=pools)
        worth, rank = np.unique(self.value, return_inverse=True)
        order = np.lexsort((self.demand[self.edge_good], -rank[self.edge_good]))
        return Graph(
            quota=np.minimum(self.quota, self.degree).astype(np.int32),
            goods_of=Lists.grouping(self.edge_agent[order], self.edge_good[order], self.size),
            agents_of=Lists.grouping(self.edge_good, self.edge_agent, self.value.size),
            level=(rank + 1).astype(np.int32),
            worth=np.concatenate(([0.0], worth)),
            pools=None,
        )

    def without_pools(self, quota: Indices) -> "Game":
        """The game with these individual quotas, in which the keepers are agents like any other."""
        keepers = self.keepers
        return Game(
            np.concatenate((quota, keepers.quota), dtype=np.int32),
            self.value,
            np.concatenate((self.edge_agent, self.size + keepers.edge_keeper), dtype=np.int32),
            np.concatenate((self.edge_good, keepers.edge_good), dtype=np.int32),
            np.arange(self.size + keepers.quota.size),
            self.good_labels,
        )

    def neighbours(self, agent: int) -> Indices:
        """The others who want one of this agent's goods, in increasing order."""
        rivals = [self.graph.agents_of.at(good) for good in self.graph.goods_of.at(agent)]
        others = np.setdiff1d(np.concatenate([[agent], *rivals]), [agent])
        return others[others < self.size]

    def best_goods(self, count: Indices, value: Floats | None = None) -> Floats:
        """By agent: the total of its `count` best goods, by `value` if that is given."""
        values = (self.value if value is None else value)[self.edge_good]
        values = values[np.lexsort((-values, self.edge_agent))]
        rank = np.arange(values.size) - (np.cumsum(self.degree) - self.degree)[self.edge_agent]
        taken = rank < count[self.edge_agent]
        return np.bincount(self.edge_agent[taken], values[taken], self.size).astype(np.float64)

    def digest(self) -> bytes:
        """A hash of the game's content, which is the same wherever the game was cut from."""
        content: list[ArrayLike] = [self.quota, self.value, self.edge_agent, self.edge_good]
        if self.pools:
            terms = self.pools._replace(reduction=self.pools.reductions())
            content += [np.asarray(term, np.float64) for term in (*terms, *self.keepers)]
        return digest(content)

    def relabelled(self) -> "Game":
        """The same game with its own numbers as labels, so that subgames refer back to it."""
        return replace(self, labels=np.arange(self.size), good_labels=np.arange(self.value.size))

    def keeping(self, edges: Mask) -> "Game":
        """The same agents and goods with only these edges."""
        return replace(self, edge_agent=self.edge_agent[edges], edge_good=self.edge_good[edges])

    def subgame(self, agents: ArrayLike) -> "Game":
        """The game of these agents, given in increasing order, and all the goods they want."""
        chosen = np.asarray(agents, np.int64)
        counts = self.degree[chosen]
        first = np.searchsorted(self.edge_agent, chosen.astype(np.int32))
        edges = np.repeat(first - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
        goods, edge_good = np.unique(self.edge_good[edges], return_inverse=True)
        return Game(
            self.quota[chosen],
            self.value[goods],
            np.repeat(np.arange(chosen.size, dtype=np.int32), counts),
            edge_good.astype(np.int32),
            self.labels[chosen],
            self.good_labels[goods],
            self.pools and self.pools.of(chosen),
            self.limits and self.limits.of(goods),
        )

    def components(self) -> Indices:
        """A number for each agent, shared by those whom goods, limits or pools connect."""
        pool = self.pools.pool if self.pools else np.zeros(0, np.int32)
        first_pool = self.size + self.value.size
        first_keeper = first_pool + int(pool.max(initial=-1)) + 1
        nodes = first_keeper + self.keepers.quota.size
        tails = self.edge_agent, np.arange(pool.size), first_keeper + self.keepers.edge_keeper
        heads = self.size + self.edge_good, first_pool + pool, self.size + self.keepers.edge_good
        ends = np.concatenate(tails, dtype=np.int32), np.concatenate(heads, dtype=np.int32)
        links = coo_array((np.ones(ends[0].size, bool), ends), shape=(nodes, nodes))
        return connected_components(links, directed=False)[1][: self.size]

    def split(self, part: Indices, among: Mask) -> Iterator["Game"]:
        """Yield a subgame for each number in `part`, which goes by agent, of the agents `among`."""
        agents = np.flatnonzero(among)
        agents = agents[np.argsort(part[agents], kind="stable")]
        if agents.size:
            yield from map(
                self.subgame, np.split(agents, np.flatnonzero(np.diff(part[agents])) + 1)
            )


def _check_limits(limits: FamilyLimits, value: Floats, pools: Pools | None) -> None:
    if pools is None:
        raise ValueError("limits on families of goods need a game with pools")
    limited = limits.family != NO_FAMILY
    some_value = np.zeros(limits.most.size)
    some_value[limits.family[limited]] = value[limited]
    if (some_value[limits.family[limited]] != value[limited]).any():
        raise ValueError("the goods of a family must all have one value")


def _pool_graph(pools: Pools, keepers: int) -> PoolGraph:
    agents = pools.pool.size
    return PoolGraph(
        pool=np.pad(pools.pool, (0, keepers)).astype(np.int32),
        unreserved=np.pad(pools.unreserved, (0, keepers)).astype(np.int64),
        reserved=np.pad(pools.reserved, (0, keepers)).astype(np.int32),
        extra=np.pad(pools.extra, (0, keepers)).astype(np.int32),
        members_of=Lists.grouping(pools.pool, np.arange(agents), pools.size),
        opening=pools.rounding - pools.reductions(),
        penalty=float(pools.penalty),
        first_keeper=agents,
    )


def side_by_side(games: Sequence[Game]) -> Game:
    """One game in which the given ones are played apart. Agents may then share a label."""
    if len(games) == 1:
        return games[0]
    agents = np.cumsum([0] + [game.size for game in games]).tolist()
    goods = np.cumsum([0] + [game.value.size for game in games]).tolist()
    return Game(
        np.concatenate([game.quota for game in games]),
        np.concatenate([game.value for game in games]),
        np.concatenate([game.edge_agent + agents[i] for i, game in enumerate(games)]),
        np.concatenate([game.edge_good + goods[i] for i, game in enumerate(games)]),
        np.concatenate([game.labels for game in games]),
        np.concatenate([game.good_labels for game in games]),
    )


def digest(parts: Iterable[ArrayLike]) -> bytes:
    """A hash of a sequence of arrays, numbers and byte strings."""
    hashed = hashlib.sha256()
    for part in map(np.asarray, parts):
        hashed.update(f"{part.dtype.str}{part.shape}".encode() + part.tobytes())
    return hashed.digest()
