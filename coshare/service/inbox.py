"""A folder into which people and programs drop files to be imported.

An entry, which is a file or a folder of files, stays until the store has its data, and then
moves to `imported/`. A bad one moves to `rejected/`, beside the reason. Nothing is deleted.
"""

import logging
import os
import stat
import time
import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from coshare.errors import InputError
from coshare.graph_store.errors import StoreError
from coshare.scheduler.jobs import explain

PATIENCE = 12
"""An entry that may be incomplete waits so many times as long as the others."""

_IMPORTED, _REJECTED = "imported", "rejected"
_UNFINISHED = (".tmp", ".part", ".partial", ".filepart", ".crdownload")
_ENDINGS = (b"\n", b"\r", b"\n\0", b"]", b"}", b"PAR1")

Signature = frozenset[tuple[Path, int, int, int, int]]
"""Each path of an entry with its mode, size and two times of change."""

log = logging.getLogger(__name__)


@dataclass
class _Sighting:
    signature: Signature
    since: float
    handled: bool = False
    """Its turn is over, though it could not be moved away."""


class Inbox:
    """`take` imports some paths together, all or nothing. `on_rejection` is for counting."""

    def __init__(
        self,
        folder: Path,
        settle_seconds: float,
        take: Callable[[Sequence[Path]], object],
        on_rejection: Callable[[], None],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._folder = folder
        self._settle_seconds = settle_seconds
        self._take = take
        self._on_rejection = on_rejection
        self._clock = clock
        self._seen: dict[Path, _Sighting] = {}
        try:
            for name in (_IMPORTED, _REJECTED):
                (folder / name).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"Cannot use the inbox {folder}: {error.strerror}. Check service.inbox."
            ) from error

    def sweep(self) -> None:
        """Import what has settled. A `StoreError` leaves the entries for the next sweep."""
        self._look()
        waiting = [entry for entry, sighting in self._seen.items() if not sighting.handled]
        ready = sorted(filter(self._settled, waiting), key=self._modified)
        for entry, reason in self._import(ready).items():
            # What it refers to may be in a file that is still arriving.
            if len(ready) == len(waiting) or self._quiet_for(entry, PATIENCE):
                self._set_aside(entry, reason)

    def _look(self) -> None:
        # The age of a file says nothing: copies keep old times, and a share has its own clock.
        before, self._seen = self._seen, {}
        for entry in self._folder.iterdir():
            if entry.name in (_IMPORTED, _REJECTED) or _is_ignored(entry):
                continue
            if signature := _signature(entry):
                known = before.get(entry)
                same = known is not None and known.signature == signature
                self._seen[entry] = before[entry] if same else _Sighting(signature, self._clock())

    def _settled(self, entry: Path) -> bool:
        parts = {path: mode for path, mode, *_ in self._seen[entry].signature}
        if not self._quiet_for(entry, 1) or any(map(_is_unfinished, parts)):
            return False
        files = [path for path, mode in parts.items() if stat.S_ISREG(mode)]
        whole = bool(files) and all(map(_looks_whole, files))
        return whole or self._quiet_for(entry, PATIENCE)

    def _quiet_for(self, entry: Path, spells: int) -> bool:
        return self._clock() - self._seen[entry].since >= spells * self._settle_seconds

    def _modified(self, entry: Path) -> tuple[int, Path]:
        return max(modified for *_, modified, _ in self._seen[entry].signature), entry

    def _import(self, entries: list[Path]) -> dict[Path, str]:
        """Import what can be, and return the reasons of the rest.

        Tables that arrive together may need each other, so they are first tried as one
        delivery. Then each is tried alone, oldest first, and again while others succeed.
        """
        if len(entries) > 1 and self._attempt(entries) is None:
            return {}
        while True:
            reasons = {entry: reason for entry in entries if (reason := self._attempt([entry]))}
            if len(reasons) == len(entries):
                return reasons
            entries = list(reasons)

    def _attempt(self, entries: list[Path]) -> str | None:
        modes = [mode for entry in entries for _, mode, *_ in self._seen[entry].signature]
        # A link could lead to a file that the sender may not read, and a pipe never ends.
        if not all(stat.S_ISREG(mode) or stat.S_ISDIR(mode) for mode in modes):
            return "It is or holds a link or a special file. Put the file itself into the inbox."
        try:
            self._take(entries)
        except StoreError:
            raise
        except Exception as error:
            if not isinstance(error, InputError):
                log.exception("Reading %r failed.", [entry.name for entry in entries])
            return explain(error, (InputError,))
        for entry in entries:
            if self._move(entry, _IMPORTED):
                log.info("Imported %r from the inbox.", entry.name)
        return None

    def _set_aside(self, entry: Path, reason: str) -> None:
        if folder := self._move(entry, _REJECTED):
            self._on_rejection()
            note = folder.with_name(f"{folder.name}.reason.txt")
            note.write_text(f"{reason}\n", encoding="utf-8", errors="backslashreplace")
            log.warning("Rejected %r from the inbox: see %s", entry.name, note)

    def _move(self, entry: Path, shelf: str) -> Path | None:
        """Each entry gets a folder, and so keeps its name, which may say what table it is."""
        sighting = self._seen[entry]
        if _signature(entry) != sighting.signature:
            return None  # written to since it was read, so it gets another turn
        sighting.handled = True
        folder = self._folder / shelf / datetime.now(UTC).strftime("%Y%m%dT%H%M%S.%fZ")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            entry.rename(folder / entry.name)
        except OSError as error:
            log.error("Cannot move %r to %s: %s. Remove it.", entry.name, folder, error.strerror)
            return None
        return folder


def _is_ignored(entry: Path) -> bool:
    return entry.name.startswith((".", "~$")) or _is_unfinished(entry)


def _is_unfinished(path: Path) -> bool:
    return path.name.lower().endswith(_UNFINISHED)


def _signature(entry: Path) -> Signature:
    """Empty if it is gone. What cannot be looked at inside is for the reader to complain of."""
    states = {}
    with suppress(OSError):
        states[entry] = entry.lstat()
        if stat.S_ISDIR(states[entry].st_mode):
            states |= {path: path.lstat() for path in entry.rglob("*")}
    return frozenset(
        (path, state.st_mode, state.st_size, state.st_mtime_ns, state.st_ctime_ns)
        for path, state in states.items()
    )


def _looks_whole(file: Path) -> bool:
    """A writer that stalls has seldom stopped where its format ends."""
    try:
        with file.open("rb") as stream:
            if stream.read(4) == b"PK\x03\x04":
                return zipfile.is_zipfile(stream)
            stream.seek(max(0, stream.seek(0, os.SEEK_END) - 4))
            return stream.read().endswith(_ENDINGS)
    except OSError:
        return False
