"""`coshare approval`: the directors' approvals of their departments' selections."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Typer

from coshare.cli.opening import configured, editor_named, existing_store
from coshare.cli.options import ByOption, NoteOption, StoreOption, flag
from coshare.cli.printing import tell, telling_of_compilation, words
from coshare.cli.selection_changes import change_selection
from coshare.cli.tables import echo_table, headings, write_table

Department = Annotated[str, Argument(metavar="DEPARTMENT", help="The department's name.")]

approval_app = Typer(
    no_args_is_help=True,
    help="Follow, record and reopen the directors' approvals.\n\nExample: coshare approval list",
)


@approval_app.command("list")
def list_command(
    out: Annotated[
        Path | None,
        flag("--out", "FILE", "Also write the list of those who have yet to rank: .xlsx or .csv."),
    ] = None,
    store: StoreOption = None,
) -> None:
    """Show who has approved, and who has yet to rank.

    Each department is listed with its status, its directors, how many of its staff have ranked
    their products, and their open reports.

    Example: coshare approval list --out reminders.xlsx
    """
    from coshare.campaign.answers import answers_to
    from coshare.campaign.core.selection import standing_selection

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
    """Record a director's approval of their selection.

    The department's selection then stays as it is, until it is reopened.

    Example: coshare approval give Law --note "By letter of 3 May"
    """
    from coshare.campaign.approvals import approve

    change_selection(approve, store, editor_named(by, note), department)


@approval_app.command("reopen")
def reopen_command(
    department: Department, note: NoteOption = None, by: ByOption = None, store: StoreOption = None
) -> None:
    """End a department's approval.

    Its selection then follows the data again.

    Example: coshare approval reopen Law
    """
    from coshare.campaign.approvals import reopen

    change_selection(reopen, store, editor_named(by, note), department)
