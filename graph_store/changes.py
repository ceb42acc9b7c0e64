"""How two datasets differ, and the digest that tells whether they do."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from operator import attrgetter
from typing import Any, Generic, TypeVar

from coshare.graph_store.columns import Column, columns_of
from coshare.graph_store.formats import FORMAT_1_COLUMNS, MEMBER_PROPERTIES
from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher, Seat
from coshare.graph_store.office import TABLES

Record = TypeVar("Record")


@dataclass(frozen=True)
class TableChanges(Generic[Record]):
    """How one table differs: records in the order of their keys, changed ones as they become."""

    added: tuple[Record, ...] = ()
    changed: tuple[Record, ...] = ()
    removed: tuple[Record, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.added or self.changed or self.removed)


@dataclass(frozen=True)
class Changes:
    """How two datasets differ, table by table. It is false if they do not."""

    researchers: TableChanges[Researcher]
    publications: TableChanges[Publication]
    authorships: TableChanges[Authorship]
    seats: TableChanges[Seat]
    office: Mapping[str, TableChanges[Any]] = field(default_factory=dict)
    """The changes to each of the office's tables that differs."""

    def __bool__(self) -> bool:
        return self.touch_graph or bool(self.office)

    @property
    def touch_graph(self) -> bool:
        """Whether anything differs beyond the office's tables."""
        return bool(self.researchers or self.publications or self.authorships or self.seats)

    def by_table(self) -> dict[str, TableChanges[Any]]:
        graph = ("researchers", "publications", "authorships", "seats")
        return {**{name: getattr(self, name) for name in graph}, **self.office}


def compare(old: Dataset, new: Dataset) -> Changes:
    """What must be added, changed and removed to turn `old` into `new`."""
    office = {
        name: _compare_sets(getattr(old.office, name), getattr(new.office, name), repr)
        for name in TABLES
    }
    return Changes(
        _compare_records(old.researchers, new.researchers),
        _compare_records(old.publications, new.publications),
        _compare_authorships(old.authorships, new.authorships),
        _compare_sets(old.seats, new.seats),
        {name: changes for name, changes in office.items() if changes},
    )


def fingerprint(dataset: Dataset) -> str:
    """A digest of what a run depends on, whatever the order of the rows and the store.

    Only the columns of format 1 count by position. A later column or table counts by name, and
    only where it is filled, so declaring one makes no stored run stale. No value rests on a role, a
    login or an external member, so those do not count at all.
    """
    dataset = dataset.staff_only()
    content: list[object] = [
        _rows(Researcher, dataset.researchers),
        _rows(Publication, dataset.publications),
        sorted(dataset.authorships),
        sorted(dataset.seats),
    ]
    office = dataset.office.for_run()
    for name in sorted(TABLES):
        if rows := getattr(office, name):
            content.append([name, sorted(row_digest(_as_it_acts(row)) for row in rows)])
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def row_digest(row: object) -> str:
    """The digest that identifies a row of one of the office's tables, which have no key."""
    filled = _filled(row, columns_of(type(row)))
    return hashlib.sha256(json.dumps(filled, sort_keys=True).encode()).hexdigest()[:32]


def _as_it_acts(row: Any) -> object:
    """A row without `made_on`: which record of a paper the office named moves no result."""
    return replace(row, made_on=None) if getattr(row, "made_on", None) else row


def _compare_records(old: Mapping[str, Record], new: Mapping[str, Record]) -> TableChanges[Record]:
    if old is new:
        return TableChanges()
    changed = (
        key for key, item in new.items() if (was := old.get(key, item)) is not item and was != item
    )
    return TableChanges(
        added=tuple(new[key] for key in sorted(new.keys() - old.keys())),
        changed=tuple(new[key] for key in sorted(changed)),
        removed=tuple(old[key] for key in sorted(old.keys() - new.keys())),
    )


@lru_cache(maxsize=1)
def _compare_authorships(
    old: frozenset[Authorship], new: frozenset[Authorship]
) -> TableChanges[Authorship]:
    """The changes between two sets of authorships, with the last answer kept.

    Sorting them is most of a comparison, and an import asks twice: to report, and to write.
    """
    return _compare_sets(old, new)


def _compare_sets(
    old: frozenset[Any], new: frozenset[Any], order: Callable[[Any], str] | None = None
) -> TableChanges[Any]:
    if old is new:
        return TableChanges()
    return TableChanges(
        added=tuple(sorted(new - old, key=order)), removed=tuple(sorted(old - new, key=order))
    )


def _rows(record_type: type, records: Mapping[str, object]) -> list[list[object]]:
    """Records as a fingerprint counts them: the columns of format 1, then any later filled ones."""
    first = FORMAT_1_COLUMNS[record_type.__name__]
    later = [it for it in columns_of(record_type) if it.name not in (*first, *MEMBER_PROPERTIES)]
    first_values, later_values = attrgetter(*first), attrgetter(*(c.name for c in later))
    defaults, rows = tuple(column.default for column in later), []
    for _, record in sorted(records.items()):
        row = list(first_values(record))
        if isinstance(record, Researcher) and record.quota is not None and record.quota % 1 == 0:
            row[first.index("quota")] = int(record.quota)  # format 1 had whole quotas only
        if later_values(record) != defaults:
            row.append(_filled(record, later))
        rows.append(row)
    return rows


def _filled(record: object, columns: Iterable[Column]) -> dict[str, object]:
    """A record's values by column, for those that differ from their default."""
    values = ((column, getattr(record, column.name)) for column in columns)
    return {
        column.name: None if value is None else column.kind(value)
        for column, value in values
        if value != column.default
    }
