"""The graph that queries see: labels, relationships and properties, the same on both stores."""

import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC
from operator import attrgetter
from typing import Any, NamedTuple

from coshare.graph_store import office
from coshare.graph_store.changes import row_digest
from coshare.graph_store.columns import Column, columns_of
from coshare.graph_store.model import Publication, Researcher
from coshare.graph_store.results import NO_DEPARTMENT, GroupResult, ResearcherResult, Results, Run
from coshare.graph_store.scores import Score, ScoredKind, Scores
from coshare.graph_store.selection import Forecast, SelectionAdvice

Properties = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Label:
    """One kind of node: its name in Cypher, its key, and the types of its properties."""

    name: str
    key: str
    inputs: Mapping[str, type]
    """Properties that the institution supplies, the key first."""
    figures: Mapping[str, type] = field(default_factory=dict)
    """Properties that a run writes."""


class Relationship(NamedTuple):
    """One type of relationship, with the labels of the nodes that it joins."""

    name: str
    start: Label
    end: Label


def _inputs(record_type: type) -> dict[str, type]:
    """The type of each input property. A researcher's department is a relationship, and none."""
    columns = columns_of(record_type)
    return {column.name: column.kind for column in columns if column.name != "department"}


def _property(column: Column) -> str:
    """The name of a result's column on a node.

    Those of the value gain the prefix `shapley_`, as a bare `lower` or `method` would not say of
    what.
    """
    of_value = column.path.startswith("value.") or column.name == "method"
    is_plain = column.name in ("shapley", "grade_std")
    return f"shapley_{column.name}" if of_value and not is_plain else column.name


def _figures(result_type: type) -> dict[str, type]:
    return {**{_property(column): column.kind for column in columns_of(result_type)}, "run_id": str}


_FORECAST = {f"forecast_{column.name}": column for column in columns_of(Forecast)}
"""A forecast's columns by property. A bare `expected` would be the products that are owed."""
_FORECAST_FIGURES = {name: column.kind for name, column in _FORECAST.items()}
_REVIEW_FIGURES = {"review_gain": float, "review_threshold": float, "run_id": str}

RESEARCHER = Label("Researcher", "id", _inputs(Researcher), _figures(ResearcherResult))
PUBLICATION = Label("Publication", "id", _inputs(Publication), _REVIEW_FIGURES)
DEPARTMENT = Label("Department", "name", {"name": str}, _figures(GroupResult) | _FORECAST_FIGURES)
COMMITTEE = Label("Committee", "name", DEPARTMENT.inputs, _figures(GroupResult))
RUN = Label(
    "Run",
    key="id",
    inputs={"id": str},
    figures={
        "number": int,
        "name": str,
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
        "submitted_total": float,
        "filed_only": bool,
        **_FORECAST_FIGURES,
    },
)
OFFICE = {
    table: Label(
        f"Coshare{record_type.__name__}",
        "row_key",
        {"row_key": str, **{column.name: column.kind for column in columns_of(record_type)}},
    )
    for table, record_type in office.TABLES.items()
}
"""The label of each of the office's tables. A row has no relationships, so it outlives records."""

AUTHORED = Relationship("AUTHORED", RESEARCHER, PUBLICATION)
SUBMITS = Relationship("SUBMITS", RESEARCHER, PUBLICATION)
MEMBER_OF = Relationship("MEMBER_OF", RESEARCHER, DEPARTMENT)
SITS_ON = Relationship("SITS_ON", RESEARCHER, COMMITTEE)

SCORED: Mapping[ScoredKind, Label] = {
    "department": DEPARTMENT,
    "committee": COMMITTEE,
    "researcher": RESEARCHER,
}
"""Where the `SCORED` relationships of a `Run` lead, by their `kind`."""
FORMER = Label("CoshareFormer", "id", {"id": str, "kind": str, "subject": str})
"""The stand-in that takes the `SCORED` of a department, committee or researcher that has gone."""
SCORED_PROPERTIES: Mapping[str, type] = {"kind": str, "subject": str} | {
    _property(column): column.kind for column in columns_of(Score)
}


class Subject(NamedTuple):
    """What a run has scored, under the name or the id that it had then."""

    kind: ScoredKind
    key: str


def inputs_of(label: Label, record: object) -> Properties:
    """The properties of a `Researcher` or `Publication`, with `None` for those it lacks."""
    return {name: getattr(record, name) for name in label.inputs}


def office_properties(row: object) -> Properties:
    """The properties of the node for a row of the office's tables, with its digest as the key."""
    values = {column.name: (column.kind, column.of(row)) for column in columns_of(type(row))}
    filled = {name: kind(value) for name, (kind, value) in values.items() if value is not None}
    return {"row_key": row_digest(row), **filled}


def figures_of(results: Results) -> dict[Label, dict[str, Properties]]:
    """What a run writes on nodes, by label and key. Publications get it only if worth a review."""
    departments = {
        name: group for name, group in results.departments.items() if name != NO_DEPARTMENT
    }
    tables: dict[Label, Mapping[str, object]] = {
        RESEARCHER: results.researchers,
        DEPARTMENT: departments,
        COMMITTEE: results.committees,
    }
    run_id, advice = results.run.id, results.advice or SelectionAdvice()
    figures = {label: _node_figures(table, run_id=run_id) for label, table in tables.items()}
    forecasts = advice.forecast.departments if advice.forecast else {}
    for name, node in figures[DEPARTMENT].items():
        node |= dict.fromkeys(_FORECAST) | forecast_properties(forecasts.get(name))
    figures[PUBLICATION] = {
        one.publication_id: dict(
            zip(_REVIEW_FIGURES, (one.gain, one.threshold, run_id), strict=True)
        )
        for one in advice.review_next
    }
    return figures


def forecast_properties(forecast: Forecast | None) -> Properties:
    """The figures that a forecast has, but for its shares, whose names vary with the rules."""
    values = (
        (name, column, forecast and column.of(forecast)) for name, column in _FORECAST.items()
    )
    return {name: column.kind(value) for name, column, value in values if value is not None}


def submits_of(results: Results) -> dict[tuple[str, str], float]:
    """The score of each `SUBMITS`, by researcher and publication. A double weight is one link."""
    scores: dict[tuple[str, str], float] = defaultdict(float)
    for item in results.selection:
        scores[item.researcher_id, item.publication_id] += item.score
    return dict(scores)


def moves_of(results: Results) -> dict[str, str]:
    """The `moved_to` of a `SUBMITS`, by publication: the unit that files it, whoever wrote it."""
    return results.advice.moves if results.advice else {}


def scored_links(scores: Scores) -> dict[Subject, Properties]:
    """The properties of a run's `SCORED`. People without a department have no node to take one."""
    return {
        Subject(kind, key): {"kind": kind, "subject": key, **figures}
        for kind, table in scores.items()
        for key, figures in _node_figures(table).items()
        if key != NO_DEPARTMENT
    }


def former_properties(subject: Subject) -> Properties:
    """The properties of the stand-in for a subject that has left the graph."""
    return {"id": ":".join(subject), "kind": subject.kind, "subject": subject.key}


def run_properties(run: Run, *, current: bool) -> Properties:
    """The properties of a `Run` node, but for its `name`, which the office may change."""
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
        "submitted_total": None if run.submitted_total is None else float(run.submitted_total),
        "filed_only": bool(run.settings.get("filed_only")),
        **forecast_properties(run.forecast),
    }


def _node_figures(table: Mapping[str, object], **shared: str) -> dict[str, Properties]:
    """The properties for each result of a table, by its key, with the `shared` ones in each."""
    nodes: dict[str, Properties] = {key: dict(shared) for key in table}
    for column in columns_of(type(next(iter(table.values())))) if table else ():
        name, values = _property(column), map(attrgetter(column.path), table.values())
        for node, value in zip(nodes.values(), values, strict=True):
            node[name] = None if value is None else column.kind(value)
    return nodes
