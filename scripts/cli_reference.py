"""Print docs/cli.md from the commands' own help: `make docs`."""

from collections.abc import Iterator
from typing import Any

from typer.main import get_command

from coshare.cli.commands import SECTIONS, app, summary_of
from coshare.cli.options import ACCURACY_FLAGS

_PREFACE = """\
# Commands

<!-- Written by `make docs` from the commands' help. -->

`coshare COMMAND --help` explains each argument and flag, with an example to paste. Below, † and
`[accuracy]` stand for [shared flags](#shared-flags).

Results go to standard output, and progress and warnings to standard error. The exit status is 0
for success, 2 for bad input or usage, 1 for any other failure, and 130 or 143 after Ctrl-C or
SIGTERM. Flags override the environment, which overrides [coshare.toml](configuration.md)."""

_OF_ALL = "store", "lang"
_OF_LOG = "by", "note"
_SHARED = {
    "Every command takes these. Help and output for programs ignore the language.": _OF_ALL,
    "Commands marked † take these:": _OF_LOG,
    "`[accuracy]` stands for these:": tuple(ACCURACY_FLAGS),
}
"""The parameters that are explained once, and left out of each synopsis."""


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
    """The whole page: the sections of `coshare --help`, and then the shared flags."""
    known, blocks = commands(), [_PREFACE]
    for heading, section in SECTIONS.items():
        names = (name for top in section for name in known if name.split()[0] == top)
        blocks += f"## {heading}", "\n".join(_entry(name, known[name]) for name in names)
    blocks.append("## Shared flags")
    flags = {each.name: each for name in ("import", "compute") for each in known[name].params}
    for lead, shared in _SHARED.items():
        blocks += lead, "\n".join(f"- `{_form(flags[it])}`: {flags[it].help}" for it in shared)
    return "\n\n".join(blocks) + "\n"


def _entry(name: str, command: Any) -> str:
    """A command's summary, over its synopsis if it has parameters of its own."""
    names = {each.name for each in command.params}
    logs, computes = names >= set(_OF_LOG), names >= ACCURACY_FLAGS.keys()
    left_out = {*_OF_ALL, *_OF_LOG, *(ACCURACY_FLAGS if computes else ())}
    own = [each for each in command.params if each.name not in left_out]
    own.sort(key=lambda each: each.param_type_name != "argument")
    synopsis = " ".join([*map(_usage, own), *["[accuracy]"] * computes])
    line = f"- **{name}**{'†' * logs}: {summary_of(command)}"
    return f"{line}<br>\n  `{synopsis}`" if synopsis else line


def _usage(parameter: Any) -> str:
    """A parameter in a synopsis: in brackets if it is optional, with dots if it may be repeated."""
    form = _form(parameter) if parameter.required else f"[{_form(parameter)}]"
    return f"{form}..." if parameter.multiple or parameter.nargs == -1 else form


def _form(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return str(parameter.metavar)
    names = "|".join([*parameter.opts, *parameter.secondary_opts])
    return names if parameter.is_flag else f"{names} {parameter.metavar}"


if __name__ == "__main__":
    print(reference(), end="")
