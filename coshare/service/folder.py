"""The service's own folder, and the two report sites in it."""

import shutil
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock

from coshare.errors import CoshareError, InputError

_MARK = ".coshare-service"


@contextmanager
def claim_folder(folder: Path) -> Iterator[None]:
    """The service deletes old reports there, so the folder must be its own, and only its own."""
    lock = filelock.FileLock(folder / f"{_MARK}.lock")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not (folder / _MARK).exists() and any(folder.iterdir()):
            raise InputError(
                f"The folder {folder} holds other files. Name a new or empty one in service.folder."
            )
        (folder / _MARK).touch()
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise CoshareError(
            f"Another service uses the folder {folder}. Stop it, or set another service.folder."
        ) from None
    except OSError as error:
        raise CoshareError(
            f"Cannot use the folder {folder}: {error.strerror}. Check service.folder."
        ) from error
    try:
        yield
    finally:
        lock.release()


class Site:
    """A folder of pages that is replaced as a whole, so that a reader gets one run's or the next's.

    What an earlier process left is not served: it may follow looser rules of disclosure.
    """

    def __init__(self, path: Path) -> None:
        self.run_id: str | None = None
        self._path = path.resolve()
        self._swapping = threading.Lock()

    def replace(self, run_id: str, write: Callable[[Path], object]) -> None:
        """If `write` fails, the old pages stay."""
        new, old = (self._path.with_name(f".{self._path.name}.{age}") for age in ("new", "old"))
        for leftover in (new, old):
            shutil.rmtree(leftover, ignore_errors=True)
        new.mkdir()
        write(new)
        with self._swapping:
            if self._path.exists():
                self._path.rename(old)
            new.rename(self._path)
            self.run_id = run_id
        shutil.rmtree(old, ignore_errors=True)

    def read(self, name: str) -> bytes | None:
        """The file at a path within the site, if there is one."""
        with self._swapping:
            try:
                file = (self._path / name).resolve()
                return file.read_bytes() if file.is_relative_to(self._path) else None
            except (OSError, ValueError):
                return None
