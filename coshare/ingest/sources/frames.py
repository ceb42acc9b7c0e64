"""Tables that are already in memory: DataFrames, and records such as JSON gives."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import TYPE_CHECKING

from coshare.ingest import limits
from coshare.ingest.problems import refused
from coshare.ingest.sources.sheet import Sheet, as_text, too_long, within_limits

if TYPE_CHECKING:
    from pandas import DataFrame


def frame_sheet(name: str, frame: "DataFrame") -> Sheet:
    """The sheet of a DataFrame. A named index counts as a column, and rows are numbered from 1."""
    from pandas import DataFrame

    if not isinstance(frame, DataFrame):
        raise refused(name, "not_a_frame", type=type(frame).__name__)
    if len(frame) > limits.ROWS or frame.size > limits.CELLS:
        raise too_long(name)
    if levels := [level for level in frame.index.names if level and level not in frame.columns]:
        frame = frame.reset_index(levels)
    columns = [
        [
            "" if missing else as_text(value)
            for value, missing in zip(cells.array, cells.isna().tolist(), strict=True)
        ]
        for _, cells in frame.items()
    ]
    header = list(map(str, frame.columns))
    return Sheet(name, name, list(zip(*columns, strict=True)), header, declared=True)


def record_sheets(name: str, records: Iterable[Mapping[str, object]]) -> Iterator[Sheet]:
    """One sheet for each run of records with the same keys, as an absent key is not a null."""
    first_row = 1
    for keys, run in groupby(records, key=sorted):
        rows = within_limits(name, ([as_text(record[key]) for key in keys] for record in run))
        yield Sheet(
            name, name, rows, header=keys, first_row=first_row, needs_ids=True, declared=True
        )
        first_row += len(rows)
