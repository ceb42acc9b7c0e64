"""`coshare export`: a run's tables, as files or in a SQL database."""

import shlex
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from coshare.cli.next_steps import suggest
from coshare.cli.opening import configured, current_results, existing_store
from coshare.cli.options import RunOption, StoreOption, flag
from coshare.cli.printing import relay
from coshare.errors import InputError


class TableFormat(StrEnum):
    CSV = "csv"
    XLSX = "xlsx"
    PARQUET = "parquet"
    GRAPHML = "graphml"


def export_command(
    out: Annotated[Path | None, flag("--out", "FOLDER", "The folder to write to.")] = None,
    formats: Annotated[
        list[TableFormat] | None,
        Option(
            "--format",
            metavar="FORMAT",
            case_sensitive=False,
            help="csv (the default), xlsx, parquet or graphml. May be repeated.",
        ),
    ] = None,
    to: Annotated[
        str | None,
        flag(
            "--to",
            "URL",
            "Write to this SQL database. Default without --out: warehouse.destination.",
        ),
    ] = None,
    run: RunOption = None,
    store: StoreOption = None,
) -> None:
    """Write a run's tables to a folder or a SQL database.

    Give --out, --to or both. The tables name individuals, so a folder that holds a public report is
    refused.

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
