"""What a command prints once it has written to the store."""

from typing import TYPE_CHECKING

from coshare.cli.deliveries import describe_changes, echo_notes
from coshare.cli.opening import suggest
from coshare.cli.voice import relay, tell

if TYPE_CHECKING:
    from coshare.campaign.edit import Effect
    from coshare.config import Config
    from coshare.graph_store.office import LogEntry


def echo_entry(entry: "LogEntry") -> None:
    from coshare.campaign.wording import summary

    what = summary(entry, with_cost=False)
    tell("cli.decide.entry", number=entry.number, summary=what)


def echo_effect(effect: "Effect", config: "Config") -> None:
    """Print the entry, its notes, what it changed in the graph, and how to take it back."""
    steps = [("select --out selection", "cli.next.select")]
    if effect.entry:
        echo_entry(effect.entry)
        steps.append((f"undo {effect.entry.number}", "cli.next.undo"))
    echo_notes(effect.notes)
    for line in describe_changes(effect, with_ids=True):
        relay(line)
    suggest(config, *steps)
