"""What a store keeps beside its graph, so that the graph can be derived again.

Each is an archive of bytes, under one of these names:

    overlay        the patch from what was delivered to the graph: all that the office laid over it
    guessed-NN     the share of that patch which only turns a delivered grade into a guess
    delivery-N     what the delivery of log entry N said, with no file's name or row
    patch-N        what that delivery changed when it was last laid; empty if nothing came before
    selection-X    the selection from before the entries that name it, for their undo
    scenario-X     what some files of a scenario say
    identity-X     the sign-in account that a login is bound to, on which the graph does not rest

An erasure must be able to rewrite each kind: see `personal.archive_kinds`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Self

from pydantic import TypeAdapter

from coshare.campaign.storage.patch import Patch, difference, mended, reverted
from coshare.graph_store.archive import JSON, digest, pack, unpack
from coshare.graph_store.errors import StoreError
from coshare.graph_store.model import Authorship, Seat
from coshare.graph_store.protocol import Readable
from coshare.ingest.basis import Delivered
from coshare.ingest.problems import WHOLE_INPUT, Place
from coshare.ingest.records.bylines import Byline
from coshare.ingest.records.gathering import Records
from coshare.ingest.records.rows import Record
from coshare.ingest.tables.table import Kind

OVERLAY, GUESSED = "overlay", "guessed-"
SELECTION = "selection-"
DELIVERY, PATCH = "delivery-", "patch-"
_DAMAGED = "store.damaged_delivery"

Values = dict[str, Any]


@dataclass(frozen=True)
class ArchivedRecords:
    """What a delivery said, in the form that is stored.

    It is `Records` without the file and row of each, and without the office's tables, whose rows
    the log has.
    """

    kinds: set[Kind]
    researchers: dict[str, Values]
    without_ids: set[str]
    staff_list: bool
    exported_staff: list[tuple[str, Values]]
    publications: dict[str, Values]
    exported: set[str]
    bylines: list[Byline]
    authorships: list[Authorship]
    preferences: list[tuple[Authorship, int | None]]
    seats: list[Seat]
    scores: list[Values]
    members: dict[str, Values] = field(default_factory=dict)

    @classmethod
    def of(cls, records: Records) -> Self:
        return cls(
            records.kinds,
            {key: record.values for key, record in records.researchers.items()},
            records.without_ids,
            records.staff_list,
            [(key, record.values) for key, record in records.exported_staff],
            {key: record.values for key, record in records.publications.items()},
            records.exported,
            [byline._replace(source="") for byline in records.bylines],
            list(records.authorships),
            list(records.preferences.items()),
            list(records.seats),
            [record.values for record in records.scores],
            {key: record.values for key, record in records.members.items()},
        )

    def records(self, place: Place = WHOLE_INPUT) -> Records:
        """The `Records` again, with one place for all of them."""
        return Records(
            self.kinds,
            {key: Record(place, values) for key, values in self.researchers.items()},
            self.without_ids,
            self.staff_list,
            [(key, Record(place, values)) for key, values in self.exported_staff],
            {key: Record(place, values) for key, values in self.publications.items()},
            self.exported,
            self.bylines,
            dict.fromkeys(self.authorships, place),
            dict(self.preferences),
            dict.fromkeys(self.seats, place),
            [Record(place, values) for values in self.scores],
            members={key: Record(place, values) for key, values in self.members.items()},
        )

    def ids(self) -> set[str]:
        """The ids of the researchers and publications that the delivery names."""
        ends = (key for link in self.authorships for key in link)
        members = (seat.researcher_id for seat in self.seats)
        return {*self.researchers, *self.publications, *ends, *members}


@dataclass(frozen=True)
class KeptDelivery:
    """What a delivery said and the options that it came with: all it takes to lay it again."""

    said: ArchivedRecords
    replacing: bool = False
    years: tuple[int, int] | None = None
    match_names: bool = False
    whole: tuple[str, ...] = ()
    renumbered: Mapping[str, str] = field(default_factory=dict)
    """By old id, the new one that it gave to each person who had been known only by name."""


_KEPT = TypeAdapter(tuple[KeptDelivery], config=JSON)
_PATCH = TypeAdapter(Patch, config=JSON)


def delivery_name(number: int) -> str:
    return f"{DELIVERY}{number}"


def patch_name(number: int) -> str:
    return f"{PATCH}{number}"


def selection_name(packed: bytes) -> str:
    """The name of a selection's archive: a digest, so that equal selections are stored once."""
    return f"{SELECTION}{digest(packed)[:16]}"


def kept_numbers(source: Readable) -> list[int]:
    """The log entries whose deliveries are kept, oldest first."""
    names = (name for name in source.archive_names() if name.startswith(DELIVERY))
    return sorted(int(name.removeprefix(DELIVERY)) for name in names)


def pack_delivery(delivery: KeptDelivery) -> bytes:
    return pack(_KEPT.dump_json((delivery,)))


def read_delivery(source: Readable, number: int) -> KeptDelivery:
    return unpack_delivery(_read(source, delivery_name(number)))


def unpack_delivery(archive: bytes) -> KeptDelivery:
    return unpack(_KEPT, archive, _DAMAGED)[0]


def pack_step(before: Delivered, after: Delivered, *, whole: bool = True) -> bytes:
    """The patch that rewinds a delivery. It is empty for the first, which is often the largest.

    Without `whole` the two states are only a part of the store, so an empty one proves nothing.
    """
    return b"" if whole and before == Delivered() else pack_patch(difference(before, after))


def rewound(source: Readable, number: int, now: Delivered) -> Delivered:
    """What had been delivered before the delivery of this entry, given what had been after it."""
    step = _read(source, patch_name(number))
    return reverted(now, unpack_patch(step)) if step else Delivered()


def pack_patch(patch: Patch) -> bytes:
    return pack(_PATCH.dump_json(mended(patch), exclude_none=True))


def unpack_patch(archive: bytes) -> Patch:
    return unpack(_PATCH, archive, _DAMAGED)


@lru_cache(maxsize=1)
def unpack_overlay(archive: bytes) -> Patch:
    """The overlay in an archive. The last is cached, as a service reads it for every post."""
    return unpack_patch(archive)


def _read(source: Readable, name: str) -> bytes:
    if (content := source.archive(name)) is None:
        raise StoreError.coded(_DAMAGED)
    return content
