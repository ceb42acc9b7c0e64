"""From the arguments of the Python API to a dataset."""

import warnings
from collections.abc import Mapping, Sequence
from os import PathLike, fspath
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from pandas import DataFrame

    from coshare.graph_store.model import Dataset
    from coshare.ingest.config import ReadOptions
    from coshare.ingest.delivery import Delivery

Location = str | PathLike[str]
Source: TypeAlias = "Location | Sequence[Location] | DataFrame | Mapping[str, DataFrame]"
Table: TypeAlias = "DataFrame | Sequence[Mapping[str, object]]"


def read_source(
    source: Source, office: Mapping[str, "Table | None"], options: "ReadOptions"
) -> "Dataset":
    """A whole institution, with the office's tables laid over it. Each note is a warning."""
    merged = _deliver(source, options).whole()
    dataset, notes = merged.dataset, merged.notes
    if tables := {name: table for name, table in office.items() if table is not None}:
        outcome = deliver_tables(tables, options).onto(merged)
        dataset, notes = outcome.dataset, (*notes, *outcome.notes)
    for note in dict.fromkeys(notes):
        warnings.warn(note, stacklevel=3)
    return dataset


def deliver_tables(tables: Mapping[str, Table], options: "ReadOptions") -> "Delivery":
    from pandas import DataFrame

    from coshare.ingest.reading import read_frames

    frames = {
        name: table if isinstance(table, DataFrame) else DataFrame(table)
        for name, table in tables.items()
    }
    return read_frames(frames, options)


def _deliver(source: Source, options: "ReadOptions") -> "Delivery":
    from pandas import DataFrame

    from coshare.ingest.reading import read

    if isinstance(source, DataFrame):
        return deliver_tables({"flat": source}, options)
    if isinstance(source, Mapping):
        return deliver_tables(source, options)
    locations = [source] if isinstance(source, str | PathLike) else source
    return read([fspath(location) for location in locations], options)
