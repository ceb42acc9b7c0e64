"""`coshare person export` and `coshare person erase`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer, prompt

from coshare.cli.opening import configured, editor_named, existing_store, suggest
from coshare.cli.options import ByOption, NoteOption, StoreOption
from coshare.cli.tables import echo_table, headings
from coshare.cli.voice import language, relay, tell, warn, words
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.campaign.personal.erasure import ErasurePlan

person_app = Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Export or erase everything that the store holds about one person.",
)

PersonArgument = Annotated[
    str,
    Argument(
        metavar="ID", help="A researcher's id, or else a login, a whole name or an author id."
    ),
]


@person_app.command("export")
def export_command(
    called: PersonArgument,
    out: Annotated[Path, Option("--out", metavar="FILE", help="The workbook to write: .xlsx.")],
    store: StoreOption = None,
) -> None:
    """Write all that is stored about one person, past runs and the log included, for them to read.

    Example: coshare person export R001 --out R001.xlsx
    """
    from coshare.campaign.personal.dossier import dossier_of
    from coshare.export.files import write_files
    from coshare.reports.folder import check_audience

    if out.suffix.lower() != ".xlsx":
        raise InputError.coded("personal.bad_file", file=out)
    check_audience(out.parent, public=False)
    with existing_store(configured(store=store)) as (opened, _):
        dossier = dossier_of(opened, called)
    write_files({out.name: dossier.workbook(language())}, out.parent)
    relay(out)
    warn("personal.read_first")


@person_app.command("erase")
def erase_command(
    called: PersonArgument,
    yes: Annotated[
        bool, Option("--yes", help="Erase without asking. It cannot be undone.")
    ] = False,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Show where a person is stored, and once confirmed put a nameless stand-in in their place.

    Example: coshare person erase R001
    """
    from coshare.campaign.personal.erasure import erase, plan_erasure
    from coshare.service.folder import clear_stopped

    with existing_store(configured(store=store)) as (opened, config):
        _echo_plan(plan := plan_erasure(opened, called))
        if not (yes or _is_confirmed(called)):
            raise InputError.coded("personal.not_confirmed_command")
        entry, notes = erase(opened, editor_named(by, note), called)
    clear_stopped(config.service.folder)
    tell("personal.erased", number=entry.number)
    for remark in (it for it in notes if it not in plan.warnings):
        relay(remark, err=True)
    suggest(config, ("status", "personal.next_status"))


def _echo_plan(plan: "ErasurePlan") -> None:
    from coshare.campaign.personal.dossier import table_title

    for kind, values in plan.person.known_as.items():
        tell("personal.known_line", kind=kind, values=values)
    rows = ([table_title(it).worded(language()), str(count)] for it, count in plan.places.items())
    echo_table(headings("place", "count", of="personal"), rows)
    relay("")
    for warning in plan.warnings:
        relay(warning, err=True)


def _is_confirmed(called: str) -> bool:
    if not sys.stdin.isatty():
        return False
    typed: str = prompt(words("personal.type_again", name=called), default="", show_default=False)
    return typed.strip() == called.strip()
