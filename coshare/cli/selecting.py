"""`coshare select` and `coshare check`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option, echo

from coshare.cli.opening import (
    adopted,
    check_confidential_folder,
    configured,
    existing_store,
    suggest,
)
from coshare.cli.options import OutOption, RulesOption, StoreOption
from coshare.cli.voice import (
    MOST_LISTED,
    language,
    relay,
    tell,
    telling_of_compilation,
    warn,
)
from coshare.messages import worded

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
    """Choose what to file, with reserves and a workbook for each director. No Shapley value.

    Example: coshare select --out selection
    """
    from coshare.campaign.selection import standing_selection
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
    if selection.submissions:
        steps.insert(0, ("decide --help", "cli.next.decide"))
    suggest(config, *steps)


def check_command(
    file: Annotated[
        Path, Argument(help="A table with publication_id and researcher_id, and perhaps weight.")
    ],
    store: StoreOption = None,
    rules: RulesOption = None,
    everything: Annotated[
        bool, Option("--all", help=f"List every swap, not only the best {MOST_LISTED}.")
    ] = False,
) -> None:
    """Judge a selection made by hand. Exit with 2 if it breaks a rule or a decision.

    Example: coshare check selection/selection.csv
    """
    from coshare.assessment.profile import under_rules
    from coshare.assessment.selection.checking import check
    from coshare.assessment.selection.wording import points, sentence
    from coshare.ingest.config import ReadOptions
    from coshare.ingest.reading import read_filed

    with existing_store(configured(store=store, rules=rules)) as (opened, config):
        chosen = config.settings().rules
        dataset = under_rules(opened.snapshot(), chosen)
    rows = read_filed(file, ReadOptions(chosen, config.columns, config.warehouse), dataset)
    with telling_of_compilation():
        verdict = check(dataset, chosen, rows)

    if verdict.broken:
        tell("cli.check.faults", file=file, count=len(verdict.broken), rules=chosen.name)
    else:
        tell("cli.check.sound", file=file, rules=chosen.name)
    for remark in verdict.broken:
        echo("  " + worded(sentence(remark, dataset), language()))
    tell("cli.check.scores", total=points(verdict.total), best=points(verdict.best))
    if verdict.gap >= 0 or not verdict.broken:
        tell("cli.check.gap", gap=points(verdict.gap))
    if verdict.swaps:
        how = "cli.check.swaps_together" if verdict.broken else "cli.check.swaps_alone"
        tell(how, count=len(verdict.swaps))
    shown = verdict.swaps if everything else verdict.swaps[:MOST_LISTED]
    for swap in shown:
        echo("  " + worded(sentence(swap, dataset), language()))
    if len(shown) < len(verdict.swaps):
        tell("cli.check.more_swaps", count=len(verdict.swaps) - len(shown))
    if verdict.broken:
        warn("cli.check.correct_it")
        raise Exit(2)
    warn("cli.check.import_it")


def _describe_selection(selection: "Choice") -> None:
    from coshare.assessment.selection.wording import points, sentence

    filled, owed = sum(row.weight for row in selection.submissions), selection.assessment.slots
    total = points(selection.submitted_total)
    tell("cli.select.total", rules=selection.rules.name, total=total, filled=filled, owed=owed)
    for note in selection.notes:
        relay(sentence(note, selection.dataset))
    if any(item.score_estimated for item in selection.dataset.publications.values()):
        tell("cli.results.all_estimates")
