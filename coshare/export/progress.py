"""The state of a running round as tables."""

from typing import get_args

from coshare.assessment.monitoring.records import Obstacle, Progress
from coshare.assessment.monitoring.wording import caveats, obstacles, on_pace
from coshare.export.files import Files, csv_files
from coshare.export.workbook import Rows, sheets_bytes

WORKBOOK = "monitor.xlsx"

_FIGURES = (
    *("staff", "without_product", "owed", "filled", "shortfall", "shortfall_own"),
    *("projected_shortfall", "products_a_year", "filled_without_year"),
)


def progress_files(progress: Progress, language: str) -> Files:
    """The progress of a round as a CSV file for each table, and as a workbook."""
    files = csv_files(_tables(progress, language))
    return files | {WORKBOOK: progress_workbook(progress, language)}


def progress_workbook(progress: Progress, language: str) -> bytes:
    """A workbook with a sheet for each table of the progress, and one of what they assume."""
    about = [[it.worded(language)] for it in (on_pace(progress), *caveats(progress))]
    return sheets_bytes({**_tables(progress, language), "about": [["about"], *about]})


def _tables(progress: Progress, language: str) -> dict[str, Rows]:
    """Each table with its header. Only the sentences in `why` depend on the language."""
    return {
        "shortfall": _shortfall(progress),
        "output_by_year": _output(progress),
        "without_product": _people(progress, language),
    }


def _shortfall(progress: Progress) -> Rows:
    """The slots that each department lacks. A file travels alone, so each row names its rules."""
    rules = progress.rules
    basis = str(progress.calendar.until), rules.name, rules.provisional
    return [
        ("department", *_FIGURES, "until", "rules", "rules_provisional"),
        *(
            (name, *(getattr(tally, figure) for figure in _FIGURES), *basis)
            for name, tally in progress.departments.items()
        ),
    ]


def _output(progress: Progress) -> Rows:
    """The number of products of each department in each year."""
    return [
        ("department", *map(str, progress.years), "no_year"),
        *(
            (name, *tally.output.values(), tally.output_without_year)
            for name, tally in progress.departments.items()
        ),
    ]


def _people(progress: Progress, language: str) -> Rows:
    """The people who have no product to file, each with the reason."""
    kinds = get_args(Obstacle)
    return [
        ("researcher_id", "name", "department", "reason", "why", "empty_slots", *kinds),
        *(
            (
                *(it.person.id, it.person.name, it.person.department),
                *(it.reason, obstacles(it).worded(language), it.empty_slots),
                *(it.products.get(kind, 0) for kind in kinds),
            )
            for it in progress.people
        ),
    ]
