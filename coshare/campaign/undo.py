"""Reverse any entry of the log, or say which later entry is in the way.

An entry holds the rows that it changed in the office's tables, and a delivery is kept beside it.
So an undo puts those rows back, leaves that delivery out, and derives the graph again.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from coshare.assessment.profile import profile_of, stored_profile
from coshare.assessment.rules import DEFAULT_RULES, load_rules
from coshare.assessment.rules.model import Rules
from coshare.assessment.scoring import UnknownClassError, under_rules
from coshare.assessment.selection.choice import Choice
from coshare.assessment.selection.conflicts import ConflictError, refuse_new_conflicts
from coshare.campaign.core.edit import Edit, Effect, commit_slow
from coshare.campaign.core.history import History, InTheWayError
from coshare.campaign.core.log import (
    DELIVERING,
    Action,
    Editor,
    decisions_of,
    is_decision,
    publications_of,
    rows_of,
    settings_of,
)
from coshare.campaign.core.selection import GRADING, Outcome, commit_solved
from coshare.campaign.core.selection_undo import selection_after_undo, selection_without
from coshare.campaign.notes.side_effects import on_side_effects
from coshare.campaign.run_names import refuse_bad_names
from coshare.campaign.storage import archives
from coshare.campaign.storage.replay import rederive
from coshare.campaign.users import refuse_lockout
from coshare.errors import InputError
from coshare.graph_store.answers import Claim, Ranking
from coshare.graph_store.matches import MatchVerdict
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import RULES, Correction, LogEntry
from coshare.graph_store.protocol import OFFICE_ONLY, Store
from coshare.graph_store.selection import SelectedProduct
from coshare.ingest.problems import Note
from coshare.ingest.topics import OWN_TABLES

_SHAPING = {*GRADING, "journals", "verdicts", "corrections", "settings"}
"""The office's tables that the graph depends on."""


def undo(
    store: Store,
    editor: Editor,
    number: int | None = None,
    *,
    fixed_rules: Rules | None = None,
    current: Choice | None = None,
) -> Outcome | Effect:
    """Reverse an entry, or without a number the last one that stands and is no undo itself.

    A decision or a grade gives an `Outcome`, with the selection from before it where that is a tie.
    Raises `InTheWayError` if a later entry has changed the same thing, or rests on this one.
    `fixed_rules` are those of the configuration, from which the undo may not take the store.

    No undo may show a run that has expired, give two runs one name, or leave the office with no
    login while the editor is signed in.
    """
    history = History(store.snapshot(OFFICE_ONLY).office)
    entry = history.last_change() if number is None else history.entry(number)
    if is_decision(entry):
        return _undo_decision(store, editor, entry, current)
    runs = {it.id for it in store.entries()}

    def action(edit: Edit) -> Effect:
        before = profile_of(edit.graph.office)
        effect = _undo_other(edit, editor, entry)
        after = profile_of(edit.graph.office)
        if fixed_rules and after.rules not in (None, before.rules, fixed_rules):
            raise InputError.coded("campaign.rules_fixed", rules=fixed_rules.name)
        if after.shown_run not in (None, before.shown_run, *runs):
            raise InputError.coded("campaign.no_finished_run", name=after.shown_run)
        refuse_bad_names(edit)
        refuse_lockout(editor, edit.graph.office.grants)
        return effect

    return commit_slow(store, action)


def undo_decision(
    store: Store, editor: Editor, number: int, *, current: Choice | None = None
) -> Outcome:
    """Reverse a decision, a swap, a grade or a guess, and refuse any other entry."""
    entry = History(store.snapshot(OFFICE_ONLY).office).entry(number)
    if not is_decision(entry):
        raise InputError.coded("campaign.no_decision_to_undo", number=number, action=entry.action)
    return _undo_decision(store, editor, entry, current)


def _undo_decision(
    store: Store, editor: Editor, entry: LogEntry, current: Choice | None
) -> Outcome:
    rules = stored_profile(store).rules or load_rules(DEFAULT_RULES)

    def plan(edit: Edit, before: Choice) -> Iterable[SelectedProduct]:
        start = selection_without(entry, edit, before.submissions)
        _reverse(edit, entry)
        _refuse_conflicts(entry, before.dataset, under_rules(edit.graph, rules), rules)
        return start

    return commit_solved(store, rules, editor, _action(entry), plan, current)


def _undo_other(edit: Edit, editor: Editor, entry: LogEntry) -> Effect:
    """Reverse an entry that came with no selection, such as an import or a correction."""
    before = edit.graph
    notes = (*_reverse(edit, entry), *on_side_effects(before, edit.graph))
    if rules := profile_of(edit.graph.office).rules:
        _refuse_conflicts(entry, before, edit.graph, rules)
    edit.selection = selection_after_undo(entry, edit)
    return Effect(edit.changes_since(before), notes, edit.log(editor, _action(entry)))


def _reverse(edit: Edit, entry: LogEntry) -> tuple[Note, ...]:
    """Take an entry's rows and its delivery out of an edit. Returns the warnings.

    Raises `InTheWayError` for a later entry that needs a record, or a class of merit, that would
    go.
    """
    before, history = edit.graph, History(edit.graph.office)
    entry = history.entry(entry.number)  # with all of its rows
    tables, root = history.reversed_tables(entry, edit.tables), history.root(entry)
    delivers = root.action in DELIVERING
    if delivers and root.number not in archives.kept_numbers(edit.source):
        raise InputError.coded("campaign.purged", number=root.number)
    if not delivers and all(getattr(tables, it) == getattr(edit.tables, it) for it in _SHAPING):
        edit.set_tables(replace(before.office, **{it: getattr(tables, it) for it in OWN_TABLES}))
        return ()
    later = history.standing_after(entry.number)
    try:
        notes = rederive(edit, tables, undoing=entry.number)
    except UnknownClassError as error:
        for other in later:
            lacking = _classes_given(other, edit).intersection(error.fields["classes"])
            if lacking or RULES in settings_of(other):
                raise InTheWayError(other) from None
        raise
    for other in later:
        added = (
            row for name, it in rows_of(other).items() for row in it.added & getattr(tables, name)
        )
        if _lose_their_subject(list(added), before, edit.graph):
            raise InTheWayError(other)
    return notes


def _action(entry: LogEntry) -> Action:
    """How the log names the undo of an entry."""
    others = sorted(publications_of(entry) - {entry.publication_id}) if is_decision(entry) else []
    detail = {"publications": others} if others else {}
    return Action("undo", entry.publication_id, entry.researcher_id, detail, entry.number)


def _classes_given(entry: LogEntry, edit: Edit) -> set[str | None]:
    """The classes of merit that an entry gave to products, by a grade or in a delivery."""
    grades = rows_of(entry).get("grades")
    classes = {grade.merit_class for grade in grades.added} if grades else set()
    if entry.number in archives.kept_numbers(edit.source):
        said = archives.read_delivery(edit.source, entry.number).said
        classes |= {it.get("merit_class") for it in (*said.publications.values(), *said.scores)}
    return classes


def _lose_their_subject(rows: Collection[Any], before: Dataset, after: Dataset) -> bool:
    """Whether a record or an authorship that one of these rows is about has left the graph."""
    return any(_is_about_present(row, before) and not _is_about_present(row, after) for row in rows)


def _is_about_present(row: Any, graph: Dataset) -> bool:
    """Whether the graph has every record and authorship that a row of the office's is about."""
    if isinstance(row, Claim | Ranking):  # a researcher's answer waits for its record to return
        return False
    if isinstance(row, MatchVerdict):
        ids = (row.subject, row.candidate) if row.kind == "duplicate" else ()
        return all(graph.present_id(key) in graph.publications for key in ids) and (
            bool(ids) or row.candidate in graph.researchers
        )
    person, product = getattr(row, "researcher_id", None), getattr(row, "publication_id", None)
    key = product and graph.present_id(product)
    if person and key and not isinstance(row, Correction):
        return (person, key) in graph.authorships
    return (not person or person in graph.researchers) and (
        not product or key in graph.publications
    )


def _refuse_conflicts(entry: LogEntry, before: Dataset, after: Dataset, rules: Rules) -> None:
    """Raise if later entries keep the decisions from all holding once this one is undone.

    If they changed neither those decisions nor the data, the undo only returns to a conflict that
    there was before, and the decision is suspended as it was then.
    """
    if not (later := History(before.office).standing_after(entry.number)):
        return
    try:
        refuse_new_conflicts(before, after, rules)
    except ConflictError as error:
        named = {one for conflict in error.conflicts for one in conflict.decisions}
        for other in later:
            if decisions_of(other) & named:
                raise InTheWayError(other) from None
        if any(conflict.code == "approved" for conflict in error.conflicts):
            raise
        if any(it.action in DELIVERING or rows_of(it).keys() & _SHAPING for it in later):
            raise
