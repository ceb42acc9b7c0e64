"""What a reader of a selection should know, beyond its rows."""

from collections.abc import Iterable, Iterator

import numpy as np

from coshare.analytics.filing.optimum import best_flow
from coshare.assessment.game import Assessment
from coshare.assessment.rules.model import Rules
from coshare.assessment.selection.best import BestFiling
from coshare.assessment.selection.breaches import breaches, unknown_records
from coshare.assessment.selection.decisions import bounds_under
from coshare.graph_store.model import Dataset
from coshare.graph_store.selection import Remark


def notes_on(selection: BestFiling) -> Iterator[Remark]:
    filings = (*selection.submissions, *selection.official.submissions)
    yield from on_window(selection.dataset, selection.rules, (row[0] for row in filings))
    yield from _on_decisions(selection)
    yield from _on_author_counts(selection)
    filled, slots = sum(row.weight for row in selection.submissions), selection.assessment.slots
    if filled < slots:
        yield Remark("empty_slots", count=slots - filled, limit=slots)
    if contested := int(selection.filing.contested.sum()):
        loss = _difference(selection.total, selection.unsteered_total)
        yield Remark("halves_together", count=contested, points=loss)
    yield from _on_unused_input(selection.assessment)
    if selection.official.is_filed:
        yield from _on_filed_table(selection)


def on_window(dataset: Dataset, rules: Rules, filed: Iterable[str]) -> Iterator[Remark]:
    """The note on those of these products whose year neither the rules nor the office admit."""
    admitted = {it.publication_id for it in dataset.office.decisions if it.decision == "eligible"}
    known = (dataset.publications[key] for key in (dataset.publications.keys() & filed) - admitted)
    if ids := tuple(sorted(it.id for it in known if rules.is_outside_window(it.year))):
        yield Remark("outside_window", ids, count=len(ids), years=rules.years)


def _on_decisions(selection: BestFiling) -> Iterator[Remark]:
    suspended = [conflict.decisions[0] for conflict in selection.conflicts]
    gone = selection.dataset.office.decisions.difference(selection.applied, suspended)
    if suspended:
        ids = tuple(sorted({decision.publication_id for decision in suspended}))
        yield Remark("decisions_suspended", ids, count=len(suspended))
    if gone:
        ids = tuple(sorted({decision.publication_id for decision in gone}))
        yield Remark("decisions_gone", ids, count=len(gone))
    if cost := _difference(selection.unsteered_total, selection.submitted_total):
        yield Remark("decisions_cost", points=cost)


def _on_author_counts(selection: BestFiling) -> Iterator[Remark]:
    """The gain if every product whose count is unknown, and could be small enough, were shared."""
    assessment, sharing = selection.assessment, selection.rules.sharing
    if sharing is None or sharing.max_authors is None:
        return
    network, problem = assessment.network, assessment.problem
    size = problem.value.size
    copies = np.unique(network.edge_copy[assessment.eligible])
    departments = np.bincount(network.copy_good[copies], minlength=size)
    possible = np.minimum(departments, sharing.departments or departments)
    unknown = np.array([not item.author_count for item in assessment.publications], bool)
    unknown &= (possible > 1) & (
        np.bincount(problem.edge_good, minlength=size) <= sharing.max_authors
    )
    if unknown.any():
        bounds = bounds_under(assessment, ())
        bounds.upper[network.filing[unknown]] = (problem.halves * possible)[unknown]
        best = best_flow(network, bounds, selection.filing.circulation.flow)
        gain = _difference(assessment.points(network.worth(best.flow)), selection.total)
        count, limit = int(unknown.sum()), sharing.max_authors
        yield Remark("author_count_missing", count=count, limit=limit, points=gain)


def _on_unused_input(assessment: Assessment) -> Iterator[Remark]:
    rules = assessment.rules
    doubled = sum(bool(item.double_weight) for item in assessment.publications)
    if doubled and rules.double_weight == "none":
        yield Remark("double_weight_ignored", count=doubled)
    former = sum(bool(person.former) for person in assessment.researchers)
    if former and not (rules.pool and rules.pool.former_maximum):
        yield Remark("former_ignored", count=former)
    for name in sorted(rules.pool.reductions if rules.pool else ()):
        if name not in assessment.departments:
            yield Remark("reduction_unused", department=name)


def _on_filed_table(selection: BestFiling) -> Iterator[Remark]:
    assessment, official = selection.assessment, selection.official
    filed = selection.dataset.office.filed
    yield Remark("filed", count=len(official.submissions), points=official.total)
    if gone := unknown_records(assessment, filed):
        ids = tuple(sorted({key for remark in gone for key in remark.publications}))
        yield Remark("filed_gone", ids, count=len(gone))
    if broken := breaches(assessment, official.submissions, selection.applied):
        yield Remark("filed_breaks_rules", count=len(broken))


def _difference(one: float, other: float) -> float:
    """Of two totals, without floating-point noise."""
    return round(one - other, 9)
