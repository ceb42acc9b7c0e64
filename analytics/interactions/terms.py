"""The interactions of some agents with all others, added up over the pieces of a game.

Interactions are linear in the game and blind to additive parts. So the solver's reductions carry
over, and a piece that it solves exactly is exact here too.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy.special import stdtrit

from coshare.analytics.bounds.branching import exact_interactions
from coshare.analytics.exact.elimination import Budget
from coshare.analytics.game.allocation import Game
from coshare.analytics.game.ranges import pooled_range
from coshare.analytics.interactions.exact import (
    by_elimination,
    by_enumeration,
    of_first_comer_goods,
)
from coshare.analytics.interactions.sampling import Batch, by_arrivals, by_second_differences
from coshare.analytics.methods.exact import EDGE_WORK
from coshare.analytics.plan import Plan
from coshare.analytics.reduce.layers import decompose
from coshare.analytics.reduce.pruning import prune
from coshare.analytics.runtime.compiled import Floats, Indices, Mask

MOST_MOVES = 3_000_000
"""For the samples of one explanation: about a second, counted so that every machine agrees."""
POOLED_MOVE = 12
"""A move in a game with pools counts as so many."""
FEWEST_OBSERVATIONS = 16
SEARCH_STEPS = 100_000_000
"""As many as the solver's longest search."""
NOISE = 1e-12
"""Of the best good's value. An interaction that is smaller is a rounding error."""


@dataclass(frozen=True)
class Subject:
    """Whose interactions are wanted, and how they are to be added up."""

    members: Mask
    line: Indices
    """By agent outside the members: the line, from 0, to which its interactions are added."""
    pairs: Indices
    """Rows of (member, other agent). With pools, no other pair is counted."""
    exact: Mask
    """By agent: its Shapley value is known to be exact, so no effort is spared."""
    tolerance: float
    """Sampling stops once every line is about this accurate."""


@dataclass
class Terms:
    """The members' interactions with everybody else, by line."""

    points: Floats
    estimated: Mask
    samples: list[tuple[Indices, Floats]] = field(default_factory=list)
    """For each sampled piece: its lines, and the observations of each."""

    def margin(self, lines: Indices, risk: float) -> float:
        """The sampling error of these lines' sum, which is exceeded with about that risk."""
        sums = [rows[:, np.isin(own, lines)].sum(axis=1) for own, rows in self.samples]
        variance = sum(float(np.var(rows, ddof=1)) / rows.size for rows in sums)
        fewest = min((rows.size for rows in sums), default=2)
        return float(stdtrit(fewest - 1, 1 - risk / 2) * np.sqrt(variance))


class Interactions:
    """A game, split once for any number of explanations.

    >>> game = Game.of([1, 1], [3, 2], [(0, 0), (0, 1), (1, 0)])
    >>> first, pairs = np.array([True, False]), np.array([[0, 1]])
    >>> Interactions(game, Plan()).of(Subject(first, np.arange(2), pairs, first, 0)).points.tolist()
    [0.0, -0.5]
    """

    def __init__(self, game: Game, plan: Plan) -> None:
        self._game, self._plan = game.relabelled(), plan

    def of(self, subject: Subject) -> Terms:
        """Exact in each piece that allows it. The others share the work on samples."""
        lines = int(subject.line.max(initial=-1)) + 1
        terms = Terms(np.zeros(lines), np.zeros(lines, bool))
        subject = replace(subject, pairs=subject.pairs[~self._steady[subject.pairs].any(axis=1)])
        shared, pieces = self._split
        exact = np.zeros(self._game.size)
        for layer in _dividing(shared, subject):
            exact[layer.labels] += of_first_comer_goods(layer, subject.members[layer.labels])
        unsolved = []
        for piece in _dividing(pieces, subject):
            found, left = self._solve(piece, subject)
            exact[piece.labels] += found
            if left.size:
                unsolved.append((piece, left))
        outside = ~subject.members
        terms.points += np.bincount(subject.line[outside], exact[outside], lines)

        random = np.random.default_rng((self._plan.seed, *np.flatnonzero(subject.members)))
        for piece, left in unsolved:
            own, observations = _sample(piece, left, subject, random, len(unsolved))
            terms.points[own] += observations.mean(axis=0)
            terms.estimated[own] = True
            terms.samples.append((own, observations))
        terms.points[np.abs(terms.points) < NOISE * self._game.value.max(initial=0.0)] = 0.0
        return terms

    @cached_property
    def _split(self) -> tuple[list[Game], list[Game]]:
        """The layers of first-comer goods, and the pieces, as the solver has them."""
        shared: list[Game] = []
        pieces: list[Game] = []
        for part in prune(self._game).parts:
            if part.pools or part.size <= self._plan.effort.small:
                pieces.append(part)
                continue
            layers = decompose(part, every_layer=self._plan.method == "exact")
            shared += [replace(game, labels=part.labels[game.labels]) for game in layers.shared]
            pieces += [replace(game, labels=part.labels[game.labels]) for game in layers.pieces]
        return shared, pieces

    @cached_property
    def _steady(self) -> Mask:
        """The agents of pools that add the same to every coalition, and so interact with nobody."""
        steady = np.zeros(self._game.size, bool)
        for piece in self._split[1]:
            if piece.pools:
                steady[piece.labels] = np.equal(*pooled_range(piece, piece.pools))
        return steady

    def _solve(self, piece: Game, subject: Subject) -> tuple[Floats, Indices]:
        """What can be had exactly, by agent of the piece, and the members whose part cannot."""
        members, effort = subject.members[piece.labels], self._plan.effort
        budget = effort.insisting if self._plan.method == "exact" else effort.exact
        left = np.flatnonzero(members)
        if piece.pools and not _pairs_in(piece, subject).size:
            return np.zeros(piece.size), left[:0]
        if piece.size > effort.small and not piece.pools and np.ptp(piece.value) == 0:
            found = by_elimination(piece, members, budget)
            if found is not None:
                return found, left[:0]
        if piece.size <= effort.small or _can_enumerate(piece, budget):
            matrix = by_enumeration(piece)
            if not piece.pools:
                return matrix[members].sum(axis=0), left[:0]
            member, other = _pairs_in(piece, subject).T
            return np.bincount(other, matrix[member, other], piece.size).astype(float), left[:0]
        found = np.zeros(piece.size)
        if piece.pools or not subject.exact[piece.labels[left]].all():
            return found, left
        for member in np.flatnonzero(members):
            if (searched := exact_interactions(piece, int(member), SEARCH_STEPS)) is not None:
                found += searched
                left = left[left != member]
        return found, left


def _dividing(games: list[Game], subject: Subject) -> Iterator[Game]:
    """The games that hold both members and others."""
    return (game for game in games if 0 < subject.members[game.labels].sum() < game.size)


def _can_enumerate(piece: Game, budget: Budget) -> bool:
    return EDGE_WORK * (piece.size + piece.edge_good.size) << piece.size <= budget.work


def _pairs_in(piece: Game, subject: Subject) -> Indices:
    """The subject's pairs that lie in the piece, by its own numbers."""
    inside = np.isin(subject.pairs, piece.labels).all(axis=1)
    return np.searchsorted(piece.labels, subject.pairs[inside])


def _sample(
    piece: Game, members: Indices, subject: Subject, random: Generator, sharing: int
) -> tuple[Indices, Floats]:
    """The lines that a piece adds to, and their observations. So many pieces share the work."""
    batches: Iterator[Batch]
    if piece.pools:
        pairs = _pairs_in(piece, subject)
        batches, others = by_second_differences(piece, pairs, random), np.unique(pairs[:, 1])
    else:
        batches = by_arrivals(piece, members, random)
        others = np.flatnonzero(~subject.members[piece.labels])
    line = subject.line[piece.labels[others]]
    order = np.argsort(line, kind="stable")
    lines, first = np.unique(line[order], return_index=True)

    moves = MOST_MOVES / sharing / (POOLED_MOVE if piece.pools else 1)
    rows, drawn, total, squares = [], 0, np.zeros(lines.size), np.zeros(lines.size)
    for batch in batches:
        rows.append(np.add.reduceat(batch.observations[:, others[order]], first, axis=1))
        drawn, moves = drawn + len(rows[-1]), moves - batch.moves
        total, squares = total + rows[-1].sum(axis=0), squares + np.square(rows[-1]).sum(axis=0)
        variance = (squares / drawn - np.square(total / drawn)).max() / drawn
        accurate = 9 * sharing * variance < subject.tolerance**2
        if drawn >= FEWEST_OBSERVATIONS and (accurate or moves <= 0):
            break
    return lines, np.concatenate(rows)
