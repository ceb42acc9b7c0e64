"""`coshare report`: a run's results as pages."""

from typing import Annotated

from typer import Option, echo

from coshare.cli.explanation_pages import explained_pages
from coshare.cli.opening import configured, current_results, existing_store, given
from coshare.cli.options import OutOption, RunOption, StoreOption, TemplatesOption, flag, repeated
from coshare.cli.printing import (
    warn,
)
from coshare.errors import InputError


def report_command(
    out: OutOption,
    templates: TemplatesOption = None,
    public: Annotated[
        bool | None,
        Option("--public/--no-public", help="Write only aggregates that reveal no individual."),
    ] = None,
    min_group: Annotated[
        int | None,
        flag("--min-group", "N", "The smallest group that --public may reveal. Default: 5."),
    ] = None,
    budget: Annotated[
        str | None,
        flag("--budget", "AMOUNT", "Divide this sum over the departments."),
    ] = None,
    since: Annotated[
        str | None,
        flag("--since", "RUN", "Show what has moved since the run of this name, number or id."),
    ] = None,
    institution: Annotated[
        str | None, flag("--institution", "NAME", "The name that heads every page.")
    ] = None,
    currency: Annotated[
        str | None,
        flag(
            "--currency",
            "CODE",
            "The currency of --budget, such as EUR. Default: that of the rules.",
        ),
    ] = None,
    explain: Annotated[
        list[str] | None,
        repeated(
            "--explain",
            "WHO",
            "Add the page that explains a researcher's id, a department, or all.",
        ),
    ] = None,
    run: RunOption = None,
    store: StoreOption = None,
) -> None:
    """Write a run's results as pages that work offline.

    They name individuals, unless you give --public. A public report is of the run that `show-run`
    has chosen, if any.

    Example: coshare report --out report --lang it --budget 1500000
    """
    from coshare.assessment.budget.records import parse_amount
    from coshare.assessment.history import results_of
    from coshare.assessment.trends import Trends
    from coshare.reports.folder import check_audience
    from coshare.reports.site import write_reports

    flags = given(
        templates=templates,
        public=public,
        min_group=min_group,
        institution=institution,
        currency=currency,
    )
    config = configured(store=store, report=flags)
    if min_group is not None and not config.report.public:
        raise InputError.coded("cli.report.min_group_alone")
    if explain and config.report.public:
        raise InputError.coded("cli.report.public_explanation")
    amount = None if budget is None else parse_amount(budget)
    with existing_store(config) as (opened, config):
        results = current_results(opened, run=run, public=config.report.public)
        earlier = None if since is None else results_of(opened, since)
        trends = None if config.report.public else Trends.up_to(opened, results.run)
    options = config.report
    check_audience(out, public=options.public)  # before explanations take their time
    pages = explained_pages(results, options, explain) if explain else None
    index = write_reports(
        results, out, options, budget=amount, since=earlier, explanations=pages, trends=trends
    )
    echo(index)
    warn("cli.report.open_public" if options.public else "cli.report.open_confidential")
