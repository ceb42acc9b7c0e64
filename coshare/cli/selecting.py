"""`coshare select` and `coshare check`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option, echo

from coshare.cli.opening import existing_store, suggest
from coshare.cli.options import OutOption, RulesOption, StoreOption
from coshare.errors import InputError

if TYPE_CHECKING:
    from contextlib import AbstractContextManager

    from coshare.assessment.rules.model import Rules
    from coshare.assessment.selection import Selection
    from coshare.graph_store.protocol import Store

MOST_LISTED = 20


def select_command(
    out: OutOption,
    store: StoreOption = None,
    rules: RulesOption = None,
    lang: Annotated[
        str | None, Option("--lang", help="Language of the workbooks: en or it. Default: en.")
    ] = None,
    xlsx: Annotated[
        bool, Option("--xlsx", help="Also write all the tables as one workbook.")
    ] = False,
) -> None:
    """Choose what to file, with reserves and a workbook for each director. No Shapley value.

    Example: coshare select --out selection
    """
    from coshare.assessment.selection import standing_selection
    from coshare.config import load_config
    from coshare.export.selection import write_selection
    from coshare.reports.folder import check_audience

    config = load_config(store=store, rules=rules, report=lang and {"lang": lang})
    if out.exists() and not out.is_dir():
        raise InputError(f"--out is {out}, which is a file. Name a folder.")
    check_audience(out, public=False)
    with existing_store(config) as (opened, config), telling_of_compilation():
        chosen = adopted(opened, config.settings().rules)
        selection = standing_selection(opened, chosen, notify=partial(echo, err=True))
        write_selection(selection, out, config.report.lang, workbook=xlsx)
    describe_selection(selection)
    echo(f"Wrote {out / 'selection.csv'}, the reserves, and why the other products are left out.")
    echo(f"The directors' workbooks are in {out / 'directors'}.")
    steps = [("compute", "each researcher's Shapley value")]
    if selection.submissions:
        steps.insert(0, ("decide --help", "to pin or exclude a product"))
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
    from coshare.assessment.selection import check
    from coshare.assessment.selection.wording import points, sentence
    from coshare.config import load_config
    from coshare.ingest.config import ReadOptions
    from coshare.ingest.reading import read_filed
    from coshare.text import counted

    with existing_store(load_config(store=store, rules=rules)) as (opened, config):
        chosen = config.settings().rules
        dataset = under_rules(opened.snapshot(), chosen)
    rows = read_filed(file, ReadOptions(chosen, config.columns, config.warehouse), dataset)
    with telling_of_compilation():
        verdict = check(dataset, chosen, rows)

    if verdict.broken:
        echo(f"{file} has {counted(len(verdict.broken), 'fault')} under {chosen.name}:")
    else:
        echo(f"{file} breaks no rule of {chosen.name}, and no decision.")
    for remark in verdict.broken:
        echo(f"  {sentence(remark, dataset)}")
    echo(f"It scores {points(verdict.total)}. The best selection scores {points(verdict.best)}.")
    if verdict.gap >= 0 or not verdict.broken:
        echo(f"The gap is {points(verdict.gap)}.")
    if verdict.swaps:
        how = "Together these" if verdict.broken else "Each can be made alone, and together they"
        echo(f"{counted(len(verdict.swaps), 'swap')}. {how} lead to a best selection:")
    shown = verdict.swaps if everything else verdict.swaps[:MOST_LISTED]
    for swap in shown:
        echo(f"  {sentence(swap, dataset)}")
    if len(shown) < len(verdict.swaps):
        echo(f"  And {len(verdict.swaps) - len(shown):,} more: add --all to list them.")
    if verdict.broken:
        echo("Correct the file, and check it again.", err=True)
        raise Exit(2)
    echo("To have the official scores follow it, import it under the name filed.csv.", err=True)


def describe_selection(selection: "Selection") -> None:
    from coshare.assessment.selection.wording import points, sentence

    filled, owed = sum(row.weight for row in selection.submissions), selection.assessment.slots
    echo(
        f"Under {selection.rules.name} the selection scores {points(selection.submitted_total)}, "
        f"and fills {filled:,} of {owed:,} slots."
    )
    for note in selection.notes:
        echo(sentence(note, selection.dataset))
    if any(item.score_estimated for item in selection.dataset.publications.values()):
        echo("Some scores were estimated from citations, so all of these are estimates.")


def adopted(store: "Store", rules: "Rules") -> "Rules":
    """Put the store under these rules, and say so if it had others."""
    from coshare.assessment.profile import adopt_rules

    if earlier := adopt_rules(store, rules):
        echo(f"The store's rules change from {earlier.name} to {rules.name}.", err=True)
    return rules


def telling_of_compilation() -> "AbstractContextManager[None]":
    from coshare.analytics.runtime.compiled import on_first_compilation

    notice = "Compiling the numerical code. This happens once, and takes a few seconds."
    return on_first_compilation(partial(echo, notice, err=True))
