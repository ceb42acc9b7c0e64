"""The results of a run as tables, the same for every format that they are written in."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from itertools import pairwise
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from coshare.assessment.figures.spreads import Correlations
from coshare.assessment.figures.standings import (
    shifted_between_departments,
    shifted_between_people,
    standings,
)
from coshare.assessment.figures.totals import Totals
from coshare.assessment.grades.chances import is_guess
from coshare.assessment.membership import GroupKind
from coshare.assessment.settings import rules_from_record
from coshare.export.derived import STANDING, institution_row, released_first, standing_row
from coshare.export.forecast import (
    assumptions_record,
    forecast_records,
    institution_forecasts,
)
from coshare.export.plain_table import PlainTable
from coshare.export.selection import run_selection_tables
from coshare.graph_store.columns import Column, columns_of, flatten
from coshare.graph_store.results import GroupResult, Repeat, ResearcherResult, Results

if TYPE_CHECKING:
    from pandas import DataFrame

TABLES = (
    *("shapley", "department_scores", "committee_scores"),
    *("selection", "reserves", "left_out", "decision_costs"),
    *("sector_scores", "new_hire_scores", "institution_scores", "committee_repeats"),
    *("forecast", "filed_forecast", "review_next"),
)
"""The names of a run's tables, in the order in which `plain_tables` gives them."""

_Row = dict[str, Any]

_DTYPES = {str: "string", int: "int64", float: "float64", bool: "bool"}
_NULLABLE = _DTYPES | {int: "Int64", bool: "boolean"}
_REPEAT = dict(zip(Repeat._fields, ("string", "string", "string", "float64"), strict=True))
_HIRES: Mapping[GroupKind, str] = {
    "new_hires": "institution",
    "hires_by_department": "department",
    "hires_by_sector": "sector",
}
# Programs may count on the places of these columns. Any other that is declared follows them.
_VALUE = ("shapley", "lower", "upper", "ci_lower", "ci_upper")
_COMPARISONS = ("official", "expected", "alone", "marginal")
_RESEARCHER_ORDER = (*_VALUE, "method", *_COMPARISONS, "component", "scores_estimated")
_GROUP_ORDER = ("researchers", *_VALUE, *_COMPARISONS, "scores_estimated")


def result_tables(results: Results) -> dict[str, "DataFrame"]:
    """Every table of a run as a data frame, by name."""
    return {name: table.frame() for name, table in plain_tables(results).items()}


def plain_tables(results: Results) -> dict[str, PlainTable]:
    """Every table of a run, by name. Each is there even if it has no rows.

    People without a department form the department "", and likewise for sectors, so that the
    `shapley` columns of researchers, departments and sectors add up to the total.
    """
    results.require_complete()
    # A table travels without run.json, and an exact division of guesses is still a guess.
    caveats = run_caveats(results)
    group_types = _types(GroupResult, _GROUP_ORDER)
    group_types |= {name: _NULLABLE[column.kind] for name, column in STANDING.items()}
    group_types["next_in_rank"] = "string"

    def scores(keys: Sequence[str], types: Mapping[str, str], rows: Iterable[_Row]) -> PlainTable:
        types = {**dict.fromkeys(keys, "string"), **types, **dict.fromkeys(caveats, "bool")}
        return _table(types, (row | caveats for row in rows))

    def groups(kind: GroupKind, key: str) -> PlainTable:
        return scores([key], group_types, _groups(results, kind, key))

    person_types, institution = _types(ResearcherResult, _RESEARCHER_ORDER), _institution(results)
    counts = {name: "int64" for name, cell in institution.items() if isinstance(cell, int)}
    totals = scores([], dict.fromkeys(institution, "float64") | counts, [institution])
    tables = {
        "shapley": scores(["id", "name", "department"], person_types, _researchers(results)),
        "department_scores": groups("departments", "department"),
        "committee_scores": groups("committees", "committee"),
        **run_selection_tables(results),
        "sector_scores": groups("sectors", "sector"),
        "new_hire_scores": scores(["within", "name"], group_types, _new_hires(results)),
        "institution_scores": totals.beside(institution_forecasts(results.advice)),
        "committee_repeats": PlainTable(_REPEAT, list(results.repeats)),
    }
    return {name: tables[name] for name in TABLES}


def run_caveats(results: Results) -> dict[str, bool]:
    """The flags that must stand beside any figure of a run, by the name of their column."""
    return {
        "scores_estimated": _count_estimated(results) > 0,
        "scores_expected": any(map(is_guess, results.divided)),
        "filed_only": bool(results.run.settings.get("filed_only")),
    }


def _count_estimated(results: Results) -> int:
    """How many of the scores that a run divides were estimated from citations or journals."""
    return sum(item.score_estimated for item in results.divided)


def run_record(results: Results) -> dict[str, Any]:
    """What run.json holds: nothing that depends on the clock, the store or the workers."""
    run, dataset = results.run, results.dataset
    caveats, rules = run_caveats(results), rules_from_record(run.settings["rules"])
    forecasts = forecast_records(results.advice)
    return {
        "run_id": run.id,
        "total": run.total,
        "accuracy_met": run.accuracy_met,
        "scores_estimated": caveats.pop("scores_estimated"),
        "input": {
            "researchers": len(dataset.researchers),
            "publications": len(dataset.publications),
            "authorships": len(dataset.authorships),
            "estimated_scores": _count_estimated(results),
        },
        "input_fingerprint": run.input_fingerprint,
        "settings": _sorted_by_key(run.settings),
        "steps": [asdict(step) for step in run.steps],
        "work": _sorted_by_key(run.work),
        "version": run.version,
        "submitted_total": run.total if run.submitted_total is None else run.submitted_total,
        **caveats,
        **forecasts,
        "assumptions": forecasts["forecast"] and assumptions_record(dataset.office, rules),
    }


def run_json(results: Results) -> bytes:
    return (json.dumps(run_record(results), indent=2, ensure_ascii=False) + "\n").encode()


def run_table(results: Results) -> "DataFrame":
    """What run.json holds as a frame of one row, with its nested parts as JSON text."""
    from pandas import DataFrame

    row = {
        key: json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value
        for key, value in run_record(results).items()
    }
    return DataFrame([row]).astype({"total": "float64", "submitted_total": "float64"})


def _sorted_by_key(value: Any) -> Any:
    """A value with its mappings in the order of their keys, as a store need keep no order."""
    if isinstance(value, Mapping):
        return {key: _sorted_by_key(value[key]) for key in sorted(value)}
    return value


def _researchers(results: Results) -> Iterable[_Row]:
    columns = columns_of(ResearcherResult)
    names, figures = [c.name for c in columns], attrgetter(*(column.path for column in columns))
    for key, result in sorted(results.researchers.items()):
        person = results.dataset.researchers[key]
        row = {"id": key, "name": person.name or "", "department": person.department or ""}
        yield row | dict(zip(names, figures(result), strict=True))


def _groups(results: Results, kind: GroupKind, key: str) -> list[_Row]:
    """The rows of one kind of group in the order of their names, which go in the column `key`."""
    ranked = standings(kind, results.groups(kind), Correlations.of(results, kind))
    after = {one.name: it.name for one, it in pairwise(ranked) if one.ahead_of_next is not None}
    return [
        {key: row.name, "next_in_rank": after.get(row.name), **flatten(row.result)}
        | standing_row(row)
        for row in sorted(ranked, key=lambda row: row.name or "")
    ]


def _new_hires(results: Results) -> Iterable[_Row]:
    for kind, within in _HIRES.items():
        yield from ({"within": within} | row for row in _groups(results, kind, "name"))


def _institution(results: Results) -> _Row:
    shifted = shifted_between_departments(results, standings("departments", results.departments))
    return institution_row(Totals.of(results), shifted, shifted_between_people(results))


def _types(record_type: type, first: Sequence[str]) -> dict[str, str]:
    """The dtype of every column that a record's type declares, those named `first` leading."""
    declared = {column.name: _dtype(column) for column in columns_of(record_type)}
    declared["scores_estimated"] = "bool"
    return {name: declared[name] for name in first} | declared


def _dtype(column: Column) -> str:
    return (_DTYPES if column.required or column.default is not None else _NULLABLE)[column.kind]


def _table(types: Mapping[str, str], rows: Iterable[_Row]) -> PlainTable:
    types = {name: types[name] for name in released_first(types)}
    return PlainTable(types, [tuple(map(row.__getitem__, types)) for row in rows])
