"""`coshare export`."""

import shlex
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option, echo

from coshare.cli.opening import existing_store, suggest
from coshare.cli.options import StoreOption
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.graph_store.protocol import Store
    from coshare.graph_store.results import Results


class Format(StrEnum):
    CSV = "csv"
    XLSX = "xlsx"
    PARQUET = "parquet"
    GRAPHML = "graphml"


def export_command(
    out: Annotated[Path | None, Option("--out", help="The folder to write to.")] = None,
    formats: Annotated[
        list[Format] | None,
        Option("--format", case_sensitive=False, help="May be repeated. Default: csv."),
    ] = None,
    to: Annotated[
        str | None,
        Option("--to", help="A database URL. Default without --out: warehouse.destination."),
    ] = None,
    store: StoreOption = None,
) -> None:
    """Write the current results to a folder or to a SQL database.

    Example: coshare export --out results --format xlsx
    """
    from coshare.config import load_config

    config = load_config(store=store)
    if out is None:
        to = to or config.warehouse.destination
        if formats or not to:
            raise InputError(
                "Say where to export: --out DIR for files (--format needs it), "
                "or --to URL for a database."
            )
    with existing_store(config) as (opened, config):
        results = current_results(opened)
    if out is not None:
        from coshare.export.folder import write_folder

        formats = formats or [Format.CSV]
        directors = config.report.lang if Format.XLSX in formats else None
        for file in write_folder(results, out, formats, directors=directors):
            echo(file)
    if to:
        from coshare.export.database import write_database

        for table in write_database(results, to, config.warehouse):
            echo(table)
    suggest(config, (f"report --out {shlex.quote(str(out or 'out'))}", "the same results as pages"))


def current_results(store: "Store", *, public: bool = False) -> "Results":
    """The store's results, with a warning if they are stale or rest on estimates.

    For the `public` they are those of the run that the office has chosen to show, if any.
    """
    from coshare.assessment.figures.completion import completed
    from coshare.assessment.shown import chosen_run, disclosure_warning, shown_results
    from coshare.graph_store.changes import fingerprint

    results = shown_results(store) if public else store.results()
    if results is None:
        raise InputError(f"{store.location} has no results yet. Run `coshare compute` first.")
    chosen = chosen_run(store) if public else None
    if public:
        echo(disclosure_warning(chosen), err=True)
    if not chosen and fingerprint(store.snapshot()) != results.run.input_fingerprint:
        echo(
            f"These results are stale: the data has changed since run {results.run.id}. "
            "Run `coshare compute` to bring them up to date.",
            err=True,
        )
    if any(item.score_estimated for item in results.dataset.publications.values()):
        echo("These results are estimates: some scores come from citations.", err=True)
    return completed(results)
