"""Add or correct a person, a product or an authorship. That stands over every later delivery.

Values are written as in a file, and are read and checked by the same code.
"""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from coshare.assessment.rules.model import Rules
from coshare.campaign.core.checks import absent_publication, require_known, require_researcher
from coshare.campaign.core.demo_guard import refuse_beside_demo
from coshare.campaign.core.edit import Edit, Effect, commit_slow
from coshare.campaign.core.log import Action, Editor, refuse_stale
from coshare.campaign.notes.side_effects import on_corrected, on_side_effects
from coshare.campaign.storage.replay import rederive
from coshare.errors import InputError
from coshare.graph_store.model import Dataset, Publication, Researcher, merged_ids
from coshare.graph_store.office import EXISTS, STAND_IN, Correction, Grade, Office
from coshare.graph_store.protocol import Store
from coshare.ingest.basis import absorbed_ids
from coshare.ingest.columns import COLUMNS
from coshare.ingest.config import ReadOptions
from coshare.ingest.derivation.following import own_tables, with_followed
from coshare.ingest.problems import BadDataError, Findings, Place
from coshare.ingest.reading import read_records
from coshare.ingest.topics import with_rows
from coshare.text import spelling

Cells = Mapping[str, object]
"""Values by column. None or an empty text clears one."""

_IDS = "id", "other_ids"
"""The columns that cannot be corrected. Only a verdict says which records are one product."""
RESEARCHER_COLUMNS, PUBLICATION_COLUMNS = (
    tuple(it.name for it in fields(record) if it.name in COLUMNS and it.name not in _IDS)
    for record in (Researcher, Publication)
)


def correct_researcher(
    store: Store, editor: Editor, options: ReadOptions, key: str, cells: Cells, *, add: bool = False
) -> Effect:
    """Give a researcher's columns the office's own values, or with `add` put one on the staff."""
    key, values = _read_cells("researcher", key, cells, RESEARCHER_COLUMNS, options)

    def plan(edit: Edit) -> Office:
        graph = edit.graph
        if add:
            refuse_beside_demo(edit)
            _refuse_stand_in(graph.office, key)
            if key in graph.researchers:
                raise InputError.coded("campaign.researcher_exists", id=key)
        else:
            require_researcher(graph, key)
        _check_department(graph, key, values.get("department"))
        was_external = key in graph.researchers and graph.researchers[key].external
        if values.get("department") and values.get("external", was_external):
            raise InputError.coded("committees.external.department", id=key)
        detail["old"] = _old_values(graph.researchers.get(key), values)
        return _with_corrections(graph, _as_corrections(values, add, researcher_id=key))

    name = "add_researcher" if add else "correct_researcher"
    detail = {"values": values}
    return _commit(store, editor, Action(name, None, key, detail), plan)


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

    A score becomes the office's grade, and `authors` join those that the product has. One that is
    added needs a score and an author.
    """
    key, values = read_publication(key, cells, options, add=add)
    if add and not authors:
        raise InputError.coded("campaign.author_needed", id=key)
    columns, grade = _split_off_grade(key, values)

    def plan(edit: Edit) -> Office:
        detail["old"] = _old_values(old := edit.graph.publications.get(key), columns)
        if grade and old and not old.unscored:
            detail["was"] = standing_grade(old)
        return with_publication(edit.graph, key, values, authors, add=add)

    shown = columns | ({"score": grade.merit_class or grade.score} if grade else {})
    name = "add_publication" if add else "correct_publication"
    detail: dict[str, object] = {
        "values": shown | ({"authors": ", ".join(authors)} if authors else {})
    }
    return _commit(store, editor, Action(name, key, None, detail), plan, options.rules)


def set_authorship(
    store: Store, editor: Editor, researcher_id: str, publication_id: str, *, exists: bool = True
) -> Effect:
    """Say that a researcher is, or is not, an author of a product."""

    def plan(edit: Edit) -> Office:
        graph = edit.graph
        require_known(graph, researcher_id, publication_id)
        if not exists and (researcher_id, publication_id) not in graph.authorships:
            fields = {"researcher": researcher_id, "id": publication_id}
            raise InputError.coded("campaign.no_authorship", **fields)
        return with_authorship(graph, researcher_id, publication_id, exists=exists)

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

    With `column`, only that correction is lifted. A product's own grade is its column `score`. A
    record that the office added goes with its authorships and its grade, unless it has been
    delivered since.
    """
    if not researcher_id and not publication_id:
        raise InputError.coded("campaign.id_needed")

    def plan(edit: Edit) -> Office:
        if not publication_id:
            _refuse_stand_in(edit.graph.office, researcher_id)
        (delivered, tables), merged = edit.basis, merged_ids(edit.graph.publications.values())
        products = {publication_id, *(key for key in merged if merged[key] == publication_id)}
        of_product = {it for it in tables.corrections if it.publication_id in products}
        rows = {
            it
            for it in of_product
            if it.researcher_id == researcher_id and column in (None, it.column)
        }
        is_delivered = (
            researcher_id in delivered.researchers or publication_id in delivered.publications
        )
        is_link = bool(researcher_id and publication_id)
        goes = not (is_link or is_delivered) and any(it.column == EXISTS for it in rows)
        if goes:
            of_person = {it for it in tables.corrections if it.researcher_id == researcher_id}
            rows |= of_person if researcher_id else of_product
        ungrades = not researcher_id and (goes or column in (None, "score"))
        grades = {it for it in tables.grades if ungrades and it.publication_id in products}
        if not rows and not grades:
            named = list(filter(None, (researcher_id, publication_id)))
            raise InputError.coded("campaign.no_correction", ids=named)
        return replace(tables, corrections=tables.corrections - rows, grades=tables.grades - grades)

    return _commit(store, editor, Action("lift_correction", publication_id, researcher_id), plan)


def corrections_of(office: Office) -> list[Correction]:
    """The standing corrections, those of people first. A grade is listed as one of `score`."""
    grades = (
        Correction("score", json.dumps(it.merit_class or it.score), None, it.publication_id)
        for it in office.grades
    )
    return sorted(
        (*office.corrections, *grades),
        key=lambda it: (
            it.publication_id or "",
            it.researcher_id or "",
            it.column != EXISTS,
            it.column,
        ),
    )


def is_erasure(row: Correction) -> bool:
    """Whether a correction is the one that keeps an erased person's stand-in off the staff."""
    key = row.researcher_id or ""
    return key.startswith(STAND_IN) and row == Correction(EXISTS, "false", key)


def standing_grade(product: Publication) -> str | float:
    """A product's grade as the log notes it beside a new one: a class, a mark or the score."""
    is_overruled = product.grade_source in ("reviews", "chances")
    return product.awarded or (not is_overruled and product.merit_class) or product.score


def read_publication(
    key: str, cells: Cells, options: ReadOptions, *, add: bool
) -> tuple[str, dict[str, Any]]:
    """A product's id and values as an import would take them. One to `add` needs a score."""
    key, values = _read_cells("publication", key, cells, PUBLICATION_COLUMNS, options)
    if values.get("score") is None and (add or "score" in values):
        raise InputError.coded("campaign.score_needed", id=key)
    return key, values


def with_publication(
    graph: Dataset, key: str, values: Mapping[str, Any], authors: Sequence[str], *, add: bool
) -> Office:
    """The office's tables with these values and further authors for a product."""
    if key in absorbed_ids(graph.publications) or not (add or key in graph.publications):
        raise absent_publication(graph, key)
    if add and key in graph.publications:
        raise InputError.coded("campaign.publication_exists", id=key)
    for person in authors:
        require_researcher(graph, person)
    links = [Correction(EXISTS, "true", person, key) for person in authors]
    columns, grade = _split_off_grade(key, values)
    graded = with_followed(graph, "grades", [grade]) if grade else graph
    return _with_corrections(graded, [*_as_corrections(columns, add, publication_id=key), *links])


def with_authorship(
    graph: Dataset, researcher_id: str, publication_id: str, *, exists: bool
) -> Office:
    """The office's tables with an authorship added, or taken away."""
    return _with_corrections(
        graph, [Correction(EXISTS, json.dumps(exists), researcher_id, publication_id)]
    )


def apply_corrections(edit: Edit, editor: Editor, logged_as: Action, tables: Office) -> Effect:
    """Give the office these tables, derive the graph, and log that. Returns the warnings too.

    A correction may not take an approved product from its department.
    """
    before = edit.graph
    notes = (*rederive(edit, tables), *on_side_effects(before, edit.graph))
    for note in notes:
        if note.code in ("approval_lapsed", "approval_void"):
            raise InputError.coded("approvals.would_lapse", department=note.fields["department"])
    changes = edit.changes_since(before)
    notes += tuple(on_corrected(before, changes, edit.graph))
    return Effect(changes, notes, edit.log(editor, logged_as))


def _commit(
    store: Store,
    editor: Editor,
    logged_as: Action,
    plan: Callable[[Edit], Office],
    rules: Rules | None = None,
) -> Effect:
    """Commit the tables that `plan` gives. One that may give a mark or an award needs `rules`."""

    def action(edit: Edit) -> Effect:
        if rules:
            edit.presume(rules)
        refuse_stale(edit.graph.office, editor, [logged_as.publication_id])
        if (tables := plan(edit)) == edit.tables:
            raise InputError.coded("campaign.nothing_to_correct")
        return apply_corrections(edit, editor, logged_as, tables)

    return commit_slow(store, action)


def _read_cells(
    kind: str, key: str, cells: Cells, columns: Sequence[str], options: ReadOptions
) -> tuple[str, dict[str, Any]]:
    """A record's id and values, read and checked as by an import. Only `columns` are allowed."""
    if not key.strip():
        raise InputError.coded("campaign.id_needed")
    if unknown := [name for name in cells if name not in columns]:
        raise InputError.coded("campaign.no_column", names=unknown, columns=columns)
    plain = replace(options, columns={}, estimate_scores=True)
    delivery = read_records({f"{kind}s": [{f"{kind}_id": key, **cells}]}, plain)
    if problems := [replace(it, place=Place(key)) for it in delivery.findings.problems]:
        raise BadDataError(problems, Findings())
    for note in delivery.findings.notes:
        if note.code == "values_unread":  # a list is forgiven that, but here it would clear a value
            fields = {"column": note.fields["header"], "given": note.fields["texts"][0]}
            raise InputError.coded("committees.unread", **fields)
    records = {**delivery.records.researchers, **delivery.records.publications}
    if not records:
        raise InputError.coded(f"campaign.no_{kind}", id=key)
    [(key, (_, values))] = records.items()
    return key, {name: it for name, it in values.items() if name in (*cells, "merit_class")}


def _split_off_grade(key: str, values: Mapping[str, Any]) -> tuple[dict[str, Any], Grade | None]:
    """A product's values without its score, and the office's grade that the score becomes."""
    columns = dict(values)
    score, merit_class = columns.pop("score", None), columns.pop("merit_class", None)
    return columns, None if score is None else Grade(key, score, merit_class)


def _refuse_stand_in(office: Office, key: str | None) -> None:
    if any(it.researcher_id == key and is_erasure(it) for it in office.corrections):
        raise InputError.coded("personal.stand_in_stays_off", id=key)


def _check_department(graph: Dataset, researcher_id: str, name: str | None) -> None:
    """Refuse another spelling of a department: it would be a second one, with its own quota."""
    others = {it.department for key, it in graph.researchers.items() if key != researcher_id}
    for other in sorted(filter(None, others)) if name and name not in others else ():
        if spelling(other) == spelling(name or ""):
            raise InputError.coded("campaign.respelt_department", given=name, stored=other)


def _old_values(record: Researcher | Publication | None, columns: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(record, name) for name in columns} if record else {}


def _as_corrections(values: Mapping[str, Any], add: bool, **ids: str) -> list[Correction]:
    """A correction for each value, and with `add` the one that says that the record exists."""
    given = {EXISTS: True, **{k: v for k, v in values.items() if v is not None}} if add else values
    return [Correction(column, json.dumps(value), **ids) for column, value in given.items()]


def _with_corrections(graph: Dataset, rows: Iterable[Correction]) -> Office:
    tables = own_tables(graph.office)
    return replace(tables, corrections=with_rows(tables.corrections, rows))
