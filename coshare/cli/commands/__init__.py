"""Every command, and the `app` that lists them by section. Each module is named for a command.

A command's docstring is its help. The first line is its summary, in `coshare --help` and in
docs/cli.md, and a paragraph that begins with "Example:" is a line to paste.
"""

from collections.abc import Callable, Iterator
from typing import Annotated, Any

from typer import Context, Exit, Option, Typer, echo
from typer.core import TyperGroup

from coshare.cli.commands.approval import approval_app
from coshare.cli.commands.assume import assume_command
from coshare.cli.commands.budget import budget_app
from coshare.cli.commands.check import check_command
from coshare.cli.commands.claim import claim_app
from coshare.cli.commands.committee import committee_app
from coshare.cli.commands.compute import compute_command, demo_command, run_command
from coshare.cli.commands.correct import correct_app
from coshare.cli.commands.decide import decide_app
from coshare.cli.commands.explain import explain_command
from coshare.cli.commands.export import export_command
from coshare.cli.commands.hindsight import hindsight_command
from coshare.cli.commands.import_ import import_command
from coshare.cli.commands.log import log_command, purge_command, undo_command
from coshare.cli.commands.matches import matches_command, ungraded_command
from coshare.cli.commands.monitor import monitor_command
from coshare.cli.commands.person import person_app
from coshare.cli.commands.query import query_command
from coshare.cli.commands.report import report_command
from coshare.cli.commands.review import review_app
from coshare.cli.commands.runs import keep_command, runs_command
from coshare.cli.commands.scenario import scenario_app
from coshare.cli.commands.select import select_command
from coshare.cli.commands.serve import serve_command, show_run_command
from coshare.cli.commands.share import share_command
from coshare.cli.commands.status import status_command
from coshare.cli.commands.user import user_app
from coshare.cli.printing import choose_language
from coshare.cli.usage import usage_worded

SECTIONS: dict[str, dict[str, Typer | Callable[..., None]]] = {
    "The usual job": {
        "demo": demo_command,
        "import": import_command,
        "select": select_command,
        "compute": compute_command,
        "report": report_command,
        "budget": budget_app,
        "serve": serve_command,
    },
    "Mending the data": {
        "matches": matches_command,
        "ungraded": ungraded_command,
        "correct": correct_app,
        "log": log_command,
        "undo": undo_command,
    },
    "Guessing grades": {
        "review": review_app,
        "assume": assume_command,
        "hindsight": hindsight_command,
    },
    "Steering the selection": {
        "decide": decide_app,
        "check": check_command,
        "approval": approval_app,
        "claim": claim_app,
    },
    "Results and their history": {
        "run": run_command,
        "status": status_command,
        "explain": explain_command,
        "export": export_command,
        "query": query_command,
        "runs": runs_command,
        "keep": keep_command,
    },
    "Planning": {
        "monitor": monitor_command,
        "scenario": scenario_app,
        "committee": committee_app,
    },
    "Access and privacy": {
        "user": user_app,
        "share": share_command,
        "show-run": show_run_command,
        "person": person_app,
        "purge": purge_command,
    },
}
"""The commands and groups of commands by name, under the headings that the help gives them."""

_ARGUMENTS = "coshare.arguments"
_UNWRAPPED = "\b\n"
"""Begins a paragraph of help that Typer must not break into lines."""


def summary_of(command: Any) -> str:
    """The first line of a command's help."""
    return str(command.help).partition("\n")[0]


class _TopCommand(TyperGroup):
    """`coshare` itself. It lists its commands by section, and hands `--lang` down to them all."""

    def __init__(self, **attributes: Any) -> None:
        super().__init__(**attributes)
        lang = next(each for each in self.params if each.name == "lang")
        for command in _all_under(self):
            command.params.append(lang)
            command.help = command.help.replace("Example:", f"{_UNWRAPPED}Example:")

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Write the sections, and then the flags, which Typer would put first."""
        width = max(map(len, self.commands))
        for heading, names in SECTIONS.items():
            with formatter.section(heading):
                formatter.write_dl(
                    [(name.ljust(width), summary_of(self.commands[name])) for name in names]
                )
        with formatter.section("Options"):
            formatter.write_dl([each.get_help_record(ctx) for each in self.get_params(ctx)])

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.meta[_ARGUMENTS] = tuple(args)
        with usage_worded(ctx.meta[_ARGUMENTS]):
            return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        with usage_worded(ctx.meta[_ARGUMENTS]):
            return super().invoke(ctx)


def _all_under(group: Any) -> Iterator[Any]:
    for command in getattr(group, "commands", {}).values():
        yield command
        yield from _all_under(command)


def _assembled() -> Typer:
    top = Typer(
        cls=_TopCommand,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    for section in SECTIONS.values():
        for name, command in section.items():
            if isinstance(command, Typer):
                top.add_typer(command, name=name)
            else:
                top.command(name)(command)
    return top


app = _assembled()


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        echo(f"coshare {version('coshare')}")
        raise Exit


def _take_language(context: Context, value: str | None) -> None:
    """Take `--lang` at each level of the command line, from the top, so that the last one wins."""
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
            metavar="en|it",
            help="The language of the messages, pages and workbooks. "
            "Default: COSHARE_LANG, then report.lang, then en.",
            callback=_take_language,
            expose_value=False,
        ),
    ] = None,
) -> None:
    """Choose what to file in a research assessment, and divide its score fairly.

    The usual job takes guessed grades to a selection, a forecast and a budget. `coshare COMMAND
    --help` explains each command.

    Example: coshare demo
    """
