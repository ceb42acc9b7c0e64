"""Finding the decisions that cannot all hold, and refusing new ones that make such a conflict.

A new decision that makes a conflict is refused. Where new data or other rules make one among
decisions that stood, the selection suspends as few pins as it must and says so: a scheduled run
should not stop because somebody has changed department.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from coshare.analytics.filing.circulation import Circulation, InfeasibleError
from coshare.assessment.eligibility import decision_order, exclusions
from coshare.assessment.game import Assessment
from coshare.assessment.rules.model import Rules
from coshare.assessment.selection.decisions import (
    bounds_under,
    pinned_arc,
    present_decisions,
)
from coshare.assessment.selection.wording import sentence
from coshare.errors import InputError
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Decision
from coshare.graph_store.selection import Conflict, ConflictCode
from coshare.messages import Message

_MOST_SHOWN = 5


class ConflictError(InputError):
    """Decisions were refused because they cannot all hold. `conflicts` has every reason."""

    def __init__(self, conflicts: Sequence[Conflict], dataset: Dataset) -> None:
        lines = [sentence(conflict, dataset) for conflict in conflicts[:_MOST_SHOWN]]
        if len(conflicts) > _MOST_SHOWN:
            lines.append(Message("selection.more_conflicts", count=len(conflicts) - _MOST_SHOWN))
        is_approved = all(conflict.code == "approved" for conflict in conflicts)
        code = "approvals.conflicts" if is_approved else "selection.conflicts"
        super().__init__(Message(code, conflicts=lines))
        self.conflicts = tuple(conflicts)


def refuse_new_conflicts(before: Dataset, after: Dataset, rules: Rules) -> None:
    """Raise `ConflictError` if the decisions or approvals that `after` adds make a conflict.

    Both datasets must be whole. A conflict that the old ones have among themselves, on the new
    data, is not a reason to refuse.
    """
    old, new = before.office, after.office
    standing, earlier = old.decisions & new.decisions, {it.department for it in old.approvals}
    approved = frozenset(it for it in new.approvals if it.department in earlier)
    may_lapse = bool(new.approvals) and old.decisions != new.decisions
    if standing == new.decisions and approved == new.approvals and not may_lapse:
        return

    def under(decisions: frozenset[Decision]) -> Assessment:
        office = replace(new, decisions=decisions, approvals=approved)
        return Assessment(replace(after, office=office), rules)

    assessment = Assessment(after, rules)
    conflicts = find_conflicts(assessment, standing.__contains__)
    if conflicts:
        known = find_conflicts(under(standing), standing.__contains__)
        suspended = {conflict.decisions[0] for conflict in known}
        conflicts = [
            conflict
            for conflict in conflicts
            if conflict.decisions[0] not in suspended
            and (conflict.code == "approved" or not standing >= set(conflict.decisions))
        ]
    if assessment.approved.lapsed:
        conflicts[:0] = _new_lapses(under(old.decisions), assessment)
    if conflicts:
        raise ConflictError(conflicts, after)


def _new_lapses(before: Assessment, after: Assessment) -> Iterator[Conflict]:
    """The decisions, made or lifted, that take an approved product from its department."""
    decisions = before.dataset.office.decisions | after.dataset.office.decisions
    for department, rows in after.approved.lapsed.items():
        ids = {row[0] for row in rows if row not in before.approved.lapsed.get(department, ())}
        causes = (it for it in decisions if it.publication_id in ids and it.decision != "pin")
        if ordered := tuple(sorted(causes, key=decision_order)):
            yield Conflict("approved", ordered, department=department)


def find_conflicts(
    assessment: Assessment, goes_first: Callable[[Decision], bool]
) -> list[Conflict]:
    """One conflict for each decision that must give way, so that all the others can hold.

    Exclusions, ineligibility and approvals always stand, and so do the moves that the rules allow.
    Pins are admitted one by one while they fit, beginning with those that `goes_first`.
    """
    present = present_decisions(assessment)
    conflicts = [
        *_contradicted_eligibility(assessment, present),
        *_barred_moves(assessment, present),
    ]
    pins = [decision for decision in present if decision.decision == "pin"]
    if pins:
        admitted = _Pins(assessment, [one for one in present if one.decision != "pin"])
        for pin in sorted(pins, key=lambda pin: not goes_first(pin)):
            if conflict := admitted.add(pin):
                conflicts.append(conflict)
    return conflicts


def _contradicted_eligibility(
    assessment: Assessment, decisions: Sequence[Decision]
) -> Iterator[Conflict]:
    """The decisions `eligible` that stand beside an `ineligible` of the same scope."""
    for decision in decisions:
        if decision.decision == "eligible":
            opposed = [
                other
                for other in assessment.decisions[decision.publication_id]
                if (other.decision, other.researcher_id) == ("ineligible", decision.researcher_id)
            ]
            if opposed:
                yield Conflict("contradiction", (decision, *opposed))


def _barred_moves(assessment: Assessment, decisions: Sequence[Decision]) -> Iterator[Conflict]:
    """The moves that the rules do not allow, or that lead to a department without staff."""
    for move in decisions:
        if move.decision == "move" and move.publication_id not in assessment.placement.moves:
            code: ConflictCode = "no_department" if assessment.rules.allows_moves else "no_moves"
            yield Conflict(code, (move,), department=move.department)


class _Pins:
    """A growing set of pins that can all hold, with a flow that proves it."""

    def __init__(self, assessment: Assessment, others: Sequence[Decision]) -> None:
        self._assessment, self._network = assessment, assessment.network
        bounds = assessment.approved.within(bounds_under(assessment, others))
        self._flow = Circulation.within(self._network.arcs, *bounds)
        self._by_arc: dict[int, Decision] = {}

    def add(self, pin: Decision) -> Conflict | None:
        """Admit a pin, or else say what keeps it out."""
        arc = pinned_arc(self._assessment, pin)
        if arc in self._by_arc:
            return None
        if conflict := self._closed(pin) or self._filed_too_often(pin):
            return self._with_moves(conflict)
        try:
            self._flow.rebound(np.array([arc]), 1, self._flow.state.upper[arc])
        except InfeasibleError as cut:
            return self._with_moves(self._out_of_slots(pin, cut))
        self._by_arc[arc] = pin
        return None

    def _with_moves(self, conflict: Conflict) -> Conflict:
        """A conflict with the moves of its products, which decide whose slots are needed."""
        products = {it.publication_id for it in conflict.decisions}
        moved = products.intersection(self._assessment.placement.moves)
        decisions = (it for key in sorted(moved) for it in self._assessment.decisions[key])
        moves = (it for it in decisions if it.decision == "move")
        return replace(conflict, decisions=(*conflict.decisions, *moves))

    def _edges(self, pin: Decision) -> list[int]:
        """The authorships by which a pin could be obeyed."""
        edges = self._network.edges_of(self._assessment.product[pin.publication_id])
        author = self._assessment.authorship
        return [edge for edge in edges if pin.researcher_id in (None, author(edge).researcher_id)]

    def _closing(self, edges: Sequence[int]) -> list[Decision]:
        """The decisions that close any of these authorships."""
        found = []
        for edge in edges:
            author, publication_id = self._assessment.authorship(edge)
            decisions = self._assessment.decisions.get(publication_id, [])
            found += exclusions(author, decisions)
            if not self._assessment.eligible[edge]:
                found += [
                    one
                    for one in decisions
                    if one.decision == "ineligible" and one.researcher_id in (None, author)
                ]
        return list(dict.fromkeys(found))

    def _closed(self, pin: Decision) -> Conflict | None:
        """The conflict if every authorship by which this pin could be obeyed is closed."""
        edges = self._edges(pin)
        if not edges or self._flow.state.upper[self._network.first_half[edges]].any():
            return None
        approved = self._assessment.approved.edges & self._assessment.eligible
        closing = self._closing(edges)
        if not closing and (shut := [edge for edge in edges if approved[edge]]):
            return self._against_approval(pin, shut[0])
        return Conflict("contradiction" if closing else "ineligible", (pin, *closing))

    def _filed_too_often(self, pin: Decision) -> Conflict | None:
        """The conflict if this pin puts its product under more names than the rules allow.

        The flow would miss it, since it does not keep the halves of a product together.
        """
        if pin.researcher_id is None:
            return None
        problem, product = self._network.problem, self._assessment.product[pin.publication_id]
        arcs = self._network.first_half[self._network.edges_of(product)].tolist()
        pins = [pin, *(self._by_arc[arc] for arc in arcs if arc in self._by_arc)]
        names = Counter(map(self._department, pins))
        department = self._department(pin)
        holders = 1 if problem.together else int(problem.halves[product])
        if names[department] > holders:
            rivals = tuple(one for one in pins if self._department(one) == department)
            return Conflict("product_limit", rivals, department=department, limit=holders)
        if len(names) > problem.most_pools[product]:
            return Conflict("product_limit", tuple(pins), limit=int(problem.most_pools[product]))
        held = self._held(pin)
        pools = {*problem.edge_pool[held].tolist(), *(self._assessment.pool[it] for it in names)}
        if len(pools) > problem.most_pools[product]:
            return self._against_approval(pin, held[0])
        return None

    def _held(self, pin: Decision) -> list[int]:
        """The edges by which approved departments file a pin's product."""
        edges = self._network.edges_of(self._assessment.product[pin.publication_id])
        return [edge for edge in edges if self._assessment.approved.weights[edge]]

    def _against_approval(self, pin: Decision, edge: int) -> Conflict:
        name, key = self._assessment.authorship(edge)
        department = self._assessment.placement.department(key, name)
        return Conflict("approved", (pin,), department=department)

    def _out_of_slots(self, pin: Decision, cut: InfeasibleError) -> Conflict:
        """The conflict of a pin for which no flow has room.

        By Hoffman's circulation theorem, that leaves a cut. The pins across it are those to name.
        """
        pins = [pin, *(self._by_arc[arc] for arc in cut.forced.tolist() if arc in self._by_arc)]
        names = {one.researcher_id for one in pins}
        if None in names:
            anyone = [one for one in pins if one.researcher_id is None]
            closing = self._closing([edge for one in anyone for edge in self._edges(one)])
            return Conflict("no_room", (*pins, *closing), limit=len(pins) - 1)
        name, is_away = str(pin.researcher_id), self._assessment.placement.is_away
        named = (one for one in pins if one.researcher_id == name)
        own = tuple(one for one in named if not is_away(one.publication_id, name))
        maximum = int(self._assessment.maximum[self._assessment.agent[name]])
        if len(own) > maximum:
            return Conflict("person_limit", own, researcher_id=pin.researcher_id, limit=maximum)
        department = self._department(pin)
        return Conflict("department_limit", tuple(pins), department=department, limit=len(pins) - 1)

    def _department(self, pin: Decision) -> str:
        return self._assessment.placement.department(pin.publication_id, str(pin.researcher_id))
