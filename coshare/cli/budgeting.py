"""`coshare budget`: sums that are divided over the departments by parts, within limits."""

import re
import shlex
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option, Typer, echo

from coshare.causes import os_cause, syntax_cause
from coshare.cli.effects import echo_entry
from coshare.cli.forecasts import figures
from coshare.cli.opening import (
    check_confidential_folder,
    configured,
    editor_named,
    existing_store,
    given,
    suggest,
)
from coshare.cli.options import ByOption, NoteOption, RunOption, StoreOption, assignments
from coshare.cli.tables import echo_table, headings
from coshare.cli.voice import language, relay, tell, warn, words
from coshare.errors import InputError
from coshare.messages import worded

if TYPE_CHECKING:
    from coshare.assessment.budget.statement import Statement
    from coshare.config import Config
    from coshare.graph_store.office import LogEntry, Office
    from coshare.graph_store.protocol import Store
    from coshare.graph_store.results import Results

budget_app = Typer(
    no_args_is_help=True,
    help="Divide a sum over the departments, by weighted parts and within limits.\n\n"
    "Example: coshare budget set 2027 --sum 1500000 --part 70:shapley --part 30:staff",
)

_Name = Annotated[str, Argument(metavar="NAME", help="The budget's name.")]


def _flag(flag: str, metavar: str, purpose: str) -> Any:
    return Option(flag, metavar=metavar, help=purpose)


@budget_app.command("set")
def set_command(
    name: _Name,
    file: Annotated[
        Path | None, Argument(metavar="[FILE]", help="The whole budget, as TOML.")
    ] = None,
    amount: Annotated[str | None, _flag("--sum", "AMOUNT", "The money to divide.")] = None,
    parts: Annotated[
        list[str] | None,
        _flag("--part", "WEIGHT:FIGURE", "As in 70:shapley or '30:r*staff*cost'. Repeatable."),
    ] = None,
    floor: Annotated[
        str | None, _flag("--floor", "LIMIT", "The least for a department: 20000, or 2%.")
    ] = None,
    cap: Annotated[str | None, _flag("--cap", "LIMIT", "The most for a department.")] = None,
    previous: Annotated[
        str | None,
        _flag("--previous", "SOURCE", "Last time's amounts: an indicator, or budget:NAME."),
    ] = None,
    max_fall: Annotated[
        str | None, _flag("--max-fall", "PERCENT", "The largest fall from last time, as in 5%.")
    ] = None,
    max_rise: Annotated[str | None, _flag("--max-rise", "PERCENT", "The largest rise.")] = None,
    compare: Annotated[
        str | None, _flag("--compare", "WHAT", "amounts (the default), or shares of the sum.")
    ] = None,
    missing: Annotated[
        list[str] | None,
        _flag("--missing", "FIGURE=NUMBER", "Stands in where a figure is lacking. Repeatable."),
    ] = None,
    without: Annotated[
        list[str] | None, _flag("--without", "DEPARTMENT", "It has no share. Repeatable.")
    ] = None,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Make or change a budget. Flags are laid over the file, or else over the budget as it is.

    An empty value, as in --cap '', takes a term away.

    Example: coshare budget set 2027 --sum 1500000 --part 70:shapley --part 30:staff --floor 2%
    """
    from coshare.assessment.budget.records import budget_from, budgets_of, record_of
    from coshare.campaign.budgets import set_budget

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
            _echo_statement(_statement(opened, name, None))
        except InputError as error:
            for line in words("budgets.cli.not_yet", error=error).splitlines():
                relay(line, err=True)
    _suggest(config, entry, (f"budget show {shlex.quote(name)} --out budget", "budgets.cli.write"))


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
        str | None, _flag("--department", "NAME", "Show this department's working instead.")
    ] = None,
    out: Annotated[
        Path | None,
        Option("--out", help="A folder for a CSV file and a workbook with the working."),
    ] = None,
    store: StoreOption = None,
) -> None:
    """Show a budget's amounts: the settled ones, or else those by the current run.

    Example: coshare budget show 2027 --out budget
    """
    from coshare.export.budget import budget_files
    from coshare.export.files import write_files

    if out:
        check_confidential_folder(out)
    with existing_store(configured(store=store)) as (opened, config):
        statement = _statement(opened, name, run)
    _echo_statement(statement, department)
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
    """Make a budget's amounts final, so that nothing changes them and the next can refer to them.

    Example: coshare budget settle 2027 --note "Senate of 12 May"
    """
    from coshare.campaign.budgets import settle_budget

    with existing_store(configured(store=store)) as (opened, config):
        results, stale = _results(opened, run)
        editor = editor_named(by, note)
        entry = settle_budget(opened, editor, name, results, stale=stale, chosen=run is not None)
        _echo_outcome(entry, name)
        _echo_statement(_statement(opened, name, None))
    _suggest(config, entry)


@budget_app.command("reopen")
def reopen_command(
    name: _Name, note: NoteOption = None, by: ByOption = None, store: StoreOption = None
) -> None:
    """Let a settled budget follow the runs again, and be changed.

    Example: coshare budget reopen 2027
    """
    from coshare.campaign.budgets import reopen_budget

    with existing_store(configured(store=store)) as (opened, config):
        _echo_outcome(entry := reopen_budget(opened, editor_named(by, note), name), name)
    _suggest(config, entry)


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
    _suggest(config, entry)


def _part(text: str) -> dict[str, Any]:
    """A part from its flag.

    >>> _part("30:r*staff")
    {'weight': '30', 'by': 'r', 'times': ['staff']}
    """
    weight = re.match(r"([\d.,-]+)%?:", text)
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
    from coshare.assessment.budget.records import budget_named
    from coshare.assessment.budget.statement import settled_statement, statement_of

    budget = budget_named(office := _office(store), name)
    if run is None and (settled := settled_statement(budget)):
        return settled
    results, stale = _results(store, run)
    return statement_of(budget, results, office, stale=stale)


def _echo_statement(statement: "Statement", department: str | None = None) -> None:
    from coshare.assessment.budget.wording import legend, provenance, stages, terms
    from coshare.reports.amounts import amount_columns, step_figure

    line = None if department is None else statement.line(department)
    for sentence in (*terms(statement.budget), *provenance(statement)):
        relay(sentence)
    columns = amount_columns(statement, figures())
    amounts = zip(statement.lines, *columns.values(), strict=True)
    echo_table(
        headings("department", *columns, of="budgets"),
        ([it.working.department, *cells] for it, *cells in amounts if line in (None, it)),
    )
    if line:
        for title, steps in stages(statement.apportionment, line.working):
            rows = ([worded(it.what, language()), step_figure(it, figures())] for it in steps)
            echo_table([worded(title, language()), line.working.department], rows)
    echo()
    for sentence in (*statement.notes, *legend(statement)):
        relay(sentence)


def _echo_outcome(entry: "LogEntry | None", name: str) -> None:
    if entry:
        echo_entry(entry)
    else:
        tell("budgets.unchanged", name=name)


def _suggest(config: "Config", entry: "LogEntry | None", *steps: tuple[str, str]) -> None:
    suggest(config, *steps, *([(f"undo {entry.number}", "cli.next.undo")] if entry else ()))
