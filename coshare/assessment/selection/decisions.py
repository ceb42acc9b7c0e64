"""The office's decisions as bounds on the filing network."""

from collections.abc import Iterable, Sequence

import numpy as np

from coshare.analytics.filing.network import ArcBounds
from coshare.analytics.runtime.compiled import Indices
from coshare.assessment.eligibility import decisions_by_product, exclusions, is_eligible
from coshare.assessment.game import Assessment
from coshare.graph_store.office import Decision


def present_decisions(assessment: Assessment) -> list[Decision]:
    """The decisions whose product, and whose authorship if they name one, are in the data."""
    return [
        decision
        for decisions in assessment.decisions.values()
        for decision in decisions
        if _is_present(assessment, decision)
    ]


def _is_present(assessment: Assessment, decision: Decision) -> bool:
    if decision.researcher_id is None:
        return decision.publication_id in assessment.product
    return (decision.researcher_id, decision.publication_id) in assessment.dataset.authorships


def bounds_under(assessment: Assessment, decisions: Iterable[Decision]) -> ArcBounds:
    """The bounds of all arcs under these decisions. A product that has none is `unsteered`.

    They leave approvals aside: see `Approved.within`.
    """
    bounds = assessment.network.bounds(assessment.unsteered)
    for publication_id, own in decisions_by_product(decisions).items():
        arcs, (lower, upper) = product_bounds(assessment, publication_id, own)
        bounds.lower[arcs], bounds.upper[arcs] = lower, upper
    return bounds


def product_bounds(
    assessment: Assessment, publication_id: str, decisions: Sequence[Decision]
) -> tuple[Indices, ArcBounds]:
    """The arcs of one product, and their bounds if these were all the decisions on it.

    A pin is a lower bound of 1, on the product or on the first half under one name. An exclusion or
    ineligibility closes a name's arcs, and a move closes those of every other department.
    """
    network, product = assessment.network, assessment.product[publication_id]
    item, filing = assessment.publications[product], network.filing[product]
    pinned = {decision.researcher_id for decision in decisions if decision.decision == "pin"}
    rows = [(filing, None in pinned, network.capacity[filing])]
    is_moved = any(decision.decision == "move" for decision in decisions)
    for edge in network.edges_of(product):
        author = assessment.authorship(edge).researcher_id
        is_open = is_eligible(item, author, decisions) and not exclusions(author, decisions)
        is_used = assessment.placed[edge] if is_moved else not network.problem.away[edge]
        for half, arc in enumerate(network.halves_of(edge)):
            rows.append((arc, is_used and half == 0 and author in pinned, is_used and is_open))
    arcs, lower, upper = np.array(rows, np.int64).T
    return arcs, ArcBounds(lower, upper)


def pinned_arc(assessment: Assessment, pin: Decision) -> int:
    """The arc on which a pin demands a unit of flow."""
    edge = pin.researcher_id and assessment.edge(pin.researcher_id, pin.publication_id)
    if isinstance(edge, int):
        return int(assessment.network.first_half[edge])
    return int(assessment.network.filing[assessment.product[pin.publication_id]])


def is_obeyed(pin: Decision, filed: dict[str, list[str]]) -> bool:
    """Whether a pin holds, given the names under which each product is filed."""
    names = filed.get(pin.publication_id, [])
    return pin.researcher_id in names if pin.researcher_id else bool(names)
