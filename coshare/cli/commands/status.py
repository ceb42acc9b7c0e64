"""`coshare status`: what the store holds, and whether its results are up to date."""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

from typer import Option

from coshare.cli.forecasts import echo_run_forecast, kind_of_grade
from coshare.cli.next_steps import PUBLISH, suggest
from coshare.cli.opening import configured, existing_store
from coshare.cli.options import StoreOption
from coshare.cli.printing import (
    relay,
    tell,
    words,
)

if TYPE_CHECKING:
    from coshare.assessment.rules.model import Rules
    from coshare.graph_store.model import Dataset


def status_command(
    store: StoreOption = None,
    runs: Annotated[
        int, Option("--runs", metavar="N", min=0, help="How many of the last runs to list.")
    ] = 5,
) -> None:
    """Say what is stored, and whether the results are stale.

    It lists the last runs too.

    Example: coshare status
    """
    from coshare.assessment.history import has_other_rules, why_stale
    from coshare.assessment.profile import stored_profile
    from coshare.cli.run_text import echo_runs
    from coshare.graph_store.changes import fingerprint
    from coshare.graph_store.history import current_run_in

    with existing_store(configured(store=store)) as (opened, config):
        dataset, run, profile = opened.snapshot(), current_run_in(opened), stored_profile(opened)
        newest = opened.runs([entry.id for entry in opened.entries()[:runs]])
        settings, notices = config.settings(), opened.notices()
        tell("cli.status.store", location=opened.location)
    if profile.institution:
        tell("cli.status.institution", name=profile.institution)
    relay(_rules(profile.rules, settings.rules))
    for line in _contents(dataset):
        relay(line)
    for notice in notices:
        tell("cli.status.note", notice=notice)
    content = fingerprint(dataset)
    if stale := why_stale(run, content, None):
        tell("cli.status.stale", reason=stale)
    elif difference := why_stale(run, content, settings, dataset):
        tell("cli.status.fresh_but", reason=difference)
    else:
        tell("cli.status.fresh")
    if run and run.settings.get("filed_only"):
        tell("cli.results.filed_only", run=run.id)
    if run and run.forecast and run.forecast.guessed and not stale:
        echo_run_forecast(run, dataset)
    if profile.shown_run:
        tell("cli.status.public", run=profile.shown_run)
    if newest:
        echo_runs(newest)
    if not (stale or (run and has_other_rules(run, dataset))):
        suggest(config, *PUBLISH)
    elif dataset.researchers:
        suggest(config, ("compute", "cli.next.update"))


def _rules(stored: "Rules | None", chosen: "Rules") -> str:
    from coshare.assessment.rules.wording import named

    if stored is None:
        return words("cli.status.no_rules", configured=named(chosen))
    code = "cli.status.rules" if stored == chosen else "cli.status.other_rules"
    return words(code, stored=named(stored), configured=named(chosen))


def _contents(dataset: "Dataset") -> Iterator[str]:
    assessed = dataset.staff_only()
    yield words(
        "cli.status.data",
        researchers=len(assessed.researchers),
        publications=len(assessed.publications),
        authorships=len(assessed.authorships),
    )
    work = {
        "cli.status.decisions": dataset.office.decisions,
        "cli.status.filed": dataset.office.filed,
        "cli.status.grades": dataset.office.grades,
        "cli.status.reviews": dataset.office.reviews,
        "cli.status.chances": dataset.office.chances,
        "cli.status.corrections": dataset.office.corrections,
    }
    if counts := [words(code, count=len(rows)) for code, rows in work.items() if rows]:
        yield words("cli.status.office", counts=", ".join(counts))
    kinds = Counter(map(kind_of_grade, dataset.publications.values()))
    if kinds:
        shown = [words(f"cli.status.graded.{kind}", count=n) for kind, n in sorted(kinds.items())]
        yield words("cli.status.of_grades", counts=shown)
