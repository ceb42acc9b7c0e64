"""One run, from a dataset to its results. It needs no store."""

import math
import time
from collections.abc import Callable, Collection, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from coshare.analytics import solver
from coshare.analytics.game.worth import contributions
from coshare.analytics.intervals import BOUNDED, EXACT, SAMPLED, Intervals
from coshare.analytics.plan import Accuracy, Plan, UnsuitableError
from coshare.analytics.runtime.cache import SolutionCache
from coshare.analytics.runtime.compiled import on_first_compilation
from coshare.analytics.runtime.progress import SILENT, Observer
from coshare.analytics.runtime.tasks import TaskRunner
from coshare.assessment.game import UNITS, Assessment
from coshare.assessment.history import open_run
from coshare.assessment.selection.choice import Selection
from coshare.assessment.settings import Settings
from coshare.errors import RefusalError
from coshare.graph_store.changes import fingerprint
from coshare.graph_store.model import Dataset
from coshare.graph_store.results import (
    GroupResult,
    Method,
    ResearcherResult,
    Results,
    Step,
    Submission,
    Value,
)

COMPILING = "Compiling the numerical code. This happens once, and takes up to half a minute."

_METHODS: Mapping[int, Method] = {EXACT: "exact", BOUNDED: "bounded", SAMPLED: "sampled"}


class Solved(NamedTuple):
    results: Results
    solutions: dict[str, bytes]
    """What a later run can reuse."""


def solve(
    dataset: Dataset,
    settings: Settings,
    workers: Executor | None = None,
    observer: Observer = SILENT,
    solutions: Mapping[str, bytes] = MappingProxyType({}),
    number: int = 1,
    *,
    previous: Collection[Submission] = (),
    on_selection: Callable[[Selection], None] | None = None,
    checkpoint: Callable[[Mapping[str, bytes]], None] | None = None,
) -> Solved:
    """Choose what to file, then divide the score. Without workers, the calling thread does it all.

    Among equally good selections the `previous` one is kept. `on_selection` receives the choice
    before any sampling starts, and `checkpoint` the solutions so far, for a later run to resume.
    """
    began, run = time.monotonic(), open_run(number, fingerprint(dataset), settings)
    runner = TaskRunner(workers, observer, deadline=began + (settings.time_limit or math.inf))
    assessment, cache = Assessment(dataset, settings.rules), SolutionCache(solutions)
    with on_first_compilation(partial(observer.notice, COMPILING)):
        selection = Selection(assessment, previous)
        if on_selection:
            on_selection(selection)
        try:
            plan = _plan(dataset, settings)
            solution = solver.solve(assessment.game, plan, runner, cache, assessment.baseline)
        except UnsuitableError as error:
            raise RefusalError(_refusal(error, assessment, settings)) from None
        researchers = _researchers(selection, solution.intervals)
        departments = assessment.group(researchers, assessment.departments)
        committees = _committees(selection, researchers)
    submissions, reserves = selection.submissions, selection.reserve_submissions
    run = replace(
        run,
        finished=datetime.now(UTC),
        outcome="finished",
        total=selection.total,
        submitted_total=selection.submitted_total,
        accuracy_met=bool(solution.intervals.accurate.all()),
        steps=tuple(Step(*steps) for steps in solution.steps),
        work=solution.work,
        reused=cache.reused,
        seconds={"solve": time.monotonic() - began},
    )
    results = Results(run, dataset, researchers, departments, committees, submissions, reserves)
    return Solved(replace(results, advice=selection.advice), cache.kept)


def _plan(dataset: Dataset, settings: Settings) -> Plan:
    accuracy = Accuracy(settings.epsilon, settings.delta, settings.tolerance_on(dataset) * UNITS)
    return Plan(settings.method, accuracy, settings.seed)


def _refusal(error: UnsuitableError, assessment: Assessment, settings: Settings) -> str:
    remedy = "Use the default method, auto, which is exact where it can be and bounds the rest."
    if not error.agents:
        return f"The method {settings.method} {error} ({settings.rules.name}). {remedy}"
    ids = ", ".join(assessment.researchers[agent].id for agent in error.agents[:3])
    piece = f"the piece of {len(error.agents):,} researchers that includes {ids}"
    return f"The method {settings.method} cannot finish: {piece} {error}. {remedy}"


def _researchers(selection: Selection, found: Intervals) -> dict[str, ResearcherResult]:
    assessment = selection.assessment
    people, game = assessment.researchers, assessment.game
    values = np.column_stack(
        (found.estimate, found.lower, found.upper, found.ci_lower, found.ci_upper)
    )
    alone, marginal = (np.array(contributions(game)) + assessment.baseline) / UNITS
    figures = np.column_stack((assessment.expected, alone, marginal, selection.official.scores))
    component = replace(game, pools=None).components()
    first = np.unique(component, return_index=True)[1][component]
    rows = zip(
        people, (values / UNITS).tolist(), found.kind.tolist(), first, figures.tolist(), strict=True
    )
    return {
        person.id: ResearcherResult(Value(*value), _METHODS[kind], people[smallest].id, *rest)
        for person, value, kind, smallest, rest in rows
    }


def _committees(
    selection: Selection, researchers: Mapping[str, ResearcherResult]
) -> dict[str, GroupResult]:
    assessment, scores = selection.assessment, selection.official.committee_scores
    seated = {seat.researcher_id for seat in assessment.dataset.seats}
    credited = {
        key: replace(researchers[key], official=float(scores[assessment.agent[key]]))
        for key in seated
    }
    return assessment.group({**researchers, **credited}, assessment.committees)
