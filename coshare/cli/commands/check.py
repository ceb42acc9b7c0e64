"""`coshare check`: judge a selection that was made by hand, for all or for one department."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from coshare.cli.changes import echo_notes
from coshare.cli.forecasts import amount, echo_forecast, fine_amount
from coshare.cli.opening import adopted, configured, editor_named, existing_store
from coshare.cli.options import ByOption, NoteOption, RulesOption, StoreOption, flag
from coshare.cli.printing import (
    MOST_LISTED,
    language,
    relay,
    tell,
    telling_of_compilation,
    warn,
)
from coshare.cli.selection_changes import echo_comparison, echo_outcome
from coshare.errors import InputError
from coshare.messages import worded

if TYPE_CHECKING:
    from coshare.assessment.rules.model import Rules
    from coshare.assessment.selection.department import DepartmentChoice
    from coshare.graph_store.model import Dataset
    from coshare.graph_store.office import Filed
    from coshare.graph_store.selection import Conflict, Forecast, Remark, Swap


def check_command(
    file: Annotated[
        Path,
        Argument(
            metavar="FILE",
            help="A director's workbook, or a table with publication_id and researcher_id.",
        ),
    ],
    store: StoreOption = None,
    rules: RulesOption = None,
    everything: Annotated[
        bool, Option("--all", help=f"List every swap, not only the best {MOST_LISTED}.")
    ] = False,
    department: Annotated[
        str | None,
        flag(
            "--department",
            "NAME",
            "Judge it as this department's choice. Default for a director's workbook: "
            "the department of its people.",
        ),
    ] = None,
    apply: Annotated[
        bool, Option("--apply", help="Make that department file it, if it has no fault.")
    ] = False,
    note: NoteOption = None,
    by: ByOption = None,
) -> None:
    """Judge a selection made by hand.

    It lists the rules and decisions that the file breaks, and exits with 2 if there are any. A list
    for the whole institution is compared with the best selection, with the swaps that would gain.
    One department's choice is compared with what it files now, and --apply puts it in force.

    Example: coshare check selection/selection.csv
    """
    from coshare.assessment.scoring import under_rules
    from coshare.assessment.selection.choice import select
    from coshare.assessment.selection.department import department_of, spans_departments
    from coshare.campaign.choices import apply_choice, appraise_choice
    from coshare.ingest.hand_made import read_hand_made

    most = None if everything else MOST_LISTED
    config = configured(store=store, rules=rules)
    with existing_store(config) as (opened, config), telling_of_compilation():
        chosen = config.settings().rules
        dataset = under_rules(opened.snapshot(), chosen)
        rows, is_directors, warnings = read_hand_made(file, config.read_options(), dataset)
        echo_notes(warnings)
        if department is None and (not is_directors or spans_departments(dataset, rows)):
            if apply:
                raise InputError.coded("cli.check.apply_alone")
            _check_whole(file, dataset, chosen, rows, most)
            return
        selection = select(dataset, chosen, opened.selection())
        department = department_of(selection.assessment, rows, department)
        choice = appraise_choice(selection, department, rows)
        _describe_choice(file, choice)
        if choice.stands:
            tell("cli.check.stands")
        elif apply:
            editor, chosen = editor_named(by, note), adopted(opened, chosen, by)
            outcome = apply_choice(opened, chosen, editor, department, rows, current=selection)
            echo_outcome(outcome, config)
        else:
            echo_comparison(choice, "check", most)
            warn("cli.check.apply_it")


def _check_whole(
    file: Path, dataset: "Dataset", rules: "Rules", rows: Sequence["Filed"], most: int | None
) -> None:
    """Print the faults, the score and the best swaps of a list for the whole institution."""
    from coshare.assessment.selection.checking import check
    from coshare.assessment.selection.wording import points, sentence

    verdict = check(dataset, rules, rows)
    _list_faults(file, verdict.broken, dataset, rules)
    found = "_found" if verdict.shortfall else ""
    forecast = None if verdict.broken else _forecast_of(rows, dataset, rules)
    if forecast:
        echo_forecast(dataset, rules, forecast)
    std = forecast.std if forecast else _unknown_std(dataset)
    scores = {"total": amount(verdict.total, std), "best": amount(verdict.best, std)}
    tell(f"cli.check.scores{found}", **scores, shortfall=points(verdict.shortfall))
    if verdict.gap >= 0 or not verdict.broken:
        tell(f"cli.check.gap{found}", gap=fine_amount(verdict.gap, std))
    if verdict.swaps:
        how = "cli.check.swaps_together" if verdict.broken else "cli.check.swaps_alone"
        tell(how + found, count=len(verdict.swaps))
    shown = verdict.swaps[:most]
    _list(shown, dataset)
    if len(shown) < len(verdict.swaps):
        tell("cli.check.more_swaps", count=len(verdict.swaps) - len(shown))
    for remark in verdict.notes:
        relay(sentence(remark, dataset), err=True)
    _exit_on(verdict.broken)
    warn("cli.check.import_it")


def _forecast_of(rows: Sequence["Filed"], dataset: "Dataset", rules: "Rules") -> "Forecast":
    from coshare.assessment.game import Assessment
    from coshare.assessment.grades.forecast import forecasts
    from coshare.assessment.grades.outcomes import Guesses
    from coshare.assessment.selection.rows import weighed

    assessment = Assessment(dataset, rules)
    return forecasts(assessment, Guesses.of(assessment), weighed(assessment, rows)).institution


def _unknown_std(dataset: "Dataset") -> float:
    """The spread to show for a list that has no forecast: NaN if guessed grades may move it."""
    return math.nan if any(it.grade_std for it in dataset.publications.values()) else 0.0


def _describe_choice(file: Path, choice: "DepartmentChoice") -> None:
    """Print the faults and the score of one department's choice. Exit if it has a fault."""
    from coshare.assessment.selection.wording import sentence

    dataset = choice.before.dataset
    _list_faults(file, choice.faults, dataset, choice.before.rules)
    std = choice.before.forecast.departments[choice.department].std
    own, present = amount(choice.points, std), amount(choice.present_points, std)
    tell("cli.check.department", department=choice.department, points=own, present=present)
    for remark in choice.notes:
        relay(sentence(remark, dataset), err=True)
    _exit_on(choice.faults)
    if choice.filled_in:
        tell("cli.check.filled_in", rows=[sentence(row, dataset) for row in choice.filled_in])
    if choice.doubled:
        tell("cli.check.doubled", rows=[sentence(row, dataset) for row in choice.doubled])


def _list_faults(
    file: Path, faults: Sequence["Remark | Conflict"], dataset: "Dataset", rules: "Rules"
) -> None:
    from coshare.assessment.rules.wording import named

    code = "cli.check.faults" if faults else "cli.check.sound"
    tell(code, file=file, count=len(faults), rules=named(rules))
    _list(faults, dataset)


def _list(records: Iterable["Remark | Conflict | Swap"], dataset: "Dataset") -> None:
    from coshare.assessment.selection.wording import sentence

    for record in records:
        relay("  " + worded(sentence(record, dataset), language()))


def _exit_on(faults: Sequence[object]) -> None:
    if faults:
        warn("cli.check.correct_it")
        raise Exit(2)
