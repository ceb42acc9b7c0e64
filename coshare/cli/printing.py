"""The language of the running command, and the functions that print in it.

`tell` prints a result and `warn` a remark beside it, each from a code of `messages/*/cli.toml`.
`relay` prints what a lower layer has said. Each prints one line, whatever a note or a name holds.
Output for programs goes through `echo_csv` or `typer.echo` instead.
"""

import os
import sys
import tomllib
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from typer import echo

from coshare.messages import LANGUAGES, say, worded
from coshare.text import one_line

MOST_LISTED = 20
"""Rows of a long list that a command prints. Its files have them all."""


@dataclass
class _LanguageChoice:
    """What the user has said about the language. `main` and worker threads read it too."""

    flag: str | None = None
    setting: object = None


_choice = _LanguageChoice()
_notices_given: set[str] = set()


def choose_language(flag: str | None) -> None:
    """Start a command with this value of `--lang`, or with none."""
    _choice.flag, _choice.setting = flag, _report_language()
    _notices_given.clear()


def language_flag() -> str | None:
    """The value of `--lang`, if it was given."""
    return _choice.flag


def asked_language() -> str | None:
    """The value of `--lang` or else of COSHARE_LANG, unchecked. It overrides `report.lang`."""
    return _choice.flag or os.environ.get("COSHARE_LANG") or None


def language() -> str:
    """The language to speak. An unknown one is passed over, so that its error can be worded."""
    wishes = asked_language(), _choice.setting
    return next((str(wish) for wish in wishes if wish in LANGUAGES), "en")


def _report_language() -> object:
    """The setting `report.lang`, read by itself: a fault in another must be told in it."""
    if variable := os.environ.get("COSHARE_REPORT__LANG"):
        return variable
    path = Path(os.environ.get("COSHARE_CONFIG") or "coshare.toml")
    with suppress(OSError, ValueError, KeyError, TypeError):
        if path.is_file():  # a pipe can be read only once
            return tomllib.loads(path.read_text(encoding="utf-8-sig"))["report"]["lang"]
    return None


def words(code: str, /, **fields: Any) -> str:
    """The sentence for a code, in the command's language."""
    return say(language(), code, **fields)


def decimal(number: float | None) -> str:
    """A number at full precision with the language's decimal mark, or nothing for None."""
    return "" if number is None else str(number).replace(".", words("format.decimal"))


def tell(code: str, /, **fields: Any) -> None:
    """Print a result on standard output."""
    relay(words(code, **fields))


def warn(code: str, /, **fields: Any) -> None:
    """Print a warning or a hint on standard error."""
    relay(words(code, **fields), err=True)


def relay(value: object, *, err: bool = False) -> None:
    """Print a message, a note or plain text as one line, in the command's language."""
    echo(one_line(worded(value, language())), err=err)


def complain(error: Exception) -> None:
    """Print the error that ends a command, which alone may take several lines."""
    for line in words("cli.error", error=error).replace("\r\n", "\n").split("\n"):
        relay(line, err=True)


def echo_csv(rows: Iterable[Sequence[object]]) -> None:
    """Print a table as CSV: exactly for a program, and with each row on one line for a terminal."""
    from coshare.export.cells import csv_text

    if sys.stdout.isatty():
        rows = ([one_line(it) if isinstance(it, str) else it for it in row] for row in rows)
    echo(csv_text(rows), nl=False)


def is_news(notice: str) -> bool:
    """Record a notice as given, and return whether the command had not given it before."""
    known = notice in _notices_given
    _notices_given.add(notice)
    return not known


def telling_of_compilation() -> AbstractContextManager[None]:
    """A block in which any wait for the compiler is announced, unless an earlier one was."""
    from coshare.analytics.runtime.compiled import on_first_compilation

    def announce(notice: str) -> None:
        if is_news(notice):
            relay(notice, err=True)

    return on_first_compilation(announce)
