"""The rules and decisions that a list of filed products breaks. An empty slot breaks none."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from coshare.assessment.eligibility import decisions_by_product, exclusions
from coshare.assessment.game import Assessment
from coshare.assessment.selection.decisions import is_obeyed
from coshare.assessment.selection.rows import filled_slots, moved_in, names_by_product, weights_of
from coshare.graph_store.office import Decision, Filed
from coshare.graph_store.selection import Remark, SelectedProduct


def unknown_records(assessment: Assessment, filed: Iterable[Filed]) -> list[Remark]:
    """One remark for each row that names a product or a person who is not in the data."""
    found = []
    for key, name in sorted({(row.publication_id, row.researcher_id) for row in filed}):
        if key not in assessment.product:
            found.append(Remark("unknown_publication", (key,), (name,)))
        elif name not in assessment.agent:
            found.append(Remark("unknown_researcher", (key,), (name,)))
    return found


def breaches(
    assessment: Assessment, rows: Sequence[SelectedProduct], decisions: Sequence[Decision]
) -> list[Remark]:
    """One remark for each rule or decision that the rows break.

    The rows must name known records, each pair once. `decisions` are those in force.
    """
    return [
        *_by_row(assessment, rows, decisions),
        *_by_product(assessment, rows),
        *_by_slots(assessment, rows),
        *_ignored_pins(rows, decisions),
    ]


def against_approvals(
    assessment: Assessment, rows: Sequence[SelectedProduct], departments: Iterable[str]
) -> Iterator[Remark]:
    """One remark for each of the `departments` whose rows are not those that it approved."""
    approved, pool = assessment.approved, assessment.problem.edge_pool
    differs = approved.edges & (weights_of(assessment, rows) != approved.weights)
    for name in departments:
        if edges := np.flatnonzero(differs & (pool == assessment.pool[name])).tolist():
            ids = sorted({assessment.authorship(edge).publication_id for edge in edges})
            yield Remark("not_as_approved", tuple(ids), department=name)


def _by_row(
    assessment: Assessment, rows: Sequence[SelectedProduct], decisions: Sequence[Decision]
) -> Iterator[Remark]:
    """Rows that are no open authorship, or that weigh more than their product may."""
    by_product = decisions_by_product(decisions)
    for key, name, _, weight in rows:
        edge = assessment.edge(name, key)
        if edge is None:
            yield Remark("not_author", (key,), (name,))
        elif not assessment.eligible[edge]:
            yield Remark("ineligible", (key,), (name,))
        elif exclusions(name, by_product.get(key, ())):
            yield Remark("excluded", (key,), (name,))
        if weight > (halves := int(assessment.problem.halves[assessment.product[key]])):
            yield Remark("not_double", (key,), (name,), count=weight, limit=halves)


def _by_product(assessment: Assessment, rows: Sequence[SelectedProduct]) -> Iterator[Remark]:
    """Products that are filed twice in one department, or by too many departments."""
    problem, placement = assessment.problem, assessment.placement
    weights = {row[:2]: row.weight for row in rows}
    for key, names in names_by_product(rows).items():
        product, departments = assessment.product[key], defaultdict(list)
        for name in names:
            departments[placement.department(key, name)].append(name)
        for department, holders in departments.items():
            too_heavy = sum(weights[key, name] for name in holders) > problem.halves[product]
            if len(holders) > 1 and (problem.together or too_heavy):
                yield Remark("filed_twice", (key,), tuple(holders), department)
        if len(departments) > (limit := int(problem.most_pools[product])):
            count = len(departments)
            yield Remark("too_many_departments", (key,), tuple(names), count=count, limit=limit)


def _by_slots(assessment: Assessment, rows: Sequence[SelectedProduct]) -> Iterator[Remark]:
    """People over their maximum, and departments that use more shared slots than they have."""
    problem, filled = assessment.problem, filled_slots(assessment, rows)[0]
    for agent in np.flatnonzero(filled > assessment.maximum):
        name = assessment.researchers[agent].id
        own = (row.publication_id for row in rows if row.researcher_id == name)
        products = tuple(key for key in own if not assessment.placement.is_away(key, name))
        count, limit = int(filled[agent]), int(assessment.maximum[agent])
        yield Remark("over_maximum", products, (name,), count=count, limit=limit)
    borrowed = np.clip(filled - problem.own, 0, problem.extra)
    lent = np.bincount(assessment.department, borrowed, problem.lendable.size)
    lent += moved_in(assessment, rows)[0]
    for pool, (department, members) in enumerate(assessment.departments.items()):
        if lent[pool] > problem.lendable[pool]:
            below = (filled < problem.own)[assessment.agents(members)]
            short = tuple(name for name, is_below in zip(members, below, strict=True) if is_below)
            count, limit = int(lent[pool]), int(problem.lendable[pool])
            yield Remark("over_department", (), short, department, count, limit)


def _ignored_pins(
    rows: Sequence[SelectedProduct], decisions: Sequence[Decision]
) -> Iterator[Remark]:
    names = names_by_product(rows)
    for decision in decisions:
        if decision.decision == "pin" and not is_obeyed(decision, names):
            people = (decision.researcher_id,) if decision.researcher_id else ()
            yield Remark("pin_ignored", (decision.publication_id,), people)
