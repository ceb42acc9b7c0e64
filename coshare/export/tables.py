"""The results of a run as tables, the same for every format that they are written in."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from operator import attrgetter, itemgetter
from typing import Any

from pandas import DataFrame

from coshare.graph_store.results import GroupResult, Results

_VALUE = dict.fromkeys(("shapley", "lower", "upper", "ci_lower", "ci_upper"), "float64")
_FIGURES = dict.fromkeys(("official", "expected", "alone", "marginal"), "float64")
_SUBMISSION = {"publication_id": "string", "researcher_id": "string", "score": "float64"}
_value = attrgetter(*_VALUE)
_figures = attrgetter(*_FIGURES)


def result_tables(results: Results) -> dict[str, DataFrame]:
    """The five tables, each in the order of its first column, and reserves with the best first.

    People without a department form the department "", so that every `shapley` column but
    the committees' adds up to the total.
    """
    values = {
        "shapley": _researchers(results),
        "department_scores": _groups("department", results.departments),
        "committee_scores": _groups("committee", results.committees),
    }
    # A table travels without run.json, and an exact division of guesses is still a guess.
    estimated = estimated_scores(results) > 0
    return {
        **{name: table.assign(scores_estimated=estimated) for name, table in values.items()},
        "selection": _frame(sorted(results.selection), _SUBMISSION),
        "reserves": _reserves(results),
    }


def estimated_scores(results: Results) -> int:
    """How many of the scores were inferred from citations."""
    return sum(item.score_estimated for item in results.dataset.publications.values())


def run_record(results: Results) -> dict[str, Any]:
    """What run.json holds: nothing that depends on the clock, the store or the workers."""
    run, dataset = results.run, results.dataset
    estimated = estimated_scores(results)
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
        for key, result in sorted(results.researchers.items())
    ]
    names = dict.fromkeys(("id", "name", "department"), "string")
    return _frame(rows, names | _VALUE | {"method": "string"} | _FIGURES | {"component": "string"})


def _groups(kind: str, groups: Mapping[str, GroupResult]) -> DataFrame:
    rows = [
        (name, group.researchers, *_value(group.value), *_figures(group))
        for name, group in sorted(groups.items())
    ]
    return _frame(rows, {kind: "string", "researchers": "int64"} | _VALUE | _FIGURES)


def _reserves(results: Results) -> DataFrame:
    people = results.dataset.researchers
    best_first = sorted(results.reserves, key=lambda item: (-item.score, item))
    rows = [(people[item.researcher_id].department or "", *item) for item in best_first]
    return _frame(sorted(rows, key=itemgetter(0)), {"department": "string"} | _SUBMISSION)


def _frame(rows: Sequence[tuple[Any, ...]], types: Mapping[str, str]) -> DataFrame:
    return DataFrame(rows, columns=list(types)).astype(dict(types))
