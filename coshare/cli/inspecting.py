"""`coshare query` and `coshare status`, which only read."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, echo

from coshare.cli.forecasts import echo_run_forecast, figures, kind_of_grade
from coshare.cli.opening import configured, existing_store, suggest
from coshare.cli.options import StoreOption
from coshare.cli.tables import aligned, echo_table
from coshare.cli.voice import (
    decimal,
    echo_csv,
    language,
    relay,
    tell,
    words,
)
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.assessment.rules.model import Rules
    from coshare.graph_store.model import Dataset
    from coshare.graph_store.results import Run

_RUN_COLUMNS = "run", "finished", "seconds", "rules", "method", "total", "outcome"


class QueryFormat(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def query_command(
    cypher: Annotated[str, Argument(help="A query that only reads.", show_default=False)],
    store: StoreOption = None,
    layout: Annotated[
        QueryFormat, Option("--format", case_sensitive=False, help="Default: table.")
    ] = QueryFormat.TABLE,
    parameters: Annotated[
        list[str] | None,
        Option("--param", metavar="NAME=TEXT", help="The text that $NAME stands for."),
    ] = None,
) -> None:
    """Answer a Cypher query over the graph and its current results.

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


def status_command(
    store: StoreOption = None,
    runs: Annotated[int, Option("--runs", min=0, help="How many runs to list.")] = 5,
) -> None:
    """Say what is stored, and whether the results are stale. Lists the last runs too.

    Example: coshare status
    """
    from coshare.assessment.history import has_other_rules, why_stale
    from coshare.assessment.profile import stored_profile
    from coshare.graph_store.changes import fingerprint
    from coshare.graph_store.history import current_run_in

    with existing_store(configured(store=store)) as (opened, config):
        dataset, run, profile = opened.snapshot(), current_run_in(opened), stored_profile(opened)
        newest = opened.runs([entry.id for entry in opened.entries()[:runs]])
        settings, notices = config.settings(), opened.notices()
        tell("cli.status.store", location=opened.location)
    if profile.institution:
        tell("cli.status.institution", name=profile.institution)
    relay(_rules(profile.rules, settings.rules))
    for line in _contents(dataset):
        relay(line)
    for notice in notices:
        tell("cli.status.note", notice=notice)
    content = fingerprint(dataset)
    if stale := why_stale(run, content, None):
        tell("cli.status.stale", reason=stale)
    elif difference := why_stale(run, content, settings, dataset):
        tell("cli.status.fresh_but", reason=difference)
    else:
        tell("cli.status.fresh")
    if run and run.settings.get("filed_only"):
        tell("cli.results.filed_only", run=run.id)
    if run and run.forecast and run.forecast.guessed and not stale:
        echo_run_forecast(run, dataset)
    if profile.shown_run:
        tell("cli.status.public", run=profile.shown_run)
    if newest:
        echo_runs(newest)
    if not (stale or (run and has_other_rules(run, dataset))):
        suggest(
            config, ("report --out out", "cli.next.pages"), ("export --out out", "cli.next.tables")
        )
    elif dataset.researchers:
        suggest(config, ("compute", "cli.next.update"))


def echo_runs(runs: Sequence["Run"]) -> None:
    """Print runs as a table."""
    echo_table([words(f"cli.runs.column.{name}") for name in _RUN_COLUMNS], map(_run_row, runs))


def _rules(stored: "Rules | None", chosen: "Rules") -> str:
    from coshare.assessment.rules.wording import named

    if stored is None:
        return words("cli.status.no_rules", configured=named(chosen))
    code = "cli.status.rules" if stored == chosen else "cli.status.other_rules"
    return words(code, stored=named(stored), configured=named(chosen))


def _contents(dataset: "Dataset") -> Iterator[str]:
    assessed = dataset.staff_only()
    yield words(
        "cli.status.data",
        researchers=len(assessed.researchers),
        publications=len(assessed.publications),
        authorships=len(assessed.authorships),
    )
    work = {
        "cli.status.decisions": dataset.office.decisions,
        "cli.status.filed": dataset.office.filed,
        "cli.status.grades": dataset.office.grades,
        "cli.status.reviews": dataset.office.reviews,
        "cli.status.chances": dataset.office.chances,
        "cli.status.corrections": dataset.office.corrections,
    }
    if counts := [words(code, count=len(rows)) for code, rows in work.items() if rows]:
        yield words("cli.status.office", counts=", ".join(counts))
    kinds = Counter(map(kind_of_grade, dataset.publications.values()))
    if kinds:
        shown = [words(f"cli.status.graded.{kind}", count=n) for kind, n in sorted(kinds.items())]
        yield words("cli.status.of_grades", counts=shown)


def _run_row(run: "Run") -> tuple[str, ...]:
    seconds = decimal(round((run.finished - run.started).total_seconds(), 1))
    outcome = words("cli.runs.finished" if run.accuracy_met else "cli.runs.inaccurate")
    if run.outcome == "failed":
        outcome = words("cli.runs.failed", error=run.error_in(language()))
    if run.settings.get("filed_only"):
        outcome = words("history.filed_only", outcome=outcome)
    rules, method = run.settings["rules"]["name"], run.settings["method"]
    finished = f"{run.finished:%Y-%m-%d %H:%M}"
    grade_std = run.forecast.std if run.forecast else 0
    total = figures().about(run.total, grade_std) if grade_std and run.total else decimal(run.total)
    return run.title, finished, seconds, rules, method, total, outcome


def _parameter(assignment: str) -> tuple[str, str]:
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
