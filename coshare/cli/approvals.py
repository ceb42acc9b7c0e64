"""`coshare approval`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from coshare.cli.deciding import act
from coshare.cli.opening import configured, editor_named, existing_store
from coshare.cli.options import ByOption, NoteOption, StoreOption
from coshare.cli.tables import echo_table, headings, write_table
from coshare.cli.voice import tell, telling_of_compilation, words

Department = Annotated[str, Argument(metavar="DEPARTMENT", help="Its name.")]

approval_app = Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="See who has yet to answer, and approve or reopen a department's selection."
    "\n\nExample: coshare approval list",
)


@approval_app.command("list")
def list_command(
    out: Annotated[
        Path | None,
        Option("--out", metavar="FILE", help="Write who has yet to rank: .xlsx or .csv."),
    ] = None,
    store: StoreOption = None,
) -> None:
    """Show which departments have approved, and how many of their staff have ranked.

    Example: coshare approval list --out reminders.xlsx
    """
    from coshare.campaign.answers import answers_to
    from coshare.campaign.selection import standing_selection

    with existing_store(configured(store=store)) as (opened, config), telling_of_compilation():
        answers = answers_to(standing_selection(opened, config.settings().rules))
    if out:
        write_table(out, "researchers", answers.tables()["researchers"])
    departments = answers.departments.values()
    approved = sum(it.is_approved for it in departments)
    present = sum(it.status != "void" for it in departments)
    tell("approvals.so_far", approved=approved, all=present, waiting=len(answers.unranked))
    echo_table(
        headings(
            "department", "status", "by", "directors", "ranked", "open_claims", of="approvals"
        ),
        (
            (
                it.department or words("selection.no_department"),
                words(f"approvals.status.{it.status}"),
                *(it.by or "", ", ".join(it.directors), f"{it.ranked}/{it.asked}"),
                str(it.open_claims),
            )
            for it in departments
        ),
    )


@approval_app.command("give")
def give_command(
    department: Department, note: NoteOption = None, by: ByOption = None, store: StoreOption = None
) -> None:
    """Record a director's approval. The department's selection then stays as it is now.

    Example: coshare approval give Law --note "By letter of 3 May"
    """
    from coshare.campaign.approvals import approve

    act(approve, store, editor_named(by, note), department)


@approval_app.command("reopen")
def reopen_command(
    department: Department, note: NoteOption = None, by: ByOption = None, store: StoreOption = None
) -> None:
    """End an approval, so that the department's selection follows the data again.

    Example: coshare approval reopen Law
    """
    from coshare.campaign.approvals import reopen

    act(reopen, store, editor_named(by, note), department)
