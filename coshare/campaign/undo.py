"""Reverse any entry of the log, or say which later entry is in the way.

An entry holds the rows that it changed in the office's tables, and a delivery is kept beside it.
So an undo puts those rows back, leaves that delivery out, and derives the graph again.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from coshare.assessment.profile import profile_of, stored_profile
from coshare.assessment.rules import DEFAULT_RULES, load_rules
from coshare.assessment.selection.choice import Choice
from coshare.assessment.selection.conflicts import ConflictError, refuse_new_conflicts
from coshare.campaign import archives
from coshare.campaign.consequences import on_side_effects
from coshare.campaign.edit import Edit, Effect, commit_slow
from coshare.campaign.history import History, InTheWayError
from coshare.campaign.log import (
    DELIVERING,
    Action,
    Editor,
    detail_of,
    publications_of,
    rows_of,
    undone,
)
from coshare.campaign.replay import rederive
from coshare.campaign.selection import Outcome, commit_solved, without
from coshare.errors import InputError
from coshare.graph_store.archive import unpack_selection
from coshare.graph_store.matches import MatchVerdict
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Correction, LogEntry, Office
from coshare.graph_store.protocol import OFFICE_ONLY, Store
from coshare.graph_store.selection import SelectedProduct
from coshare.ingest.basis import merged_ids
from coshare.ingest.problems import Note
from coshare.ingest.topics import OWN_TABLES

_SHAPING = {"grades", "verdicts", "corrections", "settings"}
"""The office's tables that the graph depends on."""


def undo(
    store: Store, editor: Editor, number: int | None = None, *, current: Choice | None = None
) -> Outcome | Effect:
    """Reverse an entry, or without a number the last one that stands and is no undo itself.

    A decision or a grade gives an `Outcome`, with the selection from before it where that is a tie.
    Raises `InTheWayError` if a later entry has changed the same thing, or rests on this one.
    """
    history = History(store.snapshot(OFFICE_ONLY).office)
    entry = history.last_change() if number is None else history.entry(number)
    if is_decision(entry):
        return _undo_decision(store, editor, entry, current)
    return commit_slow(store, lambda edit: _undo_other(edit, editor, entry))


def undo_decision(
    store: Store, editor: Editor, number: int, *, current: Choice | None = None
) -> Outcome:
    """Reverse a decision, a swap or a grade, and refuse any other entry."""
    entry = History(store.snapshot(OFFICE_ONLY).office).entry(number)
    if not is_decision(entry):
        raise InputError.coded("campaign.no_decision_to_undo", number=number, action=entry.action)
    return _undo_decision(store, editor, entry, current)


def is_decision(entry: LogEntry) -> bool:
    """Whether it was committed with a new selection: a decision, a grade, or an undo of one."""
    return "cost" in detail_of(entry)


def _undo_decision(
    store: Store, editor: Editor, entry: LogEntry, current: Choice | None
) -> Outcome:
    def plan(edit: Edit, before: Choice) -> Iterable[SelectedProduct]:
        start = _selection_without(entry, edit.graph.office, before.submissions)
        _reverse(edit, entry)
        return start

    rules = stored_profile(store).rules or load_rules(DEFAULT_RULES)
    try:
        return commit_solved(store, rules, editor, _action(entry), plan, current)
    except ConflictError as error:
        raise _blamed(error, entry, store.snapshot(OFFICE_ONLY).office) from None


def _undo_other(edit: Edit, editor: Editor, entry: LogEntry) -> Effect:
    before, history = edit.graph, History(edit.graph.office)
    notes = (*_reverse(edit, entry), *on_side_effects(before, edit.graph))
    if rules := profile_of(edit.graph.office).rules:
        try:
            refuse_new_conflicts(before, edit.graph, rules)
        except ConflictError as error:
            raise _blamed(error, entry, before.office) from None
    earlier = edit.source.archive(detail_of(entry).get("selection", ""))
    if earlier and not history.standing_after(entry.number):
        edit.selection = unpack_selection(earlier)
    return Effect(edit.changes_since(before), notes, edit.log(editor, _action(entry)))


def _reverse(edit: Edit, entry: LogEntry) -> tuple[Note, ...]:
    before, history = edit.graph, History(edit.graph.office)
    tables, root = history.reversed_tables(entry, edit.tables), history.root(entry)
    delivers = root.action in DELIVERING
    if delivers and root.number not in archives.kept_numbers(edit.source):
        raise InputError.coded("campaign.purged", number=root.number)
    if not delivers and all(getattr(tables, it) == getattr(edit.tables, it) for it in _SHAPING):
        edit.set_tables(replace(before.office, **{it: getattr(tables, it) for it in OWN_TABLES}))
        return ()
    notes = rederive(edit, tables, undoing=entry.number)
    for other in history.standing_after(entry.number):
        added = (
            row for name, it in rows_of(other).items() for row in it.added & getattr(tables, name)
        )
        if _loses_ground(list(added), before, edit.graph):
            raise InTheWayError(other)
    return notes


def _action(entry: LogEntry) -> Action:
    others = sorted(publications_of(entry) - {entry.publication_id})
    detail = {"publications": others} if others else {}
    return Action("undo", entry.publication_id, entry.researcher_id, detail, entry.number)


def _selection_without(
    entry: LogEntry, office: Office, selection: Collection[SelectedProduct]
) -> Collection[SelectedProduct]:
    """Rewind the selection to before the entry, and repeat the moves of those that still stand.

    So once several decisions are undone, in whatever order, it is the very one from before them.
    """
    history, first = History(office), entry.number
    for other in history.later(0):
        if other.undoes and other.number >= first and is_decision(other):
            first = min(first, other.undoes)
    since, gone = history.later(first - 1), undone(office, entry.number)
    for other in since:
        selection = _moved(selection, other, "filed", "withdrawn")
    for other in reversed(since):
        if not other.undoes and other.number not in gone:
            selection = _moved(selection, other, "withdrawn", "filed")
    return selection


def _moved(
    selection: Collection[SelectedProduct], entry: LogEntry, leaving: str, arriving: str
) -> Collection[SelectedProduct]:
    detail = detail_of(entry)
    old, new = ([SelectedProduct(*row) for row in detail.get(it, ())] for it in (leaving, arriving))
    return *without(selection, [*old, *new]), *new


def _loses_ground(rows: Collection[Any], before: Dataset, after: Dataset) -> bool:
    """Whether a record or an authorship that one of these rows is about has left the graph."""
    return any(_is_about_present(row, before) and not _is_about_present(row, after) for row in rows)


def _is_about_present(row: Any, graph: Dataset) -> bool:
    if isinstance(row, MatchVerdict):
        ids = (row.subject, row.candidate) if row.kind == "duplicate" else ()
        return all(_present_id(key, graph) for key in ids) and (
            bool(ids) or row.candidate in graph.researchers
        )
    person, product = getattr(row, "researcher_id", None), getattr(row, "publication_id", None)
    key = product and _present_id(product, graph)
    if person and key and not isinstance(row, Correction):
        return (person, key) in graph.authorships
    return (not person or person in graph.researchers) and (not product or bool(key))


def _present_id(key: str, graph: Dataset) -> str | None:
    return key if key in graph.publications else merged_ids(graph.publications.values()).get(key)


def _blamed(error: ConflictError, entry: LogEntry, office: Office) -> InputError:
    """The later entry that made one of the conflicting decisions, or else the conflict itself."""
    named = {one for conflict in error.conflicts for one in conflict.decisions}
    for other in History(office).standing_after(entry.number):
        if "decisions" in (rows := rows_of(other)) and rows["decisions"].added & named:
            return InTheWayError(other)
    return error
