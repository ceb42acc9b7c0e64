"""Integrals over the chance of presence p, exact or with an error that is known in advance.

An agent's expected marginal contribution at p is the sum, over j, of its mean marginal
to j others times the binomial probability of j. The Shapley value weighs every j alike.

Exact values take n / 2 + 1 nodes for n agents. The bounds of a region do with fewer: 32 nodes keep
the error under 1e-4 of a good for each slot, up to about 400 agents.
"""

from functools import lru_cache
from itertools import count

import numpy as np
from scipy.special import bdtr, roots_legendre

from coshare.analytics.runtime.compiled import Floats

NODE_STEP = 16
"""The step between the numbers of nodes that are tried: what the processor handles at once."""


@lru_cache(maxsize=256)
def quadrature(nodes: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre points and weights on [0, 1]."""
    points, weights = roots_legendre(nodes)
    return (points + 1) / 2, weights / 2


def exact_nodes(agents: int) -> int:
    """How many nodes integrate a marginal exactly, as it is a polynomial of degree agents - 1."""
    return agents // 2 + 1


@lru_cache(maxsize=256)
def enough_nodes(agents: int, error: float) -> tuple[int, float]:
    """How many nodes keep the error for each slot of an agent within `error`, and their error.

    This holds in a submodular game of up to `agents` agents. There the mean marginal
    falls as j grows, so it is a mixture of steps, and no mixture fares worse than the
    worst step.

    >>> enough_nodes(200, 1e-4)[0], exact_nodes(200)
    (32, 101)
    """
    step = np.arange(agents)[:, np.newaxis]
    for nodes in count(NODE_STEP, NODE_STEP):
        points, weights = quadrature(nodes)
        found = (bdtr(step, agents - 1, points) * weights).sum(axis=1)
        worst = float(np.abs(found - (step[:, 0] + 1) / agents).max())
        if worst <= error or nodes >= exact_nodes(agents):
            break
    return nodes, worst
