"""The `coshare` command. Each subcommand imports what it needs only once it runs."""

import gc
import io
import os
import signal
import sys
from types import FrameType, ModuleType
from typing import Annotated, Any, NoReturn

from typer import Context, Exit, Option, Typer, echo
from typer.core import TyperGroup

from coshare.cli.approvals import approval_app
from coshare.cli.assuming import assume_command
from coshare.cli.budgeting import budget_app
from coshare.cli.checking import check_command
from coshare.cli.claims import claim_app
from coshare.cli.committees import committee_app
from coshare.cli.computing import compute_command, demo_command, run_command
from coshare.cli.correcting import correct_app
from coshare.cli.deciding import decide_app
from coshare.cli.explaining import explain_command
from coshare.cli.exporting import export_command
from coshare.cli.hindsight import hindsight_command
from coshare.cli.history import log_command, purge_command, undo_command
from coshare.cli.importing import import_command
from coshare.cli.inspecting import query_command, status_command
from coshare.cli.keeping import keep_command, runs_command
from coshare.cli.matching import matches_command, ungraded_command
from coshare.cli.monitoring import monitor_command
from coshare.cli.personal_data import person_app
from coshare.cli.reporting import report_command
from coshare.cli.reviewing import review_app
from coshare.cli.scenarios import scenario_app
from coshare.cli.selecting import select_command
from coshare.cli.serving import serve_command, show_run_command
from coshare.cli.sharing import share_command
from coshare.cli.usage import usage_worded
from coshare.cli.users import user_app
from coshare.cli.voice import choose_language, complain, warn
from coshare.errors import CoshareError, InputError, translated

_ARGUMENTS = "coshare.arguments"


class _Commands(TyperGroup):
    """The top command, which hands its `--lang` down to every group and command under it."""

    def __init__(self, **attributes: Any) -> None:
        super().__init__(**attributes)
        flag = next(each for each in self.params if each.name == "lang")
        below = list(self.commands.values())
        while below:
            command = below.pop()
            command.params.append(flag)
            below += getattr(command, "commands", {}).values()

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.meta[_ARGUMENTS] = tuple(args)
        with usage_worded(ctx.meta[_ARGUMENTS]):
            return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        with usage_worded(ctx.meta[_ARGUMENTS]):
            return super().invoke(ctx)


app = Typer(
    cls=_Commands,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
app.command("demo")(demo_command)
app.command("run")(run_command)
app.command("import")(import_command)
app.command("matches")(matches_command)
app.command("ungraded")(ungraded_command)
app.add_typer(correct_app, name="correct")
app.add_typer(review_app, name="review")
app.command("assume")(assume_command)
app.command("select")(select_command)
app.add_typer(decide_app, name="decide")
app.command("check")(check_command)
app.command("log")(log_command)
app.command("undo")(undo_command)
app.command("compute")(compute_command)
app.command("runs")(runs_command)
app.command("keep")(keep_command)
app.command("export")(export_command)
app.command("report")(report_command)
app.command("query")(query_command)
app.command("explain")(explain_command)
app.command("hindsight")(hindsight_command)
app.command("monitor")(monitor_command)
app.add_typer(scenario_app, name="scenario")
app.add_typer(committee_app, name="committee")
app.add_typer(budget_app, name="budget")
app.command("status")(status_command)
app.command("serve")(serve_command)
app.command("share")(share_command)
app.command("show-run")(show_run_command)
app.add_typer(user_app, name="user")
app.add_typer(claim_app, name="claim")
app.add_typer(approval_app, name="approval")
app.add_typer(person_app, name="person")
app.command("purge")(purge_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        echo(f"coshare {version('coshare')}")
        raise Exit


def _take_language(context: Context, value: str | None) -> None:
    """Called at each level of the command line, from the top: the last `--lang` wins."""
    if value or context.parent is None:
        choose_language(value)


@app.callback()
def _top(
    version: Annotated[
        bool, Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
    lang: Annotated[
        str | None,
        Option(
            "--lang",
            help="Language of the messages, pages and workbooks: en or it. "
            "Default: COSHARE_LANG, then report.lang, then en.",
            callback=_take_language,
            expose_value=False,
        ),
    ] = None,
) -> None:
    """Divide a university's research assessment score fairly, by the Shapley value.

    Example: coshare demo
    """


class _Stopped(BaseException):
    """Raised on SIGINT or SIGTERM. It unwinds the stack, so an open transaction is rolled back."""


def main() -> None:
    """Run the command line.

    Exit with 2 for bad input or usage, 1 for any other failure, and 128 + a signal's number.
    """
    # Nothing here gains from linear algebra threads, and --workers promises a number of cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)  # or the collector takes half the time of reading a large graph
    _keep_neo4j_from_loading_pandas()
    _never_fail_to_print()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop)
    try:
        with translated():
            app(prog_name="coshare")
    except CoshareError as error:
        complain(error)
        _leave(2 if isinstance(error, InputError) else 1)
    except _Stopped as stop:
        warn("cli.stopped")
        _leave(128 + stop.args[0])
    finally:
        gc.freeze()  # or the interpreter would search all that was loaded for cycles as it ends


def _keep_neo4j_from_loading_pandas() -> None:
    """Have Neo4j's driver act as if NumPy, pandas and PyArrow were not installed.

    It would load all three in case it is given their types, which takes twice as long as loading
    the driver itself. Commands give it plain values only. A program that imports coshare may
    give it others, so this is done for the command line alone.
    """
    absent = ModuleType("neo4j._optional_deps")
    vars(absent).update(dict.fromkeys(("np", "pd", "pa", "pa_compute")))
    sys.modules.setdefault(absent.__name__, absent)


def _never_fail_to_print() -> None:
    """Write UTF-8 to a pipe or a file, which Windows would give a code page that lacks "Ł".

    A terminal keeps its encoding, and so does a stream that PYTHONIOENCODING has set: there a
    missing character is written as an escape.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if chosen else "utf-8", errors="backslashreplace")


def _stop(number: int, _: FrameType | None) -> None:
    signal.signal(number, signal.SIG_DFL)  # a second signal ends the process at once
    raise _Stopped(number)


def _leave(status: int) -> NoReturn:
    """Exit without waiting for worker threads, which cannot be interrupted."""
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)
