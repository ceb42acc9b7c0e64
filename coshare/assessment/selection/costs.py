"""What each decision costs, and what it would cost to file a product that is left out.

Both come from shortest paths in the solved flow, by `analytics.filing.prices`.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coshare.analytics.filing.network import ArcBounds
from coshare.analytics.filing.optimum import Filing
from coshare.analytics.filing.paths import NONE
from coshare.analytics.filing.prices import Gains, slot_prices
from coshare.analytics.runtime.compiled import Mask
from coshare.assessment.eligibility import decision_order, decisions_by_product
from coshare.assessment.game import UNITS, Assessment
from coshare.assessment.selection.decisions import product_bounds
from coshare.graph_store.office import Decision
from coshare.graph_store.selection import Conflict, DecisionCost, LeftOut, Reason


def decision_costs(
    assessment: Assessment,
    filing: Filing,
    applied: Sequence[Decision],
    conflicts: Sequence[Conflict],
) -> tuple[DecisionCost, ...]:
    """Every decision of the office, with its status and the points that lifting it would gain.

    Each is lifted alone. Two decisions can hide or share a cost, so the costs need not add up.
    """
    if not assessment.decisions:
        return ()
    found, gains = {}, Gains(filing)
    for key, decisions in decisions_by_product(applied).items():
        for lifted in decisions:
            others = [one for one in decisions if replace(one, note=lifted.note) != lifted]
            gain = gains.of(assessment.product[key], *product_bounds(assessment, key, others))
            found[lifted] = DecisionCost(lifted, "applied", None if gain is None else gain / UNITS)
    for conflict in conflicts:
        found[conflict.decisions[0]] = DecisionCost(
            conflict.decisions[0], "suspended", None, conflict
        )
    every = sorted(assessment.dataset.office.decisions, key=decision_order)
    return tuple(found.get(decision) or DecisionCost(decision, "gone") for decision in every)


def left_out(
    assessment: Assessment, filing: Filing, bounds: ArcBounds, under: str | None = None
) -> dict[str, LeftOut]:
    """Why each product is filed nowhere, and the cheapest way to file it.

    `bounds` are those of the decisions alone. With a researcher's id in `under`, only their
    products, as if nobody else could file them.

    The reason is the first of the `tests` that applies.
    """
    network, problem, state = assessment.network, assessment.problem, filing.circulation.state
    agent, product = problem.edge_agent, problem.edge_good
    price, displaced = slot_prices(filing)
    counted = assessment.placed & (under is None or agent == assessment.agent[under])
    admitted = (bounds.upper[network.first_half] > 0) & counted
    allowed = admitted & ~assessment.approved.edges
    eligible = assessment.eligible & counted
    able = (assessment.maximum[agent] > 0) | problem.away
    has_room = (state.flow[network.own] + state.flow[network.borrow] < assessment.maximum)[agent]
    has_room |= problem.away

    def some(edges: Mask) -> Mask:
        return np.bincount(product[edges], minlength=problem.value.size) > 0

    # An excluded product is priced as if the exclusion were lifted.
    candidate = np.where(some(allowed)[product], allowed, eligible)
    edge_price = np.where(candidate & ~assessment.approved.edges, price, np.inf)
    order = np.lexsort((~has_room, edge_price, product))
    products, first = np.unique(product[order], return_index=True)
    cheapest, cost = np.full(problem.value.size, NONE), np.full(problem.value.size, np.inf)
    cheapest[products] = order[first]
    cost[products] = (edge_price[order[first]] - problem.value[products]) / UNITS
    # An allowed product can seem to gain only beside a selection that is not proven best.
    cost[some(allowed)] = np.maximum(cost[some(allowed)], 0)

    tests: dict[Reason, Mask] = {
        "no_author": cheapest == NONE,
        "ineligible": ~some(eligible),
        "approved": ~some(allowed & able) & some(admitted & able),
        "excluded": ~some(allowed & able) & some(eligible & ~admitted),
        "no_slot": ~some(allowed & able),
        "pinned_slots": np.isinf(cost),
        "tie": cost <= 0,
        "authors_full": ~some(allowed & has_room),
        "department_full": np.ones(cost.size, bool),
    }
    reasons, reason = list(tests), np.argmax(list(tests.values()), axis=0).tolist()
    found = {}
    unfiled = state.flow[network.filing] == 0
    for number in np.flatnonzero(unfiled if under is None else unfiled & some(counted)).tolist():
        key, why = assessment.publications[number].id, reasons[reason[number]]
        if cost[number] == np.inf:
            found[key] = LeftOut(key, why)
            continue
        edge = cheapest[number]
        loser = None if displaced[edge] == NONE else assessment.publications[displaced[edge]].id
        author = assessment.authorship(edge).researcher_id
        found[key] = LeftOut(key, why, float(cost[number]), author, loser)
    return found
