"""One run: choose what to file, divide the score by the Shapley value, and add every figure.

Start at `solve`, which needs no store. A scenario repeats the other public functions, its stages.
"""

import math
import time
from collections.abc import Callable, Collection, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from datetime import UTC, datetime
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from coshare.analytics import solver
from coshare.analytics.game.worth import contributions
from coshare.analytics.intervals import BOUNDED, EXACT, SAMPLED, Intervals
from coshare.analytics.plan import Plan, TargetAccuracy, UnsuitableError
from coshare.analytics.runtime.cache import SolutionCache
from coshare.analytics.runtime.compiled import Floats, Indices, on_first_compilation
from coshare.analytics.runtime.progress import SILENT, Observer
from coshare.analytics.runtime.second_process import help_with_compiling
from coshare.analytics.runtime.tasks import TaskRunner
from coshare.assessment.figures.groups import Groups
from coshare.assessment.filed_game import FiledAssessment, assessment_for
from coshare.assessment.game import UNITS, Assessment
from coshare.assessment.grades.spread import GradeSpread, grade_spread
from coshare.assessment.history import open_run
from coshare.assessment.selection.choice import Choice
from coshare.assessment.settings import Settings
from coshare.causes import message_of
from coshare.errors import RefusalError
from coshare.graph_store.changes import fingerprint
from coshare.graph_store.model import Dataset
from coshare.graph_store.results import Method, ResearcherResult, Results, Run, Step, Value
from coshare.graph_store.selection import Forecast, SelectedProduct

_METHODS: Mapping[int, Method] = {EXACT: "exact", BOUNDED: "bounded", SAMPLED: "sampled"}


class Solved(NamedTuple):
    """The results of a run, and the solved pieces of its game."""

    results: Results
    solutions: dict[str, bytes]
    """The solved pieces, packed for a later run to reuse."""


def solve(
    dataset: Dataset,
    settings: Settings,
    workers: Executor | None = None,
    observer: Observer = SILENT,
    solutions: Mapping[str, bytes] = MappingProxyType({}),
    number: int = 1,
    *,
    previous: Collection[SelectedProduct] = (),
    on_selection: Callable[[Choice], None] | None = None,
    checkpoint: Callable[[Mapping[str, bytes]], None] | None = None,
) -> Solved:
    """Choose what to file, then divide the score. Without workers, the calling thread does it all.

    Among equally good selections the `previous` one is kept. `on_selection` receives the choice
    before any sampling starts, and `checkpoint` the solutions so far, for a later run to resume.

    Where grades are guesses, up to a third of a time limit goes to their effect on the values.
    """
    began, run = time.monotonic(), open_run(number, fingerprint(dataset), settings)
    runner = TaskRunner(workers, observer, deadline=began + (settings.time_limit or math.inf))
    assessment = assessment_for(dataset, settings)
    cache, groups = SolutionCache(solutions, checkpoint=checkpoint), Groups(assessment)
    with (
        on_first_compilation(observer.notice),
        help_with_compiling("pooled" if assessment.pools else "individual", runner.local_cores),
    ):
        selection = Choice(assessment, previous)
        if on_selection:
            on_selection(selection)
        hurried = replace(runner, deadline=began + (settings.time_limit or math.inf) / 3)
        spread = grade_spread(
            assessment, selection.guesses, groups.coalitions, settings.seed, hurried
        )
        solution = solution_of(assessment, groups, plan_for(dataset, settings), runner, cache)
        results = finished_results(run, selection, groups, solution, spread)
    run = replace(results.run, reused=cache.reused, seconds={"solve": time.monotonic() - began})
    return Solved(replace(results, run=run), cache.kept)


def solution_of(
    assessment: Assessment, groups: Groups, plan: Plan, runner: TaskRunner, cache: SolutionCache
) -> solver.Solution:
    """The value of every researcher and group, in the solver's units.

    Raises `RefusalError` if the plan's method does not suit the rules, or cannot finish.
    """
    coalitions = list(groups.coalitions.values())
    try:
        return solver.solve(assessment.game, plan, runner, cache, assessment.baseline, coalitions)
    except UnsuitableError as error:
        raise _refusal(error, assessment, plan.method) from None


def finished_results(
    run: Run, selection: Choice, groups: Groups, solution: solver.Solution, spread: GradeSpread
) -> Results:
    """Finish a run: its values, with every figure that follows from them and from the selection."""
    results = Results(
        run,
        selection.dataset,
        researchers=_researchers(selection, solution.intervals, spread.people),
        departments={},
        committees={},
        selection=selection.submissions,
        reserves=selection.reserve_submissions,
        advice=selection.advice,
        correlations=spread.correlations,
    )
    values = dict(zip(groups.coalitions, in_points(solution.groups, spread.groups), strict=True))
    results = groups.with_figures(results, selection, values)
    total, forecast = _totals(selection)
    filed_only = isinstance(selection.assessment, FiledAssessment)
    run = replace(
        run,
        finished=datetime.now(UTC),
        outcome="finished",
        total=total,
        submitted_total=forecast.expected if filed_only else selection.submitted_total,
        forecast=forecast,
        accuracy_met=bool(solution.intervals.accurate.all()),
        steps=tuple(Step(*steps) for steps in solution.steps),
        work=solution.work,
    )
    return replace(results, run=run)


def plan_for(dataset: Dataset, settings: Settings) -> Plan:
    """The solver's plan for these settings, with the tolerance in the solver's units."""
    accuracy = TargetAccuracy(
        settings.epsilon, settings.delta, settings.tolerance_on(dataset) * UNITS
    )
    return Plan(settings.method, accuracy, settings.seed)


def _refusal(error: UnsuitableError, assessment: Assessment, method: str) -> RefusalError:
    """Why a method cannot be used, in terms of the rules or of the researchers in its way."""
    cause = {"method": method, "reason": message_of(error)}
    if not error.agents:
        return RefusalError.coded("assessment.unsuitable", rules=assessment.rules.name, **cause)
    ids = ", ".join(assessment.researchers[agent].id for agent in error.agents[:3])
    return RefusalError.coded("assessment.cannot_finish", size=len(error.agents), ids=ids, **cause)


def _totals(selection: Choice) -> tuple[float, Forecast]:
    """The total that the values add up to, and the institution's forecast that goes with it."""
    if isinstance(selection.assessment, FiledAssessment) and selection.filed_forecast:
        return selection.assessment.total, selection.filed_forecast.institution
    return selection.total, selection.forecast.institution


def _researchers(
    selection: Choice, found: Intervals, grade_std: Floats
) -> dict[str, ResearcherResult]:
    """Each researcher's value, beside the figures that it is compared with."""
    assessment = selection.assessment
    people, game = assessment.researchers, assessment.game
    alone, marginal = (np.array(contributions(game)) + assessment.baseline) / UNITS
    figures = np.column_stack((assessment.expected, alone, marginal, selection.official.own_scores))
    rows = zip(
        people,
        in_points(found, grade_std),
        found.kind.tolist(),
        _first_of_component(assessment).tolist(),
        figures.tolist(),
        strict=True,
    )
    return {
        person.id: ResearcherResult(value, _METHODS[kind], people[first].id, *rest)
        for person, value, kind, first, rest in rows
    }


def in_points(found: Intervals, grade_std: Floats) -> list[Value]:
    """The solver's intervals as `Value`s, in points, each with its `grade_std`."""
    ends = found.lower, found.upper, found.ci_lower, found.ci_upper
    table = np.column_stack((found.estimate, *ends, found.std_error)) / UNITS
    return [Value(*row) for row in np.column_stack((table, grade_std)).tolist()]


def _first_of_component(assessment: Assessment) -> Indices:
    """By agent: the first agent that a chain of eligible co-authorships links it to."""
    problem, eligible = assessment.problem, assessment.eligible
    size = problem.own.size
    ends = problem.edge_agent[eligible], size + problem.edge_good[eligible]
    nodes = size + problem.value.size
    links = coo_array((np.ones(ends[0].size), np.array(ends, np.int32)), shape=(nodes, nodes))
    component = connected_components(links, directed=False)[1][:size]
    _, first, place = np.unique(component, return_index=True, return_inverse=True)
    return first[place]
