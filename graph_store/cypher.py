"""The check that a user's Cypher only reads, and its answers as plain values.

Each engine's read-only mode refuses writes, but still reads files and URLs, writes files and loads
extensions. So only a single reading statement gets that far. This prevents accidents, and is no
access control.
"""

import math
import re
from collections.abc import Callable, Mapping
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from pydantic_core import to_jsonable_python

from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.values import describe, is_text
from coshare.messages import Message

# A group matches if the quote or the comment is closed. One that is not runs to the end.
_QUOTED_OR_COMMENT = re.compile(
    r"""'(?:[^'\\]|\\.)*+(')? | "(?:[^"\\]|\\.)*+(")? | `[^`]*(`)?
      | (//)[^\r\n]* | /\*(?:[^*]|\*(?!/))*+(\*/)?""",
    re.VERBOSE | re.DOTALL,
)
_READING_START = re.compile(r"\s*(MATCH|OPTIONAL|WITH|UNWIND|RETURN|CALL)\b", re.IGNORECASE)
_NAME = re.compile(
    r"""\b\d*[^\W\d]\w*\s*\.\s*\w+   # a property
      | [:$]\w+                      # a label or a parameter
      | \b\w+(?=\s*:)                # a key of a map, or a variable before its label
    """,
    re.VERBOSE,
)
_WRITING = re.compile(r"\b(CREATE|MERGE|INSERT|SET|REMOVE|DELETE|FOREACH)\b", re.IGNORECASE)
_REACHING_OUT = re.compile(
    r"""LOAD [\s\u180e]+ (CSV|FROM|WITH[\s\u180e]+HEADERS)\b
      | (?<![^\W\d])(?<![.:$]) CALL (?=[\s\u180e]+[\w`] | `)   # a procedure, not a subquery
    """,
    re.VERBOSE | re.IGNORECASE,
)
_UNICODE_ESCAPE = re.compile(r"\\u+[0-9a-f]{4}", re.IGNORECASE)
_PARAMETER = re.compile(r"\$(\w+)")


class Query(NamedTuple):
    """A statement that only reads, with parameters that both engines accept."""

    statement: str
    parameters: dict[str, Any]


def reading_query(cypher: str, parameters: Mapping[str, Any] | None = None) -> Query:
    """The query without its comments. Raises `StoreInputError` if it could do more than read.

    A parameter is a text, a number, a truth value, or a list of one of these.

    >>> reading_query("RETURN 'DELETE me' IN $titles; // harmless", {"titles": ("a", "b")})
    Query(statement="RETURN 'DELETE me' IN $titles", parameters={'titles': ['a', 'b']})
    """
    if not is_text(cypher):
        raise StoreInputError.coded("store.query.not_utf8")
    # Neo4j expands these before it looks for the end of a string, so one could hide a clause.
    if escape := _UNICODE_ESCAPE.search(cypher):
        raise StoreInputError.coded("store.query.escape", escape=escape[0])
    statement = _QUOTED_OR_COMMENT.sub(_without_comment, cypher)
    statement = statement.rstrip().removesuffix(";")
    code = _QUOTED_OR_COMMENT.sub(lambda found: "``" if found.lastindex else found[0], statement)
    if not code.strip():
        raise StoreInputError.coded("store.query.empty")
    if ";" in code:
        raise StoreInputError.coded("store.query.several")
    if found := _WRITING.search(_NAME.sub(" ", code)) or _REACHING_OUT.search(code):
        raise refusal(" ".join(found[0].upper().split()))
    if not _READING_START.match(code):
        raise StoreInputError.coded("store.query.bad_start", word=code.split()[0][:40])
    given = {name: _parameter(name, value) for name, value in (parameters or {}).items()}
    # Ladybug would take a missing parameter for null, and answer with no rows.
    if missing := set(_PARAMETER.findall(code)) - given.keys():
        raise StoreInputError.coded("store.query.no_value", name=min(missing))
    return Query(statement, given)


def refusal(clause: str | None = None) -> StoreInputError:
    """The error for a query that would write. An engine that refuses one names no clause."""
    return StoreInputError.coded(
        "store.query.writes", clause=clause or Message("store.query.any_write")
    )


def bad_query(reason: str) -> StoreInputError:
    return StoreInputError.coded("store.query.failed", reason=reason.strip())


def plain(value: Any, unwrap: Callable[[Any], Any]) -> Any:
    """A value as plain JSON data. `unwrap` turns an engine's own types into Python's.

    NaN and the infinities become None.
    """
    if value is None or isinstance(value, str | int):
        return value
    match value := unwrap(value):
        case float():
            return value if math.isfinite(value) else None
        case Decimal():
            return int(value) if value.as_tuple().exponent == 0 else float(value)
        case Mapping():
            return {str(key): plain(value[key], unwrap) for key in sorted(value, key=str)}
        case list() | tuple():
            return [plain(item, unwrap) for item in value]
        case date() | time():
            return value.isoformat()
        case timedelta():
            return to_jsonable_python(value)
        case bytes() | bytearray():
            return value.hex()
        case _:
            return str(value)


def _parameter(name: str, value: object) -> Any:
    """A parameter that both engines carry intact: Ladybug casts mixed lists and jumbles maps."""
    items = list(value) if isinstance(value, list | tuple) else [value]
    present = [item for item in items if item is not None]
    if not any(all(map(is_kind, present)) for is_kind in (is_text, _is_number, _is_truth)):
        raise StoreInputError.coded("store.query.bad_parameter", name=name, value=describe(value))
    return items if isinstance(value, tuple) else value


def _is_number(value: object) -> bool:
    return isinstance(value, float) or (type(value) is int and value.bit_length() < 64)


def _is_truth(value: object) -> bool:
    return isinstance(value, bool)


def _without_comment(found: re.Match[str]) -> str:
    """Spaces in place of a comment, so that errors point at the right line and column."""
    is_comment = found.lastindex and found[0].startswith("/")
    return re.sub(r"[^\n]", " ", found[0]) if is_comment else found[0]
