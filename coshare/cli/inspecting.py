"""`coshare query` and `coshare status`, which only read."""

import json
from collections.abc import Iterator
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option, echo

from coshare.cli.opening import existing_store, suggest
from coshare.cli.options import StoreOption
from coshare.errors import InputError
from coshare.text import counted, printable

if TYPE_CHECKING:
    from coshare.assessment.rules.model import Rules
    from coshare.assessment.settings import Settings
    from coshare.graph_store.model import Dataset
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
    from coshare.export.cells import csv_text

    values = dict(map(_parameter, parameters or ()))
    with existing_store(load_config(store=store)) as (opened, _):
        table = opened.query(cypher, values)
    if layout is Layout.JSON:
        records = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
        echo(json.dumps(records, indent=2, ensure_ascii=False))
    elif layout is Layout.CSV:
        rows = ([_csv_cell(cell) for cell in row] for row in table.rows)
        echo(csv_text([table.columns, *rows]), nl=False)
    else:
        echo("\n".join(_aligned(table)))


def status_command(
    store: StoreOption = None,
    runs: Annotated[int, Option("--runs", min=0, help="How many runs to list.")] = 5,
) -> None:
    """Say what is stored, and whether the results are stale. Lists the last runs too.

    Example: coshare status
    """
    from coshare.assessment.profile import stored_profile
    from coshare.config import load_config
    from coshare.graph_store.history import current_run
    from coshare.graph_store.protocol import Table

    with existing_store(load_config(store=store)) as (opened, config):
        dataset, history, profile = opened.snapshot(), opened.runs(), stored_profile(opened)
        settings, notices = config.settings(), opened.notices()
        echo(f"Store: {opened.location}")
    if profile.institution:
        echo(f"Institution: {printable(profile.institution)}")
    echo(f"Rules: {_rules(profile.rules, settings.rules)}")
    echo(
        f"Data: {len(dataset.researchers):,} researchers, {len(dataset.publications):,} "
        f"publications, {len(dataset.authorships):,} authorships"
    )
    office = dataset.office
    work = {"decision": office.decisions, "filed product": office.filed, "own grade": office.grades}
    if any(work.values()):
        echo(
            f"Office: {', '.join(counted(len(rows), noun) for noun, rows in work.items() if rows)}"
        )
    for notice in notices:
        echo(f"Note: {notice}")
    freshness = _freshness(current_run(history), dataset, settings)
    echo(f"Results: {freshness}")
    if profile.shown_run:
        echo(f"Public: run {profile.shown_run}, as chosen with `coshare show-run`.")
    if history[:runs]:
        columns = "run", "finished (UTC)", "seconds", "rules", "method", "total", "outcome"
        echo("\n".join(["", *_aligned(Table(columns, [*map(_run_row, history[:runs])]))]))
    if not freshness.startswith("stale"):
        suggest(config, ("report --out out", "the pages"), ("export --out out", "the tables"))
    elif dataset.researchers:
        suggest(config, ("compute", "bring the results up to date"))


def _rules(stored: "Rules | None", configured: "Rules") -> str:
    if stored is None:
        return f"none yet, so {configured.name}"
    if stored != configured:
        return f"{stored.name}, which the configured {configured.name} would replace"
    return stored.name


def _freshness(run: "Run | None", dataset: "Dataset", settings: "Settings") -> str:
    from coshare.assessment.history import why_stale
    from coshare.graph_store.changes import fingerprint

    content = fingerprint(dataset)
    if reason := why_stale(run, content, None):
        return f"stale, since {reason}."
    if reason := why_stale(run, content, settings):
        return f"up to date with the data, but {reason}."
    return "up to date."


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


def _csv_cell(cell: object) -> object:
    """A number such as -1e-09 must not be defused as text would be."""
    return cell if isinstance(cell, float) else _text(cell)


def _aligned(table: "Table") -> Iterator[str]:
    """Plain columns at full precision, never cut to the terminal's width."""
    rows = [[printable(" ".join(_text(cell).splitlines())) for cell in row] for row in table.rows]
    widths = [max(map(len, column)) for column in zip(table.columns, *rows, strict=True)]
    for row in (table.columns, ["-" * width for width in widths], *rows):
        yield "  ".join(map(str.ljust, row, widths)).rstrip()
