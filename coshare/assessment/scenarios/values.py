"""The Shapley values of two versions of an institution, and the change in each.

Subtracting two runs would add their errors. `analytics.differences` instead samples both games
along the same permutations, so each change has a far narrower interval of its own. A value after is
the value before plus the change, and its interval may be twice as wide as a run's.
"""

import math
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType

import numpy as np

from coshare.analytics.differences.comparing import Side, compare
from coshare.analytics.groups import membership as matrix_of
from coshare.analytics.intervals import Intervals
from coshare.analytics.plan import Plan
from coshare.analytics.runtime.cache import SolutionCache
from coshare.analytics.runtime.compiled import Indices, on_first_compilation
from coshare.analytics.runtime.progress import SILENT, Observer
from coshare.analytics.runtime.tasks import TaskRunner
from coshare.assessment.division import Solved, finished_results, in_points, plan_for, solution_of
from coshare.assessment.figures.groups import Groups
from coshare.assessment.figures.values import is_exact, known, part_of
from coshare.assessment.game import UNITS, Assessment
from coshare.assessment.grades.spread import grade_spread
from coshare.assessment.history import open_run
from coshare.assessment.membership import membership
from coshare.assessment.scenarios.comparison import Difference, Pair
from coshare.assessment.selection.choice import Choice
from coshare.assessment.settings import Settings
from coshare.graph_store.changes import fingerprint
from coshare.graph_store.results import Results, Value

RESEARCHERS, MERGERS = "researchers", "mergers"
Key = tuple[str, str]
"""What a value is of: `RESEARCHERS`, `MERGERS` or a kind of group, and an id or a name."""


class Revaluation:
    """The values of a changed institution, as those of a run plus the sampled differences.

    `earlier` is the assessment that the run divided, and its solutions spare whatever the change
    does not reach. `merged` gives the departments that each merged one is made of.
    """

    def __init__(
        self,
        run: Solved,
        earlier: Assessment,
        after: Choice,
        settings: Settings,
        workers: Executor | None = None,
        observer: Observer = SILENT,
        merged: Mapping[str, set[str]] = MappingProxyType({}),
    ) -> None:
        before, solutions = run
        self._before, self._after, self._settings = before, after, settings
        self._runner, self._groups = TaskRunner(workers, observer), Groups(after.assessment)
        ids = sorted({*earlier.agent, *after.assessment.agent})
        self._number = {key: number for number, key in enumerate(ids)}
        members = Pair(_members(earlier, merged), _members(after.assessment, merged))
        groups = list(dict.fromkeys((*members.after, *members.before)))
        self._keys = [*((RESEARCHERS, key) for key in ids), *groups]
        self._old = _values_in(before, merged)
        self.is_guessed = after.guesses.any or any(it.grade_std for it in self._old.values())
        plan = plan_for(before.dataset, settings)
        with on_first_compilation(observer.notice):
            own = self._solve(plan, SolutionCache(solutions))
            stored = _intervals([self._old.get(key, known(0)) for key in self._keys])
            first = self._side(earlier, [members.before.get(key, ()) for key in groups], stored)
            second = self._side(after.assessment, [members.after.get(it, ()) for it in groups], own)
            self._found = compare(first, second, plan, self._timed())
        self.accuracy_met = before.run.accuracy_met and bool(
            self._solution.intervals.accurate.all() and self._found.change.accurate.all()
        )

    def differences(self, kind: str) -> dict[str, Difference]:
        """The values of one kind before and after, by id or name.

        Under guesses, the `grade_std` of a value after and of a change is NaN. `results` has the
        former.
        """
        keys = sorted(key for key in self._keys if key[0] == kind)
        rows = self._rows(keys)
        found = (it.at(rows) for it in (self._found.after, self._found.change))
        grade_std = np.full(len(rows), math.nan if self.is_guessed else 0.0)
        after, change = (map(_tidy, in_points(it, grade_std)) for it in found)
        return {
            key[1]: Difference(self._old.get(key, known(0)), *both)
            for key, *both in zip(keys, after, change, strict=True)
        }

    @cached_property
    def results(self) -> Results:
        """All that a run of the changed institution would give, which takes more time."""
        selection, groups, found = self._after, self._groups, self._found.after
        spread = grade_spread(
            selection.assessment,
            selection.guesses,
            groups.coalitions,
            self._settings.seed,
            self._timed(),
        )
        solution = replace(
            self._solution,
            intervals=found.at(
                self._rows([(RESEARCHERS, it) for it in selection.assessment.agent])
            ),
            groups=found.at(self._rows(list(groups.coalitions))),
        )
        run = open_run(self._before.run.number, fingerprint(selection.dataset), self._settings)
        results = finished_results(run, selection, groups, solution, spread)
        return replace(results, run=replace(results.run, accuracy_met=self.accuracy_met))

    def _solve(self, plan: Plan, cache: SolutionCache) -> Intervals:
        """The values that the changed game gives by itself, a row for each key.

        A pooled one is not sampled, since the differences give its values in half the time.
        """
        assessment = self._after.assessment
        if assessment.pools and plan.method == "auto":
            plan = replace(plan, accuracy=replace(plan.accuracy, tolerance=math.inf))
        self._solution = solution_of(assessment, self._groups, plan, self._timed(), cache)
        found = Intervals.exact(np.zeros(len(self._keys)))
        people = self._rows([(RESEARCHERS, key) for key in assessment.agent])
        found.put(people, self._solution.intervals)
        found.put(self._rows(list(self._groups.coalitions)), self._solution.groups)
        merged = [name for kind, name in self._keys if kind == MERGERS and name in assessment.pool]
        as_departments = found.at(self._rows([("departments", name) for name in merged]))
        found.put(self._rows([(MERGERS, name) for name in merged]), as_departments)
        return found

    def _side(
        self, assessment: Assessment, groups: Sequence[Sequence[str]], values: Intervals
    ) -> Side:
        """One game, with its agents numbered among the people of both."""
        agents, baseline = self._agents(list(assessment.agent)), np.zeros(len(self._number))
        baseline[agents] = assessment.baseline
        members = matrix_of([self._agents(group) for group in groups], baseline.size)
        return Side(replace(assessment.game, labels=agents), baseline, members, values)

    def _agents(self, ids: Sequence[str]) -> Indices:
        return np.array([self._number[key] for key in ids], np.int64)

    def _rows(self, keys: Sequence[Key]) -> Indices:
        row = {key: number for number, key in enumerate(self._keys)}
        return np.array([row[key] for key in keys], np.int64)

    def _timed(self) -> TaskRunner:
        """The runner for one stage, which has half of any time limit."""
        seconds = (self._settings.time_limit or math.inf) / 2
        return replace(self._runner, deadline=time.monotonic() + seconds)


def _members(assessment: Assessment, merged: Mapping[str, set[str]]) -> dict[Key, Sequence[str]]:
    """The ids of the members of every group and of every merged department."""
    groups: dict[Key, Sequence[str]] = {
        (kind, name): [key for key in people if key in assessment.agent]
        for kind, named in membership(assessment.dataset).items()
        for name, people in named.items()
    }
    for name, parts in merged.items():
        groups[MERGERS, name] = [key for it in parts for key in assessment.departments.get(it, ())]
    return groups


def _values_in(results: Results, merged: Mapping[str, set[str]]) -> dict[Key, Value]:
    """Every value of a run, with the sum of the parts of each merged department."""
    values = {(RESEARCHERS, key): it.value for key, it in results.researchers.items()}
    for kind in ("departments", "committees", *results.other_groups):
        values |= {(kind, name): it.value for name, it in results.groups(kind).items()}
    for name, parts in merged.items():
        inside, outside = (
            [it.value for key, it in results.departments.items() if (key in parts) == wanted]
            for wanted in (True, False)
        )
        values[MERGERS, name] = part_of(inside, outside)
    return values


def _intervals(values: Sequence[Value]) -> Intervals:
    """Stored values in the solver's units."""
    rows = [
        (it.shapley, it.lower, it.upper, it.ci_lower, it.ci_upper, it.std_error) for it in values
    ]
    estimate, *ends, error = (
        np.nan_to_num(np.array(rows, float).reshape(-1, 6).T, nan=np.inf) * UNITS
    )
    return Intervals.of(estimate, np.array(ends), error)


def _tidy(value: Value) -> Value:
    """A value without the noise that a subtraction leaves on an exact figure."""
    if not is_exact(value):
        return value
    return replace(known(round(value.shapley, 9) + 0.0), std_error=0.0, grade_std=value.grade_std)
