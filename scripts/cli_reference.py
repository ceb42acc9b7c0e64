"""Print docs/cli.md from the commands' own help: `make docs`."""

import inspect
from collections.abc import Iterator
from enum import StrEnum
from typing import Any, get_args, get_type_hints

from typer.main import get_command

from coshare.cli import app

_PREFACE = """\
# Commands

<!-- Written by `make docs` from the commands' help. -->

Results go to standard output; progress and warnings go to standard error. The exit status is 0
for success, 2 for bad input or usage, 1 for any other failure, and 130 or 143 after Ctrl-C or
SIGTERM. Flags override the environment, which overrides [coshare.toml](configuration.md).
`coshare --version` prints the release.

Every command takes `--lang en` or `--lang it`, before or after its name. It sets the language of
what the command says, and of the pages and workbooks that it writes. The default is `COSHARE_LANG`,
then the setting `report.lang`, then English. Help and the log of `serve` are in English, and
output for programs is the same in either language."""


def commands() -> dict[str, Any]:
    """Every command by its full name, such as `decide pin`. A group is not one itself."""
    return dict(_leaves(get_command(app), ""))


def _leaves(group: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _leaves(command, f"{prefix}{name} ")
        else:
            yield prefix + name, command


def reference() -> str:
    sections = ("\n".join(_section(*entry)) for entry in commands().items())
    return "\n\n".join([_PREFACE, *sections]) + "\n"


def _section(name: str, command: Any) -> Iterator[str]:
    description, _, example = inspect.cleandoc(command.help).partition("Example: ")
    yield f"## coshare {name}\n\n{description.strip()}\n\n```console\n{example}\n```\n"
    yield "| argument or flag | meaning |\n|---|---|"
    hints = get_type_hints(command.callback)
    for parameter in command.params:
        if parameter.name == "lang":  # the preface describes it, once for all
            continue
        names = [*parameter.opts, *parameter.secondary_opts]
        if parameter.param_type_name == "argument":
            names = [parameter.metavar or parameter.name.upper()]
        notes = [parameter.help or ""]
        if choices := _choices(hints[parameter.name]):
            notes.append(f"One of {', '.join(choices)}.")
        if parameter.required:
            notes.append("Required.")
        yield f"| {', '.join(f'`{name}`' for name in names)} | {' '.join(notes).strip()} |"


def _choices(hint: object) -> list[str]:
    if isinstance(hint, type) and issubclass(hint, StrEnum):
        return list(hint)
    return [choice for part in get_args(hint) for choice in _choices(part)]


if __name__ == "__main__":
    print(reference(), end="")
