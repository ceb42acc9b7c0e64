"""How two datasets differ, and the digest that tells whether they do."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from operator import attrgetter
from typing import Generic, TypeVar

from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher, Seat

Record = TypeVar("Record")


@dataclass(frozen=True)
class TableChanges(Generic[Record]):
    """Records in order of their keys; a changed one is given as it is afterwards."""

    added: tuple[Record, ...] = ()
    changed: tuple[Record, ...] = ()
    removed: tuple[Record, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.added or self.changed or self.removed)


@dataclass(frozen=True)
class Changes:
    researchers: TableChanges[Researcher]
    publications: TableChanges[Publication]
    authorships: TableChanges[Authorship]
    seats: TableChanges[Seat]

    def __bool__(self) -> bool:
        return bool(self.researchers or self.publications or self.authorships or self.seats)


def compare(old: Dataset, new: Dataset) -> Changes:
    """What must be added, changed and removed to turn `old` into `new`."""
    return Changes(
        _compare_records(old.researchers, new.researchers),
        _compare_records(old.publications, new.publications),
        TableChanges(
            added=tuple(sorted(new.authorships - old.authorships)),
            removed=tuple(sorted(old.authorships - new.authorships)),
        ),
        TableChanges(
            added=tuple(sorted(new.seats - old.seats)),
            removed=tuple(sorted(old.seats - new.seats)),
        ),
    )


def fingerprint(dataset: Dataset) -> str:
    """A digest of the content, whatever the order of its rows and the store that held it."""
    content = [
        _rows(Researcher, dataset.researchers),
        _rows(Publication, dataset.publications),
        sorted(dataset.authorships),
        sorted(dataset.seats),
    ]
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def _compare_records(old: Mapping[str, Record], new: Mapping[str, Record]) -> TableChanges[Record]:
    return TableChanges(
        added=tuple(new[key] for key in sorted(new.keys() - old.keys())),
        changed=tuple(new[key] for key in sorted(new.keys() & old.keys()) if new[key] != old[key]),
        removed=tuple(old[key] for key in sorted(old.keys() - new.keys())),
    )


def _rows(
    kind: type[Researcher | Publication], records: Mapping[str, object]
) -> list[tuple[object, ...]]:
    row = attrgetter(*(column.name for column in fields(kind)))
    return [row(records[key]) for key in sorted(records)]
