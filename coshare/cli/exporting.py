"""`coshare export`."""

import shlex
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from coshare.cli.opening import configured, current_results, existing_store, suggest
from coshare.cli.options import RunOption, StoreOption
from coshare.cli.voice import relay
from coshare.errors import InputError


class TableFormat(StrEnum):
    CSV = "csv"
    XLSX = "xlsx"
    PARQUET = "parquet"
    GRAPHML = "graphml"


def export_command(
    out: Annotated[Path | None, Option("--out", help="The folder to write to.")] = None,
    formats: Annotated[
        list[TableFormat] | None,
        Option("--format", case_sensitive=False, help="May be repeated. Default: csv."),
    ] = None,
    to: Annotated[
        str | None,
        Option("--to", help="A database URL. Default without --out: warehouse.destination."),
    ] = None,
    run: RunOption = None,
    store: StoreOption = None,
) -> None:
    """Write a run's results to a folder or to a SQL database.

    Example: coshare export --out results --format xlsx
    """
    config = configured(store=store)
    if out is None:
        to = to or config.warehouse.destination
        if formats or not to:
            raise InputError.coded("cli.export.nowhere")
    with existing_store(config) as (opened, config):
        results = current_results(opened, run=run)
    if out is not None:
        from coshare.export.folder import write_folder
        from coshare.reports.folder import check_audience

        check_audience(out, public=False)
        formats = formats or [TableFormat.CSV]
        directors = config.report.lang if TableFormat.XLSX in formats else None
        for file in write_folder(results, out, formats, directors=directors):
            relay(file)
    if to:
        from coshare.campaign.warehouse import export_to_warehouse

        with existing_store(config) as (opened, _):
            notify = partial(relay, err=True)
            tables = export_to_warehouse(opened, results, to, config.warehouse, notify)
        for table in tables:
            relay(table)
    report = ["report", "--out", str(out or "out"), *(("--run", run) if run else ())]
    suggest(config, (shlex.join(report), "cli.next.same_as_pages"))
