"""Rewrite an entry of the log with a stand-in for one person. It can still be undone afterwards."""

import json
from collections.abc import Callable, Iterable
from dataclasses import fields, replace
from typing import Any

from coshare.campaign.core.log import DELIVERING, bulk_of, detail_of, packed_bulk
from coshare.campaign.personal.stand_in import KEPT_COLUMNS, StandIn
from coshare.graph_store.model import Researcher
from coshare.graph_store.office import Decision, LogEntry
from coshare.ingest.matching.evidence import in_general

_NAMING = {it.name for it in fields(Researcher)}.difference(KEPT_COLUMNS)
"""The columns of a researcher that an erasure drops."""
_DECISION = [it.name for it in fields(Decision)]
_OWN_WORDS = ("name", "note", "answer", "title", "doi")
"""The keys of a detail that may quote the person, or an answer to them."""


def is_about(
    entry: LogEntry, stand_in: StandIn, of_rows: Callable[[Iterable[bool]], bool] = all
) -> bool:
    """Whether the person is an entry's subject: it names them, or changed only rows about them.

    With `any` as `of_rows`, one such row is enough.
    """
    if stand_in.person.has_id(entry.researcher_id):
        return True
    tables = detail_of(entry).get("rows", {}) if entry.action not in DELIVERING else {}
    rows = [(name, row) for name, sides in tables.items() for it in sides.values() for row in it]
    return bool(rows) and of_rows(stand_in.is_about(*row) for row in rows)


def is_by(entry: LogEntry, stand_in: StandIn) -> bool:
    """Whether the person wrote an entry: by its login if it has one, or else by its name."""
    person = stand_in.person
    return entry.number in person.entries if entry.login else person.signed(entry.by)


def erased_entry(entry: LogEntry, stand_in: StandIn) -> LogEntry:
    """The entry without the person. One about them loses its note, which may describe them."""
    about, old, bulk = is_about(entry, stand_in), detail_of(entry), bulk_of(entry.bulk)
    detail = {key: _detail_item(key, it, stand_in, about) for key, it in old.items()}
    for key in ("values", "old") if entry.researcher_id else ():
        if name := detail.get(key, {}).get("name"):
            detail[key] |= {"name": stand_in.name_of(entry.researcher_id, name)}
    if "subject_label" in old:
        detail |= _match(old, stand_in, about)
    if is_by(entry, stand_in):
        entry = replace(entry, by=stand_in.id, login=entry.login and stand_in.id)
    return replace(
        entry,
        researcher_id=stand_in.of(entry.researcher_id, "researcher_id"),
        note=None if about else stand_in.of(entry.note),
        detail=entry.detail if detail == old else json.dumps(detail, sort_keys=True),
        bulk=entry.bulk if (rows := _tables(bulk, stand_in)) == bulk else packed_bulk(rows),
    )


def _detail_item(key: str, value: Any, stand_in: StandIn, about: bool) -> Any:
    """One value of an entry's detail without the person. `about` says that it is about them."""
    match key, value:
        case "rows", dict():
            return _tables(value, stand_in)
        case "filed" | "withdrawn", list():
            return stand_in.filings(value)
        case "added" | "removed", list():  # as release 2 logged decisions
            rows = (dict(zip(_DECISION, row, strict=False)) for row in value)
            return [list((stand_in.row("decisions", row) or {}).values()) for row in rows]
        case "values" | "old", dict():
            return {name: it for name, it in value.items() if not (about and name in _NAMING)}
        case "grades" | "delivered", _:
            return value
        case _, str() if about and key in _OWN_WORDS:
            return "…"
    return stand_in.of(value, key)


def _match(detail: dict[str, Any], stand_in: StandIn, about: bool) -> dict[str, str]:
    """The labels of a verdict's entry without the person. Its id, a digest of them, goes too."""
    labels = {key: detail.get(key, "") for key in ("subject", "subject_label", "candidate_label")}
    if about or in_general(labels["subject"]) in stand_in.person.signatures.subjects:
        labels |= dict.fromkeys(("id", "subject", "subject_label"), stand_in.id)
    return labels | ({"candidate_label": stand_in.id} if about else {})


def _tables(tables: dict[str, Any], stand_in: StandIn) -> dict[str, Any]:
    """The rows that an entry added and removed, by table, rewritten just as the tables are."""
    return {
        name: {
            side: [new for row in rows if (new := stand_in.row(name, row))]
            for side, rows in sides.items()
        }
        for name, sides in tables.items()
    }
