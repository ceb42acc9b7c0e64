"""Uploaded files that wait to be confirmed.

They hold personal data, so none lingers. They are deleted when they are imported or discarded, when
their session signs out, after `KEPT_SECONDS`, on an erasure, and when the service starts.
"""

import re
import secrets
import shutil
import threading
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO, Literal

from coshare.campaign.deliveries import Preview
from coshare.service.desk.campaign import CampaignView
from coshare.text import printable

KEPT_SECONDS = 4 * 3600
_LONGEST_NAME_BYTES = 200


@dataclass(frozen=True)
class UploadOptions:
    """How to read the files: the flags of `coshare import`, and the `[columns]` of each file."""

    years: tuple[int, int] | Literal["of the rules"] | None = "of the rules"
    estimate_scores: bool = False
    match_names: bool = False
    replace: bool = False
    whole: frozenset[str] = frozenset()
    columns: dict[str, dict[str, str]] = field(default_factory=dict)
    header_rows: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class CheckedUpload:
    """An upload's preview, and the campaign that it was made against."""

    preview: Preview | None
    """None if all the files are directors' workbooks."""
    workbooks: list[str]
    """The names of the directors' workbooks. Each is a choice to check, and no data to import."""
    campaign: CampaignView
    stamp: str = field(default_factory=lambda: secrets.token_hex(8))
    """The confirming form repeats it, so that it confirms the preview that was on its page."""


@dataclass
class Upload:
    """One session's waiting files, in a folder of their own, with the options for reading them."""

    folder: Path
    options: UploadOptions
    expiry: threading.Timer
    checked: CheckedUpload | None = None

    @property
    def paths(self) -> list[Path]:
        return sorted(self.folder.iterdir())

    def add(self, files: Iterable[tuple[str, BinaryIO]]) -> None:
        """Keep these files. One that has an earlier file's name replaces it, as a correction."""
        self.checked = None
        taken: set[str] = set()
        for given, content in files:
            name, number = file_name(given), 1
            while name.casefold() in taken:  # as when each part of an export is scopus.csv
                number += 1
                name = f"{Path(file_name(given)).stem} ({number}){Path(name).suffix}"
            taken.add(name.casefold())
            with (self.folder / name).open("wb") as copy:
                shutil.copyfileobj(content, copy)


class Uploads:
    """The uploads that wait to be confirmed, at most one for each session."""

    def __init__(self, folder: Path) -> None:
        shutil.rmtree(folder, ignore_errors=True)  # their sessions ended with the last process
        self._folder = folder
        self._by_session: dict[str, Upload] = {}

    def of(self, session_key: str) -> Upload | None:
        return self._by_session.get(session_key)

    def begin(self, session_key: str, options: UploadOptions) -> Upload:
        self.discard(session_key)
        self._folder.mkdir(mode=0o700, exist_ok=True)
        expiry = threading.Timer(KEPT_SECONDS, self.discard, [session_key])
        expiry.daemon = True
        upload = Upload(self._folder / secrets.token_hex(8), options, expiry)
        upload.folder.mkdir()
        self._by_session[session_key] = upload
        expiry.start()
        return upload

    def remove(self, session_key: str, names: Iterable[str]) -> None:
        """Take files out of an upload, which ends with its last one."""
        if upload := self.of(session_key):
            upload.checked = None
            for name in names:
                (upload.folder / file_name(name)).unlink(missing_ok=True)
            if not upload.paths:
                self.discard(session_key)

    def discard_all(self) -> None:
        for session_key in list(self._by_session):
            self.discard(session_key)

    def discard(self, session_key: str) -> None:
        if upload := self._by_session.pop(session_key, None):
            upload.expiry.cancel()
            shutil.rmtree(upload.folder, ignore_errors=True)


def file_name(given: str) -> str:
    r"""The name to keep an uploaded file under: without folders, and legal on every system.

    >>> file_name(r"C:\Users\staff: 2024.xlsx"), file_name("../.."), file_name("nul.csv")
    ('staff_ 2024.xlsx', 'file', '_nul.csv')
    """
    name = re.sub(r'[<>:"|?*\t\r\n]', "_", re.split(r"[/\\]", printable(given))[-1]).strip(". ")
    name = re.sub(r"(?i)^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))", "_", name)
    return name.encode()[-_LONGEST_NAME_BYTES:].decode(errors="ignore") or "file"
