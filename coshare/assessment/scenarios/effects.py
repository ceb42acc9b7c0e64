"""What a change does to the Shapley values and the budgets, starting from a run if one serves."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace

from coshare.analytics.runtime.progress import SILENT, Observer
from coshare.assessment.division import Solved, solve
from coshare.assessment.figures.completion import completed
from coshare.assessment.filed_game import assessment_for
from coshare.assessment.scenarios.budgets import budget_changes
from coshare.assessment.scenarios.comparison import Pair, ValueEffect
from coshare.assessment.scenarios.selections import merged_departments
from coshare.assessment.scenarios.values import MERGERS, RESEARCHERS, Revaluation
from coshare.assessment.selection.choice import Choice
from coshare.assessment.settings import Settings
from coshare.assessment.solutions import of_this_version
from coshare.graph_store.changes import fingerprint
from coshare.graph_store.model import Dataset
from coshare.graph_store.protocol import Store
from coshare.graph_store.results import Results


def value_effect(
    sides: Pair[Choice],
    mergers: Mapping[str, str],
    settings: Settings,
    run: Solved | None = None,
    workers: Executor | None = None,
    observer: Observer = SILENT,
) -> ValueEffect:
    """Compare the values, and the budgets. Each side is divided under its own rules.

    The values before are those of `run`, if that is of the same data and as accurate as `settings`
    ask. Otherwise they are worked out first, with whatever of its solutions still hold.

    Both sides get the tolerance of the data before, since the change may move the top score. The
    values before, the values after and the changes may each miss their intervals with the chance
    `delta`, so all hold together with 1 − 3 `delta`.
    """
    dataset = sides.before.dataset
    settings = replace(settings, rules=sides.before.rules, tolerance=settings.tolerance_on(dataset))
    is_stored = bool(run and _is_reusable(run.results, dataset, settings))
    if run is None or not is_stored:
        solutions, previous = run.solutions if run else {}, sides.before.submissions
        run = solve(dataset, settings, workers, observer, solutions, previous=previous)
    later = replace(settings, rules=sides.after.rules)
    before, after = (_as_divided(*side) for side in zip(sides, (settings, later), strict=True))
    merged = merged_departments(mergers, sides.before.departments)
    found = Revaluation(run, before.assessment, after, later, workers, observer, merged)
    return ValueEffect(
        researchers=found.differences(RESEARCHERS),
        departments=found.differences("departments"),
        committees=found.differences("committees"),
        mergers=found.differences(MERGERS),
        run_id=run.results.run.id if is_stored else None,
        tolerance=settings.tolerance_on(dataset),
        confidence=max(0.0, 1 - 3 * settings.delta),
        accuracy_met=found.accuracy_met,
        filed_only=settings.filed_only,
        budgets=budget_changes(run.results, found, Pair(dataset.office, after.dataset.office)),
    )


def current_run_of(store: Store) -> Solved | None:
    """A store's current results, with the solutions that it keeps."""
    results = store.results()
    return Solved(completed(results), of_this_version(store.solutions())) if results else None


def _is_reusable(results: Results, dataset: Dataset, settings: Settings) -> bool:
    """Whether a run is of this data, these rules and this method, and at least as accurate."""
    run, own = results.run, Settings.from_record(results.run.settings)
    return (
        replace(own, rules=settings.rules).agree_with(run.settings, dataset)
        and (own.method, own.filed_only) == (settings.method, settings.filed_only)
        and own.tolerance_on(dataset) <= settings.tolerance_on(dataset)
        and own.epsilon <= settings.epsilon
        and own.delta <= settings.delta
        and run.input_fingerprint == fingerprint(dataset)
    )


def _as_divided(selection: Choice, settings: Settings) -> Choice:
    """The same selection, with the game that these settings divide."""
    if not settings.filed_only:
        return selection
    return Choice(assessment_for(selection.dataset, settings), selection.submissions)
