"""The query string: what a route accepts, and the order in which a list is wanted."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from typing import Annotated, Any, get_args, get_origin

from fastapi import Query, Request
from fastapi.dependencies.models import Dependant

from coshare.errors import InputError
from coshare.messages import Message
from coshare.service.api.failures import UnusableRequestError

Row = Mapping[str, Any]
Sort = Annotated[
    str | None,
    Query(
        description="Fields to sort by, with commas between. A minus sign sorts downward, as in "
        "`department,-shapley`. Nulls come last, and ties keep the usual order."
    ),
]


async def refuse_unknown(request: Request) -> None:
    """Refuse an unknown parameter, or a misspelt filter would give the whole list.

    One that is repeated is refused too, unless it takes a list.
    """
    if not request.query_params or not request.scope["path"].startswith("/v1/"):
        return
    known = dict(_parameters(request.scope["route"].dependant))
    taken = ", ".join(sorted(known)) or Message("list.none")
    problems = [
        Message("http.repeated_parameter", name=name)
        if name in known
        else Message("http.unknown_parameter", name=name, known=taken)
        for name in request.query_params
        if name not in known or (len(request.query_params.getlist(name)) > 1 and not known[name])
    ]
    if problems:
        raise UnusableRequestError(problems)


def in_order(rows: Sequence[Row], sort: str, fields: Collection[str]) -> list[Row]:
    """The rows as a `sort` parameter asks.

    >>> [row["a"] for row in in_order([{"a": None}, {"a": 1}, {"a": 2}], "-a", ["a"])]
    [2, 1, None]
    """
    ordered = list(rows)
    for term in reversed(dict.fromkeys(sort.split(","))):
        name = term.strip().removeprefix("-")  # a plus sign arrives as a space
        if name not in fields:
            raise InputError.coded("http.unknown_sort_field", name=name, known=", ".join(fields))
        filled = [row for row in ordered if row[name] is not None]
        filled.sort(key=partial(_key, name), reverse="-" in term)
        ordered = filled + [row for row in ordered if row[name] is None]
    return ordered


def _key(name: str, row: Row) -> Any:
    return row[name].casefold() if isinstance(row[name], str) else row[name]


def _parameters(dependant: Dependant) -> Iterator[tuple[str, bool]]:
    """Yield the name of each query parameter of a route, and whether it takes a list."""
    for parameter in dependant.query_params:
        kind = parameter.field_info.annotation
        yield parameter.alias, list in map(get_origin, (kind, *get_args(kind)))
    for dependency in dependant.dependencies:
        yield from _parameters(dependency)
