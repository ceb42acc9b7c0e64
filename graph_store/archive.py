"""The stored form of runs, results and solutions: JSON, compressed where it is large."""

import hashlib
import zlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Literal, TypeVar

from pydantic import ConfigDict, TypeAdapter, ValidationError

from coshare.graph_store.errors import StoreError
from coshare.graph_store.history import named
from coshare.graph_store.results import Results, Run
from coshare.graph_store.selection import SelectedProduct

Kept = Literal["solutions", "selection"]
"""The names of the two archives that belong to no run, and that each run replaces."""

_Content = TypeVar("_Content")
_DAMAGED = "store.damaged_run"

JSON = ConfigDict(
    ser_json_inf_nan="constants",
    ser_json_bytes="base64",
    val_json_bytes="base64",
    defer_build=True,  # or every command would wait for adapters that it never uses
)
"""Pydantic's settings for all that is stored as JSON."""
# Pydantic takes settings for a container but not for a dataclass, hence the one-element tuples.
_RUN = TypeAdapter(tuple[Run], config=JSON)
_RESULTS = TypeAdapter(tuple[Results], config=JSON)
_SELECTION = TypeAdapter(tuple[SelectedProduct, ...], config=JSON)
_SOLUTIONS = TypeAdapter(dict[str, bytes], config=JSON)


def encode_run(run: Run) -> str:
    """A run's record as JSON."""
    return _RUN.dump_json((run,)).decode()


def decode_run(record: str, name: str | None) -> Run:
    """The run of a stored record, under the name that the office has given it since."""
    return replace(_decode(_RUN, lambda: record, _DAMAGED)[0], name=name)


def pack_results(results: Results) -> bytes:
    """A run's archive: its results as compressed JSON.

    Of the office's tables it keeps only those that a run depends on, and so no log and no links.
    """
    dataset = replace(results.dataset, office=results.dataset.office.for_run())
    return pack(_RESULTS.dump_json((replace(results, dataset=dataset),), exclude_none=True))


def unpack_results(archive: bytes) -> Results:
    return unpack(_RESULTS, archive)[0]


def pack_solutions(solutions: Mapping[str, bytes]) -> bytes:
    return pack(_SOLUTIONS.dump_json(dict(solutions)))


def unpack_solutions(archive: bytes | None) -> dict[str, bytes]:
    return {} if archive is None else unpack(_SOLUTIONS, archive)


def pack_selection(selection: Iterable[SelectedProduct]) -> bytes:
    return pack(_SELECTION.dump_json(tuple(selection)))


def unpack_selection(archive: bytes) -> tuple[SelectedProduct, ...]:
    return unpack(_SELECTION, archive)


def digest(archive: bytes) -> str:
    return hashlib.sha256(archive).hexdigest()


class LastResults:
    """A cache of the archive that was unpacked last, as a service asks for the same one all day."""

    def __init__(self) -> None:
        self._last: tuple[str, Results] | None = None

    def get(self, archive_digest: str, name: str | None, fetch: Callable[[], bytes]) -> Results:
        """The results of the archive with this digest. `fetch` is called only if it is another."""
        last = self._last
        if last is None or last[0] != archive_digest:
            last = archive_digest, unpack_results(fetch())
        last = self._last = archive_digest, named(last[1], name)
        return last[1]


def pack(text: bytes) -> bytes:
    return zlib.compress(text, level=1)


def unpack(adapter: TypeAdapter[_Content], archive: bytes, damaged: str = _DAMAGED) -> _Content:
    """The content of an archive. An unreadable one is a `StoreError` of the code `damaged`."""
    return _decode(adapter, lambda: zlib.decompress(archive), damaged)


def _decode(
    adapter: TypeAdapter[_Content], text: Callable[[], str | bytes], damaged: str
) -> _Content:
    try:
        return adapter.validate_json(text())
    except (zlib.error, ValidationError, TypeError) as error:
        raise StoreError.coded(damaged) from error
