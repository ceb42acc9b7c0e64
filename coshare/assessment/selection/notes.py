"""What a reader of a selection should know, beyond its rows."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from coshare.assessment.game import Assessment
from coshare.assessment.grades.chances import is_guess
from coshare.assessment.rules.classes import unweighted
from coshare.assessment.rules.model import Rules
from coshare.assessment.selection.best import BestFiling
from coshare.assessment.selection.breaches import breaches, unknown_records
from coshare.assessment.selection.doubts import on_assumed_sharing, on_author_counts
from coshare.assessment.selection.wording import rough
from coshare.graph_store.model import Dataset
from coshare.graph_store.selection import NoteCode, Remark

UNROUNDED = ("not_proven_best", "costs_not_proven", "filed")
"""The notes whose points keep their digits among guesses: proven bounds, and a list with none."""


def notes_on(selection: BestFiling) -> Iterator[Remark]:
    """Every note on a selection. Where grades are guesses, their points have two decimals."""
    guessed = any(map(is_guess, selection.assessment.publications))
    for note in _notes(selection):
        rounds = guessed and note.code not in UNROUNDED
        yield replace(note, points=rough(note.points)) if rounds and note.points else note


def _notes(selection: BestFiling) -> Iterator[Remark]:
    filings = (*selection.submissions, *selection.official.submissions)
    yield from on_window(selection.dataset, selection.rules, (row[0] for row in filings))
    if selection.shortfall:
        yield Remark("not_proven_best", points=selection.shortfall)
    yield from _on_guesses(selection)
    yield from _on_decisions(selection)
    yield from _on_approvals(selection)
    yield from on_author_counts(selection)
    yield from on_assumed_sharing(selection)
    filled, slots = sum(row.weight for row in selection.submissions), selection.assessment.slots
    if filled < slots:
        yield Remark("empty_slots", count=slots - filled, limit=slots)
    if contested := int(selection.filing.contested.sum()):
        loss = _difference(selection.total, selection.unsteered_total)
        yield Remark("halves_together", count=contested, points=loss)
    if selection.cost_margin:
        yield Remark("costs_not_proven", points=selection.cost_margin)
    yield from _on_unused_input(selection.assessment)
    if selection.official.is_filed:
        yield from _on_filed_table(selection)


def on_window(dataset: Dataset, rules: Rules, filed: Iterable[str]) -> Iterator[Remark]:
    """A note on the `filed` products of other years, unless the office has admitted them."""
    admitted = {it.publication_id for it in dataset.office.decisions if it.decision == "eligible"}
    known = (dataset.publications[key] for key in (dataset.publications.keys() & filed) - admitted)
    if ids := tuple(sorted(it.id for it in known if rules.is_outside_window(it.year))):
        yield Remark("outside_window", ids, count=len(ids), years=rules.years)


def _on_guesses(selection: BestFiling) -> Iterator[Remark]:
    """A note if grades that are taken as given are filed beside reviews or estimates.

    Only the latter are doubted, which gives the former an edge.
    """
    products, rows = selection.dataset.publications, selection.submissions
    if any(it.grade_source in ("reviews", "estimate") and is_guess(it) for it in products.values()):
        filed = ((products[row.publication_id], row.weight) for row in rows)
        if given := sum(weight for it, weight in filed if not (it.chances or it.awarded)):
            yield Remark("partly_guessed", count=given, limit=sum(row.weight for row in rows))


def _on_decisions(selection: BestFiling) -> Iterator[Remark]:
    suspended = [conflict.decisions[0] for conflict in selection.conflicts]
    gone = selection.dataset.office.decisions.difference(selection.applied, suspended)
    if suspended:
        ids = tuple(sorted({decision.publication_id for decision in suspended}))
        yield Remark("decisions_suspended", ids, count=len(suspended))
    if gone:
        ids = tuple(sorted({decision.publication_id for decision in gone}))
        yield Remark("decisions_gone", ids, count=len(gone))
    if moved := len(selection.assessment.placement.moves):
        gain = _difference(selection.moved_total, selection.unsteered_total)
        yield Remark("moves_gain" if gain > 0 else "moves_cost", count=moved, points=abs(gain))
    if cost := _difference(selection.moved_total, selection.reopened_total):
        yield Remark("decisions_cost", points=cost)


def _on_approvals(selection: BestFiling) -> Iterator[Remark]:
    for name, rows in selection.assessment.approved.lapsed.items():
        ids = tuple(row[0] for row in rows)
        yield Remark("approval_lapsed", ids, department=name, count=len(rows))
    for name in selection.assessment.approved.void:
        yield Remark("approval_void", department=name)
    if (cost := _difference(selection.reopened_total, selection.submitted_total)) > 0:
        yield Remark("approvals_cost", points=cost)


def _on_unused_input(assessment: Assessment) -> Iterator[Remark]:
    """Notes on what the data or the rules say to no effect."""
    rules = assessment.rules
    if numbers := unweighted(assessment.publications, rules):
        yield Remark("unweighted", count=len(numbers))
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
    products = (selection.dataset.publications[row[0]] for row in official.submissions)
    code: NoteCode = "filed_guessed" if any(map(is_guess, products)) else "filed"
    yield Remark(code, count=len(official.submissions), points=official.total)
    if gone := unknown_records(assessment, filed):
        ids = tuple(sorted({key for remark in gone for key in remark.publications}))
        yield Remark("filed_gone", ids, count=len(gone))
    if broken := breaches(assessment, official.submissions, selection.applied):
        yield Remark("filed_breaks_rules", count=len(broken))


def _difference(one: float, other: float) -> float:
    """One total less another, without floating-point noise."""
    return round(one - other, 9)
