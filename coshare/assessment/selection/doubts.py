"""The points that depend on how many departments may file a product, where nobody has said.

Each figure is one more flow from the solved one, and is worked out only if some product has
authors in more departments than may now file it.
"""

from collections.abc import Iterator

import numpy as np

from coshare.analytics.filing.relaxation import best_flow
from coshare.analytics.runtime.compiled import Indices
from coshare.assessment.selection.best import BestFiling
from coshare.assessment.selection.decisions import bounds_under
from coshare.graph_store.selection import Remark

RECOLLECTED_DEPARTMENTS = 3
"""How many departments may file a VQR product of many authors, by recollection of the calls."""


def on_author_counts(selection: BestFiling) -> Iterator[Remark]:
    """The note on what the products without a count could add, each in the best tier it may be in.

    A product has at least as many authors as it has on the staff.
    """
    assessment, sharing = selection.assessment, selection.rules.sharing
    if sharing is None or len(sharing.limits) == 1:
        return
    problem = assessment.problem
    on_staff = np.bincount(problem.edge_good[~problem.away], minlength=problem.value.size)
    unknown = np.array([not item.author_count for item in assessment.publications], bool)
    limits = np.zeros_like(on_staff)
    for tier in sharing.limits:
        fits = unknown & (on_staff <= (tier.max_authors or np.inf))
        limits[fits] = np.maximum(
            limits[fits], min(tier.departments or np.inf, len(assessment.pool))
        )
    count, gain = _gain_from(selection, limits)
    if count:
        first = sharing.limits[0].max_authors
        yield Remark("author_count_missing", count=count, limit=first, points=gain)


def on_assumed_sharing(selection: BestFiling) -> Iterator[Remark]:
    """The note on what the VQR's products of many authors would add, if they may be shared."""
    if (most_authors := selection.rules.doubted_above) is None:
        return
    authors = np.array([item.author_count or 0 for item in selection.assessment.publications])
    count, gain = _gain_from(selection, (authors > most_authors) * RECOLLECTED_DEPARTMENTS)
    if gain > 0:
        yield Remark("sharing_assumed", count=count, limit=most_authors, points=gain)


def _gain_from(selection: BestFiling, limits: Indices) -> tuple[int, float]:
    """How many products these limits would let more departments file, and what that would add.

    The points are those of the best total, so pins, exclusions and moves play no part.
    """
    assessment = selection.assessment
    network, problem = assessment.network, assessment.problem
    copies = np.unique(network.edge_copy[assessment.unsteered])
    possible = np.minimum(np.bincount(network.copy_good[copies], minlength=limits.size), limits)
    wider = possible > problem.most_pools
    if not wider.any():
        return 0, 0.0
    bounds = bounds_under(assessment, ())
    bounds.upper[network.filing[wider]] = (problem.halves * possible)[wider]
    best = best_flow(network, bounds, selection.filing.circulation.flow)
    return int(wider.sum()), round(assessment.points(network.worth(best.flow)) - selection.total, 9)
