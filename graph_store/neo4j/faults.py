"""Data made invalid by hand. It stops a computation, yet an import can still replace it."""

from collections.abc import Iterator
from dataclasses import fields

from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.model import Dataset


class Fault(str):
    """Takes the place of a bad value in a record, and says what is wrong with it.

    As text it can be hashed and sorted, and it differs from the value that mends
    it, so `compare` reports the repair like any other change.
    """

    __slots__ = ()


def refuse_faults(dataset: Dataset) -> None:
    faults = sorted(value for value in _values(dataset) if isinstance(value, Fault))
    if faults:
        others = f" (the first of {len(faults)} faults)" if len(faults) > 1 else ""
        raise StoreInputError(
            f"in Neo4j, {faults[0]}{others}; "
            "correct it in Cypher, or run `coshare import --replace`"
        )


def _values(dataset: Dataset) -> Iterator[object]:
    for records in (dataset.researchers, dataset.publications):
        for record in records.values():
            yield from (getattr(record, column.name) for column in fields(record))
    yield from (seat.committee for seat in dataset.seats)
