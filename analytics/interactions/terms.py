"""One player's interactions with all others, added up over the pieces of a game.

Interactions are linear in the game and blind to additive parts. So the solver's reductions carry
over, and for an agent a piece that it solves exactly is exact here too.

Any other piece is sampled, from the plan's seed, until its terms are accurate or MOST_MOVES are
made. The margin of a sampled term is Student's t, and holds approximately and for that term alone.
It lacks the guarantee of the values' intervals, and can be too narrow where a few goods are worth
hundreds of times the rest.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import stdtrit

from coshare.analytics.game.allocation import Game
from coshare.analytics.game.ranges import PooledRanges
from coshare.analytics.interactions.exact import (
    by_branching,
    by_elimination,
    by_enumeration,
    enumeration_moves,
    of_first_comer_goods,
)
from coshare.analytics.interactions.sampling import (
    TermBatch,
    by_arrivals,
    by_block_arrivals,
    by_second_differences,
)
from coshare.analytics.methods.exact import enumeration_work
from coshare.analytics.plan import Plan
from coshare.analytics.reduce.layers import decompose
from coshare.analytics.reduce.pruning import prune
from coshare.analytics.runtime.compiled import Floats, Indices, Mask

MOST_MOVES = 3_000_000
"""The most joins and leaves that sampling makes for one explanation: about a second's worth."""
POOLED_MOVE = 12
"""The cost of a move in a game with pools, in moves of a game without."""
BATCH_COST = 2000
"""The cost of preparing a batch, in moves."""
MOVE_WORK = 300
"""The work of one move, counted as `ResourceLimit.work` is."""
FEWEST_OBSERVATIONS = 16
TRUSTED_OBSERVATIONS = 80
"""The fewest observations at which a small variance ends sampling: large changes can be rare."""
SEARCH_STEPS = 100_000_000
"""The most steps of a search for exact interactions: as many as the solver's longest takes."""
NOISE = 1e-12
"""The share of the best good's value below which an interaction is a rounding error."""


class Wish(NamedTuple):
    """The accuracy that is asked of one player's interactions."""

    exact: bool
    """Whether the value to explain is exact, so that its terms are worth more effort."""
    tolerance: float
    """The error of every term, roughly, at which sampling stops."""


@dataclass
class Terms:
    """One player's interaction with each player."""

    points: Floats
    """By player: its interaction with the one that is explained."""
    estimated: Mask
    """By player: whether any of that interaction was sampled."""
    samples: list[tuple[Indices, Floats]] = field(default_factory=list)
    """For each sampled piece: its players, and the observations of each."""

    def margin(self, players: Indices, risk: float) -> float:
        """The margin of error of these players' terms added up, exceeded with about `risk`."""
        sums = [rows[:, np.isin(own, players)].sum(axis=1) for own, rows in self.samples]
        variance = sum(float(np.var(rows, ddof=1)) / rows.size for rows in sums)
        fewest = min((rows.size for rows in sums), default=2)
        return float(stdtrit(fewest - 1, 1 - risk / 2) * np.sqrt(variance))


class _Sampler(NamedTuple):
    """A source of observations, for a piece whose interactions cannot be found exactly."""

    batches: Callable[[Generator], Iterator[TermBatch]]
    measured: Indices
    """The piece's players whose terms it estimates."""
    move_cost: int


_Method = Callable[[Game, Indices, int], Floats | _Sampler]
"""A way to solve a piece, given each agent's player, numbered afresh, and the one to explain."""


class Interactions:
    """The pairwise interactions in a game, which is split once for any number of explanations.

    >>> game = Game.of([1, 1], [3, 2], [(0, 0), (0, 1), (1, 0)])
    >>> Interactions(game, Plan()).of_agent(0, np.array([1]), Wish(True, 0.0)).points.tolist()
    [0.0, -0.5]
    """

    def __init__(self, game: Game, plan: Plan) -> None:
        self._game, self._plan = game.relabelled(), plan

    def of_agent(self, agent: int, rivals: Indices, wish: Wish) -> Terms:
        """An agent's interactions with all others or, under pools, with the `rivals` alone."""
        method = partial(self._between_agents, rivals, wish)
        return self._add_up(np.arange(self._game.size), agent, method, wish)

    def of_block(self, block: Indices, own: int, wish: Wish) -> Terms:
        """The interactions of block `own` with every other, given the block of each agent."""
        return self._add_up(block, own, partial(self._between_blocks, wish), wish)

    def _add_up(self, player: Indices, own: int, method: _Method, wish: Wish) -> Terms:
        """The interactions of player `own`, over all pieces. `player` gives each agent's player."""
        count = int(player.max()) + 1
        terms, unsolved = Terms(np.zeros(count), np.zeros(count, bool)), []
        shared, pieces = self._split
        for games, solve in ((shared, of_first_comer_goods), (pieces, method)):
            for game in games:
                if 0 < np.count_nonzero(player[game.labels] == own) < game.size:
                    players, block = np.unique(player[game.labels], return_inverse=True)
                    found = solve(game, block, int(np.searchsorted(players, own)))
                    if isinstance(found, _Sampler):
                        unsolved.append((players[found.measured], found))
                    else:
                        terms.points[players] += found
        random = np.random.default_rng((self._plan.seed, own))
        for players, sampler in unsolved:
            observations = _sample(sampler, random, wish.tolerance, len(unsolved))
            terms.points[players] += observations.mean(axis=0)
            terms.estimated[players] = True
            terms.samples.append((players, observations))
        terms.points[np.abs(terms.points) < NOISE * self._game.value.max(initial=0.0)] = 0.0
        terms.points[own] = 0.0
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

    def _between_agents(
        self, rivals: Indices, wish: Wish, piece: Game, each: Indices, agent: int
    ) -> Floats | _Sampler:
        """An agent's interactions in a piece, by the first exact way that fits, or a sampler."""
        effort, budget = self._plan.effort, self._plan.exact_budget
        enumerable = piece.size <= effort.small or enumeration_work(piece) <= budget.work
        if piece.pools:
            # Whoever adds the same to every coalition interacts with nobody.
            varies = np.not_equal(*PooledRanges.of(piece, piece.pools).of_agents)
            chosen = np.isin(piece.labels, rivals) & varies & varies[agent]
            if not chosen.any():
                return np.zeros(piece.size)
            if enumerable:
                return np.where(chosen, by_enumeration(piece, each, agent), 0.0)
            batches = partial(by_second_differences, piece, agent, each[chosen])
            return _Sampler(batches, each[chosen], POOLED_MOVE)
        found = None
        if piece.size > effort.small and np.ptp(piece.value) == 0:
            found = by_elimination(piece, agent, budget)
        if found is None and enumerable:
            found = by_enumeration(piece, each, agent)
        if found is None and wish.exact:
            found = by_branching(piece, agent, SEARCH_STEPS)
        if found is None:
            return _Sampler(partial(by_arrivals, piece, agent), np.delete(each, agent), 1)
        return found

    def _between_blocks(
        self, wish: Wish, piece: Game, block: Indices, own: int
    ) -> Floats | _Sampler:
        """A block's interactions in a piece, by enumeration if that fits, or else a sampler."""
        effort, move_cost = self._plan.effort, POOLED_MOVE if piece.pools else 1
        budget = effort.insisting if wish.exact else effort.exact
        if MOVE_WORK * move_cost * enumeration_moves(block) <= budget.work:
            return by_enumeration(piece, block, own)
        batches = partial(by_block_arrivals, piece, block, own)
        return _Sampler(batches, np.setdiff1d(block, [own]), move_cost)


def _sample(sampler: _Sampler, random: Generator, tolerance: float, sharing: int) -> Floats:
    """Observations of the measured players, until they are accurate or the moves run out.

    `sharing` is the number of pieces that share the moves and the tolerance.
    """
    moves = MOST_MOVES / sharing
    kept, drawn, total, squares = [], 0, *np.zeros((2, sampler.measured.size + 1))
    for batch in sampler.batches(random):
        kept.append(batch.observations[:, sampler.measured])
        # Their sum must be accurate too, since it decides what remains of a value.
        rows = np.column_stack((kept[-1], kept[-1].sum(axis=1)))
        drawn, moves = drawn + len(rows), moves - sampler.move_cost * batch.moves - BATCH_COST
        total, squares = total + rows.sum(axis=0), squares + np.square(rows).sum(axis=0)
        variance = (squares / drawn - np.square(total / drawn)).max() / drawn
        accurate = drawn >= TRUSTED_OBSERVATIONS and 9 * sharing * variance < tolerance**2
        if accurate or (drawn >= FEWEST_OBSERVATIONS and moves <= 0):
            break
    return np.concatenate(kept)
