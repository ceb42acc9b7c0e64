"""`coshare select`: choose what to file, and write it out."""

from functools import partial
from typing import TYPE_CHECKING, Annotated

from typer import Option

from coshare.cli.forecasts import amount, echo_forecast
from coshare.cli.next_steps import suggest
from coshare.cli.opening import adopted, check_confidential_folder, configured, existing_store
from coshare.cli.options import OutOption, RulesOption, StoreOption
from coshare.cli.printing import (
    relay,
    tell,
    telling_of_compilation,
)

if TYPE_CHECKING:
    from coshare.assessment.selection.choice import Choice


def select_command(
    out: OutOption,
    store: StoreOption = None,
    rules: RulesOption = None,
    xlsx: Annotated[
        bool, Option("--xlsx", help="Also write all the tables as one workbook.")
    ] = False,
) -> None:
    """Choose what to file, and forecast its score.

    It writes selection.csv, the reserves, the forecast, what to review next, and a workbook for
    each director. It obeys the rules and the office's decisions, and computes no Shapley value.

    Example: coshare select --out selection
    """
    from coshare.campaign.core.selection import standing_selection
    from coshare.export.selection import write_selection

    config = configured(store=store, rules=rules)
    check_confidential_folder(out)
    with existing_store(config) as (opened, config), telling_of_compilation():
        chosen = adopted(opened, config.settings().rules)
        selection = standing_selection(opened, chosen, notify=partial(relay, err=True))
        write_selection(selection, out, config.report.lang, workbook=xlsx)
    _describe_selection(selection)
    tell("cli.select.written", path=out / "selection.csv")
    tell("cli.select.directors", path=out / "directors")
    steps = [("compute", "cli.next.values")]
    if selection.review_next:
        steps.insert(0, ("review next", "cli.next.review_next"))
    if selection.submissions:
        steps.insert(0, ("decide --help", "cli.next.decide"))
    suggest(config, *steps)


def _describe_selection(selection: "Choice") -> None:
    from coshare.assessment.rules.wording import named
    from coshare.assessment.selection.wording import sentence

    filled, owed = sum(row.weight for row in selection.submissions), selection.assessment.slots
    forecast, filed = selection.forecast.institution, selection.filed_forecast
    echo_forecast(
        selection.dataset, selection.rules, forecast, filed.institution if filed else None
    )
    total = amount(selection.submitted_total, forecast.std)
    tell("cli.select.total", rules=named(selection.rules), total=total, filled=filled, owed=owed)
    for note in selection.notes:
        relay(sentence(note, selection.dataset))
    if short := selection.below_minimum:
        tell("cli.select.below_minimum", count=len(short), ids=short)
    if any(item.score_estimated for item in selection.dataset.publications.values()):
        tell("cli.results.all_estimates")
