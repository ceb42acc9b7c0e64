"""Columns are declared once, as the fields of records. This module reads the declarations."""

from collections.abc import Hashable
from dataclasses import MISSING, dataclass, fields, is_dataclass
from functools import cache
from operator import attrgetter
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, cast, get_args, get_origin, get_type_hints


@dataclass(frozen=True)
class Input:
    """The mark of a field that the institution supplies, by which the readers know its column."""

    headers: str = ""
    """What else offices call the column, separated by commas. Less certain names follow a `;`."""
    most: float | None = None
    """The largest plausible number, or the greatest length of a text."""


@dataclass(frozen=True)
class Column:
    """One field of a record that holds a plain value."""

    name: str
    kind: type
    """The type of its values: str, int, float or bool."""
    path: str
    """The attribute that holds it: `value.lower` for a field of a nested record."""
    required: bool
    default: Any = None
    choices: tuple[str, ...] = ()
    input: Input | None = None

    def of(self, record: object) -> Any:
        """This column's value in a record."""
        return attrgetter(self.path)(record)


def columns_of(record_type: type) -> tuple[Column, ...]:
    """The fields of a dataclass that hold one plain value, those of nested records included.

    >>> from coshare.graph_store.results import ResearcherResult
    >>> [(column.name, column.path) for column in columns_of(ResearcherResult)[:2]]
    [('shapley', 'value.shapley'), ('lower', 'value.lower')]
    """
    return _columns(record_type, "")


def flatten(record: object) -> dict[str, Any]:
    """A record's values by column."""
    return {column.name: column.of(record) for column in columns_of(type(record))}


@cache
def _columns(record_type: Hashable, prefix: str) -> tuple[Column, ...]:
    assert is_dataclass(record_type)
    hints = get_type_hints(record_type, include_extras=True)
    found: list[Column] = []
    for field in fields(record_type):
        hint, marks = hints[field.name], []
        if get_origin(hint) is Annotated:
            hint, *marks = get_args(hint)
        if is_dataclass(hint):
            found += _columns(cast(Hashable, hint), f"{prefix}{field.name}.")
            continue
        if get_origin(hint) in (Union, UnionType):
            hint = next(option for option in get_args(hint) if option is not NoneType)
        choices = get_args(hint) if get_origin(hint) is Literal else ()
        if choices or hint in (str, int, float, bool):
            required = field.default is MISSING
            found.append(
                Column(
                    name=field.name,
                    kind=str if choices else hint,
                    path=prefix + field.name,
                    required=required,
                    default=None if required else field.default,
                    choices=choices,
                    input=next((mark for mark in marks if isinstance(mark, Input)), None),
                )
            )
    return tuple(found)
