"""Every kind of archive that a store keeps beside its runs, and how to unpack and pack it."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from coshare.campaign.core.identities import IDENTITY
from coshare.campaign.scenarios import files as scenario_files
from coshare.campaign.storage import archives
from coshare.errors import CoshareError
from coshare.graph_store.archive import pack_selection, unpack_selection
from coshare.graph_store.protocol import Readable


class ArchiveKind(NamedTuple):
    """How to read and write one kind of archive."""

    unpack: Callable[[bytes], Any]
    pack: Callable[[Any], bytes]
    name_of: Callable[[bytes], str] | None = None
    """The name for a packed archive, if its kind is named after its content."""


KINDS = {
    archives.DELIVERY: ArchiveKind(archives.unpack_delivery, archives.pack_delivery),
    archives.PATCH: ArchiveKind(archives.unpack_patch, archives.pack_patch),
    archives.SELECTION: ArchiveKind(unpack_selection, pack_selection, archives.selection_name),
    scenario_files.SCENARIO: ArchiveKind(
        scenario_files.unpack_files, scenario_files.pack_files, scenario_files.files_name
    ),
}
"""The kinds that an erasure rewrites, by how their names begin."""
OTHER_KINDS = (archives.OVERLAY, archives.GUESSED, IDENTITY)
"""The kinds that need no rewriting: the overlay is derived anew, and an identity is deleted."""


def kept_archives(source: Readable, *only: str) -> Iterator[tuple[str, ArchiveKind, Any]]:
    """The name, kind and content of each archive, or of those of some kinds, one at a time.

    An unknown kind is refused, since it may name anybody.
    """
    for name in sorted(source.archive_names()):
        prefix = next((it for it in (*KINDS, *OTHER_KINDS) if name.startswith(it)), None)
        if prefix is None:
            raise CoshareError.coded("personal.unknown_archive", name=name)
        if prefix in (only or KINDS) and (content := source.archive(name)):
            yield name, KINDS[prefix], KINDS[prefix].unpack(content)
