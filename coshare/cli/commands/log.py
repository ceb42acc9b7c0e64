"""`coshare log`, `undo` and `purge`: the log of changes, and taking them back."""

from typing import Annotated

from typer import Argument, Option

from coshare.cli.changes import echo_effect
from coshare.cli.next_steps import suggest
from coshare.cli.opening import configured, editor_named, existing_store
from coshare.cli.options import ByOption, NoteOption, StoreOption
from coshare.cli.printing import echo_csv, language, relay, tell, telling_of_compilation, words
from coshare.cli.selection_changes import echo_outcome
from coshare.messages import worded
from coshare.text import one_line


def log_command(
    last: Annotated[
        int | None,
        Option("--last", metavar="N", min=1, help="Show only so many of the newest entries."),
    ] = None,
    as_csv: Annotated[bool, Option("--csv", help="Print every column, as CSV.")] = False,
    store: StoreOption = None,
) -> None:
    """Show every change: what, when, who and why.

    The newest entry comes last. `coshare undo` takes an entry's number.

    Example: coshare log --last 20
    """
    from coshare.campaign.core.log import entries, undone
    from coshare.campaign.core.wording import author, summary
    from coshare.graph_store.columns import columns_of
    from coshare.graph_store.office import LogEntry
    from coshare.graph_store.protocol import OFFICE_ONLY

    with existing_store(configured(store=store)) as (opened, config):
        office = opened.snapshot(OFFICE_ONLY).office
    shown, undone_by = entries(office)[:last][::-1], undone(office)
    if as_csv:
        header = [column.name for column in columns_of(LogEntry) if column.name != "bulk"]
        echo_csv([header, *([getattr(entry, name) for name in header] for entry in shown)])
        return
    for entry in shown:
        what = worded(summary(entry), language())
        if entry.number in undone_by:
            what = words("cli.log.undone", line=what, number=undone_by[entry.number])
        by = worded(author(entry.by), language())
        # A run of spaces could push the rest of a note to the start of the terminal's next row.
        said = " ".join(one_line(f"{by}: {what}").split())
        relay(f"{entry.number:>4}  {entry.at}  {said}")
    if not shown:
        tell("cli.log.empty")
    suggest(config, ("decide list", "cli.next.decisions"))


def undo_command(
    number: Annotated[
        int | None,
        Argument(
            metavar="NUMBER",
            help="The number of an entry of `coshare log`. Default: the last that stands.",
        ),
    ] = None,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Reverse any entry of the log, even an import.

    If a later entry is in the way, it says which.

    Example: coshare undo
    """
    from coshare.campaign.core.selection import Outcome
    from coshare.campaign.undo import undo

    config = configured(store=store)
    rules = config.named_rules()
    with existing_store(config) as (opened, config), telling_of_compilation():
        result = undo(opened, editor_named(by, note), number, fixed_rules=rules)
    if isinstance(result, Outcome):
        echo_outcome(result, config)
    else:
        echo_effect(result, config)


def purge_command(
    days: Annotated[
        int | None,
        Option(
            "--older-than",
            metavar="DAYS",
            min=0,
            max=36_500,
            help="Delete the copies that are older. Default: warehouse.keep_delivery_days, or 90.",
        ),
    ] = None,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Delete the stored copies of old imports.

    The data stays, but those imports can no longer be undone.

    Example: coshare purge --older-than 30
    """
    from coshare.campaign.deliveries import purge

    with existing_store(configured(store=store)) as (opened, config):
        days = config.warehouse.keep_delivery_days if days is None else days
        count = purge(opened, editor_named(by, note), days)
    tell("cli.purge.done" if count else "cli.purge.none", count=count, days=days)
