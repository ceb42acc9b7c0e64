"""`coshare serve`, and `show-run`, which chooses what it shows to outsiders."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from coshare.cli.opening import configured, editor_named, existing_store, given, suggest
from coshare.cli.options import (
    ByOption,
    DeltaOption,
    EpsilonOption,
    MethodOption,
    NoteOption,
    RulesOption,
    SeedOption,
    StoreOption,
    TimeLimitOption,
    ToleranceOption,
    WorkersOption,
)
from coshare.cli.voice import (
    relay,
)
from coshare.errors import InputError


def serve_command(
    store: StoreOption = None,
    host: Annotated[
        str | None,
        Option("--host", help="The address to listen on. Any but 127.0.0.1 needs a sign-in."),
    ] = None,
    port: Annotated[
        int | None, Option("--port", help="The port to listen on, or 0 for any. Default: 8000.")
    ] = None,
    inbox: Annotated[
        Path | None, Option("--inbox", help="A folder whose files are imported as they arrive.")
    ] = None,
    schedule: Annotated[
        str | None,
        Option("--schedule", help="When to pull and recompute: a cron line or an interval."),
    ] = None,
    rules: RulesOption = None,
    method: MethodOption = None,
    epsilon: EpsilonOption = None,
    tolerance: ToleranceOption = None,
    delta: DeltaOption = None,
    seed: SeedOption = None,
    workers: WorkersOption = None,
    time_limit: TimeLimitOption = None,
) -> None:
    """Keep results and reports up to date, and answer over HTTP.

    Example: coshare serve --inbox inbox --schedule "30 2 * * *"
    """
    service = given(host=host, port=port, inbox=inbox, schedule=schedule)
    config = configured(
        store=store, rules=rules, method=method, epsilon=epsilon, tolerance=tolerance,
        delta=delta, seed=seed, workers=workers, time_limit=time_limit, service=service,
    )  # fmt: skip

    from coshare.service.server import serve

    serve(config)


def show_run_command(
    run: Annotated[
        str | None, Argument(help="A run's name, number or id. Default: say which is shown.")
    ] = None,
    every: Annotated[
        bool, Option("--every", help="Show each new run, as when none was ever chosen.")
    ] = False,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Choose the run that the read token and the public reports show.

    Example: coshare show-run 12
    """
    from coshare.assessment.shown import chosen_run, disclosure_warning
    from coshare.campaign.settings import show_run

    if every and run is not None:
        raise InputError.coded("cli.show_run.both")
    choosing = every or run is not None
    with existing_store(configured(store=store)) as (opened, config):
        chosen = show_run(opened, editor_named(by, note), run) if choosing else chosen_run(opened)
    relay(disclosure_warning(chosen))
    if choosing:
        suggest(config, ("report --public --out public", "cli.next.public"))
