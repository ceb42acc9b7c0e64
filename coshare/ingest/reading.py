"""Read a delivery: `read` for files and databases, `read_frames` and `read_records` for memory.

They raise `BadDataError` at once if a table cannot be made out at all. Other problems wait
in the `Delivery` until it is used.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from coshare.errors import InputError
from coshare.ingest.config import ReadOptions
from coshare.ingest.content import gather
from coshare.ingest.delivery import Delivery
from coshare.ingest.layout import recognise
from coshare.ingest.problems import BadDataError, Findings
from coshare.ingest.sources.files import read_path
from coshare.ingest.sources.frames import frame_sheet, record_sheets
from coshare.ingest.sources.sheet import Sheet
from coshare.ingest.vocabulary import TABLES, Vocabulary
from coshare.text import listed

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["Delivery", "ReadOptions", "read", "read_frames", "read_records"]

_URL = re.compile(r"[\w+:]{2,}://")


def read(inputs: Sequence[str | Path], options: ReadOptions) -> Delivery:
    """Read files, folders and SQLAlchemy URLs as one delivery; with none, the configured URL."""
    if not inputs:
        if not options.warehouse.source:
            raise InputError(
                "There is nothing to read. Name a folder, files or a database URL, "
                "or set warehouse.source in coshare.toml."
            )
        inputs = [options.warehouse.source]
    sheets: list[Sheet] = []
    findings = Findings()
    for location in dict.fromkeys(map(str, inputs)):
        try:
            if _URL.match(location):
                from coshare.ingest.sources.sql import read_database

                sheets += read_database(location, options)
            else:
                sheets += read_path(Path(location), options, findings)
        except BadDataError as error:
            findings.problems += error.problems
    return _deliver(sheets, options, findings)


def read_frames(frames: Mapping[str, "DataFrame"], options: ReadOptions) -> Delivery:
    """Read DataFrames, keyed by table: researchers, publications, authorships, committees..."""
    _check_names(frames)
    sheets = [frame_sheet(name, frame) for name, frame in frames.items()]
    return _deliver(sheets, options, Findings())


def read_records(
    tables: Mapping[str, Iterable[Mapping[str, object]]], options: ReadOptions
) -> Delivery:
    """Read lists of dicts, keyed by table. An absent key keeps the stored value; None clears it.

    >>> from scheduler.rules import Rules
    >>> rows = [{"researcher_id": "R1", "publication_id": "P1", "score": 1}]
    >>> delivery = read_records({"flat": rows}, ReadOptions(Rules("own", 2)))
    >>> delivery.dataset().publications["P1"].score
    1.0
    """
    _check_names(tables)
    sheets = [sheet for name, records in tables.items() for sheet in record_sheets(name, records)]
    return _deliver(sheets, options, Findings())


def _check_names(names: Iterable[str]) -> None:
    if unknown := [name for name in names if name not in TABLES]:
        raise InputError(f"There is no table {listed(unknown)}. Use {', '.join(TABLES)}.")


def _deliver(sheets: Iterable[Sheet], options: ReadOptions, findings: Findings) -> Delivery:
    tables = []
    all_made_out = not findings.problems
    for sheet in sheets:
        try:
            if table := recognise(sheet, Vocabulary(options.columns, sheet.name), findings):
                tables.append(table)
        except BadDataError as error:
            findings.problems += error.problems
            all_made_out = False
    content = gather(tables, options, findings)
    if not all_made_out:
        raise BadDataError(findings.problems)  # every link to the lost table would seem wrong
    if not tables:
        hint = "Give researchers, publications and authorships, a flat table or an export."
        raise InputError(" ".join(["The input holds no table.", *findings.notes, hint]))
    return Delivery(content, findings, options)
