"""Data made invalid by hand. It stops a computation, yet an import can still replace it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import fields

from coshare.causes import Joined
from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.model import Dataset
from coshare.graph_store.values import Fault
from coshare.messages import Message

NO_SCORE = "no score"
"""The cause of the fault of a publication that has no score."""


def refuse_faults(dataset: Dataset) -> None:
    """Raise `StoreInputError` if any value is a `Fault`.

    It names every faulty node: one in full for each cause, and the others by their ids.
    """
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
