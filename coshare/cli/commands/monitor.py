"""`coshare monitor`: the output and the shortfall of a round that is still running."""

from collections import Counter
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import echo

from coshare.cli.opening import check_confidential_folder, configured, existing_store
from coshare.cli.options import StoreOption, flag
from coshare.cli.printing import MOST_LISTED, language, relay, tell, telling_of_compilation, words
from coshare.cli.tables import echo_table, headings
from coshare.messages import worded

if TYPE_CHECKING:
    from coshare.assessment.monitoring.records import Progress, Tally


def monitor_command(
    out: Annotated[
        Path | None, flag("--out", "FOLDER", "Also write the tables to this folder.")
    ] = None,
    until: Annotated[
        str | None,
        flag(
            "--until",
            "DAY",
            "The day up to which the data is complete, as in 2026-06-30, or 2026 for the end "
            "of that year. Default: today.",
        ),
    ] = None,
    rules: Annotated[
        str | None,
        flag(
            "--rules",
            "RULES",
            "Count under this built-in rule set or TOML file. The store keeps its own.",
        ),
    ] = None,
    store: StoreOption = None,
) -> None:
    """Follow a running round, and project its shortfall.

    It shows who has no product yet, the output by year, and the empty slots now and at the present
    pace. It needs no run.

    Example: coshare monitor --until 2026-06-30 --out monitor
    """
    from coshare.campaign.core.selection import standing_selection
    from coshare.campaign.monitoring import monitor
    from coshare.export.files import write_files
    from coshare.export.progress import progress_files

    config = configured(store=store, rules=rules)
    if out is not None:
        check_confidential_folder(out)
    with existing_store(config) as (opened, config), telling_of_compilation():
        notify = partial(relay, err=True)
        selection = standing_selection(opened, config.settings().rules, keep=False, notify=notify)
        progress = monitor(selection, datetime.now().astimezone().date(), until)
    written = write_files(progress_files(progress, language()), out) if out is not None else ()
    _echo_summary(progress)
    _echo_departments(progress)
    _echo_people(progress)
    if written:
        tell("monitor.written", folder=out, files=[file.name for file in written])


def _echo_summary(progress: "Progress") -> None:
    from coshare.assessment.monitoring.wording import caveats, on_pace

    total = progress.institution
    tell(
        "monitor.now",
        rules=progress.rules.name,
        filled=total.filled,
        owed=total.owed,
        count=total.shortfall,
    )
    if progress.is_projected:
        tell("monitor.projected", count=total.projected_shortfall)
    for sentence in (on_pace(progress), *caveats(progress)):
        relay(sentence)


def _echo_departments(progress: "Progress") -> None:
    undated = bool(progress.institution.output_without_year)
    figures = ["no_year"] * undated + ["owed", "shortfall"] + ["projected"] * progress.is_projected

    def row(name: str, tally: "Tally") -> list[str]:
        cells = {
            "no_year": tally.output_without_year,
            "owed": tally.owed,
            "shortfall": tally.shortfall,
            "projected": f"≈ {tally.projected_shortfall}",
        }
        return [name, *map(str, (*tally.output.values(), *map(cells.get, figures)))]

    department, *others = headings("department", *figures, of="monitor")
    header = [department, *map(str, progress.years), *others]
    rows = [
        row(name or words("monitor.no_department"), tally)
        for name, tally in progress.departments.items()
    ]
    echo_table(header, [*rows, row(words("monitor.institution"), progress.institution)])
    echo()


def _echo_people(progress: "Progress") -> None:
    from coshare.assessment.monitoring.wording import obstacles

    people = progress.people
    if not people:
        tell("monitor.nobody")
        return
    tell("monitor.people", count=len(people), staff=progress.institution.staff)
    for reason, count in Counter(it.reason for it in people).most_common():
        relay(f"  {words(f'monitor.reason.{reason}')}: {count}")
    rows = (
        [it.person.id, it.person.name or "", it.person.department or "", why]
        for it in people[:MOST_LISTED]
        for why in [worded(obstacles(it), language())]
    )
    echo_table(headings("id", "person", "department", "why", of="monitor"), rows)
    if len(people) > MOST_LISTED:
        tell("monitor.more", count=len(people) - MOST_LISTED)
