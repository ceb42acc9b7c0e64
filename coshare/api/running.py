"""How the Python API runs the solver: on the caller's workers, with notices sent to a logger."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from coshare.errors import translated

if TYPE_CHECKING:
    from concurrent.futures import Executor


class LogObserver:
    """The solver's observer in a library: no progress bar, and notices to the logger `coshare`."""

    def progress(self, stage: str, fraction: float, seconds_left: float | None = None) -> None:
        pass

    def notice(self, message: str) -> None:
        logging.getLogger("coshare").warning("%s", message)


@contextmanager
def working_on(workers: int | str | None) -> Iterator["Executor"]:
    """Open the workers, and raise what fails meanwhile as one of the two public errors."""
    from coshare.scheduler.workers import open_workers

    with translated(), open_workers(workers) as executor:
        yield executor
