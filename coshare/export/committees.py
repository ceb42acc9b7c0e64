"""The check of the PhD committees as tables. They name people, so they are for the office."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from coshare.assessment.committees.contributions import Contribution, Examination
from coshare.assessment.committees.requirements import Requirements
from coshare.assessment.committees.wording import in_words
from coshare.export.files import Files, csv_files, for_double_click
from coshare.export.workbook import Rows, sheets_bytes
from coshare.messages import worded

WORKBOOK = "committee_check.xlsx"
_VALUE = ("shapley", "lower", "upper", "ci_lower", "ci_upper", "grade_std")
_HEADERS = {
    "members": ("researcher_id", "name", "without"),
    "candidates": ("candidate", "candidate_name", "with"),
}
"""The headers of a person's id and name, and whether the committee is tried with or without them.

Candidates have headers of their own, so that no import takes them for members.
"""
_THREE_DECIMALS = re.compile(r"\.\d{3}$")


def check_files(
    found: Sequence[Examination], asked: Requirements, about: Iterable[str], language: str
) -> Files:
    """The check of the committees as a CSV file for each table, and a workbook of them all.

    `about` are sentences on which run is used. They join the requirements on the last sheet.
    """
    tables = {
        "requirements": _requirements(found, language),
        "members": _people(found, "members", language),
        "candidates": _people(found, "candidates", language),
    }
    files = csv_files({f"committee_{name}": rows for name, rows in tables.items()})
    lines = ([worded(it, language)] for it in (asked.name, *in_words(asked), *about) if it)
    files[WORKBOOK] = sheets_bytes({**tables, "about": [["about"], *lines]})
    return {name: for_double_click(name, content) for name, content in files.items()}


def thresholds_text(asked: Requirements) -> str:
    """The thresholds as a table with semicolons, which the office can edit and paste back."""

    def cell(value: str | float | None) -> str:
        if isinstance(value, float):  # 1.125 could be read as 1125, but 1.1250 cannot
            return _THREE_DECIMALS.sub(r"\g<0>0", f"{value:.15g}")
        text = value or ""
        return '"' + text.replace('"', '""') + '"' if {*text} & {*';"'} else text

    names = asked.indicators
    rows = ((it.sector, it.role, *map(it.minimums.get, names)) for it in asked.thresholds)
    table = [("sector", "role", *names), *rows] if asked.thresholds else []
    return "\n".join(";".join(map(cell, row)) for row in table)


def _requirements(found: Sequence[Examination], language: str) -> Rows:
    header = "committee committee_status requirement status needed found unknown short finding"
    return [
        header.split(),
        *(
            (
                *(committee.name, committee.check.status, it.requirement, it.status),
                *(math.ceil(it.needed), it.found, it.unknown, it.short, said.worded(language)),
            )
            for committee in found
            for it, said in committee.check.lines
        ),
    ]


def _people(found: Sequence[Examination], whom: str, language: str) -> Rows:
    """The table of each committee's "members" or of its "candidates"."""
    key, name, case = _HEADERS[whom]
    header = ["committee", key, name, "department", "role", "counts_as", "coordinator", "external"]
    header += ["thresholds", f"status_{case}", f"changes_{case}", "remarks", *_VALUE]
    rows = ((it.name, *_row(one, language)) for it in found for one in getattr(it, whom))
    return [header, *rows]


def _row(one: Contribution, language: str) -> tuple[Any, ...]:
    person = one.person
    return (
        *(person.id, person.name, person.department, person.role, one.role),
        *(one.is_coordinator, bool(person.external), one.thresholds, one.status),
        *("; ".join(it.worded(language) for it in its) for its in (one.changes, one.remarks)),
        *(one.value and getattr(one.value, figure) for figure in _VALUE),
    )
