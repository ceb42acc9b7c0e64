"""The commands that a command suggests as it ends, each ready to paste."""

import shlex
from typing import TYPE_CHECKING

from coshare.cli.opening import DEFAULT_STORE
from coshare.cli.printing import language_flag, relay, warn, words

if TYPE_CHECKING:
    from coshare.config import Config
    from coshare.graph_store.office import LogEntry

Step = tuple[str, str]
"""A command line without `coshare`, and the message code of its purpose."""

SELECT: Step = "select --out selection", "cli.next.select"
PUBLISH: tuple[Step, ...] = (
    ("report --out out", "cli.next.pages"),
    ("export --out out", "cli.next.tables"),
)


def suggest(config: "Config", *steps: Step, undo: "LogEntry | None" = None) -> None:
    """Print the steps on standard error, with the `--store` and `--lang` of this command.

    Given the log entry that the command made, the last step is to `undo` it.
    """
    if undo:
        steps = (*steps, (f"undo {undo.number}", "cli.next.undo"))
    flags = f" --store {shlex.quote(config.store)}" if config.store != DEFAULT_STORE else ""
    flags += f" --lang {language_flag()}" if language_flag() else ""
    warn("cli.next.heading")
    for command, purpose in steps:
        relay(f"  coshare {command}{flags}   # {words(purpose)}", err=True)
