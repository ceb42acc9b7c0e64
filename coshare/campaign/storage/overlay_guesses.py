"""The part of the overlay that only turns a delivered grade into a guess or an award.

It may cover every product, while the rest of the overlay covers a few. So it is spread over 128
archives by a checksum of each product's id, and a small post reads and writes only its own.
"""

import zlib
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import fields, replace
from functools import cached_property
from operator import attrgetter

from coshare.campaign.storage.archives import GUESSED, pack_patch, unpack_patch
from coshare.campaign.storage.patch import Patch
from coshare.graph_store.model import Publication
from coshare.graph_store.protocol import Readable
from coshare.ingest.basis import Delivered

_ARCHIVES = 128
_GRADE = ("score", "merit_class", "score_missing", "chances", "grade_source", "grade_std")
_all_but_the_grade = attrgetter(*(it.name for it in fields(Publication) if it.name not in _GRADE))


class GuessedProducts:
    """The stored guesses of the overlay: for the products with these ids, or for all."""

    def __init__(self, source: Readable, ids: Collection[str] | None = None) -> None:
        self._source, self._ids = source, ids

    @cached_property
    def patch(self) -> Patch:
        whole = joined([Patch(), *self._stored.values()])
        return whole if self._ids is None else _restricted(whole, self._ids)

    def archives_with(self, patch: Patch) -> dict[str, bytes | None]:
        """By name, the archives that differ once `patch` is in place of `self.patch`."""
        whole, shares = joined([Patch(), *self._stored.values(), patch]), defaultdict(list)
        gone = self.patch.after.publications.keys() - patch.after.publications.keys()
        for key in whole.after.publications.keys() - gone:
            shares[_archive_name(key)].append(key)
        new = {name: _restricted(whole, sorted(ids)) for name, ids in shares.items()}
        changed = {name: pack_patch(it) for name, it in new.items() if it != self._stored.get(name)}
        return dict.fromkeys(self._stored.keys() - new.keys()) | changed

    @cached_property
    def _stored(self) -> dict[str, Patch]:
        if self._ids is None:
            names = {name for name in self._source.archive_names() if name.startswith(GUESSED)}
        else:
            names = set(map(_archive_name, self._ids))
        archives = ((name, self._source.archive(name)) for name in sorted(names))
        return {name: unpack_patch(content) for name, content in archives if content}


def split_guesses(overlay: Patch) -> tuple[Patch, Patch]:
    """An overlay as two patches: the products of which only the grade is a guess, and the rest."""
    before, after = (state.publications for state in overlay)
    ids = {
        key
        for key, it in after.items()
        if (it.chances or it.awarded) and not it.score_estimated and key in before
        if _all_but_the_grade(it) == _all_but_the_grade(before[key])
    }
    rest = (
        replace(state, publications={k: it for k, it in state.publications.items() if k not in ids})
        for state in overlay
    )
    return _restricted(overlay, ids), Patch(*rest)


def joined(patches: Iterable[Patch]) -> Patch:
    """The first patch, with the publications of all. Of two for one id, the later counts."""
    sides = (
        replace(side[0], publications={k: it for one in side for k, it in one.publications.items()})
        for side in zip(*patches, strict=True)
    )
    return Patch(*sides)


def _restricted(patch: Patch, ids: Iterable[str]) -> Patch:
    """What a patch does to these products, and nothing else."""
    ids = [key for key in ids if key in patch.after.publications]
    return Patch(*(Delivered(publications={k: it.publications[k] for k in ids}) for it in patch))


def _archive_name(publication_id: str) -> str:
    return f"{GUESSED}{zlib.crc32(publication_id.encode(errors='replace')) % _ARCHIVES}"
