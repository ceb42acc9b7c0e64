"""`coshare correct`: the office's own people, products and authorships."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from coshare.cli.changes import echo_effect
from coshare.cli.opening import adopted, configured, editor_named, existing_store
from coshare.cli.options import (
    ByOption,
    NoteOption,
    PublicationArgument,
    StoreOption,
    assignments,
    flag,
    repeated,
)
from coshare.cli.printing import tell

if TYPE_CHECKING:
    from coshare.config import Config
    from coshare.graph_store.protocol import Store
    from coshare.ingest.config import ReadOptions

Person = Annotated[str, Argument(metavar="RESEARCHER", help="The researcher's id.")]
Values = Annotated[
    list[str] | None,
    Argument(
        metavar="COLUMN=VALUE",
        help="Columns and values as in an input file. Nothing after = clears a value.",
    ),
]
Add = Annotated[bool, Option("--add", help="Add the record, which the imported files lack.")]

correct_app = Typer(
    no_args_is_help=True,
    help="Add or correct a person, a product or an authorship."
    "\n\nA correction stands over later imports until it is lifted."
    "\n\nExample: coshare correct researcher R001 quota=1",
)


@correct_app.command("researcher")
def researcher_command(
    researcher: Person,
    values: Values = None,
    add: Add = False,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Correct a researcher, or add one.

    Example: coshare correct researcher R001 quota=1
    """
    from coshare.campaign.corrections import correct_researcher

    cells, editor = assignments(values or (), "cli.correct.bad_value"), editor_named(by, note)
    with _reading_for(store, by) as (opened, config, options):
        effect = correct_researcher(opened, editor, options, researcher, cells, add=add)
    echo_effect(effect, config)


@correct_app.command("publication")
def publication_command(
    publication: PublicationArgument,
    values: Values = None,
    add: Add = False,
    authors: Annotated[
        list[str] | None,
        repeated("--author", "ID", "An author on the staff."),
    ] = None,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Correct a product, or add one with its score and its authors.

    Example: coshare correct publication BOOK1 --add --author R001 score=1 year=2022
    """
    from coshare.campaign.corrections import correct_publication

    cells, editor = assignments(values or (), "cli.correct.bad_value"), editor_named(by, note)
    with _reading_for(store, by) as (opened, config, options):
        effect = correct_publication(
            opened, editor, options, publication, cells, add=add, authors=authors or ()
        )
    echo_effect(effect, config)


@correct_app.command("authorship")
def authorship_command(
    researcher: Person,
    publication: PublicationArgument,
    remove: Annotated[
        bool, Option("--remove", help="The researcher is not an author of the product.")
    ] = False,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Add or remove an author of a product.

    Example: coshare correct authorship R002 P0001
    """
    from coshare.campaign.corrections import set_authorship

    editor = editor_named(by, note)
    with existing_store(configured(store=store)) as (opened, config):
        effect = set_authorship(opened, editor, researcher, publication, exists=not remove)
    echo_effect(effect, config)


@correct_app.command("lift")
def lift_command(
    researcher: Annotated[
        str | None, flag("--researcher", "ID", "Lift the corrections of this researcher.")
    ] = None,
    publication: Annotated[
        str | None,
        flag(
            "--publication",
            "ID",
            "Lift those of this product, or with --researcher of their authorship.",
        ),
    ] = None,
    column: Annotated[
        str | None, flag("--column", "NAME", "Lift only the correction of this column.")
    ] = None,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Return a record to what the imported files say.

    It takes back the corrections of a person, a product or, with both ids, an authorship.

    Example: coshare correct lift --researcher R001
    """
    from coshare.campaign.corrections import lift_corrections

    editor = editor_named(by, note)
    with existing_store(configured(store=store)) as (opened, config):
        effect = lift_corrections(
            opened, editor, researcher_id=researcher, publication_id=publication, column=column
        )
    echo_effect(effect, config)


@correct_app.command("list")
def list_command(store: StoreOption = None) -> None:
    """Show the corrections that stand.

    Example: coshare correct list
    """
    from coshare.campaign.core.wording import as_typed
    from coshare.campaign.corrections import corrections_of, is_erasure
    from coshare.graph_store.office import EXISTS
    from coshare.graph_store.protocol import SETTINGS_ONLY

    with existing_store(configured(store=store)) as (opened, _):
        rows = corrections_of(opened.snapshot(SETTINGS_ONLY).office)
    for row in rows:
        person, product, value = row.researcher_id, row.publication_id, json.loads(row.value)
        if person and product:
            code = "cli.correct.author" if value else "cli.correct.no_author"
        elif is_erasure(row):
            code = "cli.correct.stand_in"
        elif row.column == EXISTS:
            code = "cli.correct.added" if value else "cli.correct.departed"
        else:
            code = "cli.correct.column"
        shown = {"column": row.column, "value": as_typed(value)}
        tell(code, id=product or person, researcher=person, **shown)
    if not rows:
        tell("cli.correct.none")


@contextmanager
def _reading_for(
    store: str | None, by: str | None
) -> Iterator[tuple["Store", "Config", "ReadOptions"]]:
    """Open the store, and yield it with its configuration and the options for reading values."""
    from coshare.ingest.config import ReadOptions

    with existing_store(configured(store=store)) as (opened, config):
        yield opened, config, ReadOptions(adopted(opened, config.settings().rules, by))
