"""`coshare claim`: researchers' reports of a product that is missing, or is not theirs."""

from typing import Annotated

from typer import Argument, Option, Typer

from coshare.cli.changes import echo_effect, echo_entry
from coshare.cli.opening import adopted, configured, editor_named, existing_store
from coshare.cli.options import ByOption, NoteOption, StoreOption, assignments, flag, repeated
from coshare.cli.printing import echo_csv, tell, words
from coshare.cli.tables import echo_table, headings

Number = Annotated[
    int, Argument(metavar="NUMBER", help="The report's number in `coshare claim list`.")
]

claim_app = Typer(
    no_args_is_help=True,
    help="Answer researchers' reports of a missing or wrong product."
    "\n\nExample: coshare claim list",
)


@claim_app.command("list")
def list_command(
    closed: Annotated[bool, Option("--all", help="Also list the reports that are closed.")] = False,
    as_csv: Annotated[bool, Option("--csv", help="Print every column, as CSV.")] = False,
    store: StoreOption = None,
) -> None:
    """Show the reports that wait for an answer.

    Example: coshare claim list --all
    """
    from coshare.campaign.claims import claims_in
    from coshare.graph_store.answers import Claim
    from coshare.graph_store.columns import columns_of, flatten
    from coshare.graph_store.protocol import SETTINGS_ONLY

    with existing_store(configured(store=store)) as (opened, _):
        office = opened.snapshot(SETTINGS_ONLY).office
    found = [it for it in claims_in(office) if closed or it.status == "open"]
    if as_csv:
        header = [column.name for column in columns_of(Claim)]
        echo_csv([header, *(list(flatten(it).values()) for it in found)])
    elif found:
        rows = (
            [
                *(str(it.number), it.researcher_id),
                *(words(f"claims.kind.{it.kind}"), words(f"claims.status.{it.status}")),
                " · ".join(map(str, filter(None, (it.publication_id, it.title, it.year, it.doi)))),
                it.note or "",
            ]
            for it in found
        )
        columns = "number", "researcher", "kind", "status", "product", "note"
        echo_table(headings(*columns, of="claims"), rows)
    else:
        tell("claims.none" if closed else "claims.none_open")


@claim_app.command("accept")
def accept_command(
    number: Number,
    publication: Annotated[
        str | None,
        Argument(
            metavar="PUBLICATION", help="For a report of a missing product: the product's id."
        ),
    ] = None,
    new: Annotated[
        list[str] | None,
        repeated(
            "--add",
            "COLUMN=VALUE",
            "Add the missing product as it was reported, with this value. It needs a score.",
        ),
    ] = None,
    answer: Annotated[
        str | None, flag("--answer", "TEXT", "A reply, which the researcher reads.")
    ] = None,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Make the correction that a report asks for.

    That closes the report. For a missing product, give its id, and --add if it is not stored yet.

    Example: coshare claim accept 12 BOOK1 --add score=Eccellente
    """
    from coshare.campaign.claim_answers import accept_claim
    from coshare.ingest.config import ReadOptions

    cells = assignments(new, "cli.correct.bad_value") if new else None
    editor = editor_named(by, note)
    with existing_store(configured(store=store)) as (opened, config):
        options = ReadOptions(adopted(opened, config.settings().rules, by))
        effect = accept_claim(opened, editor, options, number, publication, cells, answer)
    echo_effect(effect, config)


@claim_app.command("decline")
def decline_command(
    number: Number,
    reason: Annotated[
        str, Argument(metavar="REASON", help="Why it is declined. The researcher reads it.")
    ],
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Close a report, and change nothing else.

    Example: coshare claim decline 12 "It appeared before 2020."
    """
    from coshare.campaign.claim_answers import decline_claim

    with existing_store(configured(store=store)) as (opened, _):
        _, entry = decline_claim(opened, editor_named(by, note), number, reason)
    echo_entry(entry)
