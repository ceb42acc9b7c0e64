"""The office's log: what was decided, when, by which name, and why.

An entry is written by the same store update as the change that it records, so neither can exist
without the other. Entries are never altered: an undo is one more entry.
"""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

from coshare.errors import InputError
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import LogEntry, Office
from coshare.text import printable, quoted


@dataclass(frozen=True)
class Editor:
    """Who makes a change."""

    name: str
    note: str | None = None
    seen: int | None = None
    """The number of the last entry that they had before them. None skips `refuse_stale`."""


class StaleEditError(InputError):
    """Somebody has changed the same product since the editor looked at it."""

    def __init__(self, entry: LogEntry, publication_id: str) -> None:
        super().__init__(
            f"{quoted(entry.by)} has changed {quoted(publication_id)} since you looked "
            f"({entry.action}, log entry {entry.number}). Look again, then repeat your change."
        )
        self.entry = entry


def logged(
    dataset: Dataset,
    editor: Editor,
    action: str,
    *,
    publication_id: str | None = None,
    researcher_id: str | None = None,
    detail: Mapping[str, Any] | None = None,
    undoes: int | None = None,
) -> Dataset:
    """The dataset with one more entry. Call it inside `store.update`.

    `detail` is JSON data. Its key "publications", if any, lists other products that were touched.

    >>> entries(logged(Dataset(), Editor("Office"), "pin", publication_id="P1").office)[0].number
    1
    """
    entry = LogEntry(
        number=last_number(dataset.office) + 1,
        at=datetime.now(UTC).isoformat(timespec="seconds"),
        by=printable(editor.name).strip(),
        action=action,
        publication_id=publication_id,
        researcher_id=researcher_id,
        note=printable(editor.note or "").strip() or None,
        detail=json.dumps(detail, sort_keys=True) if detail else None,
        undoes=undoes,
    )
    return replace(dataset, office=replace(dataset.office, log=dataset.office.log | {entry}))


def entries(office: Office) -> list[LogEntry]:
    """The log, newest first."""
    return sorted(office.log, key=lambda entry: -entry.number)


def last_number(office: Office) -> int:
    """The number of the newest entry, or 0."""
    return max((entry.number for entry in office.log), default=0)


def detail_of(entry: LogEntry) -> dict[str, Any]:
    detail: dict[str, Any] = json.loads(entry.detail or "{}")
    return detail


def publications_of(entry: LogEntry) -> set[str]:
    """The products that an entry touched."""
    others = detail_of(entry).get("publications")
    named = [entry.publication_id, *(others if isinstance(others, list) else ())]
    return {key for key in named if key is not None}


def refuse_stale(office: Office, editor: Editor, publication_ids: Collection[str]) -> None:
    """Raise `StaleEditError` if an entry that the editor has not seen touched these products."""
    if editor.seen is None:
        return
    for entry in entries(office):
        if entry.number <= editor.seen:
            return
        if touched := publications_of(entry).intersection(publication_ids):
            raise StaleEditError(entry, min(touched))


def summary(entry: LogEntry, *, with_cost: bool = True) -> str:
    """An entry in a line, whatever its action.

    >>> summary(LogEntry(2, "", "Office", "pin", "P1", "R7", "asked", '{"cost": 0.3}'))
    'pin P1 for R7, cost 0.3: asked'
    """
    detail = detail_of(entry)
    words = [entry.action.replace("_", " ")]
    if entry.undoes:
        words.append(f"of entry {entry.undoes} on")
    words += [entry.publication_id] if entry.publication_id else []
    words += [f"for {entry.researcher_id}"] if entry.researcher_id else []
    if entry.action == "swap":
        words.append(f"in place of {', '.join(detail['publications'])}")
    elif entry.action == "grade":
        words.append(f"as {'delivered' if detail['grade'] is None else detail['grade']}")
    elif "cost" not in detail and detail:
        words.append(json.dumps(detail, ensure_ascii=False))
    cost = f", cost {detail['cost']:,.10g}" if with_cost and "cost" in detail else ""
    return " ".join(words) + cost + (f": {entry.note}" if entry.note else "")
