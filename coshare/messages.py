"""Everything that coshare says, as a code with fields, and the one catalogue that words it.

The catalogue is `templates/messages/LANGUAGE/*.toml`. Its files share one namespace of dotted
codes. A list of two sentences is the singular and the plural for the field `count`. A field's
format says how to show it:

    {id:quoted}                    'P1'
    {ids:listed}, {ids:listed 3}   'P1', 'P2', 'P3' and 4 more
    {rows:row|rows}                1,200 rows
    {total:,}                      1,131.2
    {kind:label PREFIX}            the message PREFIX.KIND, or else the value itself

A field that is itself `Worded` is put into the same language.
"""

import tomllib
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import cache
from importlib.resources import files
from string import Formatter
from typing import Any, Protocol, Self, runtime_checkable

from coshare.text import quoted

LANGUAGES = ("en", "it")


@runtime_checkable
class Worded(Protocol):
    def worded(self, language: str) -> str: ...


class Message(str):
    """A code with fields. As a string it is its English sentence.

    >>> message = Message("list.more", shown="a", count=1200)
    >>> message, message.worded("it")
    ('a and 1,200 more', 'a e altri 1.200')
    """

    code: str
    fields: Mapping[str, Any]

    def __new__(cls, code: str, /, **fields: Any) -> Self:
        message = super().__new__(cls, say("en", code, **fields))
        message.code, message.fields = code, fields
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:  # type: ignore[misc]
        return (self.code,), dict(self.fields)

    def worded(self, language: str) -> str:
        return say(language, self.code, **self.fields)


class CodedError(Exception):
    """An error whose one argument is a `Message`, so that each door can word it for its reader."""

    @classmethod
    def coded(cls, code: str, /, **fields: Any) -> Self:
        return cls(Message(code, **fields))

    @property
    def message(self) -> str:
        return self.args[0] if self.args and isinstance(self.args[0], str) else str(self)

    @property
    def code(self) -> str | None:
        """None for an error that a caller made from plain text."""
        return self.message.code if isinstance(self.message, Message) else None

    @property
    def fields(self) -> Mapping[str, Any]:
        return self.message.fields if isinstance(self.message, Message) else {}

    def worded(self, language: str) -> str:
        return worded(self.message, language)


def say(language: str, code: str, /, **fields: Any) -> str:
    """The sentence for a code."""
    return Speaker(language, catalogue(language)).say(code, **fields)


def worded(value: object, language: str) -> str:
    """A message, an error or plain text, in this language where it has one."""
    return value.worded(language) if isinstance(value, Worded) else str(value)


@cache
def catalogue(language: str) -> Mapping[str, Any]:
    """The shipped wording of one language, by code."""
    messages: dict[str, Any] = {}
    for file in (files("coshare.templates") / "messages" / language).iterdir():
        messages |= flattened(tomllib.loads(file.read_text(encoding="utf-8")))
    return messages


def flattened(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested TOML tables as one, with dotted keys."""
    flat: dict[str, Any] = {}
    for key, item in table.items():
        flat |= (
            flattened(item, f"{prefix}{key}.") if isinstance(item, dict) else {prefix + key: item}
        )
    return flat


class Speaker(Formatter):
    """Fills the messages of one language: the shipped ones, or those with a user's changes."""

    def __init__(self, language: str, messages: Mapping[str, Any]) -> None:
        self.language, self.messages = language, messages

    def say(self, code: str, /, **fields: Any) -> str:
        message = self.messages[code]
        if "count" in fields:
            if isinstance(message, list):
                message = message[fields["count"] != 1]
            fields["count"] = Decimal(str(fields["count"]))
        return self.vformat(message, (), fields)

    def plain(self, number: float | Decimal) -> str:
        """A count, a score or a setting, with just the decimals that it needs."""
        marks = {".": "format.decimal", ",": "format.thousands"}
        local = {mark: self.messages[code] for mark, code in marks.items()} | {"-": "−"}
        return f"{Decimal(f'{number:.12g}').normalize():z,f}".translate(str.maketrans(local))

    def format_field(self, value: Any, format_spec: str) -> str:
        if hasattr(value, "worded"):
            value = value.worded(self.language)
        match format_spec.split():
            case _ if "|" in format_spec:
                return f"{self.plain(value)} {format_spec.split('|')[value != 1]}"
            case ["quoted"]:
                return quoted(value)
            case ["listed", *most]:
                return self._listed(value, int(most[0]) if most else 8)
            case ["label", prefix]:
                return str(self.messages.get(f"{prefix}.{value}", value))
            case [","]:
                return self.plain(value)
            case [] if isinstance(value, Decimal):
                return self.plain(value)
        return format(value, format_spec)

    def _listed(self, values: Sequence[object], most: int) -> str:
        shown = ", ".join(map(quoted, values[:most])) or self.say("list.none")
        if len(values) <= most:
            return shown
        return self.say("list.more", shown=shown, count=len(values) - most)
