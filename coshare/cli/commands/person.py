"""`coshare person`: export or erase what is stored about one person."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer, prompt

from coshare.cli.next_steps import suggest
from coshare.cli.opening import configured, editor_named, existing_store
from coshare.cli.options import ByOption, NoteOption, StoreOption, flag
from coshare.cli.printing import language, relay, tell, warn, words
from coshare.cli.tables import echo_table, headings
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.campaign.personal.erasure import ErasurePlan

person_app = Typer(
    no_args_is_help=True,
    help="Export or erase all that is stored about one person."
    "\n\nExample: coshare person export R001 --out R001.xlsx",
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
    out: Annotated[Path, flag("--out", "FILE", "The workbook to write: .xlsx.")],
    store: StoreOption = None,
) -> None:
    """Write all that is stored about one person.

    The workbook is for them to read, and covers past runs and the log too.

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
    """Replace a person by a nameless stand-in, for good.

    It first shows where they are stored, and asks you to type the ID again. That cannot be undone.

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
    """Have the user type the person's id again. Without a terminal, nothing is confirmed."""
    if not sys.stdin.isatty():
        return False
    typed: str = prompt(words("personal.type_again", name=called), default="", show_default=False)
    return typed.strip() == called.strip()
