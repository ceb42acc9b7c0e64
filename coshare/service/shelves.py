"""Where an inbox entry goes once it has had its turn: `imported/` or `rejected/`.

One that cannot be moved is noted with a digest of its content. It gets no second turn, not even
after a restart, since that would undo whatever has been corrected since.
"""

import hashlib
import logging
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

from coshare.causes import Translated, os_cause, translations_of
from coshare.errors import InputError
from coshare.messages import LANGUAGES, Message
from coshare.service.folder import StateFile

SHELVES = _IMPORTED, _REJECTED = "imported", "rejected"
_STAMP = "%Y%m%dT%H%M%S.%fZ"

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Reason:
    """Why an entry was rejected."""

    text: str
    problems: tuple[str, ...] = ()
    """Every problem of the data, of which `text` may show only the first."""
    translations: dict[str, str] = field(default_factory=dict)
    """`text` by language. Sentences are kept, because codes need not outlive a release."""

    @classmethod
    def of(cls, message: str, problems: Iterable[object] = ()) -> Self:
        return cls(str(message), tuple(map(str, problems)), translations_of(message))


@dataclass(frozen=True)
class Rejection:
    """An entry that was set aside. `worded` puts its `reason` into the reader's language."""

    name: str
    at: datetime
    reason: str
    problems: tuple[str, ...]
    path: Path

    @classmethod
    def of(cls, path: Path, at: datetime, reason: Reason) -> Self:
        text = Translated.of(reason.text, reason.translations)
        return cls(path.name, at, text, reason.problems, path)

    @property
    def id(self) -> str:
        """The rejection's time and name. The name alone may recur, as with a nightly export."""
        return f"{self.at.strftime(_STAMP)}/{self.name}"

    def files(self) -> list[Path]:
        return _plain_files(self.path)


@dataclass(frozen=True)
class _Turn:
    """When an entry was read, why it was rejected if it was, and its digest if it is stuck."""

    at: datetime
    reason: Reason | None
    digest: str | None = None


class Shelves:
    """Moves entries out of the `inbox`, and notes in the file `notes` those that are stuck."""

    def __init__(self, inbox: Path, notes: Path) -> None:
        self.inbox = inbox
        self._file = StateFile(notes, dict[str, _Turn])
        self._stuck = self._file.read()
        try:
            for name in SHELVES:
                (inbox / name).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError.coded(
                "service.inbox.unusable", inbox=inbox, reason=os_cause(error)
            ) from error

    def put(self, entry: Path, reason: Reason | None) -> bool:
        """Shelve an entry that was imported, or rejected for a reason. False if it is stuck."""
        now = datetime.now(UTC)
        if reason:
            log.warning("Rejected %r from the inbox: see %s", entry.name, self.inbox / _REJECTED)
        else:
            log.info("Imported %r from the inbox.", entry.name)
        try:
            self._move(entry, _Turn(now, reason))
        except OSError:
            self._note({**self._stuck, entry.name: _Turn(now, reason, _digest(entry))})
            return False
        return True

    def retry(self, entry: Path) -> Message | None:
        """Try again to move an entry that is stuck. Returns the trouble, if it still is."""
        try:
            if turn := self._stuck.get(entry.name):
                self._move(entry, turn)
        except OSError as error:
            return Message("service.inbox.cannot_move", name=entry.name, reason=os_cause(error))
        return None

    def had_its_turn(self, entry: Path) -> bool | None:
        """Whether an entry is stuck with the content that was read. None if it is unreadable."""
        if (turn := self._stuck.get(entry.name)) is None:
            return False
        digest = _digest(entry)
        return None if digest is None and turn.digest else digest == turn.digest

    def forget_all_but(self, entries: Iterable[Path]) -> None:
        """Forget the stuck entries that have left the inbox, so that they may be sent again."""
        # A share that is not mounted looks empty, and has no shelves either.
        if self._stuck and (self.inbox / _REJECTED).exists():
            names = {entry.name for entry in entries}
            self._note({name: turn for name, turn in self._stuck.items() if name in names})

    def rejections(self) -> list[Rejection]:
        """The rejected entries, stuck or shelved, newest first."""
        found = [
            Rejection.of(self.inbox / name, turn.at, turn.reason)
            for name, turn in self._stuck.items()
            if turn.reason
        ]
        for path in (self.inbox / _REJECTED).glob("*/*"):
            with suppress(ValueError):  # not a folder of ours
                at = datetime.strptime(path.parent.name, _STAMP).replace(tzinfo=UTC)
                found.append(Rejection.of(path, at, _read_reason(path.parent)))
        return sorted(found, key=lambda rejection: rejection.at, reverse=True)

    def _move(self, entry: Path, turn: _Turn) -> None:
        """Move an entry into a folder of its own, so it keeps the name that may tell its table."""
        folder = self.inbox / (_REJECTED if turn.reason else _IMPORTED) / turn.at.strftime(_STAMP)
        folder.mkdir(parents=True, exist_ok=True)
        if turn.reason:
            _write_reason(folder, turn.reason)
        entry.rename(folder / entry.name)
        self._note({name: turn for name, turn in self._stuck.items() if name != entry.name})

    def _note(self, stuck: dict[str, _Turn]) -> None:
        if stuck != self._stuck:
            self._stuck = stuck
            self._file.write(stuck)


def _write_reason(folder: Path, reason: Reason) -> None:
    notes = {"reason": reason.text, "problems": "\n".join(reason.problems)}
    notes |= {f"reason.{language}": text for language, text in reason.translations.items()}
    for kind, text in notes.items():
        if text:
            _note_beside(folder, kind).write_text(f"{text}\n", "utf-8", "backslashreplace")


def _read_reason(folder: Path) -> Reason:
    def read(kind: str) -> str:
        return _read_note(_note_beside(folder, kind))

    translations = {language: read(f"reason.{language}") for language in LANGUAGES}
    return Reason(read("reason"), tuple(read("problems").splitlines()), translations)


def _note_beside(folder: Path, kind: str) -> Path:
    return folder.with_name(f"{folder.name}.{kind}.txt")


def _read_note(note: Path) -> str:
    """The text of a note, or "" if there is none. Senders can write here: no link is followed."""
    with suppress(OSError):
        if _is_plain_file(note):
            return note.read_text("utf-8", "replace").strip()
    return ""


def _is_plain_file(path: Path) -> bool:
    return not path.is_symlink() and path.is_file()


def _plain_files(entry: Path) -> list[Path]:
    """The entry itself, or the files in it. Links and special files are left out."""
    inner = [] if entry.is_symlink() else sorted(entry.rglob("*"))
    return list(filter(_is_plain_file, [entry, *inner]))


def _digest(entry: Path) -> str | None:
    """A hash of the names and contents of an entry's files, or None if they cannot be read."""
    digest = hashlib.sha256()
    try:
        for path in _plain_files(entry):
            with path.open("rb") as file:
                digest.update(os.fsencode(path.relative_to(entry)))
                digest.update(hashlib.file_digest(file, "sha256").digest())
    except OSError:
        return None
    return digest.hexdigest()
