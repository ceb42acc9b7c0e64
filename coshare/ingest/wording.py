"""The sentences of `messages/LANGUAGE.toml`, with their fields filled in.

A field's format says how to show it: `{id:quoted}`, `{ids:listed}`, `{ids:listed 3}` for at most
three, `{rows:row|rows}` for a number with its noun, and `{kind:label tables}` for a label.
"""

import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files
from string import Formatter
from typing import Any

from coshare.text import quoted

LANGUAGES = ("en", "it")


@cache
def catalogue(language: str) -> Mapping[str, Mapping[str, Any]]:
    name = language if language in LANGUAGES else LANGUAGES[0]
    return tomllib.loads((files(__package__) / "messages" / f"{name}.toml").read_text("utf-8"))


def label(section: str, key: str, language: str = "en") -> str:
    """What users call one of our `tables`, `columns` or `statuses`, or else its own name.

    >>> label("columns", "department", "it")
    'Dipartimento'
    """
    return str(catalogue(language)[section].get(key, key))


def fill(template: str, fields: Mapping[str, Any], language: str) -> str:
    """The sentence that a template makes of these fields.

    >>> fill("{n:riga|righe}: {ids:listed 1}", {"n": 1200, "ids": ["a", "b"]}, "it")
    "1.200 righe: 'a' e altri 1"
    """
    return _Filler(language).vformat(template, (), fields)


class _Filler(Formatter):
    def __init__(self, language: str) -> None:
        self._language = language
        self._words = catalogue(language)["words"]

    def format_field(self, value: Any, format_spec: str) -> str:
        match format_spec.split():
            case _ if "|" in format_spec:
                return f"{self._number(value)} {format_spec.split('|')[value != 1]}"
            case ["quoted"]:
                return quoted(value)
            case ["listed", *most]:
                return self._listed(value, int(most[0]) if most else 8)
            case ["label", section]:
                return label(section, value, self._language)
            case [","]:
                return self._number(value)
        return format(value, format_spec)

    def _number(self, number: int) -> str:
        return f"{number:,}".replace(",", self._words["thousands"])

    def _listed(self, values: Sequence[object], most: int) -> str:
        shown = ", ".join(map(quoted, values[:most])) or str(self._words["none"])
        if len(values) <= most:
            return shown
        return str(self._words["more"].format(shown=shown, count=self._number(len(values) - most)))
