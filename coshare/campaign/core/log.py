"""The office's log: every write, with its author, its time, its reason and the rows it changed.

An entry is committed together with the change that it records, so neither can exist without the
other. An undo is one more entry. Only the erasure of a person alters earlier ones.
"""

import json
import zlib
from base64 import b64decode, b64encode
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any, NamedTuple

from coshare.campaign.core.access import OFFICE, Need
from coshare.errors import InputError
from coshare.graph_store.archive import pack
from coshare.graph_store.columns import flatten
from coshare.graph_store.office import (
    BY_PRODUCT,
    ONLY_WHOLE,
    TABLES,
    Decision,
    Grade,
    LogEntry,
    Office,
)
from coshare.ingest.derivation.following import unmoved
from coshare.ingest.topics import OWN_TABLES
from coshare.messages import Message
from coshare.text import printable

DELIVERING = ("import", "demo")
"""The actions that keep a delivery."""
SIGNED_AS = "signed_as"
"""The key of a detail that holds which researcher the author's login was at the time.

An action that reads only a part of the staff list may not know.
"""
_MOST_ROWS = 100
"""How many changed rows of one large table an entry's detail holds. More go to its `bulk`."""


@dataclass(frozen=True)
class Editor:
    """Who makes a change."""

    name: str
    note: str | None = None
    seen: int | None = None
    """The number of the last entry that they had before them. None skips `refuse_stale`."""
    login: str | None = None
    """Their login, if the institution has verified it. They can then act only within its roles."""

    @property
    def reason(self) -> str | None:
        """The note, fit to be stored."""
        return printable(self.note or "").strip() or None


class Action(NamedTuple):
    """How the log names a change."""

    name: str
    publication_id: str | None = None
    researcher_id: str | None = None
    detail: Mapping[str, Any] = {}
    """JSON data. Its key "publications", if any, lists other products that were touched."""
    undoes: int | None = None
    need: Need = OFFICE
    """The role that the action takes."""


class RowChanges(NamedTuple):
    """What an entry did to one of the office's own tables."""

    added: frozenset[Any]
    removed: frozenset[Any]


class StaleEditError(InputError):
    """Somebody has changed the same product or setting since the editor looked at it."""

    def __init__(self, entry: LogEntry, subject: str) -> None:
        fields = {"by": entry.by, "action": entry.action, "number": entry.number}
        super().__init__(Message("campaign.stale_edit", subject=subject, **fields))
        self.entry = entry


def new_entry(
    earlier: Office, editor: Editor, action: Action, old: Office, new: Office
) -> LogEntry:
    """The next entry of the `earlier` log, for an action that turns the tables `old` into `new`."""
    pairs = ((name, getattr(old, name), getattr(new, name)) for name in OWN_TABLES)
    rows = {
        name: {"added": _plain(after - before), "removed": _plain(before - after)}
        for name, before, after in pairs
        if before != after
    }
    bulk = {name: it for name, it in rows.items() if _is_bulky(name, it)}
    rows |= {name: {"added": [], "removed": []} for name in bulk}
    detail = {**action.detail, "rows": rows} if rows else action.detail
    return LogEntry(
        number=last_number(earlier) + 1,
        at=now(),
        by=printable(editor.name).strip(),
        action=action.name,
        publication_id=action.publication_id,
        researcher_id=action.researcher_id,
        note=editor.reason,
        detail=json.dumps(detail, sort_keys=True) if detail else None,
        undoes=action.undoes,
        bulk=packed_bulk(bulk),
        login=editor.login,
    )


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def entries(office: Office) -> list[LogEntry]:
    """The log, newest first."""
    return sorted(office.log, key=lambda entry: -entry.number)


def last_number(office: Office) -> int:
    """The number of the log's newest entry, or 0 for an empty log."""
    return max((entry.number for entry in office.log), default=0)


def undone(office: Office, also: int | None = None) -> dict[int, int]:
    """By the number of each entry that does not stand, the undo that took it back.

    An undo can be undone too, and its entry then stands again. `also` is an entry that the next one
    is about to undo.
    """
    found = {} if also is None else {also: last_number(office) + 1}
    for entry in entries(office):
        if entry.undoes and entry.number not in found:
            found.setdefault(entry.undoes, entry.number)
    return found


def detail_of(entry: LogEntry) -> dict[str, Any]:
    detail: dict[str, Any] = json.loads(entry.detail or "{}")
    return detail


def is_decision(entry: LogEntry) -> bool:
    """Whether an entry came with a new selection: a decision, a guess, or an undo of one."""
    return "cost" in detail_of(entry)


def rows_of(entry: LogEntry, *, with_bulk: bool = True) -> dict[str, RowChanges]:
    """By table, the rows that an entry changed, each under the id that the office named.

    The many rows of a large import are in the entry's `bulk`, which only a whole snapshot has, and
    which is slow to unpack.
    """
    detail = detail_of(entry)
    if "grades" in detail:  # as release 2 logged a decision
        old, new = (frozenset([Grade(*row)] if row else ()) for row in detail["grades"])
        decisions = (frozenset(Decision(*row) for row in detail[it]) for it in RowChanges._fields)
        return {"decisions": RowChanges(*decisions), "grades": RowChanges(new, old)}
    bulk = bulk_of(entry.bulk) if with_bulk else {}
    return {
        name: RowChanges(
            *(frozenset(TABLES[name](**row) for row in rows[it]) for it in RowChanges._fields)
        )
        for name, rows in (detail.get("rows", {}) | bulk).items()
    }


def with_rows_reverted(tables: Office, rows: Mapping[str, RowChanges]) -> Office:
    """The office's tables as they were before these changes."""
    earlier = {name: getattr(tables, name) - it.added | it.removed for name, it in rows.items()}
    return replace(tables, **earlier)


def decisions_of(entry: LogEntry) -> frozenset[Decision]:
    """The decisions that an entry made."""
    rows = rows_of(entry, with_bulk=False).get("decisions")
    return rows.added if rows else frozenset()


def origin_of(decision: Decision, office: Office) -> LogEntry | None:
    """The entry that made a decision, if the log has it."""
    return next((it for it in entries(office) if unmoved(decision) in decisions_of(it)), None)


def publications_of(entry: LogEntry) -> set[str]:
    """The products that an entry names, or whose decisions, guesses or corrections it changed."""
    detail = detail_of(entry)
    others, rows = detail.get("publications"), detail.get("rows", {}) | bulk_of(entry.bulk)
    named = [entry.publication_id, *(others if isinstance(others, list) else ())]
    for name in rows.keys() & {"decisions", "grades", "reviews", "chances", "corrections"}:
        named += (row.get("publication_id") for side in rows[name].values() for row in side)
    return {key for key in named if key is not None}


def settings_of(entry: LogEntry) -> set[str]:
    """The keys of the settings that an entry changed."""
    sides = rows_of(entry, with_bulk=False).get("settings", ())
    return {row.key for side in sides for row in side}


def tables_of(entry: LogEntry) -> set[str]:
    """The names of the office's tables that an entry changed."""
    return set(detail_of(entry).get("rows", ()))


def refuse_stale(
    office: Office,
    editor: Editor,
    subjects: Collection[str | None],
    touched_by: Callable[[LogEntry], set[str]] = publications_of,
) -> None:
    """Raise `StaleEditError` if an entry that the editor has not seen touched one of these."""
    if editor.seen is None:
        return
    for entry in entries(office):
        if entry.number <= editor.seen:
            return
        if touched := touched_by(entry).intersection(subjects):
            raise StaleEditError(entry, min(touched))


def _is_bulky(table: str, sides: Mapping[str, Collection[object]]) -> bool:
    """Whether a table's changed rows are so many that they would slow every reader of the log."""
    return table in (*BY_PRODUCT, *ONLY_WHOLE) and sum(map(len, sides.values())) > _MOST_ROWS


def packed_bulk(rows: Mapping[str, Any]) -> str | None:
    """Changed rows by table, compressed for `LogEntry.bulk`. None if there are none."""
    return b64encode(pack(json.dumps(rows).encode())).decode() if rows else None


@lru_cache(maxsize=4)
def bulk_of(bulk: str | None) -> dict[str, Any]:
    """The rows of `LogEntry.bulk`, in the form of the detail's "rows"."""
    rows: dict[str, Any] = json.loads(zlib.decompress(b64decode(bulk))) if bulk else {}
    return rows


def _plain(rows: Iterable[Any]) -> list[dict[str, Any]]:
    filled = ({k: v for k, v in flatten(row).items() if v is not None} for row in rows)
    return sorted(filled, key=repr)
