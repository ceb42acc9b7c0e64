"""The graph that queries see: labels, relationships and properties, the same on both stores."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC
from typing import Any, NamedTuple

from coshare.graph_store.results import NO_DEPARTMENT, GroupResult, ResearcherResult, Results, Run

Properties = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Label:
    name: str
    key: str
    inputs: Mapping[str, type]
    """Properties that the institution supplies, the key first."""
    figures: Mapping[str, type] = field(default_factory=dict)
    """Properties that a run writes."""


class Relationship(NamedTuple):
    name: str
    start: Label
    end: Label


_FIGURES: dict[str, type] = {
    "shapley": float,
    "shapley_lower": float,
    "shapley_upper": float,
    "shapley_ci_lower": float,
    "shapley_ci_upper": float,
    "expected": float,
    "alone": float,
    "marginal": float,
    "official": float,
    "run_id": str,
}

RESEARCHER = Label(
    "Researcher",
    key="id",
    inputs={
        "id": str,
        "name": str,
        "sector": str,
        "quota": int,
        "fte": float,
        "new_hire": bool,
        "orcid": str,
        "scopus_id": str,
        "openalex_id": str,
    },
    figures={**_FIGURES, "shapley_method": str, "component": str},
)
PUBLICATION = Label(
    "Publication",
    key="id",
    inputs={
        "id": str,
        "score": float,
        "title": str,
        "year": int,
        "doi": str,
        "score_estimated": bool,
    },
)
DEPARTMENT = Label("Department", "name", {"name": str}, {**_FIGURES, "researchers": int})
COMMITTEE = Label("Committee", "name", DEPARTMENT.inputs, DEPARTMENT.figures)
RUN = Label(
    "Run",
    key="id",
    inputs={"id": str},
    figures={
        "number": int,
        "started": str,
        "finished": str,
        "outcome": str,
        "current": bool,
        "total": float,
        "accuracy_met": bool,
        "input_fingerprint": str,
        "settings": str,
        "version": str,
        "error": str,
    },
)

AUTHORED = Relationship("AUTHORED", RESEARCHER, PUBLICATION)
SUBMITS = Relationship("SUBMITS", RESEARCHER, PUBLICATION)
MEMBER_OF = Relationship("MEMBER_OF", RESEARCHER, DEPARTMENT)
SITS_ON = Relationship("SITS_ON", RESEARCHER, COMMITTEE)


def inputs_of(label: Label, record: object) -> Properties:
    """The properties of a `Researcher` or `Publication`, with `None` for those it lacks."""
    return {name: getattr(record, name) for name in label.inputs}


def figures_of(results: Results) -> dict[Label, dict[str, Properties]]:
    """What a run writes on nodes, by label and key."""
    run_id = results.run.id

    def groups(table: Mapping[str, GroupResult]) -> dict[str, Properties]:
        return {
            name: {**_common_figures(group, run_id), "researchers": int(group.researchers)}
            for name, group in table.items()
            if name != NO_DEPARTMENT
        }

    researchers = {
        key: {
            **_common_figures(result, run_id),
            "shapley_method": result.method,
            "component": result.component,
        }
        for key, result in results.researchers.items()
    }
    return {
        RESEARCHER: researchers,
        DEPARTMENT: groups(results.departments),
        COMMITTEE: groups(results.committees),
    }


def run_properties(run: Run, *, current: bool) -> Properties:
    return {
        "id": run.id,
        "number": run.number,
        # Text of one width and zone sorts by time, and reads the same in both dialects.
        "started": run.started.astimezone(UTC).isoformat(timespec="milliseconds"),
        "finished": run.finished.astimezone(UTC).isoformat(timespec="milliseconds"),
        "outcome": run.outcome,
        "current": current,
        "total": None if run.total is None else float(run.total),
        "accuracy_met": run.accuracy_met,
        "input_fingerprint": run.input_fingerprint,
        "settings": json.dumps(dict(run.settings), sort_keys=True),
        "version": run.version,
        "error": run.error,
    }


def _common_figures(result: ResearcherResult | GroupResult, run_id: str) -> Properties:
    value = result.value
    return {
        "shapley": float(value.shapley),
        "shapley_lower": float(value.lower),
        "shapley_upper": float(value.upper),
        "shapley_ci_lower": float(value.ci_lower),
        "shapley_ci_upper": float(value.ci_upper),
        "expected": float(result.expected),
        "alone": float(result.alone),
        "marginal": float(result.marginal),
        "official": float(result.official),
        "run_id": run_id,
    }
