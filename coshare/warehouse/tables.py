"""The results of a run as tables, the same for every format that they are written in."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from operator import attrgetter
from typing import Any

from pandas import DataFrame

from graph_store.results import GroupResult, Results, Submission

_VALUE = dict.fromkeys(("shapley", "lower", "upper", "ci_lower", "ci_upper"), "float64")
_FIGURES = dict.fromkeys(("official", "expected", "alone", "marginal"), "float64")
_value = attrgetter(*_VALUE)
_figures = attrgetter(*_FIGURES)


def result_tables(results: Results) -> dict[str, DataFrame]:
    """The five tables, each in the order of its first column.

    People without a department form the department "", so that every `shapley` column but
    the committees' adds up to the total.
    """
    return {
        "shapley": _researchers(results),
        "department_scores": _groups("department", results.departments),
        "committee_scores": _groups("committee", results.committees),
        "selection": _submissions(results.selection),
        "reserves": _submissions(results.reserves),
    }


def run_record(results: Results) -> dict[str, Any]:
    """What run.json holds: nothing that depends on the clock, the store or the workers."""
    run, dataset = results.run, results.dataset
    estimated = sum(item.score_estimated for item in dataset.publications.values())
    return {
        "run_id": run.id,
        "total": run.total,
        "accuracy_met": run.accuracy_met,
        "scores_estimated": estimated > 0,
        "input": {
            "researchers": len(dataset.researchers),
            "publications": len(dataset.publications),
            "authorships": len(dataset.authorships),
            "estimated_scores": estimated,
        },
        "input_fingerprint": run.input_fingerprint,
        "settings": _by_key(run.settings),
        "steps": [asdict(step) for step in run.steps],
        "work": _by_key(run.work),
        "version": run.version,
    }


def run_table(results: Results) -> DataFrame:
    """`run_record` as one row, with its nested parts in JSON."""
    row = {
        key: json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value
        for key, value in run_record(results).items()
    }
    return DataFrame([row]).astype({"total": "float64"})


def _by_key(value: Any) -> Any:
    """Mappings in a fixed order, which a store need not keep."""
    if isinstance(value, Mapping):
        return {key: _by_key(value[key]) for key in sorted(value)}
    return value


def _researchers(results: Results) -> DataFrame:
    people = results.dataset.researchers
    rows = [
        (
            *(key, people[key].name or "", people[key].department or ""),
            *(*_value(result.value), result.method, *_figures(result), result.component),
        )
        for key, result in results.researchers.items()
    ]
    names = dict.fromkeys(("id", "name", "department"), "string")
    return _frame(rows, names | _VALUE | {"method": "string"} | _FIGURES | {"component": "string"})


def _groups(kind: str, groups: Mapping[str, GroupResult]) -> DataFrame:
    rows = [
        (name, group.researchers, *_value(group.value), *_figures(group))
        for name, group in groups.items()
    ]
    return _frame(rows, {kind: "string", "researchers": "int64"} | _VALUE | _FIGURES)


def _submissions(submissions: Iterable[Submission]) -> DataFrame:
    columns = {"publication_id": "string", "researcher_id": "string", "score": "float64"}
    return _frame(submissions, columns)


def _frame(rows: Iterable[tuple[Any, ...]], types: Mapping[str, str]) -> DataFrame:
    return DataFrame(sorted(rows), columns=list(types)).astype(dict(types))
