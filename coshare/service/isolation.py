"""Have files read in another process, so that a hang, an abort or a blow-up costs one refusal.

Each reading gets a new interpreter, which runs `isolated`. Nothing is forked from the service's
threads, and nothing is left over from the file before.

Only the reading of files is isolated. Databases, JSON submissions and the matching against the
store's data stay in the service. Memory that is compressed or swapped out does not count towards
the limit. Only Linux has been tested.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, Concatenate, ParamSpec, TypeVar, cast

import psutil

from coshare.causes import os_cause
from coshare.errors import CoshareError, InputError
from coshare.ingest.problems import BadDataError, Place, Problem
from coshare.service import isolated
from coshare.service.config import ServiceConfig
from coshare.text import printable

Paths = str | Path | Sequence[str | Path]
Files = TypeVar("Files", bound=Paths)
Result = TypeVar("Result")
Others = ParamSpec("Others")

AT_ONCE = 2
"""How many readings run at once, so the desk need not wait for the inbox. Each has full limits."""

_LOOK_SECONDS = 0.05
_SIGNAL_SECONDS = 0.5
"""How much sooner a signal that stops the service may reach the reading process."""


class HarmfulFileError(BadDataError):
    """The files could not be read within the limits, or crashed the reader. No retry will help."""


class NoReaderError(CoshareError):
    """The files were not read, through no fault of theirs."""


class Isolation:
    """Reads files under the limits of a configuration, until `stopping` is set.

    Resident memory and the time are checked every 50 ms.
    """

    def __init__(self, config: ServiceConfig, stopping: threading.Event) -> None:
        self._seconds, self._megabytes = config.read_seconds, config.read_megabytes
        self._stopping = stopping
        self._turns = threading.Semaphore(AT_ONCE)

    def __call__(
        self, read: Callable[Concatenate[Files, Others], Result]
    ) -> Callable[Concatenate[Files, Others], Result]:
        """Wrap a function of files so that each call runs in a process of its own.

        It must be picklable, as must its arguments and its result. Besides its own `InputError`,
        the wrapper may raise `HarmfulFileError` and `NoReaderError`.
        """

        def elsewhere(files: Files, /, *others: Others.args, **named: Others.kwargs) -> Result:
            return self._run(partial(read, files, *others, **named), files)

        return elsewhere

    def _run(self, work: Callable[[], Result], files: Paths) -> Result:
        request = pickle.dumps(work)
        with self._turns, ThreadPoolExecutor(1, "coshare-reading") as pool, self._child() as child:
            answer = pool.submit(_exchange, child, request)
            try:
                fault = self._watch(child, answer)
            finally:
                child.kill()
                wait([answer])
        if fault:
            raise self._refusal(fault, files)
        if isinstance(outcome := answer.result(), InputError):
            raise outcome
        return cast("Result", outcome)

    @contextmanager
    def _child(self) -> Iterator[subprocess.Popen[bytes]]:
        try:
            child = subprocess.Popen(
                # With -P it imports from where the service does, and not from the working folder.
                [sys.executable, "-P", "-m", isolated.__name__, str(self._seconds)],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,  # Ctrl-C is for the service
            )
        except OSError as error:
            raise NoReaderError.coded("service.reading.no_process", why=os_cause(error)) from error
        with suppress(BrokenPipeError), child:  # closing flushes what a dead child never took
            yield child

    def _watch(self, child: subprocess.Popen[bytes], answer: Future[object]) -> str | None:
        """Wait for the answer. Returns the code of the problem if none is to come."""
        deadline = time.monotonic() + self._seconds
        while not wait([answer], _LOOK_SECONDS).done:
            self._unless_stopping()
            if time.monotonic() > deadline:
                return "read_too_slowly"
            if _resident_bytes(child.pid) > self._megabytes * 10**6:
                return "read_out_of_memory"
        if not isinstance(answer.exception(), EOFError | pickle.UnpicklingError | NoReaderError):
            return None
        late = time.monotonic() > deadline
        self._unless_stopping(_SIGNAL_SECONDS)
        if isinstance(answer.exception(), NoReaderError):
            return None
        if child.poll() == isolated.OUT_OF_MEMORY:
            return "read_out_of_memory"
        return "read_too_slowly" if late else "reader_crashed"

    def _unless_stopping(self, within_seconds: float = 0) -> None:
        if self._stopping.wait(within_seconds):
            raise NoReaderError.coded("service.reading.stopping")

    def _refusal(self, code: str, files: Paths) -> HarmfulFileError:
        paths = [files] if isinstance(files, str | Path) else files
        place = Place(", ".join(printable(Path(path).name) for path in paths))
        limits = {"seconds": self._seconds, "megabytes": self._megabytes}
        return HarmfulFileError([Problem.coded(place, code, **limits)])


def _exchange(child: subprocess.Popen[bytes], request: bytes) -> object:
    """Send the request and take the answer. Standard input stays open, as a sign of life."""
    asking, answering = cast("tuple[IO[bytes], IO[bytes]]", (child.stdin, child.stdout))
    with suppress(OSError):  # it has ended already, as the next line finds
        asking.write(request)
        asking.flush()
    if answering.read(len(isolated.BEGUN)) != isolated.BEGUN:
        raise NoReaderError.coded("service.reading.not_begun")
    return pickle.load(answering)


def _resident_bytes(pid: int) -> int:
    """A process's memory. On Windows, a virtual environment's Python only launches the real one."""
    with suppress(psutil.Error):  # it has just ended
        process = psutil.Process(pid)
        launched = process.children() if sys.platform == "win32" else []
        return sum(each.memory_info().rss for each in (process, *launched))
    return 0
