"""Mistakes of usage, such as an unknown flag, as messages. Typer words them in English only.

Typer's errors are told apart by their attributes, because their classes are Click's in some of
its releases and private in others.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from typer import BadParameter

from coshare.cli.printing import choose_language, language
from coshare.errors import InputError
from coshare.messages import Message

_UsageError: Any = BadParameter.__base__


def _language_in(arguments: Sequence[str]) -> str | None:
    """The value of the last `--lang`, found even in a command line that cannot be parsed.

    >>> _language_in(["--lang=en", "status", "--lang", "it", "--", "--lang=de"])
    'it'
    """
    found = None
    for argument, following in zip(arguments, [*arguments[1:], None], strict=False):
        if argument == "--":
            break
        name, equals, value = argument.partition("=")
        if name == "--lang":
            found = value if equals else following
    return found


@contextmanager
def usage_worded(arguments: Sequence[str]) -> Iterator[None]:
    """Raise a mistake of usage as an `InputError`, where the language is not Typer's own."""
    try:
        yield
    except _UsageError as error:
        choose_language(_language_in(arguments))
        if language() == "en" or type(error).__name__ == "NoArgsIsHelpError":
            raise
        command = error.ctx.command_path if error.ctx else "coshare"
        raise InputError.coded("cli.usage.see_help", fault=_fault(error), command=command) from None


def _fault(error: Any) -> Message:
    """The message for one of Typer's errors of usage."""
    if parameter := getattr(error, "param", None):
        name = max(parameter.opts, key=len)
        name = name if name.startswith("-") else name.upper()
        if hasattr(error, "param_type"):
            return Message("cli.usage.missing", name=name)
        return Message("cli.usage.bad_value", name=name)
    if hasattr(error, "possibilities"):
        if error.possibilities:
            flags = sorted(error.possibilities)
            return Message("cli.usage.mistyped_flag", name=error.option_name, flags=flags)
        return Message("cli.usage.unknown_flag", name=error.option_name)
    if hasattr(error, "option_name"):
        return Message("cli.usage.value_count", name=error.option_name)
    if commands := error.ctx and getattr(error.ctx.command, "commands", None):
        return Message("cli.usage.no_command", commands=list(commands))
    return Message("cli.usage.extra_arguments")
