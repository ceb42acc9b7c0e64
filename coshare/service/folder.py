"""The service's own folder, with the two report sites and what a restart must not forget."""

import json
import logging
import os
import shutil
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Generic, TypeVar

import filelock
from pydantic import TypeAdapter

from coshare.causes import os_cause
from coshare.errors import CoshareError, InputError

State = TypeVar("State")

_MARK = ".coshare-service"

log = logging.getLogger(__name__)


@contextmanager
def claim_folder(folder: Path) -> Iterator[None]:
    """Lock the service's folder. Old reports are deleted there, so it must hold nothing else."""
    lock = filelock.FileLock(folder / f"{_MARK}.lock")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not (folder / _MARK).exists() and any(folder.iterdir()):
            raise InputError.coded("service.folder.not_empty", folder=folder)
        (folder / _MARK).touch()
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise CoshareError.coded("service.folder.in_use", folder=folder) from None
    except OSError as error:
        raise CoshareError.coded(
            "service.folder.unusable", folder=folder, reason=os_cause(error)
        ) from error
    try:
        yield
    finally:
        lock.release()


def clear_stopped(folder: Path) -> None:
    """Delete the reports and uploads that a stopped service has left, as after an erasure."""
    if (folder / _MARK).exists():
        with suppress(CoshareError), claim_folder(folder):  # a running one sees to that itself
            for path in (*folder.glob("*reports*"), folder / "uploads"):
                shutil.rmtree(path, ignore_errors=True)


class StateFile(Generic[State]):
    """A value in a JSON file. Trouble with the file is logged, and does not stop the service."""

    def __init__(self, path: Path, kind: type[State]) -> None:
        self._path = path
        self._kind = kind
        self._adapter = TypeAdapter(kind)

    def read(self) -> State:
        """The stored value, or a new empty one if the file is missing or damaged."""
        try:
            return self._adapter.validate_python(json.loads(self._path.read_bytes()))
        except FileNotFoundError:
            return self._kind()
        except (OSError, ValueError):
            log.error("%s cannot be read, so what it held is forgotten.", self._path)
            return self._kind()

    def write(self, state: State) -> None:
        """Replace the file in one step, so that a crash leaves the old value or the new."""
        # pydantic's own JSON refuses the name of a file that is not Unicode.
        content = json.dumps(self._adapter.dump_python(state), default=str)
        new = self._path.with_suffix(".new")
        try:
            with new.open("w", encoding="ascii") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            new.replace(self._path)
        except OSError as error:
            log.error("Cannot write %s: %s. A restart will forget it.", self._path, error.strerror)


class Site:
    """A folder of pages that is replaced as a whole, so that no reader gets a mix of two runs.

    What an earlier process left is not served: it may follow looser rules of disclosure.
    """

    def __init__(self, path: Path) -> None:
        self.run_id: str | None = None
        self._path = path.resolve()
        self._swapping = threading.Lock()

    def replace(self, run_id: str, write: Callable[[Path], object]) -> None:
        """Put new pages in place of the old ones, which stay if `write` fails."""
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

    def withdraw(self) -> None:
        """Serve nothing until the next `replace`."""
        with self._swapping:
            self.run_id = None
            shutil.rmtree(self._path, ignore_errors=True)

    def names(self) -> list[str]:
        """The paths of its files."""
        with self._swapping:
            files = filter(Path.is_file, self._path.rglob("*"))
            return sorted(file.relative_to(self._path).as_posix() for file in files)

    def read(self, name: str) -> bytes | None:
        """The file at a path within the site, if there is one."""
        with self._swapping:
            try:
                file = (self._path / name).resolve()
                return file.read_bytes() if file.is_relative_to(self._path) else None
            except (OSError, ValueError):
                return None
