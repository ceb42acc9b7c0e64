"""The trends of departments and committees as one table, which a spreadsheet can pivot."""

from collections.abc import Sequence

from coshare.assessment.trends import Trends
from coshare.graph_store.columns import columns_of, flatten
from coshare.graph_store.scores import Score

_OF_RUN = "run", "run_id", "run_name", "date", "rules", "filed_only", "comparable"


def trends_table(trends: Trends) -> list[Sequence[object]]:
    """A header, and a row for each group in each run, oldest first. The date is in UTC."""
    rows: list[Sequence[object]] = [
        [*_OF_RUN, "kind", "name", *(column.name for column in columns_of(Score))]
    ]
    for run in trends.runs:
        which = run.number, run.id, run.name, f"{run.finished:%Y-%m-%d}"
        how = run.settings["rules"]["name"], bool(run.settings.get("filed_only"))
        rows += (
            [*which, *how, not trends.differences[run.id], kind, name, *flatten(score).values()]
            for kind, name, score in trends.groups_in(run)
        )
    return rows
