"""How commands open a store that must exist already, and name it in the next step."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from typer import echo

if TYPE_CHECKING:
    from coshare.config import Config
    from coshare.graph_store.protocol import Store

DEMO_FOLDER = Path("coshare-demo")
DEFAULT_STORE = "coshare.db"


@contextmanager
def existing_store(config: "Config") -> Iterator[tuple["Store", "Config"]]:
    """The store, and the configuration with what the store remembers.

    Where no store is named and the working folder has only the demonstration's, it is that one.
    """
    from coshare.graph_store.opening import open_store

    location, demo = config.store, DEMO_FOLDER / DEFAULT_STORE
    if "store" not in config.model_fields_set and not Path(location).exists() and demo.exists():
        echo(f"There is no {location} here, so this is the demonstration's {demo}.", err=True)
        location = str(demo)
    with open_store(location, create=False) as store:
        yield store, config.remembering(store)


def suggest(config: "Config", *steps: tuple[str, str]) -> None:
    """Say what to do next. Each step is a command without `coshare`, and what it is for."""
    named = config.store != DEFAULT_STORE
    flag = f" --store {shlex.quote(config.store)}" if named else ""
    echo("Next:", err=True)
    for command, purpose in steps:
        echo(f"  coshare {command}{flag}   # {purpose}", err=True)
