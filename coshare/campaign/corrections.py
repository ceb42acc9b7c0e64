"""Add or correct a person, a product or an authorship. That stands over every later delivery.

Values are written as in a file, and are read and checked by the same code.
"""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from coshare.campaign.edit import Edit, Effect, commit_slow
from coshare.campaign.log import Action, Editor, refuse_stale
from coshare.campaign.replay import rederive
from coshare.errors import InputError
from coshare.graph_store.model import Dataset, Publication, Researcher
from coshare.graph_store.office import EXISTS, Correction, Grade, Office
from coshare.graph_store.protocol import Store
from coshare.ingest.basis import merged_ids
from coshare.ingest.columns import COLUMNS
from coshare.ingest.config import ReadOptions
from coshare.ingest.derivation.following import own_tables, with_followed
from coshare.ingest.derivation.graph import known_publications
from coshare.ingest.problems import BadDataError
from coshare.ingest.reading import read_records
from coshare.ingest.topics import with_rows
from coshare.text import spelling

Cells = Mapping[str, object]
"""Values by column. None or an empty text clears one."""

RESEARCHER_COLUMNS, PUBLICATION_COLUMNS = (
    tuple(it.name for it in fields(record) if it.name in COLUMNS and it.name != "id")
    for record in (Researcher, Publication)
)


def correct_researcher(
    store: Store, editor: Editor, options: ReadOptions, key: str, cells: Cells, *, add: bool = False
) -> Effect:
    """Give a researcher's columns the office's own values, or with `add` put one on the staff."""
    key, values = _read("researcher", key, cells, RESEARCHER_COLUMNS, options)

    def plan(graph: Dataset) -> Office:
        _require("researcher", key, graph.researchers, absent=add)
        _check_department(graph, key, values.get("department"))
        return _with(graph, _rows(values, add, researcher_id=key))

    name = "add_researcher" if add else "correct_researcher"
    return _commit(store, editor, Action(name, None, key, {"values": values}), plan)


def correct_publication(
    store: Store,
    editor: Editor,
    options: ReadOptions,
    key: str,
    cells: Cells,
    *,
    add: bool = False,
    authors: Sequence[str] = (),
) -> Effect:
    """Give a product's columns the office's own values, or with `add` bring in a missing one.

    A score becomes the office's grade. `authors` are added to those that it has.
    """
    key, values = _read("publication", key, cells, PUBLICATION_COLUMNS, options)
    columns = dict(values)
    score, merit_class = columns.pop("score", None), columns.pop("merit_class", None)
    if score is None and (add or "score" in values):
        raise InputError.coded("campaign.score_needed", id=key)
    if add and not authors:
        raise InputError.coded("campaign.author_needed", id=key)

    def plan(graph: Dataset) -> Office:
        _require("publication", key, graph.publications, absent=add)
        if holder := add and merged_ids(graph.publications.values()).get(key):
            raise InputError.coded("campaign.merged_already", id=key, kept=holder)
        for person in authors:
            _require("researcher", person, graph.researchers)
        links = [Correction(EXISTS, "true", person, key) for person in authors]
        if score is not None:
            graph = with_followed(graph, "grades", [Grade(key, score, merit_class)])
        return _with(graph, [*_rows(columns, add, publication_id=key), *links])

    shown = columns | ({} if score is None else {"score": merit_class or score})
    name = "add_publication" if add else "correct_publication"
    detail = {"values": shown | ({"authors": ", ".join(authors)} if authors else {})}
    return _commit(store, editor, Action(name, key, None, detail), plan)


def set_authorship(
    store: Store, editor: Editor, researcher_id: str, publication_id: str, *, exists: bool = True
) -> Effect:
    """Say that a researcher is, or is not, an author of a product."""

    def plan(graph: Dataset) -> Office:
        _require("researcher", researcher_id, graph.researchers)
        _require("publication", publication_id, known_publications(graph))
        if not exists and (researcher_id, publication_id) not in graph.authorships:
            fields = {"researcher": researcher_id, "id": publication_id}
            raise InputError.coded("campaign.no_authorship", **fields)
        return _with(graph, [Correction(EXISTS, json.dumps(exists), researcher_id, publication_id)])

    name = "add_authorship" if exists else "remove_authorship"
    return _commit(store, editor, Action(name, publication_id, researcher_id), plan)


def lift_corrections(
    store: Store,
    editor: Editor,
    *,
    researcher_id: str | None = None,
    publication_id: str | None = None,
    column: str | None = None,
) -> Effect:
    """Return a person, a product or with both ids an authorship to what was delivered.

    With `column`, only that one. A record that the office added goes with its authorships.
    """

    def plan(graph: Dataset) -> Office:
        tables, ids = own_tables(graph.office), (researcher_id, publication_id)
        rows = {it for it in tables.corrections if _ids(it) == ids and column in (None, it.column)}
        if not rows:
            raise InputError.coded("campaign.no_correction", ids=list(filter(None, ids)))
        if None in ids and any(it.column == EXISTS for it in rows):
            end = 1 - ids.index(None)
            rows |= {it for it in tables.corrections if _ids(it)[end] == ids[end]}
            grades = frozenset(it for it in tables.grades if it.publication_id != publication_id)
            tables = replace(tables, grades=grades)
        return replace(tables, corrections=tables.corrections - rows)

    return _commit(store, editor, Action("lift_correction", publication_id, researcher_id), plan)


def corrections_of(office: Office) -> list[Correction]:
    """The standing corrections: on people first, then on each product with its authorships."""
    return sorted(
        office.corrections,
        key=lambda it: (
            it.publication_id or "",
            it.researcher_id or "",
            it.column != EXISTS,
            it.column,
        ),
    )


def _commit(
    store: Store, editor: Editor, logged_as: Action, plan: Callable[[Dataset], Office]
) -> Effect:
    def action(edit: Edit) -> Effect:
        before = edit.graph
        refuse_stale(before.office, editor, [logged_as.publication_id])
        if (tables := plan(before)) == edit.tables:
            raise InputError.coded("campaign.nothing_to_correct")
        notes = rederive(edit, tables)
        return Effect(edit.changes_since(before), notes, edit.log(editor, logged_as))

    return commit_slow(store, action)


def _read(
    kind: str, key: str, cells: Cells, columns: Sequence[str], options: ReadOptions
) -> tuple[str, dict[str, Any]]:
    """The id and the values as an import would take them."""
    if unknown := [name for name in cells if name not in columns]:
        raise InputError.coded("campaign.no_column", names=unknown, columns=columns)
    plain = replace(options, columns={}, estimate_scores=True)
    delivery = read_records({f"{kind}s": [{f"{kind}_id": key, **cells}]}, plain)
    if delivery.findings.problems:
        raise BadDataError(delivery.findings.problems, delivery.findings)
    records = {**delivery.records.researchers, **delivery.records.publications}
    if not records:
        raise InputError.coded(f"campaign.no_{kind}", id=key)
    [(key, (_, values))] = records.items()
    return key, {name: it for name, it in values.items() if name in (*cells, "merit_class")}


def _require(kind: str, key: str, present: Mapping[str, object], *, absent: bool = False) -> None:
    if (key in present) == absent:
        code = f"campaign.{kind}_exists" if absent else f"campaign.no_{kind}"
        raise InputError.coded(code, id=key)


def _check_department(graph: Dataset, researcher_id: str, name: str | None) -> None:
    """A second spelling would make a second department, with a quota of its own."""
    others = {it.department for key, it in graph.researchers.items() if key != researcher_id}
    for other in sorted(filter(None, others)) if name and name not in others else ():
        if spelling(other) == spelling(name or ""):
            raise InputError.coded("campaign.respelt_department", given=name, stored=other)


def _rows(values: Mapping[str, Any], add: bool, **ids: str) -> list[Correction]:
    given = {EXISTS: True, **{k: v for k, v in values.items() if v is not None}} if add else values
    return [Correction(column, json.dumps(value), **ids) for column, value in given.items()]


def _with(graph: Dataset, rows: Iterable[Correction]) -> Office:
    tables = own_tables(graph.office)
    return replace(tables, corrections=with_rows(tables.corrections, rows))


def _ids(row: Correction) -> tuple[str | None, str | None]:
    return row.researcher_id, row.publication_id
