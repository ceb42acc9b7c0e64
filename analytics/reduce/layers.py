"""A game as a sum of layers, and the reductions that dissolve most of each.

With values w_1 > ... > w_L > 0, layer l has the goods worth at least w_l, each now
worth w_l - w_(l+1). Every coalition's worth is the sum of its worths in the layers, so
the same goes for the Shapley value.

Two rules reduce a layer. An agent that is full in every largest matching of the grand coalition is
full in every coalition, so it gets its quota and leaves. A good that one agent wants, or whose
agents all have room for all their goods, goes to whoever comes first: it is split equally, and uses
a slot of each. The connected components of what remains are the pieces.
"""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from coshare.analytics.game.allocation import Game
from coshare.analytics.game.worth import least_gains
from coshare.analytics.reduce.pruning import prune
from coshare.analytics.runtime.compiled import Floats

FEW_LAYERS = 8
"""The number of layers that are always worth taking apart. The VQR has four."""
SMALL_PIECE = 40
"""The most agents of a piece that is probably exact. A layer with a larger one counts as hard."""
MOST_EDGES = 5_000_000
"""The most edges, added over the layers taken apart, before the next layer counts as hard."""


@dataclass(frozen=True)
class Decomposition:
    """A game split into values that are settled and pieces that are still to be solved.

    An agent's value is what is settled, plus its values in the pieces that bear its label.
    """

    settled: Floats
    pieces: list[Game]
    shared: list[Game] = field(default_factory=list)
    """By layer: the goods that go to whichever of their agents comes first.

    Their shares are part of what is settled. A coalition is worth what it gets of these
    and of the pieces, plus a fixed amount for each member.
    """

    @classmethod
    def whole(cls, game: Game) -> "Decomposition":
        """The decomposition that settles nothing, and has the game as its only piece."""
        return cls(np.zeros(game.size), [game.relabelled()])


def decompose(game: Game, *, every_layer: bool = False) -> Decomposition:
    """Split a game without pools into pieces, whose labels are this game's agent numbers.

    Where the values are many, the layers from the first hard one down stay together as
    a weighted game, which costs the sampler no more than one layer would.

    >>> layers = decompose(Game.of([1, 1], [3, 2], [(0, 0), (0, 1), (1, 0), (1, 1)]))
    >>> layers.settled.tolist(), layers.pieces
    ([2.5, 2.5], [])
    """
    game = game.relabelled()
    least = least_gains(game)
    values = np.union1d(game.value, [0.0])[::-1]
    settled = np.zeros(game.size)
    pieces: list[Game] = []
    shared: list[Game] = []
    for index, (value, below) in enumerate(pairwise(values)):
        layer = reduce_layer(game, least, value, value - below)
        large = any(piece.size > SMALL_PIECE for piece in layer.pieces)
        hard = large or index * game.edge_good.size > MOST_EDGES
        if hard and values.size - index - 1 > FEW_LAYERS and not every_layer:
            rest = prune(replace(game, value=np.minimum(game.value, value)))
            return Decomposition(settled + rest.settled, pieces + rest.parts, shared)
        settled += layer.settled
        pieces += layer.pieces
        shared += layer.shared
    return Decomposition(settled, pieces, shared)


def reduce_layer(game: Game, least: Floats, threshold: float, worth: float) -> Decomposition:
    """Reduce the layer of the goods worth at least `threshold`, given `least_gains(game)`.

    No rule can apply again afterwards: the first leaves only agents that add nothing to
    the grand coalition, and the second keeps both that and each agent's lack of room.
    """
    # An agent whose last slot reaches this layer in the grand coalition is always full.
    full = least >= threshold
    in_layer = game.value[game.edge_good] >= threshold
    layer = game.keeping(in_layer & ~full[game.edge_agent] & (game.quota[game.edge_agent] > 0))
    agent, good = layer.edge_agent, layer.edge_good

    # A good goes to whichever of its agents comes first if it has only one, or if all of
    # them have room for all their goods. Either way it can be charged a slot of each.
    crowded = layer.degree > game.quota
    fought_over = (np.bincount(good, crowded[agent], game.value.size) > 0) & (layer.demand > 1)
    shared = ~fought_over[good]
    shares = np.bincount(agent[shared], worth / layer.demand[good[shared]], game.size)
    quota = game.quota - np.bincount(agent[shared], minlength=game.size)

    layer_value = np.full(game.value.size, worth)
    split = replace(layer.keeping(shared & (layer.demand[good] > 1)), value=layer_value)
    rest = layer.keeping(~shared)
    quota = np.minimum(quota, rest.degree).astype(np.int32)
    rest = replace(rest, quota=quota, value=layer_value)
    pieces = list(rest.split(rest.components(), rest.degree > 0)) if rest.edge_good.size else []
    settled = np.where(full, game.graph.quota * worth, shares)
    return Decomposition(settled, pieces, [split] if split.edge_good.size else [])
