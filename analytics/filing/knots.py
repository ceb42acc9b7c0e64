"""Knots: the places where keeping halves together strains the prices of the best flow.

A knot is a set of nodes that arcs connect without passing the hub. It holds a good with all its
copies or not at all. No arc touches two knots, so what a filing must lose in each adds up.

A node's *strain* is how far mending the splits has moved its price from that of the best flow.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from coshare.analytics.filing.network import Network
from coshare.analytics.filing.paths import HUB
from coshare.analytics.runtime.compiled import Indices, Longs, Mask

_BATCH = 1000
"""The arcs of small knots that are solved together, since each call of the solver has a cost."""


def grown(network: Network, knotted: Mask, strain: Longs, largest: int) -> Mask:
    """The knotted nodes and those under strain, as far as no knot gets more than `largest` arcs.

    Where one would, only the more strained half of its new nodes is tried, and so on.
    """
    while (wanted := (strain > 0) & ~knotted).any():
        tried = knotted | _with_whole_goods(network, wanted)
        knot, sizes = _knots(network, tried)
        knotted = knotted | (tried & (sizes[knot] <= largest))
        if (left := strain[wanted & ~knotted]).size:
            strain = np.where(strain > np.median(left), strain, 0)
    return knotted


def batches(network: Network, knotted: Mask, new: Mask) -> Iterator[Mask]:
    """Yield masks of nodes, each for a few whole knots, of all the knots that have a `new` node."""
    knot, sizes = _knots(network, knotted)
    changed = np.unique(knot[new])
    batch = np.cumsum(sizes[changed]) // _BATCH
    for number in np.unique(batch):
        yield np.isin(knot, changed[batch == number])


def _with_whole_goods(network: Network, nodes: Mask) -> Mask:
    """These nodes without the hub, and with each of their goods completed by all its copies."""
    copies, goods = network.arcs.tail[network.copy], network.arcs.head[network.copy]
    whole = nodes.copy()
    whole[goods[nodes[copies]]] = True
    whole[copies], whole[HUB] = whole[goods], False
    return whole


def _knots(network: Network, knotted: Mask) -> tuple[Indices, Longs]:
    """By node the number of its knot, and by knot how many arcs touch it.

    A node that is not `knotted` has a number of its own, with a count of 0.
    """
    tail, head = network.arcs.tail, network.arcs.head
    inner = knotted[tail] & knotted[head]
    ends = tail[inner].astype(np.int32), head[inner].astype(np.int32)
    links = coo_array((np.ones(inner.sum()), ends), shape=(knotted.size, knotted.size))
    count, knot = connected_components(links, directed=False)
    end = np.where(knotted[tail], tail, head)
    return knot, np.bincount(knot[end[knotted[end]]], minlength=count)
