"""`coshare budget`: sums that are divided over the departments by parts, within limits."""

import re
import shlex
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Typer

from coshare.causes import os_cause, syntax_cause
from coshare.cli.changes import echo_entry
from coshare.cli.forecasts import figures
from coshare.cli.next_steps import suggest
from coshare.cli.opening import (
    check_confidential_folder,
    configured,
    editor_named,
    existing_store,
    given,
)
from coshare.cli.options import (
    ByOption,
    NoteOption,
    RunOption,
    StoreOption,
    assignments,
    flag,
    repeated,
)
from coshare.cli.printing import language, relay, tell, warn, words
from coshare.cli.tables import echo_table, headings
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.assessment.budget.statement import Statement
    from coshare.graph_store.office import LogEntry, Office
    from coshare.graph_store.protocol import Store
    from coshare.graph_store.results import Results

budget_app = Typer(
    no_args_is_help=True,
    help="Divide a sum over the departments, within limits."
    "\n\nExample: coshare budget set 2027 --sum 1500000 --part 70:shapley --part 30:staff",
)

_WEIGHT = re.compile(r"([\d.,-]+)%?:")

_Name = Annotated[str, Argument(metavar="NAME", help="The budget's name.")]


@budget_app.command("set")
def set_command(
    name: _Name,
    file: Annotated[
        Path | None, Argument(metavar="FILE", help="A TOML file with all the budget's terms.")
    ] = None,
    amount: Annotated[str | None, flag("--sum", "AMOUNT", "The money to divide.")] = None,
    parts: Annotated[
        list[str] | None,
        repeated(
            "--part",
            "WEIGHT:FIGURE",
            "A part of the sum and what divides it, as in 70:shapley or '30:r*staff'.",
        ),
    ] = None,
    floor: Annotated[
        str | None,
        flag(
            "--floor", "LIMIT", "The least for a department: an amount, or a percentage of the sum."
        ),
    ] = None,
    cap: Annotated[
        str | None,
        flag("--cap", "LIMIT", "The most for a department: an amount, or a percentage of the sum."),
    ] = None,
    previous: Annotated[
        str | None,
        flag(
            "--previous",
            "SOURCE",
            "Last time's amounts: an indicator's name, or budget:NAME once settled.",
        ),
    ] = None,
    max_fall: Annotated[
        str | None, flag("--max-fall", "PERCENT", "The largest fall from last time, as in 5%.")
    ] = None,
    max_rise: Annotated[
        str | None, flag("--max-rise", "PERCENT", "The largest rise from last time, as in 15%.")
    ] = None,
    compare: Annotated[
        str | None,
        flag(
            "--compare",
            "WHAT",
            "amounts (the default), or shares, which first scales last time's amounts to this sum.",
        ),
    ] = None,
    missing: Annotated[
        list[str] | None,
        repeated(
            "--missing", "FIGURE=NUMBER", "The number to use where a department lacks that figure."
        ),
    ] = None,
    without: Annotated[
        list[str] | None, repeated("--without", "DEPARTMENT", "A department that has no share.")
    ] = None,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Make or change a budget.

    The flags are laid over FILE, or else over the budget as it is. An empty value, as in --cap '',
    takes a term away. Amounts take no thousands separators.

    Each part's money goes out in proportion to a figure: shapley, official, their indices i, r,
    official_i and official_r, staff, expected, equal, those of new hires such as hires_r, or an
    indicator that you have imported. The indices ignore size, so multiply them by staff.

    Example: coshare budget set 2027 --sum 1500000 --part 70:shapley --part 30:staff --floor 2%
    """
    from coshare.assessment.budget.records import budget_from, budgets_of, record_of
    from coshare.campaign.budgets import set_budget
    from coshare.cli.budget_text import echo_statement

    flags = given(
        sum=amount,
        parts=parts and list(map(_part, parts)),
        floor=floor,
        cap=cap,
        previous=previous,
        max_fall=max_fall,
        max_rise=max_rise,
        compare=compare,
        missing=missing and assignments(filter(None, missing), "budgets.cli.bad_missing"),
        without=without,
    )
    with existing_store(configured(store=store)) as (opened, config):
        kept = budgets_of(_office(opened)).get(name)
        terms = _read(file) if file else record_of(kept) if kept else {}
        entry = set_budget(opened, editor_named(by, note), budget_from(name, terms | flags))
        _echo_outcome(entry, name)
        try:
            echo_statement(_statement(opened, name, None))
        except InputError as error:
            for line in words("budgets.cli.not_yet", error=error).splitlines():
                relay(line, err=True)
    write = f"budget show {shlex.quote(name)} --out budget", "budgets.cli.write"
    suggest(config, write, undo=entry)


@budget_app.command("list")
def list_command(store: StoreOption = None) -> None:
    """List the budgets.

    Example: coshare budget list
    """
    from coshare.assessment.budget.records import budgets_of

    with existing_store(configured(store=store)) as (opened, _):
        budgets = budgets_of(_office(opened)).values()
    if not budgets:
        tell("budgets.cli.none")
        return
    rows = (
        [it.name, figures().number(it.sum), it.settled.run if it.settled else ""] for it in budgets
    )
    echo_table(headings("budget", "sum", "settled_by", of="budgets"), rows)


@budget_app.command("show")
def show_command(
    name: _Name,
    run: RunOption = None,
    department: Annotated[
        str | None, flag("--department", "NAME", "Show only this department, with its working.")
    ] = None,
    out: Annotated[
        Path | None,
        flag("--out", "FOLDER", "Also write a CSV file, and a workbook with everybody's working."),
    ] = None,
    store: StoreOption = None,
) -> None:
    """Show each department's amount.

    The amounts are those by --run, or else the settled ones, or else those by the current run.

    Example: coshare budget show 2027 --out budget
    """
    from coshare.cli.budget_text import echo_statement
    from coshare.export.budget import budget_files
    from coshare.export.files import write_files

    if out:
        check_confidential_folder(out)
    with existing_store(configured(store=store)) as (opened, config):
        statement = _statement(opened, name, run)
    echo_statement(statement, department)
    if out:
        written = write_files(budget_files(statement, language(), config.currency), out)
        warn("budgets.cli.written", files=written)


@budget_app.command("settle")
def settle_command(
    name: _Name,
    run: RunOption = None,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Make a budget's amounts final.

    Nothing then changes them, and a later budget can take them as --previous. A stale run is used
    only if --run names it.

    Example: coshare budget settle 2027 --note "Senate of 12 May"
    """
    from coshare.campaign.budgets import settle_budget
    from coshare.cli.budget_text import echo_statement

    with existing_store(configured(store=store)) as (opened, config):
        results, stale = _results(opened, run)
        editor = editor_named(by, note)
        entry = settle_budget(opened, editor, name, results, stale=stale, chosen=run is not None)
        _echo_outcome(entry, name)
        echo_statement(_statement(opened, name, None))
    suggest(config, undo=entry)


@budget_app.command("reopen")
def reopen_command(
    name: _Name, note: NoteOption = None, by: ByOption = None, store: StoreOption = None
) -> None:
    """Let a settled budget follow the runs again.

    It can then be changed or removed.

    Example: coshare budget reopen 2027
    """
    from coshare.campaign.budgets import reopen_budget

    with existing_store(configured(store=store)) as (opened, config):
        _echo_outcome(entry := reopen_budget(opened, editor_named(by, note), name), name)
    suggest(config, undo=entry)


@budget_app.command("remove")
def remove_command(
    name: _Name, note: NoteOption = None, by: ByOption = None, store: StoreOption = None
) -> None:
    """Remove a budget that is not settled.

    Example: coshare budget remove 2027
    """
    from coshare.campaign.budgets import remove_budget

    with existing_store(configured(store=store)) as (opened, config):
        _echo_outcome(entry := remove_budget(opened, editor_named(by, note), name), name)
    suggest(config, undo=entry)


def _part(text: str) -> dict[str, Any]:
    """Parse the value of `--part` into the keys that a part has in a budget's TOML file.

    >>> _part("30:r*staff")
    {'weight': '30', 'by': 'r', 'times': ['staff']}
    """
    weight = _WEIGHT.match(text)
    by, *times = text[weight.end() if weight else 0 :].split("*")
    return {"weight": weight and weight[1], "by": by, "times": times}


def _read(file: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(file.read_text(encoding="utf-8-sig"), parse_float=Decimal)
    except OSError as error:
        raise InputError.coded("budgets.cli.unread", file=file, reason=os_cause(error)) from error
    except ValueError as error:
        reason = syntax_cause(error)
        raise InputError.coded("settings.not_toml", file=file, reason=reason) from error


def _office(store: "Store") -> "Office":
    from coshare.graph_store.protocol import SETTINGS_ONLY

    return store.snapshot(SETTINGS_ONLY).office


def _results(store: "Store", run: str | None) -> tuple["Results", bool]:
    """A run's results, and whether the data or the rules have changed since."""
    from coshare.assessment.figures.completion import completed
    from coshare.assessment.history import find_run, has_other_rules, results_of
    from coshare.graph_store.changes import fingerprint

    results, dataset = results_of(store, find_run(store, run).id), store.snapshot()
    changed = fingerprint(dataset) != results.run.input_fingerprint
    return completed(results), changed or has_other_rules(results.run, dataset)


def _statement(store: "Store", name: str, run: str | None) -> "Statement":
    """Work out a budget's amounts: by `run`, or else as settled, or else by the current run."""
    from coshare.assessment.budget.records import budget_named
    from coshare.assessment.budget.statement import settled_statement, statement_of

    budget = budget_named(office := _office(store), name)
    if run is None and (settled := settled_statement(budget)):
        return settled
    results, stale = _results(store, run)
    return statement_of(budget, results, office, stale=stale)


def _echo_outcome(entry: "LogEntry | None", name: str) -> None:
    if entry:
        echo_entry(entry)
    else:
        tell("budgets.unchanged", name=name)
