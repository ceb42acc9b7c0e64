"""What the approved departments file, whatever has changed since they approved it.

An approval fixes the flow on every edge into its department: nothing is added, withdrawn or filed
under another name, and an empty slot stays empty. A row *lapses* if new data or other rules no
longer let it be filed as approved. Like a pin, an approval plays no part in the game.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from coshare.analytics.filing.network import ArcBounds
from coshare.analytics.runtime.compiled import Longs, Mask
from coshare.assessment.eligibility import exclusions
from coshare.graph_store.model import merged_ids

if TYPE_CHECKING:
    from coshare.assessment.game import Assessment

Row = tuple[str, str, int]
"""A publication's id, a researcher's id and a weight."""


@dataclass(frozen=True, eq=False)
class Approved:
    """The directors' approvals, as the flow that they fix on the filing network."""

    edges: Mask
    """By edge: whether it leads to an approved department."""
    weights: Longs
    """By edge: the slots that an approval has it fill."""
    flow: Longs
    """By arc: the flow that it must carry, or -1 where it is free."""
    lapsed: dict[str, list[Row]]
    """By department: the rows that have lapsed, if it has any."""
    void: list[str]
    """The approved departments that nobody is in any more, as after a rename. They hold nothing."""

    @classmethod
    def of(cls, assessment: "Assessment") -> Self:
        """Read an assessment's approvals, and set aside the rows that have lapsed."""
        network, approvals = assessment.network, assessment.dataset.office.approvals
        pools = [assessment.pool.get(it.department, -1) for it in approvals]
        edges = np.isin(network.problem.edge_pool, pools)
        rows, weights = _with_edges(assessment), np.zeros(edges.size, np.int64)
        for _, (_, _, weight), edge in rows:
            if edge is not None:
                weights[edge] = weight
        weights = _fitting(assessment, weights) if rows else weights
        lapsed: dict[str, list[Row]] = {}
        for department, row, edge in rows:
            if department in assessment.pool and (edge is None or weights[edge] < row[2]):
                lapsed.setdefault(department, []).append(row)
        flow, fixed = np.full_like(network.capacity, -1), network.half[edges[network.half_edge]]
        flow[fixed] = network.flow_of(weights)[fixed] if fixed.size else 0
        void = sorted({it.department for it in approvals} - assessment.pool.keys())
        return cls(edges, weights, flow, lapsed, void)

    def within(self, bounds: ArcBounds) -> ArcBounds:
        """The given bounds, narrowed on each arc whose flow an approval fixes."""
        return ArcBounds(*(np.where(self.flow < 0, bound, self.flow) for bound in bounds))


def _with_edges(assessment: "Assessment") -> list[tuple[str, Row, int | None]]:
    """Each approved row with its department, and its edge if that department may still use it.

    An approved row follows its product into the record that it was merged with.
    """
    dataset, found = assessment.dataset, []
    merged = merged_ids(dataset.publications.values()) if dataset.office.approvals else {}
    for approval in sorted(dataset.office.approvals, key=lambda it: it.department):
        seen = set()
        for named, name, weight in approval.rows:
            key = named if named in dataset.publications else merged.get(named, named)
            edge = assessment.edge(name, key)
            is_open = (
                edge is not None
                and edge not in seen
                and assessment.placement.department(key, name) == approval.department
                and assessment.eligible[edge]
                and not exclusions(name, assessment.decisions.get(key, ()))
            )
            seen.add(edge)
            found.append((approval.department, (key, name, weight), edge if is_open else None))
    return found


def _fitting(assessment: "Assessment", weights: Longs) -> Longs:
    """The most valuable part of a filing that the rules allow.

    That is all of it, unless the rules or the data have changed since it was approved.
    """
    from coshare.analytics.filing.optimum import best_filing  # which loads the solver

    network = assessment.network
    bounds, wanted = network.bounds(weights > 0), network.flow_of(weights)
    bounds.upper[network.half] = wanted[network.half]
    return best_filing(network, bounds, np.zeros_like(wanted), [network.vacancy]).weights
