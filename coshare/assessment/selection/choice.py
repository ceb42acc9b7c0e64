"""The best selection that obeys the rules and the office's decisions."""

from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from coshare.analytics.filing.optimum import best_filing, best_flow
from coshare.analytics.runtime.compiled import Longs
from coshare.assessment.game import Assessment
from coshare.assessment.notices import notices_on
from coshare.assessment.profile import under_rules
from coshare.assessment.rules.model import Rules
from coshare.assessment.selection.conflicts import find_conflicts
from coshare.assessment.selection.costs import decision_costs, left_out
from coshare.assessment.selection.decisions import bounds_under, is_obeyed, present_decisions
from coshare.assessment.selection.notes import notes_on
from coshare.assessment.selection.official import Official
from coshare.assessment.selection.reserves import reserves_for
from coshare.assessment.selection.rows import filled_slots, names_by_product, rows_of, weights_of
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Office
from coshare.graph_store.protocol import Store
from coshare.graph_store.selection import (
    DecisionCost,
    LeftOut,
    Remark,
    Reserve,
    SelectionAdvice,
    Submission,
)


class Slots(NamedTuple):
    """Of a person, or of a department, whose minimum and maximum are both what it owes."""

    filled: int
    minimum: int
    maximum: int
    score: float


def select(dataset: Dataset, rules: Rules, previous: Iterable[Submission] = ()) -> "Choice":
    """Choose what to file, and under whose name.

    The selection has the greatest score that the rules and the decisions allow. Among those that
    do, it fills the most slots, then follows the researchers' preferences, then keeps the most of
    `previous`. The same arguments give the same selection, and so does that one as `previous`.

    >>> from coshare.graph_store.model import Authorship, Publication, Researcher
    >>> products = {"P": Publication("P", 0.4), "Q": Publication("Q", 1.0)}
    >>> links = frozenset(Authorship("A", key) for key in products)
    >>> selection = select(Dataset({"A": Researcher("A")}, products, links), Rules("one each", 1))
    >>> selection.submissions[0].publication_id, selection.left_out["P"].cost
    ('Q', 0.6)
    """
    return Choice(Assessment(dataset, rules), previous)


class Choice:
    """What `select` returns. The advice is computed when first read; threads may share one."""

    def __init__(self, assessment: Assessment, previous: Iterable[Submission] = ()) -> None:
        self.assessment, self.dataset, self.rules = assessment, assessment.dataset, assessment.rules
        previous = tuple(previous)
        names = names_by_product(previous)
        self.conflicts = tuple(find_conflicts(assessment, lambda pin: is_obeyed(pin, names)))
        suspended = {conflict.decisions[0] for conflict in self.conflicts}
        self.applied = tuple(one for one in present_decisions(assessment) if one not in suspended)
        """The decisions in force."""

        network = assessment.network
        kept = network.flow_of(weights_of(assessment, previous))
        tie_breaks = (
            network.vacancy,
            _preferences(assessment),
            network.costs(network.half, -kept[network.half]),
        )
        self.filing = best_filing(network, bounds_under(assessment, self.applied), tie_breaks, kept)
        self.submissions = rows_of(assessment, self.filing.weights)
        self.submitted_total = assessment.points(self.filing.worth)
        self.exact = not self.filing.contested.any()
        """As `SelectionAdvice.exact`."""

    def with_office(self, office: Office) -> Self:
        """The same selection, with tables that differ only where no run looks, as in the log."""
        other = copy(self)
        other.dataset = replace(self.dataset, office=office)
        return other

    @cached_property
    def total(self) -> float:
        """The game's optimum, which the Shapley values add up to."""
        if not self.applied:
            return self.assessment.points(self.filing.flow_worth)
        network, bounds = self.assessment.network, bounds_under(self.assessment, ())
        best = best_flow(network, bounds, self.filing.circulation.flow)
        return self.assessment.points(network.worth(best.flow))

    @cached_property
    def unsteered_total(self) -> float:
        """The score of the best selection with no pin and no exclusion."""
        if not any(decision.decision in ("pin", "exclude") for decision in self.applied):
            return self.submitted_total
        network, bounds = self.assessment.network, bounds_under(self.assessment, ())
        best = best_filing(network, bounds, (), self.filing.circulation.flow)
        return self.assessment.points(best.worth)

    @cached_property
    def official(self) -> Official:
        return Official(self.assessment, self.filing)

    @cached_property
    def people(self) -> dict[str, Slots]:
        """By researcher id: the selection's own figures, whatever a `filed` table says."""
        assessment = self.assessment
        filled, scores = filled_slots(assessment, self.submissions)
        columns = filled, assessment.quota, assessment.maximum, scores
        rows = zip(assessment.agent, *(column.tolist() for column in columns), strict=True)
        return {key: Slots(*figures) for key, *figures in rows}

    @cached_property
    def departments(self) -> dict[str, Slots]:
        found = {}
        for name, members in self.assessment.departments.items():
            owed = int(self.assessment.owed(self.assessment.agents(members)))
            people = [self.people[key] for key in members]
            score = round(sum(person.score for person in people), 9)
            found[name] = Slots(sum(person.filled for person in people), owed, owed, score)
        return found

    @cached_property
    def decisions(self) -> tuple[DecisionCost, ...]:
        """Every decision of the office, in the order of its product."""
        return decision_costs(self.assessment, self.filing, self.applied, self.conflicts)

    @cached_property
    def left_out(self) -> dict[str, LeftOut]:
        """By id: every product that is filed nowhere."""
        return left_out(self.assessment, self.filing)

    @cached_property
    def reserves(self) -> tuple[Reserve, ...]:
        return reserves_for(self.assessment, self.filing)

    @property
    def reserve_submissions(self) -> tuple[Submission, ...]:
        rows = ((one.publication_id, one.researcher_id, one.score) for one in self.reserves)
        return tuple(Submission(*row) for row in sorted(rows))

    @cached_property
    def notes(self) -> tuple[Remark, ...]:
        return tuple(notes_on(self))

    @cached_property
    def advice(self) -> SelectionAdvice:
        """All of the above, in the form that a run keeps."""
        return SelectionAdvice(
            notes=self.notes,
            decisions=self.decisions,
            left_out=tuple(self.left_out.values()),
            reserves=self.reserves,
            filed=self.official.submissions if self.official.is_filed else (),
            exact=self.exact,
        )


def _preferences(assessment: Assessment) -> Longs:
    """Costs that reward each stated preference, by one more for each place nearer the first."""
    stated = assessment.dataset.office.preferences
    ranks = sorted({choice.preference for choice in stated}, reverse=True)
    reward = {rank: place for place, rank in enumerate(ranks, 1)}
    network = assessment.network
    rewards = np.zeros(network.first_half.size, np.int64)
    for choice in stated:
        if (edge := assessment.edge(choice.researcher_id, choice.publication_id)) is not None:
            rewards[edge] = max(rewards[edge], reward[choice.preference])
    return network.costs(network.half, -rewards[network.half_edge])
