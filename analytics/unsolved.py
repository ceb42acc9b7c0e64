"""The pieces of one part that have no exact solution, and so are estimated together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from coshare.analytics.bounds.simple import first_comer_share, marginal_range
from coshare.analytics.game.allocation import Game, digest, side_by_side
from coshare.analytics.game.ranges import PooledRanges, pooled_floor
from coshare.analytics.game.twins import Twins
from coshare.analytics.game.worth import contributions, optimum
from coshare.analytics.runtime.compiled import Floats, Indices


@dataclass(frozen=True, eq=False)
class UnsolvedPart:
    """The open pieces of one part, and what is already known of their agents' values.

    An agent has a *copy* in each of its pieces. Arrays by copy follow the order of `joint`.
    """

    agents: Indices
    """The agents' numbers in the whole game. The pieces' labels are places in this array."""
    known: Floats
    """By agent: the share of its value that lies outside these pieces, and is exact."""
    pieces: list[Game]

    @classmethod
    def of(cls, pieces: Sequence[Game], known: Floats) -> "UnsolvedPart":
        """The part made of these pieces. Their labels and `known` use the whole game's numbers."""
        agents = np.unique(np.concatenate([piece.labels for piece in pieces]))
        local = [replace(piece, labels=np.searchsorted(agents, piece.labels)) for piece in pieces]
        return cls(agents, known[agents], local)

    @cached_property
    def joint(self) -> Game:
        """All the pieces side by side as one game, whose agents are the copies."""
        return side_by_side(self.pieces)

    @cached_property
    def first_copy(self) -> Indices:
        """Where each piece begins among the copies."""
        return np.cumsum([0] + [piece.size for piece in self.pieces])

    @cached_property
    def worth(self) -> float:
        """What the marginals in these pieces add up to, along any permutation."""
        return optimum(self.joint)

    @property
    def total(self) -> float:
        """What the agents' whole values add up to."""
        return self.worth + float(self.known.sum())

    @cached_property
    def twins(self) -> Twins:
        """The agents whose values in these pieces must be equal."""
        return Twins.of(self.joint)

    @cached_property
    def marginals(self) -> tuple[Floats, Floats]:
        """The least and the most that each agent, in each of its pieces, can add to a coalition."""
        pools = self.joint.pools
        return PooledRanges.of(self.joint, pools).of_agents if pools else marginal_range(self.joint)

    def simple_bounds(self) -> tuple[Floats, Floats]:
        """By copy: the lower and the upper bound on its value that need no search."""
        least, most = self.marginals
        pools = self.joint.pools
        floor = pooled_floor(self.joint, pools) if pools else first_comer_share(self.joint)
        return np.clip(floor, least, most), most.copy()

    def group_range(self, members: csr_array) -> tuple[Floats, Floats]:
        """The least and the most that each group's marginals add up to along any permutation."""
        if pools := self.joint.pools:
            return PooledRanges.of(self.joint, pools).of_groups(members, self.worth)
        copies = csr_array(members[:, self.joint.labels])
        groups = [copies.indices[start:end] for start, end in pairwise(copies.indptr)]
        alone, marginal = contributions(self.joint, groups)
        return np.minimum(marginal, alone), alone

    def add_up(self, by_copy: Floats) -> Floats:
        """By agent: the sum over its copies."""
        return np.bincount(self.joint.labels, by_copy, self.agents.size).astype(np.float64)

    @cached_property
    def digest(self) -> bytes:
        """A hash of the pieces' content, which seeds their samples and names them in the cache."""
        return digest((self.joint.digest(), self.joint.labels.astype(np.int64)))
