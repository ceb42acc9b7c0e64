"""A folder into which people and programs drop files to be imported.

An entry, which is a file or a folder of files, is read once it has settled: it has stayed unchanged
for `service.settle_seconds`, or for longer if it looks cut off. Names that start with a dot or end
as a partial download does are passed over, so a writer can rename its file when done.

The entry stays until the store has its data, and then moves to `imported/`. A bad one moves to
`rejected/`, beside the reason. Nothing is deleted.
"""

import logging
import os
import stat
import time
import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from coshare.causes import Joined
from coshare.errors import CoshareError, InputError
from coshare.graph_store.errors import StoreError
from coshare.ingest.problems import BadDataError
from coshare.messages import Message
from coshare.scheduler.jobs import explain
from coshare.service.isolation import HarmfulFileError, NoReaderError
from coshare.service.shelves import SHELVES, Reason, Shelves

INCOMPLETE_WAIT = 12
"""An entry that may be incomplete waits so many times as long as the others."""

_UNFINISHED = (".tmp", ".part", ".partial", ".filepart", ".crdownload")
_ENDINGS = (b"\n", b"\r", b"\n\0", b"]", b"}", b"PAR1")
"""The last bytes of a whole file: of a line, also in UTF-16, of JSON, or of Parquet."""

Signature = frozenset[tuple[Path, int, int, int, int]]
"""Each path of an entry with its mode, size and two times of change."""

log = logging.getLogger(__name__)


@dataclass
class _Sighting:
    """The state in which an entry was last seen, and since when it has been so."""

    signature: Signature
    since: float
    stuck: bool | None = None
    """Whether its turn is over, though it could not be moved away. None until that is known."""


class Inbox:
    """Imports the entries of the inbox once they have settled, and shelves them.

    `take` imports some paths together, all or nothing. `on_rejection` is for counting.
    """

    def __init__(
        self,
        shelves: Shelves,
        settle_seconds: float,
        take: Callable[[Sequence[Path]], object],
        on_rejection: Callable[[], None],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.shelves = shelves
        self._settle_seconds = settle_seconds
        self._take = take
        self._on_rejection = on_rejection
        self._clock = clock
        self._seen: dict[Path, _Sighting] = {}

    def sweep(self) -> None:
        """Import what has settled. A `StoreError` or `NoReaderError` leaves it for the next sweep.

        Raises `CoshareError`, after all else is done, while an entry cannot be moved away.
        """
        self._look()
        troubles = self._retry_stuck()
        waiting = [entry for entry, sighting in self._seen.items() if sighting.stuck is False]
        ready = sorted(filter(self._settled, waiting), key=self._modified)
        for entry, reason in self._import(ready).items():
            # What it refers to may be in a file that is still arriving.
            if len(ready) == len(waiting) or self._quiet_for(entry, INCOMPLETE_WAIT):
                self._shelve(entry, reason)
        if troubles:
            raise CoshareError.coded("service.inbox.stuck", troubles=Joined(" ", troubles))

    def _retry_stuck(self) -> list[Message]:
        """Try again to move the entries that are stuck. Returns the trouble of each that stays."""
        self.shelves.forget_all_but(self._seen)
        for entry, sighting in self._seen.items():
            if sighting.stuck is None:
                sighting.stuck = self.shelves.had_its_turn(entry)
        stuck = [entry for entry, sighting in self._seen.items() if sighting.stuck]
        return [trouble for entry in stuck if (trouble := self.shelves.retry(entry))]

    def _look(self) -> None:
        """Note the state of each entry. One that has changed begins its wait anew."""
        # The age of a file says nothing: copies keep old times, and a share has its own clock.
        before, self._seen = self._seen, {}
        for entry in self.shelves.inbox.iterdir():
            if entry.name in SHELVES or _is_ignored(entry):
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
        return whole or self._quiet_for(entry, INCOMPLETE_WAIT)

    def _quiet_for(self, entry: Path, spells: int) -> bool:
        return self._clock() - self._seen[entry].since >= spells * self._settle_seconds

    def _modified(self, entry: Path) -> tuple[int, Path]:
        return max(modified for *_, modified, _ in self._seen[entry].signature), entry

    def _import(self, entries: list[Path]) -> dict[Path, Reason]:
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

    def _attempt(self, entries: list[Path]) -> Reason | None:
        """Import entries as one delivery. Returns why they failed, unless they are shelved."""
        modes = [mode for entry in entries for _, mode, *_ in self._seen[entry].signature]
        # A link could lead to a file that the sender may not read, and a pipe never ends.
        if not all(stat.S_ISREG(mode) or stat.S_ISDIR(mode) for mode in modes):
            return Reason.of(Message("service.inbox.special_file"))
        try:
            self._take(entries)
        except (StoreError, NoReaderError):
            raise
        except Exception as error:
            if not isinstance(error, InputError):
                log.exception("Reading %r failed.", [entry.name for entry in entries])
            problems = error.problems if isinstance(error, BadDataError) else ()
            reason = Reason.of(explain(error, (InputError,)), problems)
            if len(entries) > 1 or not isinstance(error, HarmfulFileError):
                return reason
            # No other file can mend this, and each further try would take as long.
            self._shelve(entries[0], reason)
            return None
        for entry in entries:
            self._shelve(entry, None)
        return None

    def _shelve(self, entry: Path, reason: Reason | None) -> None:
        sighting = self._seen[entry]
        if _signature(entry) != sighting.signature:
            return  # written to since it was read, so it gets another turn
        if reason:
            self._on_rejection()
        sighting.stuck = not self.shelves.put(entry, reason)


def _is_ignored(entry: Path) -> bool:
    return entry.name.startswith((".", "~$")) or _is_unfinished(entry)


def _is_unfinished(path: Path) -> bool:
    return path.name.lower().endswith(_UNFINISHED)


def _signature(entry: Path) -> Signature:
    """The state of an entry's files, or nothing if it is gone. Unreadable parts are left out."""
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
    """Whether a file ends as its format does. A writer that stalls has seldom stopped there."""
    try:
        with file.open("rb") as stream:
            if stream.read(4) == b"PK\x03\x04":
                return zipfile.is_zipfile(stream)
            stream.seek(max(0, stream.seek(0, os.SEEK_END) - 4))
            return stream.read().endswith(_ENDINGS)
    except OSError:
        return False
