"""Which goods come and go as agents arrive, read off the trail that a `join` leaves."""

import numpy as np
from scipy.sparse import coo_array, csr_array

from coshare.analytics.game.allocation import Game, Graph
from coshare.analytics.game.coalition import join
from coshare.analytics.game.matching import HOLDER, NOBODY, WRITES, Matching, clear, empty_matching
from coshare.analytics.game.pools import WHOLE
from coshare.analytics.runtime.compiled import Ints, Mask, as_int, kernel


def count_moves(game: Game, orders: Ints) -> csr_array:
    """By agent and good: how often its arrival brings the good in, less how often it ousts it.

    That is counted along each row of `orders`, and along its reverse.
    """
    graph = game.graph
    # A join makes a search for each slot that it moves. Each changes the fate of one good at most,
    # and writes at most a price and a step of its path for each node.
    searches = 1 + graph.quota[: game.size].astype(np.int64)
    if game.pools:
        searches += 2 * game.pools.extra + game.pools.share // WHOLE + game.pools.reserved + 1
    nodes = graph.quota.size + (game.pools.size if game.pools else 0)
    matching = empty_matching(graph, trail=int(searches.max()) * (2 * nodes + 6))
    moves = np.empty((3, 2 * len(orders) * searches.sum()), np.int32)
    count = _record_moves(graph, matching, orders, np.empty(game.value.size, bool), moves)
    agent, good, change = moves[:, :count]
    return coo_array((change, (agent, good)), shape=(game.size, game.value.size)).tocsr()


@kernel
def _record_moves(graph: Graph, matching: Matching, orders: Ints, taken: Mask, moves: Ints) -> int:
    """Fill the columns of `moves` with an agent, a good, and 1 or -1. Returns their number."""
    count, agents = 0, orders.shape[1]
    for turn in range(2 * orders.size):
        walk, place = divmod(turn, agents)
        if place == 0:
            clear(matching)
            for good in range(taken.size):
                taken[good] = matching.state[HOLDER, good] != NOBODY
        agent = as_int(orders[walk // 2, agents - 1 - place if walk % 2 else place])
        matching.counters[WRITES] = 0
        join(graph, matching, agent)
        for write in range(matching.counters[WRITES]):
            row, good = matching.trail[write, 0], matching.trail[write, 1]
            if row == HOLDER and taken[good] != (matching.state[HOLDER, good] != NOBODY):
                taken[good] = not taken[good]
                moves[0, count], moves[1, count] = agent, good
                moves[2, count] = 1 if taken[good] else -1
                count += 1
    return count
