"""`coshare query`: answer a Cypher query that only reads."""

import json
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, echo

from coshare.cli.opening import configured, existing_store
from coshare.cli.options import StoreOption, repeated
from coshare.cli.printing import (
    echo_csv,
)
from coshare.cli.tables import aligned
from coshare.errors import InputError

if TYPE_CHECKING:
    pass


class QueryFormat(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def query_command(
    cypher: Annotated[str, Argument(metavar="CYPHER", help="A query that only reads.")],
    store: StoreOption = None,
    layout: Annotated[
        QueryFormat,
        Option(
            "--format",
            metavar="FORMAT",
            case_sensitive=False,
            help="What to print: table (the default), csv or json.",
        ),
    ] = QueryFormat.TABLE,
    parameters: Annotated[
        list[str] | None,
        repeated("--param", "NAME=TEXT", "The text that $NAME stands for."),
    ] = None,
) -> None:
    """Answer a Cypher query on the graph and its results.

    Example: coshare query "MATCH (d:Department) RETURN d.name, d.shapley"
    """
    values = dict(map(_parameter, parameters or ()))
    with existing_store(configured(store=store)) as (opened, _):
        table = opened.query(cypher, values)
    if layout is QueryFormat.JSON:
        records = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
        echo(json.dumps(records, indent=2, ensure_ascii=False))
    elif layout is QueryFormat.CSV:
        rows = ([_csv_cell(cell) for cell in row] for row in table.rows)
        echo_csv([table.columns, *rows])
    else:
        echo("\n".join(aligned(table.columns, ([*map(_text, row)] for row in table.rows))))


def _parameter(assignment: str) -> tuple[str, str]:
    """Parse NAME=TEXT, whose name must be one that Cypher can refer to."""
    name, equals, text = assignment.partition("=")
    if not equals or not name.isidentifier():
        raise InputError.coded("cli.query.bad_parameter", assignment=assignment)
    return name, text


def _text(cell: object) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    return json.dumps(cell, ensure_ascii=False)


def _csv_cell(cell: object) -> object:
    """A cell for `echo_csv`. A float stays one, or -1e-09 would be escaped as a formula."""
    return cell if isinstance(cell, float) else _text(cell)
