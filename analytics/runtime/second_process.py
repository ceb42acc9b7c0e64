"""Compiling in a second process, since the threads of one can only compile in turn.

That process runs a list of `warm_up`, and the two meet only in the files of `machine_code`. So
nothing depends on it: whatever it has not compiled when it ends or fails is compiled when needed.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from logging import Logger
from typing import Literal

from numba.core import config

from coshare.analytics.runtime.compiled import on_first_compilation
from coshare.analytics.runtime.machine_code import writable_folder

ListName = Literal["individual", "pooled", "everything"]

NICENESS = 10
"""How far compiling in the background yields to other work."""


@contextmanager
def help_with_compiling(name: ListName, cores: int) -> Iterator[None]:
    """Start a second process on the named list if the block has to compile and `cores` allows."""

    def start(_: object) -> None:
        if cores > 1:
            started.enter_context(_second_process(name))

    with ExitStack() as started, on_first_compilation(start):
        yield


@contextmanager
def compiling_in_background(log: Logger) -> Iterator[None]:
    """Compile everything at a low priority. The log says so, unless all is on disk already."""

    def listen(process: subprocess.Popen[bytes]) -> None:
        with suppress(ValueError):  # the block has ended, and closed the pipe
            if process.stdout and process.stdout.read(1):
                log.info("Compiling the numerical code in the background.")
        process.wait()

    with _second_process("everything") as process:
        if process:
            with suppress(AttributeError, OSError):  # Windows has no such call
                os.setpriority(os.PRIO_PROCESS, process.pid, os.nice(0) + NICENESS)
            threading.Thread(target=listen, args=[process], daemon=True).start()
        yield


@contextmanager
def _second_process(name: ListName) -> Iterator[subprocess.Popen[bytes] | None]:
    """A process that compiles a list until the block ends, or None where that cannot help."""
    process = _start(name)
    if process is None:
        yield None
        return
    with process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def as_second_process() -> Iterator[None]:
    """Run the block as the second process, which ends as soon as its parent does.

    It writes one byte to its output when it first has to compile, which the parent may log.
    """

    def end_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)  # the pipe closes with the parent, however that ends
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    with on_first_compilation(lambda _: os.write(sys.stdout.fileno(), b"\n")):
        yield


def _start(name: ListName) -> subprocess.Popen[bytes] | None:
    # In a frozen application, the executable is the application itself.
    if not (writable_folder() and sys.executable) or hasattr(sys, "frozen"):
        return None
    variables = {
        "PYTHONPATH": os.pathsep.join(map(str, sys.path)),
        "NUMBA_CACHE_DIR": str(config.CACHE_DIR),  # type: ignore[attr-defined]
        "OPENBLAS_NUM_THREADS": "1",
    }
    try:
        return subprocess.Popen(
            # Unlike `multiprocessing`, this neither forks threads nor runs the user's script again.
            [sys.executable, "-P", "-m", "coshare.analytics.warm_up", "--second-process", name],
            env=os.environ | variables,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
    except OSError:
        return None
