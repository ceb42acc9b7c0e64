"""`coshare runs` and `coshare keep`: the history of runs, and their names."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from coshare.cli.changes import echo_entry
from coshare.cli.next_steps import suggest
from coshare.cli.opening import configured, editor_named, existing_store
from coshare.cli.options import ByOption, NoteOption, RunOption, StoreOption, flag
from coshare.cli.printing import relay, tell, warn
from coshare.cli.tables import write_table
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.graph_store.protocol import Store


def keep_command(
    name: Annotated[str, Argument(metavar="NAME", help="What to call the run.")],
    run: RunOption = None,
    remove: Annotated[
        bool, Option("--remove", help="Take this name away, so that its run may expire.")
    ] = False,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Name a finished run, so that it never expires.

    A new name replaces the old one. Every --run and --since takes the name.

    Example: coshare keep "As filed" --run 12
    """
    from coshare.assessment.history import find_run
    from coshare.campaign.run_names import keep_run, release_run

    if remove and run is not None:
        raise InputError.coded("history.remove_with_run")
    editor = editor_named(by, note)
    with existing_store(configured(store=store)) as (opened, config):
        was = find_run(opened, name if remove else run)
        entry = (
            release_run(opened, editor, was.id)
            if remove
            else keep_run(opened, editor, name, was.id)
        )
        if entry and not remove and run is None:
            _warn_if_stale(opened, was.id)
    if entry is None:
        tell(
            "history.has_no_name" if remove else "history.has_that_name", run=was.id, name=was.name
        )
        return
    echo_entry(entry)
    if remove:
        warn("history.may_expire", count=config.keep_runs)
        suggest(config, undo=entry)
    else:
        if was.name:
            warn("history.was_called", name=was.name)
        since = f"report --out out --since {shlex.quote(name)}", "history.next.since"
        suggest(config, since, undo=entry)


def runs_command(
    named: Annotated[bool, Option("--named", help="List only the runs that have a name.")] = False,
    trends: Annotated[
        Path | None,
        flag(
            "--trends",
            "FILE",
            "Write each department's and committee's value in each run: .xlsx or .csv.",
        ),
    ] = None,
    store: StoreOption = None,
) -> None:
    """List the runs, newest first, or write their trends.

    Example: coshare runs --trends trends.xlsx
    """
    from coshare.assessment.shown import chosen_run
    from coshare.cli.run_text import echo_runs

    with existing_store(configured(store=store)) as (opened, config):
        if trends is not None:
            _write_trends(opened, trends, named=named)
            return
        runs = opened.runs([it.id for it in opened.entries() if it.name or not named])
        shown = chosen_run(opened)
    if not runs:
        tell("history.none_named" if named else "history.no_run_yet")
        return
    warn("history.kept", count=config.keep_runs)
    if shown:
        warn("cli.status.public", run=shown)
    echo_runs(runs)


def _write_trends(store: "Store", out: Path, *, named: bool) -> None:
    from coshare.assessment.trends import Trends
    from coshare.export.trends import trends_table
    from coshare.graph_store.history import current_run_in

    if out.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError.coded("history.bad_trends_file", file=out)
    entries = [it for it in store.entries() if it.finished and (it.name or not named)]
    if not (entries and (current := current_run_in(store))):
        raise InputError.coded("history.none_named" if named else "history.no_run_yet")
    write_table(out, "trends", trends_table(Trends.of(store, entries, current, len(entries))))
    relay(out)


def _warn_if_stale(store: "Store", run_id: str) -> None:
    """Warn if the data has changed since a run, which the user may take for the present state."""
    from coshare.graph_store.changes import fingerprint

    if any(it.input_fingerprint != fingerprint(store.snapshot()) for it in store.runs([run_id])):
        warn("cli.results.stale", run=run_id)
