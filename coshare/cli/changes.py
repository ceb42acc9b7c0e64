"""What a command prints once it has changed the store: the log entry, notes and counts of rows."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from coshare.cli.next_steps import SELECT, suggest
from coshare.cli.printing import relay, tell, words
from coshare.messages import Message

if TYPE_CHECKING:
    from coshare.campaign.core.edit import Effect
    from coshare.config import Config
    from coshare.graph_store.office import LogEntry
    from coshare.ingest.problems import Note

_REPORTED_TABLES = {
    "researchers", "publications", "authorships", "seats", "preferences", "decisions", "filed",
    "means", "matches", "grades", "corrections", "reviews", "chances", "assumptions", "journals",
    "indicators",
}  # fmt: skip


def echo_entry(entry: "LogEntry") -> None:
    """Print the number of a log entry, and what it says."""
    from coshare.campaign.core.wording import summary

    what = summary(entry, with_cost=False)
    tell("cli.decide.entry", number=entry.number, summary=what)


def echo_effect(effect: "Effect", config: "Config") -> None:
    """Print a change's log entry, its notes, the rows that it touched, and how to undo it."""
    if effect.entry:
        echo_entry(effect.entry)
    echo_notes(effect.notes)
    for line in describe_changes(effect, with_ids=True):
        relay(line)
    suggest(config, SELECT, undo=effect.entry)


def echo_notes(notes: Iterable["Note"]) -> None:
    """Print an import's notes on standard error, with the warnings last, where they are seen."""
    for note in sorted(notes, key=lambda note: note.warning):
        relay(Message("cli.warning", note=note) if note.warning else note, err=True)


def describe_changes(effect: "Effect", with_ids: bool = False) -> Iterator[str]:
    """Yield a line of counts for each changed table, and `with_ids` the first ids under it."""
    changes = effect.changes
    tables = {
        name: it for name, it in changes.by_table().items() if it and name in _REPORTED_TABLES
    }
    if not tables:
        yield words("cli.changes.only_logged" if effect.entry else "cli.changes.none")
    for name, table in tables.items():
        parts = {"added": table.added, "changed": table.changed, "removed": table.removed}
        parts = {verb: records for verb, records in parts.items() if records}
        counts = (words(f"cli.changes.{verb}", count=len(rows)) for verb, rows in parts.items())
        yield f"{words(f'cli.table.{name}')}: {', '.join(counts)}"
        for verb, records in parts.items() if with_ids and name not in changes.office else ():
            keys = [tuple(item) if isinstance(item, tuple) else item.id for item in records]
            yield "  " + words(f"cli.changes.{verb}_ids", ids=keys)
