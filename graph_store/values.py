"""Which values a store accepts, whether they come from an import or from an edit by hand."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple, Self

from coshare.graph_store.columns import Column, columns_of
from coshare.graph_store.model import Publication
from coshare.graph_store.schema import Label
from coshare.messages import Message

MAX_KEY_LENGTH = 2000
"""The most characters in a key. Each takes up to four bytes, and Neo4j indexes about 8 kB."""

_LARGEST = 2**63


class Rule(NamedTuple):
    """The values that a column accepts."""

    code: str
    accepts: Callable[[Any], bool]
    fields: Mapping[str, object] = MappingProxyType({})

    @property
    def wanted(self) -> Message:
        """What a valid value is, in words that complete "it must be"."""
        return Message(self.code, **self.fields)


class Fault(str):
    """A text that takes the place of a bad value in a record, and says what is wrong with it.

    As text it can be hashed and sorted, and it differs from the value that mends
    it, so `compare` reports the repair like any other change.
    """

    message: Message
    cause: str
    """What is wrong, such as `Publication.score`. Faults of one cause are reported together."""
    subject: str

    def __new__(cls, message: Message, cause: str, subject: str) -> Self:
        fault = super().__new__(cls, message)
        fault.message, fault.cause, fault.subject = message, cause, subject
        return fault


def is_text(value: Any) -> bool:
    """Whether a value is a text that a database can store."""
    # A lone surrogate is a legal Python string, but no database can store it.
    return isinstance(value, str) and (
        value.isascii() or value.encode(errors="ignore").decode() == value
    )


def _is_key(value: Any) -> bool:
    return is_text(value) and 0 < len(value) <= MAX_KEY_LENGTH


def _is_amount(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value < _LARGEST


def _is_count(value: Any) -> bool:
    return _is_amount(value) and value == int(value)


KEY = Rule("store.wanted.key", _is_key, {"most": MAX_KEY_LENGTH})
"""The rule for an id, and for the name of a department or a committee."""

_RULES: dict[type, Rule] = {
    str: Rule("store.wanted.text", is_text),
    float: Rule("store.wanted.amount", _is_amount),
    int: Rule("store.wanted.whole", _is_count),
    bool: Rule("store.wanted.truth", lambda value: isinstance(value, bool)),
}


def rule_of(column: Column) -> Rule:
    if column.choices:
        choices = {"choices": ", ".join(column.choices)}
        return Rule("store.wanted.choice", column.choices.__contains__, choices)
    return _RULES[column.kind]


_CHOICES = {column.name: rule_of(column) for column in columns_of(Publication) if column.choices}


def property_rule(label: Label, name: str) -> Rule:
    """The rule for one input property of a label."""
    return KEY if name == label.key else _CHOICES.get(name) or _RULES[label.inputs[name]]


def is_required(label: Label, name: str) -> bool:
    return name in (label.key, "score")


def typed(kind: type, value: Any) -> Any:
    """A valid value as SQLite would give it back: a score of 1 is 1.0, and one of -0.0 is 0.0."""
    if value is None:
        return None
    return float(value) + 0.0 if kind is float else kind(value)


def describe(value: object) -> str:
    """A value as an error message shows it."""
    if value is None:
        return Message("store.missing_value")
    text = repr(value) if is_text(value) else ascii(value)
    return text if len(text) <= 80 else f"{text[:77]}..."
