"""`coshare import`."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option, echo

from coshare.cli.options import RulesOption, StoreOption
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.config import Config
    from coshare.graph_store.changes import Changes, TableChanges
    from coshare.ingest.delivery import Delivery
    from coshare.ingest.importing import ImportReport

InputsArgument = Annotated[
    list[str] | None,
    Argument(
        metavar="INPUT...",
        help="Folders, files or database URLs. Default: warehouse.source in coshare.toml.",
        show_default=False,
    ),
]
ForceOption = Annotated[
    bool, Option("--force", help="Replace even if over a tenth of the store is deleted.")
]
YearsOption = Annotated[
    str | None, Option("--years", help="Keep only the publications of a window, as in 2020-2024.")
]
EstimateOption = Annotated[
    bool,
    Option("--estimate-scores", help="Estimate missing scores from citations, and say so."),
]


def import_command(
    inputs: InputsArgument = None,
    store: StoreOption = None,
    rules: RulesOption = None,
    replace: Annotated[
        bool, Option("--replace", help="Also delete what the input does not hold.")
    ] = False,
    force: ForceOption = False,
    dry_run: Annotated[
        bool, Option("--dry-run", help="List every problem, or what would change. Write nothing.")
    ] = False,
    years: YearsOption = None,
    estimate_scores: EstimateOption = False,
) -> None:
    """Add or update researchers and publications in the store.

    Example: coshare import examples/university --dry-run
    """
    from coshare.config import load_config
    from coshare.ingest.problems import BadDataError

    config = load_config(store=store, rules=rules)
    try:
        delivery = read_inputs(inputs, config, years=years, estimate_scores=estimate_scores)
        report = import_inputs(delivery, config, replace=replace, force=force, dry_run=dry_run)
    except BadDataError as error:
        raise BadDataError(error.problems, show_all=dry_run) from None
    for line in describe_changes(report.changes, with_ids=dry_run):
        echo(line)
    if dry_run:
        echo("This was a dry run: nothing was written.", err=True)
    if report.refusal:
        raise InputError(report.refusal)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """An import builds millions of objects that all stay, so looking for garbage is time lost."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@_collector_paused()
def read_inputs(
    inputs: Sequence[str] | None,
    config: "Config",
    *,
    years: str | None = None,
    estimate_scores: bool = False,
) -> "Delivery":
    """Read what the command line names, with its flags over the configuration."""
    from coshare.assessment.rules import load_rules
    from coshare.ingest.config import ReadOptions, parse_years
    from coshare.ingest.reading import read

    try:
        window = None if years is None else parse_years(years)
    except ValueError as error:
        raise InputError(f"--years is {years!r}: {error}.") from None
    rules = load_rules(config.rules)
    options = ReadOptions(rules, config.columns, config.warehouse, window, estimate_scores or None)
    return read(inputs or (), options)


@_collector_paused()
def import_inputs(
    delivery: "Delivery",
    config: "Config",
    *,
    replace: bool = False,
    force: bool = False,
    dry_run: bool = False,
) -> "ImportReport":
    """Import into the configured store and print the notes. Only sound input creates a store."""
    from coshare.ingest.problems import BadDataError

    try:
        report = _import(delivery, config.store, replace=replace, force=force, dry_run=dry_run)
    except BadDataError:
        for note in delivery.findings.notes:  # a skipped file or column is often the cause
            echo(note, err=True)
        raise
    for note in report.notes:
        echo(note, err=True)
    return report


def _import(
    delivery: "Delivery", location: str, *, replace: bool, force: bool, dry_run: bool
) -> "ImportReport":
    from coshare.graph_store.errors import NoStoreError
    from coshare.graph_store.model import Dataset
    from coshare.graph_store.opening import open_store
    from coshare.ingest.importing import import_delivery, preview

    try:
        opened = open_store(location, create=False)
    except NoStoreError:
        report = preview(Dataset(), delivery, replace=replace)
        if dry_run:
            return report
        opened = open_store(location)
    with opened as store:
        return import_delivery(store, delivery, replace=replace, force=force, dry_run=dry_run)


def describe_changes(changes: "Changes", with_ids: bool = False) -> Iterator[str]:
    """A line of counts for each table, and on request the first ids under it."""
    from coshare.text import listed

    if not changes:
        yield "No changes: the store holds this already."
    tables: dict[str, TableChanges[Any]] = {
        "Researchers": changes.researchers,
        "Publications": changes.publications,
        "Authorships": changes.authorships,
        "Committee seats": changes.seats,
    }
    for name, table in tables.items():
        parts = {"added": table.added, "changed": table.changed, "removed": table.removed}
        parts = {verb: records for verb, records in parts.items() if records}
        if parts:
            yield f"{name}: " + ", ".join(f"{len(rows):,} {verb}" for verb, rows in parts.items())
        for verb, records in parts.items() if with_ids else ():
            keys = [tuple(item) if isinstance(item, tuple) else item.id for item in records]
            yield f"  {verb}: {listed(keys, most=20)}"
