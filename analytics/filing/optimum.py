"""The filing of the greatest value, with its ties broken by further objectives in order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coshare.analytics.filing.circulation import Circulation
from coshare.analytics.filing.halves import splits, unheld
from coshare.analytics.filing.network import ArcBounds, Network
from coshare.analytics.filing.relaxation import Relaxation
from coshare.analytics.filing.search import LIMITS, Search
from coshare.analytics.runtime.compiled import Longs, Mask


class Filing(NamedTuple):
    """A best filing, as an optimal flow in its network."""

    network: Network
    circulation: Circulation
    """The flow, with contested goods open only to their holders. Copy it before changing it."""
    contested: Mask
    """By good: whether it fills two slots, and has more takers than may share it."""
    barred: Mask
    """By arc: whether it is closed only to keep a contested good with its holders."""
    flow_worth: float
    """The value of the best flow, which may split contested goods."""
    shortfall: float
    """The most that any filing can be worth above this one. 0 proves it the best."""

    @property
    def weights(self) -> Longs:
        """By edge: the slots that the agent fills with that good."""
        return self.network.weights(self.circulation.flow)

    @property
    def worth(self) -> float:
        return self.network.worth(self.circulation.flow)


def best_filing(
    network: Network,
    bounds: ArcBounds,
    start: Longs,
    tie_breaks: Sequence[Longs] = (),
    nearness: Sequence[Longs] = (),
) -> Filing:
    """Maximise the value, then minimise each cost in `tie_breaks` and then in `nearness` in turn.

    `nearness` holds the costs that depend on `start`, and no filing has less of them than `start`
    itself. Where the search reaches its limits, the filing has a `shortfall`. Even then it is no
    worse than a `start` that is a filing, and given as the next `start` it comes back unchanged.

    The result depends only on the arguments. Raises `InfeasibleError` if no filing fits.
    """
    contested = splits(network, bounds.upper[network.first_half] > 0)
    barred = np.zeros(network.capacity.size, bool)

    def best_within(limited: ArcBounds) -> Circulation:
        return Relaxation.of(network, limited, start).then((*tie_breaks, *nearness)).circulation

    if not contested.any():
        best = best_within(bounds)
        return Filing(network, best, contested, barred, network.worth(best.flow), shortfall=0.0)
    # Only a search that knows nothing of `start` is sure to end the same way the next time.
    relaxation = Relaxation.of(network, bounds, np.zeros_like(start)).then(tie_breaks)
    search = Search(relaxation, contested, LIMITS)
    search.run()
    barred[unheld(network, contested, _nearest(search, start, nearness))] = True
    barred &= bounds.upper > 0
    best = best_within(ArcBounds(bounds.lower, np.where(barred, 0, bounds.upper)))
    flow_worth = network.worth(relaxation.flow)
    return Filing(network, best, contested, barred, flow_worth, search.shortfall(best.flow))


def _nearest(search: Search, start: Longs, nearness: Sequence[Longs]) -> Longs:
    """The filing nearest to `start` that is found among those as good as the search's best."""
    if search.accepts(start):
        return start
    if any(cost.any() for cost in nearness):
        search = search.then(nearness, start)
        search.run()
    return search.best
