"""A what-if: one subject's value without some publications, or with other scores.

It is a scenario that has no name, and `values.Revaluation` computes it. So the change has
an interval of its own, and under pooled rules takes about as long as a run.
"""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from types import MappingProxyType

from coshare.analytics.runtime.progress import SILENT, Observer
from coshare.assessment.breakdown import SubjectKind
from coshare.assessment.division import Solved, solve
from coshare.assessment.figures.spreads import total_std
from coshare.assessment.figures.totals import Totals
from coshare.assessment.figures.values import known
from coshare.assessment.filed_game import assessment_for
from coshare.assessment.scenarios.question import Answer, Question
from coshare.assessment.scenarios.values import Revaluation
from coshare.assessment.scoring import under_rules
from coshare.assessment.selection.choice import Choice
from coshare.assessment.selection.comparison import without
from coshare.assessment.settings import Settings
from coshare.assessment.solutions import of_this_version
from coshare.errors import InputError
from coshare.graph_store.changes import fingerprint
from coshare.graph_store.model import Dataset
from coshare.graph_store.protocol import Store
from coshare.graph_store.results import NO_DEPARTMENT, GroupResult, ResearcherResult, Results


def answer(
    question: Question,
    kind: SubjectKind,
    key: str,
    results: Results,
    current: Dataset | None = None,
    solutions: Mapping[str, bytes] = MappingProxyType({}),
    workers: Executor | None = None,
    observer: Observer = SILENT,
) -> Answer:
    """Answer a question for one researcher or department, under the run's settings.

    The run's `solutions` spare whatever the question does not reach.

    If the `current` data is no longer the run's, that is also solved as it is, so that the
    difference is the question's alone. The selection changes no more than it must.
    """
    settings = Settings.from_record(results.run.settings)
    # The default tolerance follows the top score, which the question may change.
    settings = replace(settings, tolerance=settings.tolerance_on(results.dataset))
    data = results.dataset if current is None else current.staff_only()
    members = _members(data, kind, key)
    asked = (*question.without, *question.scores)
    if unknown := [item for item in asked if item not in data.publications]:
        raise InputError.coded("assessment.no_publication", id=unknown[0])

    before = Solved(results, dict(solutions))
    if newer := fingerprint(data) != fingerprint(results.dataset):
        before = solve(data, settings, workers, observer, solutions, previous=results.selection)
    old = new = before.results
    change = known(0.0)
    if (edited := question.applied_to(data)) != data:
        selection = Choice(assessment_for(edited, settings), old.selection)
        earlier = assessment_for(data, settings)
        found = Revaluation(before, earlier, selection, settings, workers, observer)
        new, change = found.results, found.differences(f"{kind}s")[key].change
    # A pool ties together people who share no publication.
    unrelated = [] if settings.rules.pool else _unrelated(old, members, asked)
    unchanged = new is old or len(unrelated) == len(asked)
    was, would_be = (it.filing if settings.filed_only else it.selection for it in (old, new))
    old_totals, new_totals = Totals.of(old), Totals.of(new)
    return Answer(
        question=question,
        before=_figures(old, kind, key),
        after=_figures(old if unchanged else new, kind, key),
        change=known(0.0) if unchanged else change,
        totals=(old_totals.total, new_totals.total),
        submitted_totals=(old_totals.submitted_total, new_totals.submitted_total),
        removed=without(was, would_be),
        added=without(would_be, was),
        dataset=data,
        unrelated=unrelated,
        changes_nothing=unchanged,
        accuracy_met=old.run.accuracy_met and new.run.accuracy_met,
        newer_data=newer,
        total_std=max(total_std(old), total_std(new)),
    )


def answer_from(
    store: Store,
    results: Results,
    question: Question,
    kind: SubjectKind,
    key: str,
    workers: Executor | None = None,
    observer: Observer = SILENT,
) -> Answer:
    """Put a question to a store's present data, under the run's rules. The store is only read."""
    current = under_rules(store.snapshot(), Settings.from_record(results.run.settings).rules)
    solutions = of_this_version(store.solutions())
    return answer(question, kind, key, results, current, solutions, workers, observer)


def _members(dataset: Dataset, kind: SubjectKind, key: str) -> set[str]:
    """The ids of the subject's people. Raises `InputError` if the dataset has none of them."""
    members = {
        person.id
        for person in dataset.researchers.values()
        if key == (person.id if kind == "researcher" else person.department or NO_DEPARTMENT)
    }
    if not members:
        raise InputError.coded(f"assessment.removed.{kind}", id=key)
    return members


def _figures(results: Results, kind: SubjectKind, key: str) -> ResearcherResult | GroupResult:
    return results.researchers[key] if kind == "researcher" else results.departments[key]


def _unrelated(results: Results, members: set[str], publications: Sequence[str]) -> list[str]:
    """The publications that no chain of co-authors links to any of the members."""
    components = {results.researchers[key].component for key in members}
    linked = {
        item
        for author, item in results.dataset.authorships
        if results.researchers[author].component in components
    }
    return [item for item in publications if item not in linked]
