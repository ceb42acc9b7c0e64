"""The results of a run as tables, the same for every format that they are written in."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from operator import attrgetter, itemgetter
from typing import Any

from pandas import DataFrame, Series

from coshare.graph_store.columns import columns_of
from coshare.graph_store.results import GroupResult, ResearcherResult, Results

_DTYPES = {str: "string", int: "int64", float: "float64", bool: "bool"}
_VALUE = ("shapley", "lower", "upper", "ci_lower", "ci_upper")
_COMPARISONS = ("official", "expected", "alone", "marginal")
_SUBMISSION = {"publication_id": "string", "researcher_id": "string", "score": "float64"}
# Programs may count on the places of these columns. Any other that is declared follows them.
_RESEARCHER_ORDER = ("id", "name", "department", *_VALUE, "method", *_COMPARISONS, "component")
_GROUP_ORDER = ("researchers", *_VALUE, *_COMPARISONS)


def result_tables(results: Results) -> dict[str, DataFrame]:
    """The five tables, each in the order of its first column, and reserves with the best first.

    People without a department form the department "", so that every `shapley` column but
    the committees' adds up to the total.
    """
    # A table travels without run.json, and an exact division of guesses is still a guess.
    estimated = estimated_scores(results) > 0
    return {
        "shapley": _ordered(_researchers(results), _RESEARCHER_ORDER, estimated),
        "department_scores": _groups("department", results.departments, estimated),
        "committee_scores": _groups("committee", results.committees, estimated),
        "selection": _frame([item[:3] for item in sorted(results.selection)], _SUBMISSION),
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
        "submitted_total": run.total if run.submitted_total is None else run.submitted_total,
    }


def run_table(results: Results) -> DataFrame:
    """`run_record` as one row, with its nested parts in JSON."""
    row = {
        key: json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value
        for key, value in run_record(results).items()
    }
    return DataFrame([row]).astype({"total": "float64", "submitted_total": "float64"})


def _by_key(value: Any) -> Any:
    """Mappings in a fixed order, which a store need not keep."""
    if isinstance(value, Mapping):
        return {key: _by_key(value[key]) for key in sorted(value)}
    return value


def _researchers(results: Results) -> DataFrame:
    people = [results.dataset.researchers[key] for key in sorted(results.researchers)]
    table = _figures("id", ResearcherResult, results.researchers)
    for name in ("name", "department"):
        table[name] = Series([getattr(person, name) or "" for person in people], dtype="string")
    return table


def _groups(kind: str, groups: Mapping[str, GroupResult], estimated: bool) -> DataFrame:
    return _ordered(_figures(kind, GroupResult, groups), (kind, *_GROUP_ORDER), estimated)


def _figures(key: str, record_type: type, records: Mapping[str, object]) -> DataFrame:
    """A row for each record, with every column that its type declares."""
    columns = columns_of(record_type)
    values = attrgetter(*(column.path for column in columns))
    rows = [(name, *values(records[name])) for name in sorted(records)]
    return _frame(rows, {key: "string"} | {column.name: _DTYPES[column.kind] for column in columns})


def _ordered(table: DataFrame, first: Sequence[str], estimated: bool) -> DataFrame:
    later = [name for name in table.columns if name not in first]
    return table.assign(scores_estimated=estimated)[[*first, "scores_estimated", *later]]


def _reserves(results: Results) -> DataFrame:
    people = results.dataset.researchers
    best_first = sorted(results.reserves, key=lambda item: (-item.score, item))
    rows = [(people[item.researcher_id].department or "", *item[:3]) for item in best_first]
    return _frame(sorted(rows, key=itemgetter(0)), {"department": "string"} | _SUBMISSION)


def _frame(rows: Sequence[tuple[Any, ...]], types: Mapping[str, str]) -> DataFrame:
    return DataFrame(rows, columns=list(types)).astype(dict(types))
