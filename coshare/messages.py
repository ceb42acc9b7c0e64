"""Everything that coshare says, as a code with fields, and the one catalogue that words it.

The catalogue is `templates/messages/LANGUAGE/*.toml`. Its files share one namespace of dotted
codes. A list of two sentences is the singular and the plural for the field `count`. A field's
format says how to show it:

    {id:quoted}                    'P1'
    {ids:listed}, {ids:listed 3}   'P1', 'P2', 'P3' and 4 more
    {ids:joined}, {ids:joined 3}   the same without quotes, and all of them unless a number is given
    {problems:lines}               a line each, indented by two
    {error:clause}                 without its full stop
    {rows:row|rows}                1,200 rows
    {total:,}, {total:+,.2f}       1,131.2 and +1,131.20: a comma asks for the language's own marks
    {kind:label PREFIX}            the message PREFIX.KIND, or else the value itself

A field with a `worded` method, such as a message or an error, is put into the same language.
"""

import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cache, cached_property
from importlib.resources import files
from string import Formatter
from typing import Any, Self

from coshare.text import one_line, quoted

LANGUAGES = ("en", "it")
_PAGE_FILES = ("desk.toml", "explanation.toml", "report.toml")


class Message(str):
    """A code with fields. As a string it is its English sentence.

    >>> message = Message("list.more", shown="a", count=1200)
    >>> message, message.worded("it")
    ('a and 1,200 more', 'a e altre 1.200 voci')
    """

    code: str
    fields: Mapping[str, Any]

    def __new__(cls, code: str, /, **fields: Any) -> Self:
        message = super().__new__(cls, say("en", code, **fields))
        message.code, message.fields = code, fields
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.code,), dict(self.fields)

    def worded(self, language: str) -> str:
        """The sentence in this language."""
        return say(language, self.code, **self.fields)


class CodedError(Exception):
    """An error whose one argument is a `Message`, so that each door can word it for its reader."""

    @classmethod
    def coded(cls, code: str, /, **fields: Any) -> Self:
        """The error with the message that has this code and these fields."""
        return cls(Message(code, **fields))

    @property
    def message(self) -> str:
        """The error's `Message`, or its plain text if it has none."""
        return self.args[0] if self.args and isinstance(self.args[0], str) else str(self)

    @property
    def code(self) -> str | None:
        """The message's code. None for an error that a caller made from plain text."""
        return getattr(self.message, "code", None)

    @property
    def fields(self) -> Mapping[str, Any]:
        """The values that fill the message, by name."""
        return getattr(self.message, "fields", {})

    def worded(self, language: str) -> str:
        """The error's sentence in this language: "en" or "it"."""
        return worded(self.message, language)


def say(language: str, code: str, /, **fields: Any) -> str:
    """The sentence for a code in this language, with its fields filled in."""
    return speaker(language).say(code, **fields)


def worded(value: object, language: str) -> str:
    """A message, an error or plain text, in this language where it has one.

    >>> worded(ValueError(Message("list.none")), "it")
    'nessuno'
    """
    if hasattr(value, "worded"):
        return str(value.worded(language))
    if isinstance(value, Exception) and len(value.args) == 1 and isinstance(value.args[0], Message):
        return value.args[0].worded(language)
    return str(value)


@cache
def speaker(language: str) -> "Speaker":
    """The `Speaker` of the shipped wording."""
    return Speaker(language, catalogue(language))


@cache
def catalogue(language: str) -> Mapping[str, Any]:
    """The shipped wording of one language, by code. English stands in for an unknown language."""
    return _Catalogue(language if language in LANGUAGES else "en")


class _Catalogue(Mapping[str, Any]):
    """One language's sentences, by code.

    To keep every command's start short, a file is parsed only when a code is sought in one of its
    tables, and the large files of the pages are tried last.
    """

    def __init__(self, language: str) -> None:
        self._folder = files("coshare.templates") / "messages" / language
        names = sorted(file.name for file in self._folder.iterdir() if file.name.endswith(".toml"))
        self._names = sorted(names, key=_PAGE_FILES.__contains__)
        self._file, self._having = cache(self._read), cache(self._files_with)

    def __getitem__(self, code: str) -> Any:
        for name in self._having(code.rpartition(".")[0]):
            if code in (messages := self._file(name)):
                return messages[code]
        raise KeyError(code)

    def __iter__(self) -> Iterator[str]:
        return (code for name in self._names for code in self._file(name))

    def __len__(self) -> int:
        return sum(len(self._file(name)) for name in self._names)

    def _files_with(self, table: str) -> list[str]:
        """The files that may hold a TOML table: first by its own heading, then by its top one's."""
        top = table.partition(".")[0]
        headings = f"[{table}]".encode(), f"[{top}]".encode(), f"[{top}.".encode()
        return [name for it in headings for name, text in self._texts.items() if it in text]

    @cached_property
    def _texts(self) -> dict[str, bytes]:
        return {name: (self._folder / name).read_bytes() for name in self._names}

    def _read(self, name: str) -> dict[str, Any]:
        return flattened(tomllib.loads(self._texts[name].decode()))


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
        """The sentence for a code, in the singular or the plural as a field `count` asks."""
        message = self.messages[code]
        if "count" in fields and isinstance(message, list):
            message = message[fields["count"] != 1]
        return self.fill(message, fields)

    def fill(self, sentence: str, fields: Mapping[str, Any]) -> str:
        """A sentence of the catalogue with its fields filled in."""
        if "count" in fields:
            fields = {**fields, "count": Decimal(str(fields["count"]))}
        return self.vformat(sentence, (), fields)

    def plain(self, number: float | Decimal) -> str:
        """A count, a score or a setting, with just the decimals that it needs."""
        return self.figure(f"{Decimal(f'{number:.12g}').normalize():z,f}")

    def figure(self, english: str) -> str:
        """A number that Python has formatted, with this language's marks and a true minus sign."""
        return english.translate(self._marks).replace("-", "−")

    def format_field(self, value: Any, format_spec: str) -> str:
        """Show a field in one of the formats that this module's docstring lists, or Python's."""
        if hasattr(value, "worded") or isinstance(value, Exception):
            value = self._worded(value)
        match format_spec.split():
            case []:
                return self.plain(value) if isinstance(value, Decimal) else format(value)
            case _ if "|" in format_spec:
                number = value if isinstance(value, str) else self.plain(value)
                return f"{number} {format_spec.split('|')[number != '1']}"
            case ["quoted"]:
                return quoted(value)
            case ["listed", *most]:
                return self._some(value, int(most[0]) if most else 8, self._quoted)
            case ["joined", *most]:
                return self._some(value, int(most[0]) if most else len(value), self._worded)
            case ["lines"]:
                return "\n  ".join(one_line(self._worded(item)) for item in value)
            case ["clause"]:
                return str(value).rstrip(".")
            case ["label", prefix]:
                return str(self.messages.get(f"{prefix}.{value}", value))
            case [","]:
                return self.plain(value)
            case [spec] if "," in spec:
                return format(value, spec).translate(self._marks)
        return format(value, format_spec)

    @cached_property
    def _marks(self) -> dict[int, str]:
        decimal, thousands = self.messages["format.decimal"], self.messages["format.thousands"]
        return {ord("."): decimal, ord(","): thousands}

    def _worded(self, value: object) -> str:
        return worded(value, self.language)

    def _quoted(self, value: object) -> str:
        return self.format_field(value, "quoted")

    def _some(self, values: Sequence[object], most: int, show: Callable[[object], str]) -> str:
        """The first few values, and how many more there are."""
        shown = ", ".join(map(show, values[:most])) or self.say("list.none")
        if len(values) <= most:
            return shown
        return self.say("list.more", shown=shown, count=len(values) - most)
