"""Estimates of single agents' values, from the undecided leaves of their `branching` trees.

A tree proves that a value lies between L and L + G, where G adds up each leaf's probability
times its gap. A *look* picks a leaf in proportion to that product, draws a coalition that
agrees with the leaf, and notes what part x of the leaf's gap the agent's marginal fills.
L + Gx then has the value as its mean, and only G as its range.

Under a leaf with a rivals before and b after, the agent arrives at a time p that is
Beta(a + 1, b + 1), and everyone else has come with probability p. A prefix of a random
permutation, of binomial length, is such a coalition. So all looks share one incremental
matching, in which each sets its few rivals right and then undoes that.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coshare.analytics.bounds.branching import Leaves
from coshare.analytics.game.allocation import Game, Graph
from coshare.analytics.game.coalition import depart, enter
from coshare.analytics.game.matching import (
    PRESENT,
    Matching,
    clear,
    empty_matching,
    most_writes,
    undo,
)
from coshare.analytics.runtime.compiled import Floats, Ints, Longs, as_int, kernel, routine
from coshare.analytics.sampling.permutations import shuffle

LEAF = np.dtype(
    [
        ("owner", np.int64),  # the label of the agent whose tree it is in
        ("piece", np.int64),
        ("agent", np.int64),  # the owner's number in that piece
        ("before", np.int64),
        ("first", np.int64),  # where its rivals lie in `Forest.rivals`
        ("last", np.int64),
        ("lower", np.float64),
        ("gap", np.float64),
    ]
)


class Tree(NamedTuple):
    """The branching tree of one agent in one piece. `owner` is the agent's label in the part."""

    owner: int
    piece: int
    agent: int
    leaves: Leaves


class Forest(NamedTuple):
    """The undecided leaves of some agents, in all their pieces."""

    leaves: NDArray[Any]
    """LEAF records, sorted by owner and then by how early it arrives, to stratify the looks."""
    rivals: Ints
    cumulative: Floats
    """By leaf: probability times gap, added up to and including it."""
    start: Longs
    """By owner: its first leaf."""
    lower: Floats
    """By owner: the lower bound that its trees prove on its value."""
    gap: Floats
    """By owner: how far above `lower` its value can lie, the sum of probability times gap."""

    @classmethod
    def of(cls, trees: Sequence[Tree], owners: int) -> "Forest":
        """The forest of these trees, in a part of `owners` agents."""
        counts = [tree.leaves.chance.size for tree in trees]
        chance, lower, gap, before = (
            np.concatenate([tree.leaves[column] for tree in trees]) for column in range(4)
        )
        depth = np.concatenate([np.diff(tree.leaves.decided.start) for tree in trees])
        leaves = np.empty(depth.size, LEAF)
        for name in ("owner", "piece", "agent"):
            leaves[name] = np.repeat([getattr(tree, name) for tree in trees], counts)
        leaves["before"], leaves["lower"], leaves["gap"] = before, lower, gap
        leaves["first"], leaves["last"] = np.cumsum(depth) - depth, np.cumsum(depth)
        owner = leaves["owner"]
        order = np.lexsort(((before + 1) / (depth + 2), owner))
        order = order[gap[order] > 0]
        return cls(
            leaves[order],
            np.concatenate([tree.leaves.decided.items for tree in trees]),
            np.cumsum((chance * gap)[order]),
            np.searchsorted(owner[order], np.arange(owners + 1)),
            np.bincount(owner, chance * lower, owners).astype(np.float64),
            np.bincount(owner, chance * gap, owners).astype(np.float64),
        )


def draw_looks(
    pieces: Sequence[Game], forest: Forest, looks: Longs, seed: tuple[int, ...], count: int
) -> Floats:
    """By observation and owner: the mean of its `looks` along one permutation of each piece.

    Only the owners who have looks get a column.
    """
    random, owners = np.random.default_rng(seed), np.flatnonzero(looks)
    column = np.repeat(np.arange(owners.size), looks[owners] * (forest.gap[owners] > 0))
    owner = owners[column]
    # An owner's looks are evenly spaced over its gap, from a random start.
    stratum = np.arange(column.size) - np.searchsorted(column, column)
    share = (random.random((count, owners.size))[:, column] + stratum) / looks[owner]
    first, last = forest.start[owner], forest.start[owner + 1] - 1
    target = forest.cumulative[last] - (1 - share) * forest.gap[owner]
    chosen = forest.leaves.take(np.searchsorted(forest.cumulative, target).clip(first, last))

    filled = np.zeros(count * owners.size)
    for number, piece in enumerate(pieces):
        observation, look = np.nonzero(chosen["piece"] == number)
        if look.size:
            parts = _filled(piece, forest.rivals, chosen[observation, look], observation, random)
            filled += np.bincount(observation * owners.size + column[look], parts, filled.size)
    means = filled.reshape(count, -1) / looks[owners]
    observed: Floats = forest.lower[owners] + forest.gap[owners] * means
    return observed


class _Looks(NamedTuple):
    """The looks to take in one piece, in order, with room for the marginal that each finds."""

    moment: Longs
    """When a look is taken: its permutation's number times (agents + 1), plus prefix length."""
    agent: Longs
    first: Longs
    last: Longs
    marginal: Floats


def _filled(
    piece: Game, rivals: Ints, leaves: NDArray[Any], observation: Longs, random: np.random.Generator
) -> Floats:
    """Take one look at each of these leaves. Returns the share of each gap that is filled."""
    depth = leaves["last"] - leaves["first"]
    time = random.beta(leaves["before"] + 1, depth - leaves["before"] + 1)
    moment = observation * (piece.size + 1) + random.binomial(piece.size, time)
    order = np.argsort(moment, kind="stable")
    agent, first, last = (leaves[name][order] for name in ("agent", "first", "last"))
    looks = _Looks(moment[order], agent, first, last, np.empty(order.size))

    matching = empty_matching(piece.graph, (int(depth.max()) + 1) * most_writes(piece.graph))
    untraced = matching._replace(trail=matching.trail[:0])
    draws = random.random((observation[-1] + 1, piece.size))
    _look(piece.graph, untraced, matching, np.arange(piece.size), draws, rivals, looks)
    marginal = np.empty(order.size)
    marginal[order] = looks.marginal
    filled: Floats = np.clip((marginal - leaves["lower"]) / leaves["gap"], 0.0, 1.0)
    return filled


@kernel
def _look(
    graph: Graph,
    untraced: Matching,
    matching: Matching,
    order: Longs,
    draws: Floats,
    rivals: Ints,
    looks: _Looks,
) -> None:
    """Walk the permutations, and write each look's marginal into `looks`.

    The two matchings share one state, but only what is done through `matching` can be undone.
    """
    permutation = arrived = -1
    for look in range(looks.moment.size):
        if looks.moment[look] // (order.size + 1) != permutation:
            permutation, arrived = looks.moment[look] // (order.size + 1), 0
            shuffle(order, draws[permutation])
            clear(matching)
        while arrived < looks.moment[look] % (order.size + 1):
            _toggle(graph, untraced, order[arrived])
            arrived += 1
        for entry in range(looks.first[look], looks.last[look]):
            rival = as_int(rivals[entry])
            if matching.state[PRESENT, max(rival, ~rival)] != (rival >= 0):
                _toggle(graph, matching, max(rival, ~rival))
        looks.marginal[look] = _toggle(graph, matching, looks.agent[look])
        undo(matching, 0)


@routine
def _toggle(graph: Graph, matching: Matching, agent: int) -> float:
    """Let an agent in or out. Either way, returns its marginal contribution to the others."""
    if matching.state[PRESENT, agent]:
        return depart(graph, matching, agent)
    return enter(graph, matching, agent)
