"""Tables of how the guesses did against the panel's awards, and of the office's assumptions.

They name reviewers, so they are for the office alone.
"""

from collections.abc import Iterable, Mapping
from dataclasses import astuple, fields
from typing import Any

from coshare.assessment.grades.calibration import Calibration, GuessErrors
from coshare.export.plain_table import PlainTable
from coshare.graph_store.office import Assumption


def assumptions_table(rows: Iterable[Assumption]) -> PlainTable:
    """The input table `assumptions`, to edit and import again."""
    types = dict.fromkeys(("assumption", "guess", "grade"), "string") | {"value": "float64"}
    return PlainTable(types, [(it.assumption, it.guess, it.grade, it.value) for it in rows])


def hindsight_tables(found: Calibration) -> dict[str, PlainTable]:
    """The tables of `coshare hindsight`, by name.

    `sources` begins with a row for all guesses. `assumptions` holds what the awards suggest for the
    next round, as a table to import.
    """
    overall = {"all": found.overall} if found.overall else {}
    counts = {"guess": "string"} | {f"awarded_{name}": "int64" for name in found.classes}
    return {
        "sources": _accuracies("source", {**overall, **found.sources}),
        "reviewers": _accuracies("reviewer", found.reviewers),
        "classes": PlainTable(counts, [(key, *it.values()) for key, it in found.table.items()]),
        "assumptions": assumptions_table((*found.offered, *found.kept)),
    }


def _accuracies(key: str, accuracies: Mapping[Any, GuessErrors]) -> PlainTable:
    figures = {it.name: "int64" if it.type is int else "float64" for it in fields(GuessErrors)}
    rows = [(name, *astuple(it), it.few) for name, it in accuracies.items()]
    return PlainTable({key: "string", **figures, "few": "bool"}, rows)
