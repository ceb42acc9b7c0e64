"""The filing of the greatest value, with its ties broken by further objectives in order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coshare.analytics.filing.circulation import Circulation
from coshare.analytics.filing.halves import best_holders, rejoined, splits
from coshare.analytics.filing.network import Bounds, Network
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

    @property
    def weights(self) -> Longs:
        return self.network.weights(self.circulation.flow)

    @property
    def worth(self) -> float:
        return self.network.worth(self.circulation.flow)


def best_flow(network: Network, bounds: Bounds, start: Longs) -> Circulation:
    """A flow of the greatest value. A `start` that is nearly optimal saves time."""
    circulation = Circulation.within(network.arcs, *bounds, start)
    circulation.minimise(network.loss)
    return circulation


def best_filing(
    network: Network, bounds: Bounds, tie_breaks: Sequence[Longs], start: Longs
) -> Filing:
    """Maximise the value, then minimise each of the costs in `tie_breaks` in turn.

    The bounds must admit a filing. The result depends only on the arguments.
    """
    tie_breaks = [cost for cost in tie_breaks if cost.any()]
    circulation = best_flow(network, bounds, start)
    flow_worth, faces = network.worth(circulation.flow), _faces(circulation, tie_breaks)
    contested = splits(network, bounds.upper[network.first_half] > 0)
    barred = np.zeros(network.capacity.size, bool)
    if contested.any():
        used = _holders(network, bounds, contested, faces, tie_breaks)
        barred[network.half] = (contested[network.problem.edge_good] & ~used)[network.half_edge]
        barred &= bounds.upper > 0
        held = Bounds(bounds.lower, np.where(barred, 0, bounds.upper))
        circulation = best_flow(network, held, start)
        faces = _faces(circulation, tie_breaks)
    circulation.flow[:] = faces[-1].flow  # its potentials prove every flow of the face optimal
    return Filing(network, circulation, contested, barred, flow_worth)


def _faces(circulation: Circulation, tie_breaks: Sequence[Longs]) -> list[Circulation]:
    """The flows that are optimal for the value, then those also for the first tie-break, ..."""
    faces = [circulation.optimal_face()]
    for cost in tie_breaks:
        narrower = faces[-1].copy()
        narrower.minimise(cost)
        faces.append(narrower.optimal_face())
    return faces


def _holders(
    network: Network,
    bounds: Bounds,
    contested: Mask,
    faces: Sequence[Circulation],
    tie_breaks: Sequence[Longs],
) -> Mask:
    """By edge: whether the best filing that splits no good uses it.

    Most splits are mere ties. If a face holds a flow without one, the objectives up to that face
    lose nothing, and only the later ones need the integer programme.
    """
    for depth in reversed(range(len(faces))):
        if (used := rejoined(network, faces[depth].copy())) is not None:
            within = Bounds(faces[depth].state.lower, faces[depth].state.upper)
            later = [cost.astype(float) for cost in tie_breaks[depth:]]
            return best_holders(network, within, contested, later) if later else used
    value = np.zeros(network.capacity.size)
    value[network.filing] = network.problem.value
    objectives = [-value, *(cost.astype(float) for cost in tie_breaks)]
    return best_holders(network, bounds, contested, objectives)
