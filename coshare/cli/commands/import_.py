"""`coshare import`: read files or a database into the store."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from coshare.cli.changes import describe_changes
from coshare.cli.deliveries import import_inputs, read_inputs
from coshare.cli.next_steps import SELECT, Step, suggest
from coshare.cli.opening import configured, editor_named
from coshare.cli.options import (
    ByOption,
    EstimateOption,
    ForceOption,
    InputsArgument,
    MatchNamesOption,
    NoteOption,
    RulesOption,
    StoreOption,
    WholeList,
    YearsOption,
    flag,
    repeated,
)
from coshare.cli.printing import (
    relay,
    warn,
    words,
)
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.campaign.core.edit import Effect
    from coshare.config import Config
    from coshare.ingest.delivery import Delivery


def import_command(
    inputs: InputsArgument = None,
    store: StoreOption = None,
    rules: RulesOption = None,
    replace: Annotated[
        bool, Option("--replace", help="Also delete what the input does not hold.")
    ] = False,
    whole: Annotated[
        list[WholeList] | None,
        repeated(
            "--whole",
            "LIST",
            "The input holds all of this list, so delete the rows that it lacks. One of "
            ""
            f"{', '.join(WholeList)}.",
        ),
    ] = None,
    force: ForceOption = False,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Show the problems, or what would change. Write nothing.")
    ] = False,
    years: YearsOption = None,
    estimate_scores: EstimateOption = False,
    match_names: MatchNamesOption = False,
    problems: Annotated[
        Path | None,
        flag(
            "--problems", "FILE", "Where to list every problem, as CSV. Default: a temporary file."
        ),
    ] = None,
    note: NoteOption = None,
    by: ByOption = None,
) -> None:
    """Add or update staff, publications and guessed grades.

    It also takes the office's other tables, such as reviews, decisions and the filed list. All of
    the input is stored or none, and the store is created if there is none. No person or publication
    is deleted without --replace or --whole. `coshare undo` takes an import back.

    Example: coshare import examples/university --dry-run
    """
    config = _with_stored_settings(configured(store=store, rules=rules))
    delivery = read_inputs(
        inputs, config, years=years, estimate_scores=estimate_scores, match_names=match_names,
        whole=[table.value for table in whole or ()], problems_file=problems,
    )  # fmt: skip
    for line in _describe_tables(delivery) if dry_run else ():
        relay(line, err=True)
    report = import_inputs(
        delivery, config, editor_named(by, note),
        replace=replace, force=force, dry_run=dry_run, problems_file=problems,
    )  # fmt: skip
    for line in describe_changes(report, with_ids=dry_run):
        relay(line)
    if dry_run:
        warn("cli.import.dry_run")
    if report.refusal:
        raise InputError(report.refusal)
    if not dry_run:
        suggest(config, *_next_steps(report), undo=report.entry)


def _with_stored_settings(config: "Config") -> "Config":
    """The configuration with what the store remembers, if there is one."""
    from coshare.graph_store.errors import NoStoreError
    from coshare.graph_store.opening import open_store

    with suppress(NoStoreError), open_store(config.store, create=False) as store:
        return config.remembering(store)
    return config


def _next_steps(report: "Effect") -> Iterator[Step]:
    codes = {note.code for note in report.notes}
    if codes & {"names_proposed", "names_doubtful", "likely_duplicates"}:
        yield "matches", "cli.next.review"
    if codes & {"ungraded_proposed", "waiting_for_scores", "no_citation_count"}:
        yield "ungraded --out scores.xlsx", "cli.next.grade"
    if "no_authorships" not in codes:
        yield SELECT
        yield "compute", "cli.next.divide"


def _describe_tables(delivery: "Delivery") -> Iterator[str]:
    """A line for each table that was recognised: what it was taken for, and its columns."""
    from coshare.ingest.problems import Place

    for table in delivery.findings.tables:
        if table.kind:
            columns = ", ".join(
                name if name == header else words("cli.import.column", name=name, header=header)
                for name, header in table.used.items()
            )
            yield words(
                "cli.import.table",
                source=Place(table.source),
                kind=table.export or table.kind,
                rows=table.rows,
                columns=columns,
            )
