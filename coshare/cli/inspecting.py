"""`coshare query` and `coshare status`, which only read."""

import csv
import json
import sys
from collections.abc import Iterator
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option, echo

from coshare.cli.options import StoreOption
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.graph_store.protocol import Table
    from coshare.graph_store.results import Run


class Layout(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def query_command(
    cypher: Annotated[str, Argument(help="A query that only reads.", show_default=False)],
    store: StoreOption = None,
    layout: Annotated[
        Layout, Option("--format", case_sensitive=False, help="Default: table.")
    ] = Layout.TABLE,
    parameters: Annotated[
        list[str] | None,
        Option("--param", metavar="NAME=TEXT", help="The text that $NAME stands for."),
    ] = None,
) -> None:
    """Answer a Cypher query over the graph and its current results.

    Example: coshare query "MATCH (d:Department) RETURN d.name, d.shapley"
    """
    from coshare.config import load_config
    from coshare.graph_store.opening import open_store

    values = dict(map(_parameter, parameters or ()))
    with open_store(load_config(store=store).store, create=False) as opened:
        table = opened.query(cypher, values)
    if layout is Layout.JSON:
        records = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
        echo(json.dumps(records, indent=2, ensure_ascii=False))
    elif layout is Layout.CSV:
        rows = ([_text(cell) for cell in row] for row in table.rows)
        csv.writer(sys.stdout, lineterminator="\n").writerows([table.columns, *rows])
    else:
        echo("\n".join(_aligned(table)))


def status_command(
    store: StoreOption = None,
    runs: Annotated[int, Option("--runs", min=0, help="How many runs to list.")] = 5,
) -> None:
    """Say what is stored, and whether the results are stale. Lists the last runs too.

    Example: coshare status
    """
    from coshare.assessment.history import why_stale
    from coshare.config import load_config
    from coshare.graph_store.changes import fingerprint
    from coshare.graph_store.history import current_run
    from coshare.graph_store.opening import open_store
    from coshare.graph_store.protocol import Table

    config = load_config(store=store)
    with open_store(config.store, create=False) as opened:
        dataset, history = opened.snapshot(), opened.runs()
        echo(f"Store: {opened.location}")
    echo(
        f"Data: {len(dataset.researchers):,} researchers, {len(dataset.publications):,} "
        f"publications, {len(dataset.authorships):,} authorships"
    )
    current, content = current_run(history), fingerprint(dataset)
    if reason := why_stale(current, content, None):
        echo(f"Results: stale, since {reason}. Run `coshare compute`.")
    elif reason := why_stale(current, content, config.settings()):
        echo(f"Results: up to date with the data, but {reason}.")
    else:
        echo("Results: up to date.")
    if history[:runs]:
        columns = "run", "finished (UTC)", "seconds", "rules", "method", "total", "outcome"
        echo("\n".join(["", *_aligned(Table(columns, [*map(_run_row, history[:runs])]))]))


def _run_row(run: "Run") -> tuple[Any, ...]:
    seconds = round((run.finished - run.started).total_seconds(), 1)
    outcome = "finished" if run.accuracy_met else "finished, accuracy not met"
    if run.outcome == "failed":
        outcome = f"failed: {run.error}"
    rules, method = run.settings["rules"]["name"], run.settings["method"]
    return run.id, f"{run.finished:%Y-%m-%d %H:%M}", seconds, rules, method, run.total, outcome


def _parameter(assignment: str) -> tuple[str, str]:
    name, equals, text = assignment.partition("=")
    if not equals or not name.isidentifier():
        raise InputError(f"--param is {assignment!r}. Write it as NAME=TEXT, as in id=R001.")
    return name, text


def _text(cell: object) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    return json.dumps(cell, ensure_ascii=False)


def _aligned(table: "Table") -> Iterator[str]:
    """Plain columns at full precision, never cut to the terminal's width."""
    rows = [[" ".join(_text(cell).splitlines()) for cell in row] for row in table.rows]
    widths = [max(map(len, column)) for column in zip(table.columns, *rows, strict=True)]
    for row in (table.columns, ["-" * width for width in widths], *rows):
        yield "  ".join(map(str.ljust, row, widths)).rstrip()
