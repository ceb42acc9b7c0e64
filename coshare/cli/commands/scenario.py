"""`coshare scenario`: suppose changes, compare them with the data as it is, and adopt them."""

import shlex
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option, Typer

from coshare.cli.changes import echo_effect, echo_entry, echo_notes
from coshare.cli.deliveries import read_inputs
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
    EstimateOption,
    ForceOption,
    MatchNamesOption,
    NoteOption,
    StoreOption,
    WholeList,
    WorkersOption,
    YearsOption,
    assignments,
    flag,
    repeated,
)
from coshare.cli.printing import language, relay, tell, telling_of_compilation
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.assessment.scenarios.comparison import ValueEffect
    from coshare.campaign.scenarios.trials import Trial
    from coshare.config import Config
    from coshare.graph_store.protocol import Store

Name = Annotated[str, Argument(metavar="NAME", help="The scenario's name.")]


scenario_app = Typer(
    no_args_is_help=True,
    help="Weigh a hire, a departure, a merger or other rules."
    "\n\nA scenario changes no figure until it is adopted."
    "\n\nExample: coshare scenario add retirement --without R001",
)


@scenario_app.command("add")
def add_command(
    name: Name,
    files: Annotated[
        list[str] | None,
        Argument(
            metavar="FILES", help="Suppose that these were imported, as with a new hire's papers."
        ),
    ] = None,
    rules: Annotated[
        str | None, flag("--rules", "RULES", "Suppose other rules: a built-in set or a TOML file.")
    ] = None,
    without: Annotated[
        list[str] | None, repeated("--without", "ID", "Suppose that this researcher leaves.")
    ] = None,
    transfer: Annotated[
        list[str] | None,
        repeated(
            "--transfer", "ID=DEPARTMENT", "Suppose that this researcher moves to that department."
        ),
    ] = None,
    merge: Annotated[
        list[str] | None,
        repeated(
            "--merge", "DEPARTMENT=OTHER", "Suppose that the first department joins the other."
        ),
    ] = None,
    seat: Annotated[
        list[str] | None,
        repeated("--seat", "ID=COMMITTEE", "Suppose that this person joins that committee."),
    ] = None,
    unseat: Annotated[
        list[str] | None,
        repeated("--unseat", "ID=COMMITTEE", "Suppose that this person leaves that committee."),
    ] = None,
    whole: Annotated[
        list[WholeList] | None,
        repeated("--whole", "LIST", "FILES hold all of this list, as with `import --whole`."),
    ] = None,
    years: YearsOption = None,
    estimate_scores: EstimateOption = False,
    match_names: MatchNamesOption = False,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Make a scenario, or add to one.

    It shows the effect on the selection. No figure changes until the scenario is adopted.

    Example: coshare scenario add move --transfer R001=Physics
    """
    from coshare.assessment.rules import load_rules
    from coshare.assessment.scenarios.model import scenario_named
    from coshare.campaign.scenarios.actions import add_changes
    from coshare.campaign.scenarios.supposed import Supposed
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
        undo=entry,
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
        Path | None, flag("--out", "FOLDER", "Also write the tables, as CSV files and a workbook.")
    ] = None,
    selection_only: Annotated[
        bool, Option("--selection-only", help="Leave out the values and the budgets.")
    ] = False,
    tolerance: Annotated[
        float | None,
        flag(
            "--tolerance",
            "POINTS",
            "The error allowed in the change of a value. Default: the current run's.",
        ),
    ] = None,
    time_limit: Annotated[
        float | None,
        flag("--time-limit", "SECONDS", "Roughly the most time to spend on the values."),
    ] = None,
    workers: WorkersOption = None,
    store: StoreOption = None,
) -> None:
    """Compare a scenario with the data as it is.

    It shows the selection, the forecast, the values and the budgets without and with it. The store
    is only read.

    Example: coshare scenario compare move --out scenario
    """
    from coshare.campaign.scenarios.trials import try_scenario
    from coshare.cli.scenario_text import echo_comparison, echo_values

    asked = given(tolerance=tolerance, time_limit=time_limit)
    config = configured(store=store, workers=workers, **asked)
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
        list[int] | None,
        repeated(
            "--change", "NUMBER", "Remove only the change that has this number in `scenario list`."
        ),
    ] = None,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Remove a scenario, or some of its changes.

    Example: coshare scenario remove move
    """
    from coshare.assessment.scenarios.model import scenario_named
    from coshare.campaign.scenarios.actions import remove_changes
    from coshare.graph_store.protocol import SETTINGS_ONLY

    with existing_store(configured(store=store)) as (opened, config):
        scenario = scenario_named(opened.snapshot(SETTINGS_ONLY).office, name)
        topics = {number: it.topic for number, it in enumerate(scenario.changes, 1)}
        chosen = [topics.get(number, "") for number in change] if change else None
        entry = remove_changes(opened, editor_named(by, note), name, chosen)
    echo_entry(entry)
    suggest(config, undo=entry)


@scenario_app.command("adopt")
def adopt_command(
    name: Name,
    force: ForceOption = False,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Make a scenario's changes real.

    One `coshare undo` takes them all back.

    Example: coshare scenario adopt move
    """
    from coshare.campaign.scenarios.actions import adopt_scenario

    with existing_store(configured(store=store)) as (opened, config), telling_of_compilation():
        editor, rules, fixed = editor_named(by, note), config.settings().rules, config.names_rules
        effect = adopt_scenario(opened, editor, rules, name, force=force, rules_fixed=fixed)
    echo_effect(effect, config)


def _pairs(arguments: Iterable[str]) -> list[tuple[str, str]]:
    """Parse NAME=VALUE arguments into pairs, in which a name may recur."""
    return [pair for it in arguments for pair in assignments([it], "scenarios.bad_pair").items()]


def _values(
    store: "Store", config: "Config", trial: "Trial", asked: dict[str, Any]
) -> "ValueEffect":
    from coshare.campaign.scenarios.trials import values_of
    from coshare.cli.progress import terminal_observer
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
