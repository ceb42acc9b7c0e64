"""`coshare serve`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from coshare.cli.options import RulesOption, StoreOption, WorkersOption


def serve_command(
    store: StoreOption = None,
    host: Annotated[
        str | None,
        Option("--host", help="The address to listen on. Any but 127.0.0.1 needs a token."),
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
    workers: WorkersOption = None,
) -> None:
    """Keep results and reports up to date, and answer over HTTP.

    Example: coshare serve --inbox inbox --schedule "30 2 * * *"
    """
    from coshare.config import load_config

    flags = {"host": host, "port": port, "inbox": inbox, "schedule": schedule}
    service = {name: value for name, value in flags.items() if value is not None}
    config = load_config(store=store, rules=rules, workers=workers, service=service)

    from coshare.service.server import serve

    serve(config)
