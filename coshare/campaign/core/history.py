"""The log read as a whole: which entries stand, and what keeps one from being reversed."""

from collections.abc import Hashable, Mapping
from functools import cached_property

from coshare.campaign.core.log import (
    DELIVERING,
    RowChanges,
    detail_of,
    rows_of,
    undone,
    with_rows_reverted,
)
from coshare.campaign.core.wording import author, summary
from coshare.errors import InputError
from coshare.graph_store.office import CLASS_PERCENTILES, ESTIMATING, RULES, LogEntry, Office
from coshare.ingest.derivation.following import own_tables
from coshare.ingest.topics import topic
from coshare.messages import Message

_PASSED_OVER = (
    *("run", "cancel", "purge", "note", "demo_removed", "erase"),
    *("release_login", "release_logins"),
)
"""The actions that an undo without a number looks past, as it could not reverse them."""


class InTheWayError(InputError):
    """A later entry rests on what would be taken back."""

    def __init__(self, entry: LogEntry) -> None:
        what = summary(entry, with_cost=False)
        super().__init__(
            Message("campaign.in_the_way", number=entry.number, by=author(entry.by), what=what)
        )
        self.entry = entry


class History:
    """The office's log, read for which entries still stand and which can be undone."""

    def __init__(self, office: Office) -> None:
        self._office = office
        self._entries = {entry.number: entry for entry in office.log}
        self.undone = undone(office)
        """By the number of each entry that does not stand: the undo that took it back."""

    def entry(self, number: int) -> LogEntry:
        if number not in self._entries:
            raise InputError.coded("campaign.no_entry", number=number)
        return self._entries[number]

    def root(self, entry: LogEntry) -> LogEntry:
        """The action itself that an undo, or the undo of an undo, is about."""
        return self.root(self._entries[entry.undoes]) if entry.undoes else entry

    def later(self, number: int) -> list[LogEntry]:
        """The entries after this one, newest first."""
        return [self._entries[it] for it in sorted(self._entries, reverse=True) if it > number]

    def standing_after(self, number: int) -> list[LogEntry]:
        """The entries after this one that stand and are no undo, newest first."""
        return [it for it in self.later(number) if not it.undoes and it.number not in self.undone]

    def can_undo(self, entry: LogEntry) -> bool:
        """Whether an entry stands and is of a kind to undo. A later one may still be in its way."""
        return entry.number not in self.undone and self._is_reversible(entry)

    def last_change(self) -> LogEntry:
        """The newest entry that stands, changed the data and is no undo."""
        for entry in self.standing_after(0):
            if entry.action not in _PASSED_OVER:
                return entry
        raise InputError.coded("campaign.nothing_to_undo")

    def reversed_tables(self, entry: LogEntry, tables: Office) -> Office:
        """The office's own tables without what an entry did to them.

        Raises `InTheWayError` if a later entry has changed a row on the same topic, and
        `InputError` for an entry that is undone already or that nothing can undo.
        """
        self._refuse_obstacles(entry)
        return with_rows_reverted(tables, self._own_rows(entry))

    def _refuse_obstacles(self, entry: LogEntry) -> None:
        number, root = entry.number, self.root(entry)
        if number in self.undone:
            raise InputError.coded("campaign.undone_already", number=number, by=self.undone[number])
        if root.action == "demo":
            raise InputError.coded("campaign.remove_the_demo", number=number)
        if root.action == "erase":
            raise InputError.coded("personal.no_undo", number=number)
        if not self._is_reversible(entry):
            code = "old_verdict" if entry.action.startswith("match_") else "irreversible"
            match = detail_of(entry).get("id")
            raise InputError.coded(f"campaign.{code}", id=match, number=number, action=entry.action)
        rows, later = self._own_rows(entry), self.later(number)
        topics, overwritten = _topics(rows), self._overwritten(rows)
        for other in self.standing_after(number):
            if _was_read_with(other, root, rows) or not topics.isdisjoint(_topics(rows_of(other))):
                raise InTheWayError(other)
        for other in later:
            repeats = entry.undoes and self.root(other) == root
            if repeats or not overwritten.isdisjoint(_topics(rows_of(other))):
                raise InTheWayError(other)
        if overwritten:
            raise InputError.coded("campaign.changed_since", number=number)

    def _is_reversible(self, entry: LogEntry) -> bool:
        """Whether the log has what it takes to undo an entry.

        Release 2 kept that only for decisions and grades. The demo is removed, and never undone.
        """
        root = self.root(entry)
        is_kept = not detail_of(root).keys().isdisjoint(("rows", "grades", "tables"))
        return is_kept and root.action != "demo"

    def _own_rows(self, entry: LogEntry) -> dict[str, RowChanges]:
        """An entry's rows, less the settings that it only passed on to later entries.

        Those are the rules of a delivery that others have followed, its request for estimates, and
        the first cuts for them, without which no score could be estimated again.
        """
        rows = rows_of(entry)
        if "settings" not in rows:
            return rows
        added, removed = rows["settings"]
        staying = {CLASS_PERCENTILES} - {row.key for row in removed}
        root = self.root(entry)
        chose_rules = root.action in ("rules", "profile") or detail_of(root).get("adopts_rules")
        if not chose_rules and any(
            later.action in DELIVERING for later in self.standing_after(entry.number)
        ):
            staying = {RULES, CLASS_PERCENTILES} | {ESTIMATING} - {row.key for row in removed}
        own = (frozenset(it for it in side if it.key not in staying) for side in (added, removed))
        return rows | {"settings": RowChanges(*own)}

    def _overwritten(self, rows: Mapping[str, RowChanges]) -> set[Hashable]:
        """The topics on which the tables are no longer as these changes left them."""
        found: set[Hashable] = set()
        for name, changes in rows.items():
            topics = _topics({name: changes})
            present = {it for it in getattr(self._tables, name) if topic(it) in topics}
            found.update(map(topic, present ^ changes.added))
        return found

    @cached_property
    def _tables(self) -> Office:
        return own_tables(self._office)


def _was_read_with(later: LogEntry, root: LogEntry, rows: Mapping[str, RowChanges]) -> bool:
    """Whether a later delivery may have said these rows again, or would be left with no rules."""
    if later.action not in DELIVERING:
        return False
    added, removed = ({it.key for it in side} for side in rows.get("settings", ((), ())))
    same_tables = root.action == "import" and rows.keys() & detail_of(later).get("tables", ())
    return bool(same_tables) or RULES in added - removed


def _topics(rows: Mapping[str, RowChanges]) -> set[Hashable]:
    return {topic(row) for changes in rows.values() for side in changes for row in side}
