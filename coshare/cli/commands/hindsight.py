"""`coshare hindsight`: how the guesses did against the panel's awards."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from coshare.cli.forecasts import echo_chances, figures
from coshare.cli.next_steps import suggest
from coshare.cli.opening import check_confidential_folder, configured, existing_store
from coshare.cli.options import StoreOption, flag
from coshare.cli.printing import relay, tell, warn, words
from coshare.cli.tables import echo_table, headings, write_table
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.assessment.grades.calibration import Calibration, GuessErrors


def hindsight_command(
    out: Annotated[
        Path | None,
        flag("--out", "FOLDER", "Also write the tables, with assumptions.csv for the next round."),
    ] = None,
    store: StoreOption = None,
) -> None:
    """Compare the guesses with the grades that were awarded.

    Import the panel's grades first, in the publications' column `awarded`. It gives the hit rate
    and the bias of each source and reviewer, and offers the chances that `assume --from-awarded`
    takes.

    Example: coshare hindsight --out hindsight
    """
    from coshare.assessment.grades.calibration import FEW, calibrate
    from coshare.campaign.grade_tables import hindsight_tables

    if out:
        check_confidential_folder(out)
    with existing_store(configured(store=store)) as (opened, config):
        found = calibrate(opened.snapshot(), config.settings().rules)
    if found.overall is None:
        raise InputError.coded(f"cli.hindsight.{'no_guess' if found.unguessed else 'no_award'}")
    _echo_total(found, found.overall)
    sources = {words(f"cli.source.{name}"): it for name, it in found.sources.items()}
    _echo_accuracies("source", {words("cli.source.all"): found.overall, **sources})
    if found.reviewers:
        nobody = words("cli.hindsight.unnamed")
        _echo_accuracies("reviewer", {name or nobody: it for name, it in found.reviewers.items()})
    tell("cli.hindsight.legend", few=FEW)
    relay("")
    tell("cli.hindsight.classes")
    counts = ([guess, *map(str, row.values())] for guess, row in found.table.items())
    echo_table([*headings("guess"), *found.classes], counts)
    if found.offered:
        relay("")
        tell("cli.hindsight.offer")
        echo_chances(found.offered, found.cases)
    if out:
        for name, table in hindsight_tables(found).items():
            write_table(out / f"{name}.csv", name, table.with_header())
        warn("cli.hindsight.written", out=out)
    steps = [("assume --from-awarded", "cli.next.from_awarded")] * bool(found.offered)
    suggest(config, *steps * (not found.fitted), ("compute --filed-only", "cli.next.filed_only"))


def _echo_total(found: "Calibration", overall: "GuessErrors") -> None:
    show = figures()
    expected = show.about(overall.expected, found.std)
    tell("cli.hindsight.total", count=overall.count, expected=expected, awarded=overall.awarded)
    if found.deviations is not None:
        code = "cli.hindsight.within" if found.within_range else "cli.hindsight.outside"
        tell(code, deviations=show.number(found.deviations, 1, signed=True))
    if found.given:
        tell("cli.hindsight.given", count=found.given)
    if found.unguessed:
        tell("cli.hindsight.unguessed", count=found.unguessed)
    if found.fitted:
        tell("cli.hindsight.fitted")
    tell("cli.hindsight.only_filed")


def _echo_accuracies(heading: str, accuracies: Mapping[str, "GuessErrors"]) -> None:
    show = figures()
    rows = [
        (
            name,
            show.number(it.count, 0) + " *" * it.few,
            f"{it.hit_rate:.0%} ({it.hit_rate_lower:.0%}–{it.hit_rate_upper:.0%})",
            show.number(it.bias, signed=True)
            + ("" if it.bias_margin is None else f" ± {show.number(it.bias_margin)}"),
            show.number(it.mean_absolute_error),
        )
        for name, it in accuracies.items()
    ]
    echo_table(headings(heading, "cases", "hit_rate", "bias", "error"), rows)
