"""`coshare import`."""

import gc
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, echo

from coshare.cli.opening import suggest
from coshare.cli.options import RulesOption, StoreOption
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.config import Config
    from coshare.graph_store.changes import Changes
    from coshare.ingest.delivery import Delivery
    from coshare.ingest.importing import ImportReport
    from coshare.ingest.problems import BadDataError, Note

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
MatchNamesOption = Annotated[
    bool,
    Option("--match-names", help="Also accept the matches by name that are unambiguous."),
]

_TABLE_TITLES = {
    "researchers": "Researchers",
    "publications": "Publications",
    "authorships": "Authorships",
    "seats": "Committee seats",
    "preferences": "Preferences",
    "decisions": "Decisions",
    "filed": "Filed products",
    "means": "National means",
    "matches": "Matches",
}


def import_command(
    inputs: InputsArgument = None,
    store: StoreOption = None,
    rules: RulesOption = None,
    replace: Annotated[
        bool, Option("--replace", help="Also delete what the input does not hold.")
    ] = False,
    force: ForceOption = False,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Show the problems, or what would change. Write nothing.")
    ] = False,
    years: YearsOption = None,
    estimate_scores: EstimateOption = False,
    match_names: MatchNamesOption = False,
    problems: Annotated[
        Path | None,
        Option(
            "--problems", help="Where to list every problem, as CSV. Default: a temporary file."
        ),
    ] = None,
) -> None:
    """Add or update researchers, publications and the office's tables in the store.

    Example: coshare import examples/university --dry-run
    """
    from coshare.config import load_config

    config = _remembering(load_config(store=store, rules=rules))
    delivery = read_inputs(
        inputs, config, years=years, estimate_scores=estimate_scores, match_names=match_names,
        problems_file=problems,
    )  # fmt: skip
    for line in _describe_tables(delivery) if dry_run else ():
        echo(line, err=True)
    report = import_inputs(
        delivery, config, replace=replace, force=force, dry_run=dry_run, problems_file=problems
    )
    for line in describe_changes(report.changes, with_ids=dry_run):
        echo(line)
    if dry_run:
        echo("This was a dry run: nothing was written. Leave out --dry-run to import.", err=True)
    if report.refusal:
        raise InputError(report.refusal)
    if not dry_run:
        suggest(config, *_next_steps(report))


def _remembering(config: "Config") -> "Config":
    from coshare.graph_store.errors import NoStoreError
    from coshare.graph_store.opening import open_store

    if not config.names_rules:
        with suppress(NoStoreError), open_store(config.store, create=False) as store:
            return config.remembering(store)
    return config


def _next_steps(report: "ImportReport") -> Iterator[tuple[str, str]]:
    codes = {note.code for note in report.notes}
    if codes & {"names_proposed", "names_doubtful", "likely_duplicates"}:
        yield "matches", "review the proposed matches"
    if "no_authorships" not in codes:
        yield "select --out selection", "choose what to file"
        yield "compute", "divide the score"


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
    match_names: bool = False,
    problems_file: Path | None = None,
) -> "Delivery":
    """Read what the command line names, with its flags over the configuration."""
    from coshare.ingest.config import ReadOptions, parse_years
    from coshare.ingest.reading import read

    try:
        window = None if years is None else parse_years(years)
    except ValueError as error:
        raise InputError(f"--years is {years!r}: {error}.") from None
    options = ReadOptions(
        config.settings().rules, config.columns, config.warehouse,
        years=window, estimate_scores=estimate_scores or None, match_names=match_names or None,
    )  # fmt: skip
    with _explaining_problems(problems_file):
        return read(inputs or (), options)


@_collector_paused()
def import_inputs(
    delivery: "Delivery",
    config: "Config",
    *,
    replace: bool = False,
    force: bool = False,
    dry_run: bool = False,
    problems_file: Path | None = None,
) -> "ImportReport":
    """Import into the configured store and print the notes. Only sound input creates a store."""
    with _explaining_problems(problems_file):
        return _import(delivery, config.store, replace=replace, force=force, dry_run=dry_run)


def echo_notes(notes: Iterable["Note"]) -> None:
    """The warnings come last, where they are seen."""
    for note in sorted(notes, key=lambda note: note.warning):
        echo(f"Warning: {note}" if note.warning else note, err=True)


@contextmanager
def _explaining_problems(file: Path | None) -> Iterator[None]:
    """Bad data comes with its notes, as a skipped file or column is often the cause."""
    from coshare.ingest.problems import BadDataError

    try:
        yield
    except BadDataError as error:
        echo_notes(note for note in error.findings.notes if note.source)
        if file or error.abridged:
            echo(f"Every problem is listed in {_write_problems(error, file)}.", err=True)
        raise


def _write_problems(error: "BadDataError", file: Path | None) -> Path:
    from tempfile import mkdtemp

    from coshare.ingest.problems import as_csv

    try:
        file = file or Path(mkdtemp(prefix="coshare-"), "problems.csv")
        file.write_text(as_csv(error.problems), encoding="utf-8-sig", errors="backslashreplace")
    except OSError as failure:
        raise InputError(
            f"{error}\nThe full list cannot be written ({failure.strerror}). "
            "Name a file with `coshare import --problems`."
        ) from failure
    return file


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
        if dry_run:
            report = preview(Dataset(), delivery, replace=replace)
            echo_notes(report.notes)
            return report
        _ = delivery.whole() if replace else delivery.onto(Dataset())  # raises for bad data
        opened = open_store(location)
    with opened as store:
        report = import_delivery(store, delivery, replace=replace, force=force, dry_run=dry_run)
        echo_notes(report.notes)
        for notice in store.notices():
            echo(notice, err=True)
    return report


def _describe_tables(delivery: "Delivery") -> Iterator[str]:
    from coshare.text import counted, quoted

    for table in delivery.findings.tables:
        if table.kind:
            columns = ", ".join(
                name if name == header else f"{name} from {quoted(header)}"
                for name, header in table.used.items()
            )
            kind = table.export or table.kind
            yield f"{table.source}: {kind}, {counted(table.rows, 'row')}, with {columns}."


def describe_changes(changes: "Changes", with_ids: bool = False) -> Iterator[str]:
    """A line of counts for each table, and on request the first ids under it."""
    from coshare.text import listed

    tables = {name: it for name, it in changes.by_table().items() if it and name in _TABLE_TITLES}
    if not tables:
        yield "No changes: the store holds this already."
    for name, table in tables.items():
        parts = {"added": table.added, "changed": table.changed, "removed": table.removed}
        parts = {verb: records for verb, records in parts.items() if records}
        counts = ", ".join(f"{len(records):,} {verb}" for verb, records in parts.items())
        yield f"{_TABLE_TITLES[name]}: {counts}"
        for verb, records in parts.items() if with_ids and name not in changes.office else ():
            keys = [tuple(item) if isinstance(item, tuple) else item.id for item in records]
            yield f"  {verb}: {listed(keys, most=20)}"
