"""`coshare report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option, echo

from coshare.cli.exporting import current_results
from coshare.cli.opening import existing_store
from coshare.cli.options import OutOption, StoreOption
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.config import Config

LangOption = Annotated[
    str | None, Option("--lang", help="Language of the pages: en or it. Default: en.")
]
TemplatesOption = Annotated[
    Path | None, Option("--templates", help="A folder of your own templates, styles and wording.")
]


def report_command(
    out: OutOption,
    lang: LangOption = None,
    templates: TemplatesOption = None,
    public: Annotated[
        bool | None,
        Option("--public/--no-public", help="Write only aggregates that reveal no individual."),
    ] = None,
    min_group: Annotated[
        int | None,
        Option("--min-group", help="The smallest group that --public may reveal. Default: 5."),
    ] = None,
    budget: Annotated[
        str | None,
        Option("--budget", metavar="AMOUNT", help="Divide this sum over the departments."),
    ] = None,
    since: Annotated[
        str | None,
        Option("--since", metavar="RUN", help="Show what moved since this run: an id or number."),
    ] = None,
    institution: Annotated[
        str | None, Option("--institution", metavar="NAME", help="The name that heads every page.")
    ] = None,
    currency: Annotated[
        str | None,
        Option("--currency", metavar="CODE", help="Of the budget. Default: that of the rules."),
    ] = None,
    explain: Annotated[
        list[str] | None,
        Option(
            "--explain",
            metavar="WHO",
            help="Add the page that explains a researcher's id, a department, or all. Repeatable.",
        ),
    ] = None,
    store: StoreOption = None,
) -> None:
    """Write the current results as pages that work offline.

    Example: coshare report --out report --lang it --budget 1500000
    """
    from coshare.cli.explaining import explained_pages
    from coshare.reports.budget import parse_amount
    from coshare.reports.folder import check_audience
    from coshare.reports.movement import earlier_results
    from coshare.reports.site import write_reports

    config = configured(
        store,
        lang=lang,
        templates=templates,
        public=public,
        min_group=min_group,
        institution=institution,
        currency=currency,
    )
    if min_group is not None and not config.report.public:
        raise InputError("--min-group hides nothing without --public. Give both, or neither.")
    if explain and config.report.public:
        raise InputError("An explanation names people. Leave out --explain or --public.")
    amount = None if budget is None else parse_amount(budget)
    with existing_store(config) as (opened, config):
        results = current_results(opened, public=config.report.public)
        earlier = None if since is None else earlier_results(opened, since)
    options = config.report
    check_audience(out, public=options.public)  # before explanations take their time
    pages = explained_pages(results, options, explain) if explain else None
    echo(write_reports(results, out, options, budget=amount, since=earlier, explanations=pages))
    readers = "It names nobody" if options.public else "It names people, so keep it confidential"
    echo(f"Open that page in a browser. {readers}.", err=True)


def configured(store: str | None, workers: str | None = None, **report: object) -> "Config":
    """The configuration, with the flags that were given laid over its `[report]` table."""
    from coshare.config import load_config

    given = {name: value for name, value in report.items() if value is not None}
    return load_config(store=store, workers=workers, report=given)
