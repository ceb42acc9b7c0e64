"""`coshare compute`, and `run` and `demo`, which also import before and report after."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, echo

from coshare.cli.importing import (
    EstimateOption,
    ForceOption,
    InputsArgument,
    YearsOption,
    describe_changes,
    import_inputs,
    read_inputs,
)
from coshare.cli.options import (
    DeltaOption,
    EpsilonOption,
    MethodOption,
    OutOption,
    RulesOption,
    SeedOption,
    StoreOption,
    TimeLimitOption,
    ToleranceOption,
    WorkersOption,
)
from coshare.cli.reporting import LangOption
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.config import Config
    from coshare.graph_store.results import Results
    from coshare.ingest.delivery import Delivery


def compute_command(
    store: StoreOption = None,
    rules: RulesOption = None,
    full: Annotated[bool, Option("--full", help="Reuse nothing from the run before.")] = False,
    method: MethodOption = None,
    epsilon: EpsilonOption = None,
    tolerance: ToleranceOption = None,
    delta: DeltaOption = None,
    seed: SeedOption = None,
    workers: WorkersOption = None,
    time_limit: TimeLimitOption = None,
) -> None:
    """Update the Shapley values, solving only what has changed.

    Example: coshare compute --time-limit 120
    """
    from coshare.config import load_config

    config = load_config(
        store=store, rules=rules, method=method, epsilon=epsilon, tolerance=tolerance,
        delta=delta, seed=seed, workers=workers, time_limit=time_limit,
    )  # fmt: skip
    _compute(config, full=full)


def run_command(
    out: OutOption,
    inputs: InputsArgument = None,
    store: StoreOption = None,
    rules: RulesOption = None,
    force: ForceOption = False,
    years: YearsOption = None,
    estimate_scores: EstimateOption = False,
    lang: LangOption = None,
    method: MethodOption = None,
    epsilon: EpsilonOption = None,
    tolerance: ToleranceOption = None,
    delta: DeltaOption = None,
    seed: SeedOption = None,
    workers: WorkersOption = None,
    time_limit: TimeLimitOption = None,
) -> None:
    """Do the whole job: import --replace, compute, export and report.

    Example: coshare run examples/university --out out
    """
    from coshare.config import load_config

    config = load_config(
        store=store, rules=rules, method=method, epsilon=epsilon, tolerance=tolerance,
        delta=delta, seed=seed, workers=workers, time_limit=time_limit,
        report=lang and {"lang": lang},
    )  # fmt: skip
    delivery = read_inputs(inputs, config, years=years, estimate_scores=estimate_scores)
    _run(delivery, config, out, force=force)


def demo_command(
    folder: Annotated[
        Path, Argument(help="Receives the input, a store of its own and the reports.")
    ] = Path("coshare-demo"),
    store: Annotated[
        str | None, Option("--store", help="Use this store instead. It should be empty.")
    ] = None,
    lang: LangOption = None,
) -> None:
    """Write a synthetic university, and run the whole job on it.

    Example: coshare demo
    """
    from coshare.config import explicit_config
    from coshare.synthetic import synthetic_university, write_university

    # A demonstration must not follow settings that point at a real store or warehouse.
    config = explicit_config(
        store=store or str(folder / "coshare.db"), report={"lang": lang or "en"}
    )
    university = folder / "university"
    if not university.exists():
        try:
            write_university(synthetic_university(), university)
        except OSError as error:
            raise InputError(
                f"Cannot write to {university}: {error.strerror}. Name another folder."
            ) from error
        echo(f"Wrote a synthetic university to {university}. Nobody in it is real.", err=True)
    _run(read_inputs([str(university)], config), config, folder / "out", force=False)


def _run(delivery: "Delivery", config: "Config", out: Path, *, force: bool) -> None:
    from coshare.export.folder import write_folder
    from coshare.reports.folder import check_audience
    from coshare.reports.site import write_reports
    from coshare.scheduler.workers import check_workers

    check_workers(config.workers)
    if out.exists() and not out.is_dir():
        raise InputError(f"--out is {out}, which is a file. Name a folder.")
    check_audience(out, public=False)
    imported = import_inputs(delivery, config, replace=True, force=force)
    for line in describe_changes(imported.changes):
        echo(line, err=True)
    results = _compute(config, full=False)
    write_folder(results, out)
    options = config.report.model_copy(update={"public": False})  # the tables name everyone
    echo(f"Open {write_reports(results, out, options)}")


def _compute(config: "Config", *, full: bool) -> "Results":
    from coshare.cli.terminal import funnel, summary, terminal_observer
    from coshare.graph_store.opening import open_store
    from coshare.scheduler.recompute import recompute
    from coshare.scheduler.workers import open_workers

    settings = config.settings()
    with (
        open_store(config.store, create=False) as store,
        open_workers(config.workers) as workers,
        terminal_observer() as observer,
    ):
        results, fresh = recompute(
            store, settings, workers, observer, full=full, keep_runs=config.keep_runs
        )
    opening = funnel(results) if fresh else ["Nothing has changed, so these results stand."]
    for line in (*opening, "", *summary(results)):
        echo(line)
    return results
