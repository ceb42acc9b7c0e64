"""The slots that would stay empty at the end of a round, if everybody kept their present pace.

The assumption is that each product of the time gone by recurs at the same rate, with the same
authors. With two years gone and three left, it then stands for 2.5 products. The selection's own
network files those, in fractions. So the quotas, the personal maximum, the limits on sharing and
the rivalry of co-authors all hold as they do now, and whoever has written nothing writes nothing.

Exclusions and moves carry over to a product's successors. A recent hire is measured over the whole
time gone, which overstates the shortfall. Nobody slows down or leaves, which understates it. Early
in a round the projection can be far too high.
"""

import numpy as np

from coshare.analytics.filing.circulation import Circulation
from coshare.analytics.runtime.compiled import Floats, Longs
from coshare.assessment.game import Assessment
from coshare.assessment.monitoring.calendar import Calendar
from coshare.assessment.selection.best import BestFiling
from coshare.assessment.selection.decisions import bounds_under

_PARTS = 100_000
"""The parts of one slot, since the solver counts in whole numbers."""


def projected_shortfalls(selection: BestFiling, calendar: Calendar) -> dict[str, int] | None:
    """Each department's empty slots at the end of the round, to the nearest slot.

    None if there is no pace, or no time left to keep it.
    """
    assessment, network = selection.assessment, selection.assessment.network
    seen = np.array([calendar.has_seen(it.year) for it in assessment.publications], bool)
    problem, eligible = assessment.problem, assessment.unsteered
    if calendar.stage != "running" or not seen[problem.edge_good[eligible]].any():
        return None
    supply = np.rint(_PARTS * (1 + seen * _recurrences(assessment, calendar))).astype(np.int64)
    scale = np.full(network.capacity.size, _PARTS)
    scale[network.filing], scale[network.copy] = supply, supply[network.copy_good]
    scale[network.half] = supply[problem.edge_good[network.half_edge]]

    lower, upper = bounds_under(assessment, selection.applied)
    now, slots = network.flow_of(selection.filing.weights), np.append(network.own, network.lend)
    lower[slots] = now[slots]  # no department gives up a slot that it fills now
    flow = Circulation.within(network.arcs, _PARTS * lower, scale * upper, _PARTS * now)
    flow.minimise(network.costs(slots, -1))

    pools = np.append(problem.pool, np.arange(network.lend.size))
    empty = np.bincount(pools, _PARTS * upper[slots] - flow.flow[slots]) / _PARTS
    return {name: int(empty[pool] + 0.5) for name, pool in assessment.pool.items()}


def _recurrences(assessment: Assessment, calendar: Calendar) -> Floats:
    """By product: how often it would come again, were it of the time gone by.

    A product of a later year is one that has come already. So each author is due that many fewer,
    and a product recurs by the mean of what is left to its authors.
    """
    problem, eligible = assessment.problem, assessment.unsteered
    agent, good = problem.edge_agent[eligible], problem.edge_good[eligible]
    years = [assessment.publications[number].year for number in good.tolist()]
    seen, come = (
        np.bincount(agent, list(map(test, years)), problem.own.size)
        for test in (calendar.has_seen, calendar.awaits)
    )
    rate = np.maximum(0, calendar.left / calendar.gone - come / np.maximum(1, seen))
    authors: Longs = np.bincount(good, minlength=problem.value.size)
    return np.bincount(good, rate[agent], problem.value.size) / np.maximum(1, authors)
