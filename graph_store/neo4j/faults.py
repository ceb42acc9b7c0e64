"""Data made invalid by hand. It stops a computation, yet an import can still replace it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import fields
from typing import Self

from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.model import Dataset

NO_SCORE = "no score"


class Fault(str):
    """Takes the place of a bad value in a record, and says what is wrong with it.

    As text it can be hashed and sorted, and it differs from the value that mends
    it, so `compare` reports the repair like any other change.
    """

    cause: str
    """Faults of one cause are reported together."""
    subject: str

    def __new__(cls, message: str, cause: str, subject: str) -> Self:
        fault = super().__new__(cls, message)
        fault.cause, fault.subject = cause, subject
        return fault


def refuse_faults(dataset: Dataset) -> None:
    """Name every faulty node: one in full for each cause, and the others by their ids."""
    by_cause = defaultdict(list)
    for fault in sorted(value for value in _values(dataset) if isinstance(value, Fault)):
        by_cause[fault.cause].append(fault)
    if not by_cause:
        return
    complaints = [
        f"{first} (likewise {', '.join(other.subject for other in others)})" if others else first
        for first, *others in by_cause.values()
    ]
    remedy = "correct it in Cypher, or run `coshare import --replace` if coshare wrote it"
    if NO_SCORE in by_cause:
        remedy += "; `coshare compute --skip-unscored` leaves out publications without a score"
    raise StoreInputError(f"in Neo4j, {'; '.join(complaints)}; {remedy}")


def _values(dataset: Dataset) -> Iterator[object]:
    for records in (dataset.researchers, dataset.publications):
        for record in records.values():
            yield from (getattr(record, column.name) for column in fields(record))
    yield from (seat.committee for seat in dataset.seats)
