"""The results of a run as tables, the same for every format that they are written in."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from operator import attrgetter
from typing import Any

from pandas import DataFrame, Series, concat

from coshare.assessment.figures.standings import shifted_between_people, standings
from coshare.assessment.figures.totals import Totals
from coshare.assessment.membership import Kind
from coshare.export.rows import STANDING, institution_row, standing_row
from coshare.export.selection import run_selection_tables
from coshare.graph_store.columns import Column, columns_of
from coshare.graph_store.results import GroupResult, Repeat, ResearcherResult, Results

_DTYPES = {str: "string", int: "int64", float: "float64", bool: "bool"}
_NULLABLE = _DTYPES | {int: "Int64", bool: "boolean"}
_VALUE = ("shapley", "lower", "upper", "ci_lower", "ci_upper")
_COMPARISONS = ("official", "expected", "alone", "marginal")
_REPEAT = dict(zip(Repeat._fields, ("string", "string", "string", "float64"), strict=True))
_HIRES: Mapping[Kind, str] = {
    "new_hires": "institution",
    "hires_by_department": "department",
    "hires_by_sector": "sector",
}
# Programs may count on the places of these columns. Any other that is declared follows them.
_RESEARCHER_ORDER = ("id", "name", "department", *_VALUE, "method", *_COMPARISONS, "component")
_GROUP_ORDER = ("researchers", *_VALUE, *_COMPARISONS)


def result_tables(results: Results) -> dict[str, DataFrame]:
    """Every table of a run, each in the order of its first column. One may have no rows.

    People without a department form the department "", and likewise for sectors, so that the
    `shapley` columns of researchers, departments and sectors add up to the total.
    """
    results.require_complete()
    # A table travels without run.json, and an exact division of guesses is still a guess.
    estimated = estimated_scores(results) > 0

    def scores(kind: Kind, key: str) -> DataFrame:
        return _ordered(_groups(results, kind, key), (key, *_GROUP_ORDER), estimated)

    hires = [scores(kind, "name").assign(within=within) for kind, within in _HIRES.items()]
    return {
        "shapley": _ordered(_researchers(results), _RESEARCHER_ORDER, estimated),
        "department_scores": scores("departments", "department"),
        "committee_scores": scores("committees", "committee"),
        **run_selection_tables(results),
        "sector_scores": scores("sectors", "sector"),
        "new_hire_scores": _stacked(hires, "within"),
        "institution_scores": _institution(results).assign(scores_estimated=estimated),
        "committee_repeats": _frame(results.repeats, _REPEAT),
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


def _groups(results: Results, kind: Kind, key: str) -> DataFrame:
    groups = results.groups(kind)
    by_name = {row.name: tuple(standing_row(row).values()) for row in standings(kind, groups)}
    types = {name: _NULLABLE[column.kind] for name, column in STANDING.items()}
    derived = _frame([by_name[name] for name in sorted(groups)], types)
    return concat([_figures(key, GroupResult, groups), derived], axis="columns")


def _institution(results: Results) -> DataFrame:
    departments = standings("departments", results.departments)
    row = institution_row(Totals.of(results), departments, shifted_between_people(results))
    types = {name: "int64" if isinstance(cell, int) else "float64" for name, cell in row.items()}
    return _frame([tuple(row.values())], types)


def _figures(key: str, record_type: type, records: Mapping[str, object]) -> DataFrame:
    """A row for each record, with every column that its type declares."""
    columns = columns_of(record_type)
    values = attrgetter(*(column.path for column in columns))
    rows = [(name, *values(records[name])) for name in sorted(records)]
    return _frame(rows, {key: "string"} | {column.name: _dtype(column) for column in columns})


def _dtype(column: Column) -> str:
    return (_DTYPES if column.required or column.default is not None else _NULLABLE)[column.kind]


def _stacked(tables: Sequence[DataFrame], first: str) -> DataFrame:
    table = concat(tables, ignore_index=True).astype({first: "string"})
    return table[[first, *table.columns.drop(first)]]


def _ordered(table: DataFrame, first: Sequence[str], estimated: bool) -> DataFrame:
    later = [name for name in table.columns if name not in first]
    return table.assign(scores_estimated=estimated)[[*first, "scores_estimated", *later]]


def _frame(rows: Sequence[tuple[Any, ...]], types: Mapping[str, str]) -> DataFrame:
    cells = zip(*rows, strict=True) if rows else [()] * len(types)
    columns = zip(types.items(), cells, strict=True)
    return DataFrame({name: Series(column, dtype=dtype) for (name, dtype), column in columns})
