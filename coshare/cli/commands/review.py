"""`coshare review`: readers' guesses at a grade, a product's own chances, and what to read next."""

import shlex
from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from coshare.cli.forecasts import echo_forecast, echo_grade, figures
from coshare.cli.next_steps import suggest
from coshare.cli.opening import configured, editor_named, existing_store
from coshare.cli.options import (
    ByOption,
    NoteOption,
    PublicationArgument,
    StoreOption,
    assignments,
    flag,
)
from coshare.cli.printing import MOST_LISTED, tell, telling_of_compilation, words
from coshare.cli.selection_changes import change_selection
from coshare.cli.tables import echo_table, headings, write_table
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.graph_store.model import Dataset
    from coshare.graph_store.office import Review

review_app = Typer(
    no_args_is_help=True,
    help="Record what readers expect the panel to award."
    "\n\nThe selection goes by the expected scores that follow."
    "\n\nExample: coshare review next",
)


@review_app.command("add")
def add_command(
    publication: PublicationArgument,
    grade: Annotated[
        str, Argument(metavar="GRADE", help="A class, a finer mark such as B+ or 3/4, or a number.")
    ],
    reviewer: Annotated[
        str | None, flag("--reviewer", "NAME", "Whose mark it is. Default: the name of --by.")
    ] = None,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Record a reviewer's guess at a product's grade.

    It replaces the same reviewer's earlier one.

    Example: coshare review add P0001 Eccellente --reviewer "Reader A"
    """
    from coshare.campaign.grades import review

    change_selection(review, store, editor_named(by, note), publication, grade, reviewer)


@review_app.command("withdraw")
def withdraw_command(
    publication: PublicationArgument,
    reviewer: Annotated[
        str | None, flag("--reviewer", "NAME", "Whose review it is. Default: the name of --by.")
    ] = None,
    number: Annotated[
        int | None,
        Option(
            "--number",
            metavar="N",
            min=1,
            help="Withdraw the unnamed review that has this number in `review list`.",
        ),
    ] = None,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Take back a review.

    Example: coshare review withdraw P0001 --reviewer "Reader A"
    """
    from coshare.campaign.grades import withdraw_review

    change_selection(withdraw_review, store, editor_named(by, note), publication, reviewer, number)


@review_app.command("chances")
def chances_command(
    publication: PublicationArgument,
    chances: Annotated[
        list[str] | None,
        Argument(
            metavar="CLASS=PROBABILITY",
            help="The chance of each class. They add up to 1, or to 100%.",
        ),
    ] = None,
    clear: Annotated[bool, Option("--clear", help="Take back the stated chances.")] = False,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """State a product's chance of each class.

    That stands over its reviews.

    Example: coshare review chances P0001 Eccellente=0.7 Elevato=0.3
    """
    from coshare.campaign.grades import set_chances

    if clear == bool(chances):
        raise InputError.coded("cli.review.chances_or_clear")
    stated = None if clear else assignments(chances or (), "cli.review.bad_chance")
    change_selection(set_chances, store, editor_named(by, note), publication, stated)


@review_app.command("list")
def list_command(
    publication: Annotated[
        str | None,
        Argument(
            metavar="PUBLICATION",
            help="A product's id. Default: all that have reviews or stated chances.",
        ),
    ] = None,
    store: StoreOption = None,
) -> None:
    """Show reviews, and the chances that follow.

    Each product's expected score is shown too.

    Example: coshare review list P0001
    """
    from coshare.campaign.core.checks import require_gradable
    from coshare.campaign.grades import reviewer_label

    with existing_store(configured(store=store)) as (opened, config):
        dataset = opened.snapshot()
    reviews = _reviews_by_product(dataset)
    if publication is not None:
        require_gradable(dataset, publication)
        ids = [publication]
    else:
        ids = sorted({*reviews, *(it.publication_id for it in dataset.office.chances)})
    for key in ids:
        echo_grade(dataset, key)
        for it in reviews[key]:
            tell("cli.review.mark", reviewer=reviewer_label(it.reviewer, it.number), grade=it.grade)
    tell("cli.review.total", count=sum(len(reviews[key]) for key in ids))
    suggest(config, ("review next", "cli.next.review_next"), ("assume", "cli.next.assume"))


@review_app.command("next")
def next_command(
    most: Annotated[
        int, Option("--most", metavar="N", min=1, help="How many products to show.")
    ] = MOST_LISTED,
    out: Annotated[
        Path | None,
        flag(
            "--out",
            "FILE",
            "Also write them as a reviews table to fill in and import: CSV or XLSX.",
        ),
    ] = None,
    store: StoreOption = None,
) -> None:
    """List the products most worth another review.

    They are those whose true grade would add most to the expected total.

    Example: coshare review next --most 10
    """
    from coshare.campaign.core.selection import standing_selection

    with existing_store(configured(store=store)) as (opened, config), telling_of_compilation():
        selection = standing_selection(opened, config.settings().rules, keep=False)
        dataset, gains = selection.dataset, selection.review_next
        if selection.is_past_reviewing:
            tell("cli.review.too_late")
            return
        echo_forecast(dataset, selection.rules, selection.forecast.institution)
    if not gains:
        tell("cli.review.no_gain" if selection.guesses.any else "cli.review.no_guess")
        return
    filed, show = {row.publication_id for row in selection.submissions}, figures()
    reviews = _reviews_by_product(dataset)
    shown = [(it, dataset.publications[it.publication_id]) for it in gains[:most]]
    rows = [
        (
            product.id,
            ("" if it.exact else "≈ ") + show.number(it.gain, 3),
            show.guess(product.score, product.grade_std),
            words("campaign.yes" if product.id in filed else "campaign.no"),
            str(len(reviews[product.id])),
            product.title or "",
        )
        for it, product in shown
    ]
    echo_table(headings("publication", "gain", "expected", "filed", "reviews", "title"), rows)
    tell("cli.review.gains", shown=len(shown), count=len(gains))
    if out:
        blanks = [(product.id, product.title, None, None) for _, product in shown]
        write_table(out, "reviews", [("publication_id", "title", "reviewer", "grade"), *blanks])
        suggest(config, (f"import {shlex.quote(str(out))}", "cli.next.import_reviews"))


def _reviews_by_product(dataset: "Dataset") -> dict[str, list["Review"]]:
    reviews = defaultdict(list)
    for it in sorted(dataset.office.reviews, key=lambda it: (it.reviewer or "", it.number or 0)):
        reviews[it.publication_id].append(it)
    return reviews
