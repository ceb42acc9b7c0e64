"""Data made invalid by hand. It stops a computation, yet an import can still replace it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import fields
from typing import Self

from coshare.causes import Joined
from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.model import Dataset
from coshare.messages import Message

NO_SCORE = "no score"


class Fault(str):
    """Takes the place of a bad value in a record, and says what is wrong with it.

    As text it can be hashed and sorted, and it differs from the value that mends
    it, so `compare` reports the repair like any other change.
    """

    message: Message
    cause: str
    """Faults of one cause are reported together."""
    subject: str

    def __new__(cls, message: Message, cause: str, subject: str) -> Self:
        fault = super().__new__(cls, message)
        fault.message, fault.cause, fault.subject = message, cause, subject
        return fault


def refuse_faults(dataset: Dataset) -> None:
    """Name every faulty node: one in full for each cause, and the others by their ids."""
    by_cause = defaultdict(list)
    for fault in sorted(value for value in _values(dataset) if isinstance(value, Fault)):
        by_cause[fault.cause].append(fault)
    if not by_cause:
        return
    code = "store.fault.some_unscored" if NO_SCORE in by_cause else "store.fault.some"
    complaints = [_complaint(*faults) for faults in by_cause.values()]
    raise StoreInputError.coded(code, faults=Joined("; ", complaints))


def _complaint(first: Fault, *others: Fault) -> Message:
    if not others:
        return first.message
    subjects = Joined(", ", [other.subject for other in others])
    return Message("store.fault.likewise", first=first.message, others=subjects)


def _values(dataset: Dataset) -> Iterator[object]:
    for records in (dataset.researchers, dataset.publications):
        for record in records.values():
            yield from (getattr(record, column.name) for column in fields(record))
    yield from (seat.committee for seat in dataset.seats)
