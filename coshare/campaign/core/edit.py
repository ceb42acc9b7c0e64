"""One action in the making: what it has read of a store, and what it will write.

An action is a function that changes an `Edit` and calls its `log`. `commit` runs a quick one under
the write lock, and `commit_slow` works one out before taking the lock.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from coshare.assessment.profile import with_rules
from coshare.assessment.rules.model import Rules
from coshare.campaign.core.access import permit
from coshare.campaign.core.log import SIGNED_AS, Action, Editor, new_entry
from coshare.campaign.storage import legacy
from coshare.campaign.storage.archives import OVERLAY, pack_patch, selection_name, unpack_overlay
from coshare.campaign.storage.overlay import delivered_under
from coshare.campaign.storage.overlay_guesses import GuessedProducts, joined, split_guesses
from coshare.campaign.storage.patch import at_face_value, difference
from coshare.graph_store.archive import pack_selection
from coshare.graph_store.changes import Changes, compare
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import RULES, LogEntry, Office
from coshare.graph_store.protocol import SETTINGS_ONLY, Readable, Scope, Store
from coshare.graph_store.selection import SelectedProduct
from coshare.graph_store.writing import Transaction, writable
from coshare.ingest.basis import Basis, Delivered
from coshare.ingest.derivation.following import followed, own_tables
from coshare.ingest.problems import Note

Result = TypeVar("Result")


class Effect(NamedTuple):
    """What an action did to the graph, and what the user should know about it."""

    changes: Changes
    notes: tuple[Note, ...] = ()
    entry: LogEntry | None = None
    """The action's entry in the log. None if nothing was written."""
    refusal: Note | None = None
    """Why an import needs `force`. Only a dry run returns with one."""

    @property
    def number(self) -> int | None:
        """The number of the log's entry, by which the action can be undone."""
        return self.entry.number if self.entry else None


class Edit:
    """A store's data as one action changes it. Nothing reaches the store before `write`.

    `stored` is the graph as it was read, and `graph` is what the action has made of it so far. A
    caller who has just read the graph may pass it. With a `scope`, only that part is read.
    """

    def __init__(
        self, source: Readable, scope: Scope | None = None, *, stored: Dataset | None = None
    ) -> None:
        self.source, self.scope = source, scope
        self.stored = self.graph = stored or source.snapshot(scope)
        self._overlay = None if scope else source.archive(OVERLAY)
        if not scope and not self._overlay:
            self.graph = legacy.with_office_restored(self.stored)
        self._as_read = self.graph
        self.archives: dict[str, bytes | None] = {}
        """The archives to keep, by name. None deletes one."""
        self.selection: tuple[SelectedProduct, ...] | None = None
        """The selection to keep, if the action gives one."""
        self._delivered: Delivered | None = None
        self._guessed = GuessedProducts(source)
        self._derived = False
        self._logged = self.tables
        self._presumed: Rules | None = None

    @property
    def tables(self) -> Office:
        """The office's own tables, with each row under the id that it named."""
        return own_tables(self.graph.office)

    @property
    def basis(self) -> Basis:
        """What the graph is derived from. Edits made in Cypher count as delivered."""
        if self._delivered is None:
            self._delivered = (
                delivered_under(
                    self.stored, joined([unpack_overlay(self._overlay), self._guessed.patch])
                )
                if self._overlay
                else legacy.delivered_in(self._as_read)
            )
        return Basis(self._delivered, self.tables)

    def presume(self, rules: Rules) -> None:
        """Take these as the rules of a store that records none, as release 1.0 left it.

        A guess or an award becomes a score only under recorded rules, so `write` records them. That
        is no change to log or to undo.
        """
        self._presumed = rules
        self.stored, self.graph = _noting(self.stored, rules), _noting(self.graph, rules)
        if self._logged.setting(RULES) is None:
            self._logged = with_rules(self._logged, rules)

    def set_tables(self, office: Office) -> None:
        """Replace the office's tables, where none that the graph depends on has changed.

        That suits decisions and links. Grades, verdicts and corrections need `rederive`.
        """
        graph = replace(self.graph, office=office)
        self.graph = graph if self.scope else followed(graph)

    def set_derived(self, delivered: Delivered, graph: Dataset) -> None:
        """Take a newly derived graph, and what was delivered for it. The edit's log stays."""
        self._delivered, self._derived = delivered, True
        self.graph = replace(graph, office=replace(graph.office, log=self.graph.office.log))

    def log(self, editor: Editor, action: Action, tables: Office | None = None) -> LogEntry:
        """Add an entry, with the rows that have changed since the last one.

        `tables` are the office's own after this action, where the graph is yet to follow them.
        No write goes without an entry, so this is where the editor's role is checked.
        """
        if author := permit(editor.login, action.need, self.stored).researcher_id:
            action = action._replace(detail={**action.detail, SIGNED_AS: author})
        office, tables = self.graph.office, tables or self.tables
        if not self.scope and "cost" not in action.detail:
            action = action._replace(detail={**action.detail, "selection": self._selection_before})
        entry = new_entry(office, editor, action, self._logged, tables)
        self.graph = replace(self.graph, office=replace(office, log=office.log | {entry}))
        self._logged = tables
        return entry

    def changes_since(self, earlier: Dataset) -> Changes:
        """How the graph and the office's tables, the log apart, differ from `earlier`."""
        office = replace(self.graph.office, log=earlier.office.log)
        return compare(earlier, replace(self.graph, office=office))

    def write(self, tx: Transaction) -> None:
        """Store the edit. Whatever changed was logged, so one with no entry writes nothing."""
        if self.graph.office.log is self.stored.office.log:
            return
        if self._presumed:
            settings = tx.snapshot(SETTINGS_ONLY)
            if (noted := _noting(settings, self._presumed)) is not settings:
                tx.write(settings, noted, SETTINGS_ONLY)
        tx.write(self.stored, self.graph, self.scope)
        if self._derived and self._delivered:
            guesses, overlay = split_guesses(difference(self._delivered, at_face_value(self.graph)))
            if not self.scope:
                tx.keep_archive(OVERLAY, pack_patch(overlay))
            self.archives |= self._guessed.archives_with(guesses)
        for name, content in self.archives.items():
            tx.keep_archive(name, content)
        if self.selection is not None:
            tx.keep_selection(self.selection)

    @cached_property
    def _selection_before(self) -> str:
        """The name of an archive of the store's selection, kept for an undo to return to."""
        packed = pack_selection(self.source.selection())
        self.archives[name := selection_name(packed)] = packed
        return name


def dropped(dataset: Dataset, table: str, is_meant: Callable[[Any], bool]) -> Dataset:
    """The dataset without the rows of an office table that `is_meant` picks.

    A row on a merged record may take the place of one that goes, and is then dropped too.
    """
    while meant := set(filter(is_meant, rows := getattr(dataset.office, table))):
        office = replace(dataset.office, **{table: rows - meant})
        dataset = followed(replace(dataset, office=office))
    return dataset


def _noting(dataset: Dataset, rules: Rules) -> Dataset:
    """The dataset with these rules, unless it records some already."""
    if dataset.office.setting(RULES) is not None:
        return dataset
    return replace(dataset, office=with_rules(dataset.office, rules))


def commit(store: Store, action: Callable[[Edit], Result], scope: Scope | None = None) -> Result:
    """Do a quick action under the write lock, all or nothing."""
    return writable(store).transact(lambda tx: apply_and_write(tx, Edit(tx, scope), action))


def commit_slow(store: Store, action: Callable[[Edit], Result]) -> Result:
    """Work an action out before taking the lock. If somebody has written since, do it again."""
    revision, edit = store.revision(), Edit(store)
    result = action(edit)

    def work(tx: Transaction) -> Result:
        if tx.revision() != revision:
            return apply_and_write(tx, Edit(tx), action)
        edit.write(tx)
        return result

    return writable(store).transact(work)


def apply_and_write(tx: Transaction, edit: Edit, action: Callable[[Edit], Result]) -> Result:
    """Do an action on an edit, and write that in the transaction."""
    result = action(edit)
    edit.write(tx)
    return result


def record(store: Store, editor: Editor, action: Action) -> LogEntry:
    """Log a request that changes no data, such as for a run."""
    return commit(store, lambda edit: edit.log(editor, action), SETTINGS_ONLY)
