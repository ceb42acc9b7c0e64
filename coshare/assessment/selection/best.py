"""Solve the filing network under the decisions, breaking ties as the office would.

The selection is a least-cost circulation, in which pins are lower bounds, exclusions close arcs and
approvals fix flows. `analytics.filing` solves it for each objective in turn:

1. the greatest score;
2. the most slots filled, people's own before the shared ones;
3. the higher of classes that score the same;
4. the researchers' preferences, by the sum of their places;
5. the most kept of the previous selection;
6. the fewest rows filed outside their author's department.
"""

import math
from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from coshare.analytics.filing.optimum import Filing, best_filing
from coshare.analytics.filing.relaxation import best_flow
from coshare.analytics.runtime.compiled import Longs
from coshare.assessment.game import UNITS, Assessment
from coshare.assessment.preferences import preferences_in
from coshare.assessment.selection.conflicts import find_conflicts
from coshare.assessment.selection.decisions import bounds_under, is_obeyed, present_decisions
from coshare.assessment.selection.official import Official
from coshare.assessment.selection.proof import optimality_gap
from coshare.assessment.selection.rows import names_by_product, rows_of, weights_of
from coshare.graph_store.office import Office
from coshare.graph_store.selection import SelectedProduct


class BestFiling:
    """The best filing of an assessment, with the totals that it is measured against.

    Each of those lifts one more kind of constraint, so their differences price the approvals, the
    pins and exclusions, the moves, and keeping halves together: `submitted_total`,
    `reopened_total`, `moved_total`, `unsteered_total`, `total`.
    """

    def __init__(self, assessment: Assessment, previous: Iterable[SelectedProduct] = ()) -> None:
        self.assessment, self.dataset, self.rules = assessment, assessment.whole, assessment.rules
        previous = tuple(previous)
        names = names_by_product(previous)
        self.conflicts = tuple(find_conflicts(assessment, lambda pin: is_obeyed(pin, names)))
        """Why some decisions are suspended. Pins that `previous` obeyed give way last."""
        suspended = {conflict.decisions[0] for conflict in self.conflicts}
        self.applied = tuple(one for one in present_decisions(assessment) if one not in suspended)
        """The decisions in force."""

        network = assessment.network
        kept = network.flow_of(weights_of(assessment, previous))
        tie_breaks = (
            network.vacancy,
            network.costs(network.filing, -assessment.class_rank),
            _preferences(assessment),
        )
        nearness = (
            network.costs(network.half, -kept[network.half]),
            network.costs(network.half, assessment.problem.away[network.half_edge].astype(int)),
        )
        self.open_bounds = bounds_under(assessment, self.applied)
        """The bounds under the decisions alone, as if every approved department were reopened."""
        bounds = assessment.approved.within(self.open_bounds)
        self.filing = best_filing(network, bounds, kept, tie_breaks, nearness)
        self.submissions = rows_of(assessment, self.filing.weights)
        self.submitted_total = assessment.points(self.filing.worth)
        self.shortfall = _shortfall(self.filing)
        """The most points that the best selection may score above this one. Nearly always 0."""
        self.optimality_gap = optimality_gap(self.submitted_total, self.shortfall)
        self.exact = not self.filing.contested.any()
        """Whether costs and ranges are exact: not if colleagues contest a double weight."""

    def with_office(self, office: Office) -> Self:
        """A copy of this selection with other tables, which must differ only where no run looks."""
        other = copy(self)
        other.dataset = replace(self.dataset, office=office)
        return other

    @cached_property
    def total(self) -> float:
        """The game's optimum, which the Shapley values add up to."""
        if not (self.applied or self.dataset.office.approvals):
            return self.assessment.points(self.filing.flow_worth)
        network, bounds = self.assessment.network, bounds_under(self.assessment, ())
        best = best_flow(network, bounds, self.filing.circulation.flow)
        return self.assessment.points(network.worth(best.flow))

    @property
    def unsteered_total(self) -> float:
        """The score of the best selection with no pin, no exclusion, no move and no approval."""
        return self.assessment.points(self._unsteered.worth)

    @property
    def moved_total(self) -> float:
        """The score of the best selection with the moves, and no pin, exclusion or approval."""
        return self.assessment.points(self._moved.worth)

    @property
    def reopened_total(self) -> float:
        """The score of the best selection with every decision, and no approval."""
        return self.assessment.points(self.reopened.worth)

    @property
    def cost_margin(self) -> float:
        """The most points by which a difference between two of the totals may be wrong."""
        return max(map(_shortfall, (self.filing, self.reopened, self._unsteered, self._moved)))

    @cached_property
    def _unsteered(self) -> Filing:
        return self._without("pin", "exclude", "move")

    @cached_property
    def _moved(self) -> Filing:
        is_moved = self.assessment.placement.moves
        return self._without("pin", "exclude") if is_moved else self._unsteered

    @cached_property
    def reopened(self) -> Filing:
        """The best filing with every decision, and no approval."""
        if not self.dataset.office.approvals:
            return self.filing
        return best_filing(self.assessment.network, self.open_bounds, self.filing.circulation.flow)

    def _without(self, *kinds: str) -> Filing:
        """The best filing with no approval, and none of the decisions of these kinds."""
        others = [decision for decision in self.applied if decision.decision not in kinds]
        if len(others) == len(self.applied):
            return self.reopened
        network, bounds = self.assessment.network, bounds_under(self.assessment, others)
        return best_filing(network, bounds, self.filing.circulation.flow)

    @cached_property
    def official(self) -> Official:
        """The official scores of this selection, or of the `filed` table if there is one."""
        return Official(self.assessment, self.filing)


def _shortfall(filing: Filing) -> float:
    """The most that the best filing may score above this one, in points, rounded up."""
    return math.ceil(filing.shortfall) / UNITS


def _preferences(assessment: Assessment) -> Longs:
    """Costs that reward each stated preference, by one more for each place nearer the first."""
    stated = preferences_in(assessment.dataset)
    ranks = sorted({choice.preference for choice in stated}, reverse=True)
    reward = {rank: place for place, rank in enumerate(ranks, 1)}
    network = assessment.network
    rewards = np.zeros(network.first_half.size, np.int64)
    for choice in stated:
        if (edge := assessment.edge(choice.researcher_id, choice.publication_id)) is not None:
            rewards[edge] = max(rewards[edge], reward[choice.preference])
    return network.costs(network.half, -rewards[network.half_edge])
