"""The goods over which two agents compete directly."""

import numpy as np

from coshare.analytics.game.allocation import Game, Lists
from coshare.analytics.game.worth import least_gains
from coshare.analytics.runtime.compiled import Floats, Indices, Mask


class Rivalry:
    """The contested goods: those that two agents may each need, and one can keep from the other.

    >>> game = Game.of([1, 1], [3, 2, 1], [(0, 0), (0, 1), (0, 2), (1, 0), (1, 2)])
    >>> Rivalry(game).of(np.array([True, False])).tolist()
    [[0, 1, 0]]
    """

    def __init__(self, game: Game) -> None:
        claim = _claims(game)[game.edge_good]
        slots = game.quota + game.pools.extra if game.pools else game.quota
        floor = _secure_values(game, claim, slots) if game.pools else least_gains(game)
        agent = game.edge_agent
        needed = (game.value[game.edge_good] > floor[agent]) & (slots[agent] > 0)
        self._agent, self._good, self._claim = agent[needed], game.edge_good[needed], claim[needed]
        self._claimants = Lists.grouping(self._claim, self._agent, int(claim.max(initial=-1)) + 1)

    def of(self, members: Mask) -> Indices:
        """Rows of (member, agent that is no member, good that they contest)."""
        own = members[self._agent]
        rows = [
            (member, rival, good)
            for member, good, claim in zip(
                self._agent[own], self._good[own], self._claim[own], strict=True
            )
            for rival in self._claimants.at(claim)
            if not members[rival]
        ]
        return np.array(rows, np.int64).reshape(-1, 3)


def _claims(game: Game) -> Indices:
    """By good: its own number, or one that it shares with a family that cannot all be taken."""
    goods = np.arange(game.value.size)
    if game.limits is None:
        return goods
    family, most = game.limits.family, game.limits.most
    binding = np.bincount(family[family >= 0], minlength=most.size) > most
    return np.where(np.append(binding, False)[family], goods.size + family, goods)


def _secure_values(game: Game, claim: Indices, slots: Indices) -> Floats:
    """By agent: the value down to which it can fill all its slots with goods that are its alone."""
    private = np.bincount(claim)[claim] == 1
    agent, value = game.edge_agent[private], game.value[game.edge_good[private]]
    order = np.lexsort((-value, agent))
    agent, value = agent[order], value[order]
    last = np.arange(agent.size) - np.searchsorted(agent, agent) == slots[agent] - 1
    return np.bincount(agent[last], value[last], game.size).astype(np.float64)
