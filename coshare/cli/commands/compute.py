"""`coshare compute`, and `run` and `demo`, which also import before and report after."""

import shlex
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from coshare.causes import os_cause
from coshare.cli.changes import describe_changes
from coshare.cli.deliveries import import_inputs, read_inputs
from coshare.cli.forecasts import echo_run_forecast
from coshare.cli.next_steps import PUBLISH, suggest
from coshare.cli.opening import (
    DEFAULT_STORE,
    DEMO_FOLDER,
    check_confidential_folder,
    configured,
    editor_named,
    existing_store,
)
from coshare.cli.options import (
    EstimateOption,
    FiledOnlyOption,
    ForceOption,
    InputsArgument,
    MatchNamesOption,
    OutOption,
    RulesOption,
    StoreOption,
    YearsOption,
    flag,
    with_accuracy_flags,
)
from coshare.cli.printing import (
    asked_language,
    language,
    relay,
    tell,
    warn,
    words,
)
from coshare.errors import InputError
from coshare.messages import Message

if TYPE_CHECKING:
    from coshare.assessment.selection.choice import Choice
    from coshare.config import Config
    from coshare.graph_store.protocol import Store
    from coshare.graph_store.results import Results
    from coshare.ingest.delivery import Delivery


@with_accuracy_flags
def compute_command(
    store: StoreOption = None,
    rules: RulesOption = None,
    full: Annotated[bool, Option("--full", help="Solve everything again, changed or not.")] = False,
    skip_unscored: Annotated[
        bool | None,
        Option(
            "--skip-unscored/--no-skip-unscored",
            help="Leave out Neo4j's publications that have no score. The store remembers it.",
        ),
    ] = None,
    filed_only: FiledOnlyOption = None,
    **accuracy: Any,
) -> None:
    """Compute the Shapley values, solving only what has changed.

    It makes a new run, unless nothing has changed, and prints the forecast and how accurate the
    values are. `report` and `export` then write them out.

    Example: coshare compute --time-limit 120
    """
    config = configured(store=store, rules=rules, filed_only=filed_only, **accuracy)
    with existing_store(config) as (opened, config):
        if skip_unscored is not None:
            from coshare.campaign import settings

            settings.skip_unscored(opened, editor_named(), skip=skip_unscored)
        _compute(opened, config, full=full)
    suggest(config, *PUBLISH)


@with_accuracy_flags
def run_command(
    out: OutOption,
    inputs: InputsArgument = None,
    store: StoreOption = None,
    rules: RulesOption = None,
    force: ForceOption = False,
    years: YearsOption = None,
    estimate_scores: EstimateOption = False,
    match_names: MatchNamesOption = False,
    filed_only: FiledOnlyOption = None,
    **accuracy: Any,
) -> None:
    """Import, compute, export and report in one step.

    The import is that of `import --replace`, so the store loses what the input lacks. The tables
    and the pages go to --out, and name individuals.

    Example: coshare run examples/university --out out
    """
    config = configured(store=store, rules=rules, filed_only=filed_only, **accuracy)
    delivery = read_inputs(
        inputs, config, years=years, estimate_scores=estimate_scores, match_names=match_names
    )
    _run(delivery, config, out, force=force)


def demo_command(
    folder: Annotated[
        Path,
        Argument(
            metavar="FOLDER", help="The folder for the input, a store of its own and the reports."
        ),
    ] = DEMO_FOLDER,
    store: Annotated[
        str | None,
        flag("--store", "STORE", "Use this store instead of the demo's own. It should be empty."),
    ] = None,
    remove: Annotated[
        bool, Option("--remove", help="Take the demo out of --store, with its runs and links.")
    ] = False,
) -> None:
    """Try the whole job on a synthetic university.

    It writes the input, imports it under the VQR 2020-2024, computes and reports. It takes no
    setting from coshare.toml or the environment but the language. Other commands then use its
    store, while the working folder has no other.

    Example: coshare demo
    """
    from coshare import demo
    from coshare.campaign.demo import remove_demo
    from coshare.campaign.settings import set_profile
    from coshare.config import explicit_config

    # A demonstration must not follow settings that point at a real store or warehouse.
    config = explicit_config(
        store=store or str(folder / DEFAULT_STORE),
        rules=demo.RULES,
        tolerance=demo.TOLERANCE,
        report={"lang": asked_language() or language(), "institution": demo.INSTITUTION},
    )
    if remove:
        with existing_store(config) as (opened, _):
            remove_demo(opened, editor_named())
        tell("cli.demo.removed", location=opened.location)
        return
    tables, files = folder / "university", folder / "office-files"
    if not files.exists():
        university = demo.demo_university()
        try:
            demo.write_tables(university, tables)
            demo.write_office_files(university, files)
        except OSError as error:
            raise InputError.coded(
                "cli.demo.unwritable", folder=folder, reason=os_cause(error)
            ) from error
        warn("cli.demo.written", folder=folder)
    _run(read_inputs([str(tables)], config), config, folder / "out", force=False)
    with existing_store(config) as (opened, _):
        set_profile(opened, editor_named(), config.settings().rules, institution=demo.INSTITUTION)


def _run(delivery: "Delivery", config: "Config", out: Path, *, force: bool) -> None:
    """Import a delivery in place of the store's data, compute, and write all output to `out`."""
    from coshare.assessment.trends import Trends
    from coshare.export.folder import write_folder
    from coshare.export.selection import write_selection_tables
    from coshare.reports.site import write_reports
    from coshare.scheduler.workers import check_workers

    check_workers(config.workers)
    check_confidential_folder(out)
    _warn_of_other_rules(config)
    imported = import_inputs(delivery, config, editor_named(), replace=True, force=force)
    for line in describe_changes(imported):
        relay(line, err=True)
    with existing_store(config) as (store, config):
        results = _compute(
            store, config, full=False, on_selection=partial(write_selection_tables, out=out)
        )
        trends = Trends.up_to(store, results.run)
    write_folder(results, out, directors=config.report.lang)
    options = config.report.model_copy(update={"public": False})  # the tables name everyone
    tell("cli.run.open", path=write_reports(results, out, options, trends=trends))
    first = shlex.quote(min(results.researchers, default="ID"))
    suggest(config, (f"explain {first}", "cli.next.explain"), ("serve", "cli.next.desk"))


def _warn_of_other_rules(config: "Config") -> None:
    """Warn if `run` is about to replace the store's rules by the default ones."""
    from coshare.assessment.profile import stored_profile
    from coshare.graph_store.errors import NoStoreError
    from coshare.graph_store.opening import open_store

    if config.names_rules:
        return
    with suppress(NoStoreError), open_store(config.store, create=False) as store:
        earlier, default = stored_profile(store).rules, config.settings().rules
        if earlier is not None and earlier != default:
            warn("cli.run.other_rules", earlier=earlier.name, default=default.name)


def _compute(
    store: "Store",
    config: "Config",
    *,
    full: bool,
    on_selection: Callable[["Choice"], object] | None = None,
) -> "Results":
    """Bring the results up to date under a progress bar, and print their summary."""
    from coshare.campaign.settings import adopt_rules
    from coshare.cli.progress import terminal_observer
    from coshare.cli.run_text import funnel, summary
    from coshare.graph_store.history import current_run_in
    from coshare.scheduler.recompute import recompute
    from coshare.scheduler.workers import open_workers

    settings = config.settings()
    last = current_run_in(store)
    if last and last.settings.get("filed_only") and not settings.filed_only:
        warn("cli.run.no_longer_filed_only", run=last.id)
    with open_workers(config.workers) as workers, terminal_observer() as observer:
        if earlier := adopt_rules(store, settings.rules, editor_named()):
            observer.notice(
                Message("cli.rules_change", earlier=earlier.name, rules=settings.rules.name)
            )
        results, fresh = recompute(
            store,
            settings,
            workers,
            observer,
            full=full,
            keep_runs=config.keep_runs,
            on_selection=on_selection,
        )
    opening = funnel(results) if fresh else [words("cli.results.unchanged")]
    for line in (*opening, ""):
        relay(line)
    filed = results.advice.filed_forecast if results.advice else None
    echo_run_forecast(results.run, results.dataset, filed)
    for line in summary(results):
        relay(line)
    return results
