"""Read a delivery: `read` for files and databases, `read_frames` and `read_records` for memory.

They raise `BadDataError` at once if a table cannot be made out at all. Other problems wait
in the `Delivery` until it is used.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from coshare.errors import InputError
from coshare.ingest.config import ReadOptions
from coshare.ingest.delivery import Delivery
from coshare.ingest.problems import WHOLE_INPUT, BadDataError, Findings
from coshare.ingest.records.gathering import gather
from coshare.ingest.sources.files import checked_sheets
from coshare.ingest.sources.frames import frame_sheet, record_sheets
from coshare.ingest.sources.sheet import Sheet
from coshare.ingest.table_names import TABLES
from coshare.ingest.tables.recognition import recognise
from coshare.text import printable

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = [
    "Delivery",
    "ReadOptions",
    "is_database",
    "read",
    "read_frames",
    "read_records",
]

_GRAPH_URL = re.compile(r"(bolt|neo4j)[+sc]*://", re.IGNORECASE)
_URL = re.compile(r"[\w+:]{2,}://")


def read(
    inputs: Sequence[str | Path],
    options: ReadOptions,
    *,
    root: Path | None = None,
    frames: Mapping[str, "DataFrame"] | None = None,
) -> Delivery:
    """Read files, folders and database URLs as one delivery; with none, the configured URL.

    Messages name the files relative to `root`. `frames` are further tables, by name.
    """
    if not inputs:
        if not options.warehouse.source:
            raise InputError.coded("import.nothing_to_read")
        inputs = [options.warehouse.source]
    sheets = [frame_sheet(name, frame) for name, frame in (frames or {}).items()]
    findings = Findings()
    for location in dict.fromkeys(map(str, inputs)):
        try:
            if _GRAPH_URL.match(location):
                from coshare.ingest.sources.cypher import read_graph

                sheets += read_graph(location, options)
            elif is_database(location):
                from coshare.ingest.sources.sql import read_database

                sheets += read_database(location, options)
            else:
                sheets += checked_sheets(Path(location), options, findings, root)
        except BadDataError as error:
            findings.problems += error.problems
    sources = tuple(dict.fromkeys(map(_name_for_the_log, map(str, inputs))))
    return replace(_deliver(sheets, options, findings), sources=sources)


def is_database(location: str) -> bool:
    """Whether `read` takes an input for the URL of a database, and not for a file or a folder."""
    return bool(_URL.match(location))


def read_frames(frames: Mapping[str, "DataFrame"], options: ReadOptions) -> Delivery:
    """Read DataFrames as one delivery. Each is keyed by the name of the table that it holds."""
    _check_names(frames)
    sheets = [frame_sheet(name, frame) for name, frame in frames.items()]
    return _deliver(sheets, options, Findings())


def read_records(
    tables: Mapping[str, Iterable[Mapping[str, object]]], options: ReadOptions
) -> Delivery:
    """Read lists of dicts, keyed by table. An absent key keeps the stored value; None clears it.

    >>> from coshare.assessment.rules import Rules
    >>> rows = [{"researcher_id": "R1", "publication_id": "P1", "score": 1}]
    >>> delivery = read_records({"flat": rows}, ReadOptions(Rules("own", 2)))
    >>> delivery.dataset().publications["P1"].score
    1.0
    """
    _check_names(tables)
    sheets = [sheet for name, records in tables.items() for sheet in record_sheets(name, records)]
    return _deliver(sheets, options, Findings())


def _name_for_the_log(location: str) -> str:
    """What the log calls an input: a file's own name, or a URL's scheme, as it may hold secrets."""
    return (
        location.partition(":")[0]
        if is_database(location)
        else printable(Path(location).absolute().name)
    )


def _check_names(names: Iterable[str]) -> None:
    if unknown := [name for name in names if name not in TABLES]:
        raise InputError.coded("import.no_table", names=unknown, tables=", ".join(TABLES))


def _deliver(sheets: Sequence[Sheet], options: ReadOptions, findings: Findings) -> Delivery:
    """Recognise and gather the sheets. Raises `BadDataError` if a table is lost, or with none."""
    tables = recognise(sheets, options, findings)
    # Only a row of the wrong width leaves its table usable.
    table_lost = any(problem.code != "ragged_row" for problem in findings.problems)
    records = gather(tables, options, findings)
    if not tables and not table_lost:
        findings.problem(WHOLE_INPUT, "no_table")
    if table_lost or not tables:
        # Merging would go on to blame every link to the lost table.
        raise BadDataError(findings.problems, findings)
    return Delivery(records, findings, options)
