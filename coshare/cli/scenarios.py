"""`coshare scenario`: suppose changes, compare them with the data as it is, and adopt them."""

import shlex
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option, Typer

from coshare.cli.deliveries import echo_notes, read_inputs
from coshare.cli.effects import echo_effect, echo_entry
from coshare.cli.importing import WholeList
from coshare.cli.opening import (
    check_confidential_folder,
    configured,
    editor_named,
    existing_store,
    given,
    suggest,
)
from coshare.cli.options import (
    ByOption,
    EstimateOption,
    ForceOption,
    MatchNamesOption,
    NoteOption,
    StoreOption,
    WorkersOption,
    YearsOption,
    assignments,
)
from coshare.cli.voice import language, relay, tell, telling_of_compilation
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.assessment.scenarios.comparison import ValueEffect
    from coshare.campaign.trials import Trial
    from coshare.config import Config
    from coshare.graph_store.protocol import Store

Name = Annotated[str, Argument(metavar="NAME", help="The scenario's name.")]


def _repeated(flag: str, metavar: str, text: str) -> Any:
    return Option(flag, metavar=metavar, help=f"{text} May be repeated.")


scenario_app = Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Weigh a hire, a departure, a transfer, a merger, other rules or another committee."
    "\n\nExample: coshare scenario add retirement --without R001",
)


@scenario_app.command("add")
def add_command(
    name: Name,
    files: Annotated[
        list[str] | None,
        Argument(metavar="[FILES]...", help="Whatever `import` takes, such as a hire's papers."),
    ] = None,
    rules: Annotated[
        str | None, Option("--rules", help="Other rules: a built-in set or a TOML file.")
    ] = None,
    without: Annotated[list[str] | None, _repeated("--without", "ID", "They leave.")] = None,
    transfer: Annotated[
        list[str] | None, _repeated("--transfer", "ID=DEPARTMENT", "They move there.")
    ] = None,
    merge: Annotated[
        list[str] | None, _repeated("--merge", "DEPARTMENT=OTHER", "The first joins the other.")
    ] = None,
    seat: Annotated[
        list[str] | None, _repeated("--seat", "ID=COMMITTEE", "They join that committee.")
    ] = None,
    unseat: Annotated[
        list[str] | None, _repeated("--unseat", "ID=COMMITTEE", "They leave that committee.")
    ] = None,
    whole: Annotated[
        list[WholeList] | None, _repeated("--whole", "LIST", "That list of FILES is whole.")
    ] = None,
    years: YearsOption = None,
    estimate_scores: EstimateOption = False,
    match_names: MatchNamesOption = False,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Make a scenario, or add to one, and show its effect on the selection.

    Example: coshare scenario add move --transfer R001=Physics
    """
    from coshare.assessment.rules import load_rules
    from coshare.assessment.scenarios.model import scenario_named
    from coshare.campaign.scenarios import add_changes
    from coshare.campaign.supposing import Supposed
    from coshare.cli.scenario_text import echo_comparison
    from coshare.graph_store.protocol import SETTINGS_ONLY

    if not files and (whole or years or estimate_scores or match_names):
        raise InputError.coded("scenarios.flags_without_files")
    supposed = Supposed(
        rules=load_rules(rules) if rules else None,
        without=without or (),
        transfers=assignments(transfer or (), "scenarios.bad_pair"),
        mergers=assignments(merge or (), "scenarios.bad_pair"),
        seats=_pairs(seat or ()),
        unseats=_pairs(unseat or ()),
    )
    with existing_store(configured(store=store)) as (opened, config), telling_of_compilation():
        if files:
            scenario = scenario_named(opened.snapshot(SETTINGS_ONLY).office, name, or_new=True)
            delivery = read_inputs(
                files, config.under(supposed.rules or scenario.rules), years=years,
                estimate_scores=estimate_scores, match_names=match_names,
                whole=[table.value for table in whole or ()],
            )  # fmt: skip
            supposed = replace(supposed, files=delivery)
        live = config.settings().rules
        trial, entry = add_changes(opened, editor_named(by, note), live, name, supposed)
    echo_entry(entry)
    echo_notes(trial.notes)
    echo_comparison(trial)
    quoted = shlex.quote(trial.scenario.name)
    suggest(
        config,
        (f"scenario compare {quoted} --out scenario", "scenarios.next.compare"),
        (f"undo {entry.number}", "cli.next.undo"),
    )


@scenario_app.command("list")
def list_command(store: StoreOption = None) -> None:
    """List the scenarios, and what each supposes.

    Example: coshare scenario list
    """
    from coshare.assessment.scenarios.model import scenarios_of
    from coshare.cli.scenario_text import echo_changes

    with existing_store(configured(store=store)) as (opened, _):
        graph = opened.snapshot()
    if not (scenarios := scenarios_of(graph.office)):
        tell("scenarios.none")
    for scenario in scenarios.values():
        echo_changes(scenario, graph)


@scenario_app.command("compare")
def compare_command(
    name: Name,
    out: Annotated[
        Path | None, Option("--out", help="A folder for the tables and a workbook.")
    ] = None,
    selection_only: Annotated[
        bool, Option("--selection-only", help="Leave out the values and the budgets.")
    ] = False,
    tolerance: Annotated[
        float | None,
        Option("--tolerance", help="The error allowed of a change. Default: the current run's."),
    ] = None,
    time_limit: Annotated[
        float | None, Option("--time-limit", help="About the most seconds to spend on the values.")
    ] = None,
    workers: WorkersOption = None,
    store: StoreOption = None,
) -> None:
    """Show the selection, the forecast, the values and the budgets without and with a scenario.

    The store is only read.

    Example: coshare scenario compare move --out scenario
    """
    from coshare.campaign.trials import try_scenario
    from coshare.cli.scenario_text import echo_comparison, echo_values

    asked = given(tolerance=tolerance, time_limit=time_limit)
    config = configured(None, store=store, workers=workers, **asked)
    if out:
        check_confidential_folder(out)
    with existing_store(config) as (opened, config):
        with telling_of_compilation():
            trial = try_scenario(opened, config.settings().rules, name)
        echo_notes(trial.notes)
        echo_comparison(trial)
        values = None if selection_only else _values(opened, config, trial, asked)
    if values:
        echo_values(trial, values)
    if out:
        relay("")
        tell("scenarios.written", path=_write(trial, values, out))
    suggest(config, (f"scenario adopt {shlex.quote(trial.scenario.name)}", "scenarios.next.adopt"))


@scenario_app.command("remove")
def remove_command(
    name: Name,
    change: Annotated[
        list[int] | None, _repeated("--change", "NUMBER", "Only that change, as `list` counts.")
    ] = None,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Remove a scenario, or some of its changes.

    Example: coshare scenario remove move
    """
    from coshare.assessment.scenarios.model import scenario_named
    from coshare.campaign.scenarios import remove_changes
    from coshare.graph_store.protocol import SETTINGS_ONLY

    with existing_store(configured(store=store)) as (opened, config):
        scenario = scenario_named(opened.snapshot(SETTINGS_ONLY).office, name)
        topics = {number: it.topic for number, it in enumerate(scenario.changes, 1)}
        chosen = [topics.get(number, "") for number in change] if change else None
        entry = remove_changes(opened, editor_named(by, note), name, chosen)
    echo_entry(entry)
    suggest(config, (f"undo {entry.number}", "cli.next.undo"))


@scenario_app.command("adopt")
def adopt_command(
    name: Name,
    force: ForceOption = False,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Really make a scenario's changes. One undo takes them all back.

    Example: coshare scenario adopt move
    """
    from coshare.campaign.scenarios import adopt_scenario

    with existing_store(configured(store=store)) as (opened, config), telling_of_compilation():
        editor, rules, fixed = editor_named(by, note), config.settings().rules, config.names_rules
        effect = adopt_scenario(opened, editor, rules, name, force=force, rules_fixed=fixed)
    echo_effect(effect, config)


def _pairs(arguments: Iterable[str]) -> list[tuple[str, str]]:
    """As `assignments`, where one name may have several values."""
    return [pair for it in arguments for pair in assignments([it], "scenarios.bad_pair").items()]


def _values(
    store: "Store", config: "Config", trial: "Trial", asked: dict[str, Any]
) -> "ValueEffect":
    from coshare.campaign.trials import values_of
    from coshare.cli.terminal import terminal_observer
    from coshare.scheduler.workers import open_workers

    with open_workers(config.workers) as workers, terminal_observer() as observer:
        return values_of(store, trial, config.settings(), workers, observer, **asked)


def _write(trial: "Trial", values: "ValueEffect | None", out: Path) -> Path:
    from coshare.cli.scenario_text import wording_of
    from coshare.export.files import write_files
    from coshare.export.scenario import WORKBOOK, scenario_files, scenario_tables

    tables = scenario_tables(trial.effect, values, language())
    write_files(scenario_files(tables, wording_of(trial, values).about()), out)
    return out / WORKBOOK
