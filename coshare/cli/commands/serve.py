"""`coshare serve`, and `show-run`, which chooses what it shows to outsiders."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from coshare.cli.next_steps import suggest
from coshare.cli.opening import configured, editor_named, existing_store, given
from coshare.cli.options import (
    ByOption,
    NoteOption,
    RulesOption,
    StoreOption,
    flag,
    with_accuracy_flags,
)
from coshare.cli.printing import (
    relay,
)
from coshare.errors import InputError


@with_accuracy_flags
def serve_command(
    store: StoreOption = None,
    host: Annotated[
        str | None,
        flag(
            "--host",
            "ADDRESS",
            "The address to listen on. Any but loopback needs a token or a sign-in. "
            "Default: 127.0.0.1.",
        ),
    ] = None,
    port: Annotated[
        int | None, flag("--port", "N", "The port to listen on, or 0 for any. Default: 8000.")
    ] = None,
    inbox: Annotated[
        Path | None, flag("--inbox", "FOLDER", "A folder whose files are imported as they arrive.")
    ] = None,
    schedule: Annotated[
        str | None,
        flag(
            "--schedule",
            "WHEN",
            "When to pull from the warehouse and recompute: a cron line, or an interval "
            "such as 'every 15 minutes'. Default: every hour.",
        ),
    ] = None,
    rules: RulesOption = None,
    **accuracy: Any,
) -> None:
    """Serve the desk, the reports and the HTTP API.

    It takes new data from the warehouse, the inbox and HTTP, and keeps the results and the reports
    up to date. The desk is at /desk, and the API's reference at /docs. With no token and no
    sign-in, every user of this machine has full access. Ctrl-C ends it.

    Example: coshare serve --inbox inbox --schedule "30 2 * * *"
    """
    service = given(host=host, port=port, inbox=inbox, schedule=schedule)
    config = configured(store=store, rules=rules, service=service, **accuracy)

    from coshare.service.server import serve

    serve(config)


def show_run_command(
    run: Annotated[
        str | None,
        Argument(metavar="RUN", help="A run's name, number or id. Default: say which is shown."),
    ] = None,
    every: Annotated[
        bool, Option("--every", help="Show each new run, as when none was ever chosen.")
    ] = False,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Choose the run that readers and public reports see.

    Whoever sees two successive runs can subtract them, and so learn the grade of the one product
    that changed. So choose one, and change it seldom. Until you do, every new run is shown.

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
