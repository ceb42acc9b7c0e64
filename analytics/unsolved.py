"""The pieces of one part that have no exact solution, and so are estimated together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from coshare.analytics.bounds.simple import first_comer_share, marginal_range
from coshare.analytics.game.allocation import Game, digest, side_by_side
from coshare.analytics.game.worth import optimum
from coshare.analytics.runtime.compiled import Floats, Indices


@dataclass(frozen=True, eq=False)
class UnsolvedPart:
    """An agent has a copy in each of its pieces. Arrays by copy follow the order of `joint`."""

    agents: Indices
    """Their numbers in the whole game. The pieces' labels are places in this array."""
    known: Floats
    """By agent: the rest of its value, which is exact."""
    pieces: list[Game]

    @classmethod
    def of(cls, pieces: Sequence[Game], known: Floats) -> "UnsolvedPart":
        """From pieces whose labels, like the places in `known`, are numbers in the whole game."""
        agents = np.unique(np.concatenate([piece.labels for piece in pieces]))
        local = [replace(piece, labels=np.searchsorted(agents, piece.labels)) for piece in pieces]
        return cls(agents, known[agents], local)

    @cached_property
    def joint(self) -> Game:
        return side_by_side(self.pieces)

    @cached_property
    def first_copy(self) -> Indices:
        """Where each piece begins among the copies."""
        return np.cumsum([0] + [piece.size for piece in self.pieces])

    @cached_property
    def total(self) -> float:
        """What the agents' whole values add up to."""
        return optimum(self.joint) + float(self.known.sum())

    @cached_property
    def marginals(self) -> tuple[Floats, Floats]:
        """By copy: the least and the most that it can add to a coalition."""
        return marginal_range(self.joint)

    def simple_bounds(self) -> tuple[Floats, Floats]:
        """By copy."""
        least, most = self.marginals
        share = first_comer_share(self.joint)
        return least + share if self.joint.pools else np.maximum(least, share), most.copy()

    def add_up(self, by_copy: Floats) -> Floats:
        return np.bincount(self.joint.labels, by_copy, self.agents.size).astype(np.float64)

    @cached_property
    def digest(self) -> bytes:
        return digest((self.joint.digest(), self.joint.labels.astype(np.int64)))
