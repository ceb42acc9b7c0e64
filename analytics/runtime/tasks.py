"""Running tasks on whatever workers there are, against the clock if there is a limit."""

import math
import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, wait
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

from coshare.analytics.runtime.progress import SILENT, Observer

Result = TypeVar("Result")

IN_FLIGHT = 512
"""The most tasks that are handed out at once. A long run makes the rest as they are needed."""
REPORT_SECONDS = 0.2
"""The longest wait between reports to the observer."""


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass
class TaskRunner:
    """Runs tasks until a deadline, and keeps an observer told of the progress."""

    executor: Executor | None = None
    """The workers, or None to run the tasks in the calling thread."""
    observer: Observer = SILENT
    clock: Callable[[], float] = time.monotonic
    deadline: float = math.inf
    _status: tuple[str, float, float | None] = ("", 0.0, None)

    @property
    def timed(self) -> bool:
        """Whether there is a deadline."""
        return self.deadline < math.inf

    @property
    def local_cores(self) -> int:
        """The cores of this machine that the work may use: one, unless the workers are threads."""
        return min(getattr(self.executor, "_max_workers", 1), available_cores())

    def late(self) -> bool:
        """Whether the deadline has passed."""
        return self.clock() >= self.deadline

    def report(self, stage: str, fraction: float, seconds_left: float | None = None) -> None:
        """Tell the observer of the progress. `run` repeats the last report while it waits."""
        self._status = stage, min(fraction, 1.0), seconds_left
        self.observer.progress(*self._status)

    def run(self, tasks: Iterable[Callable[[], Result]]) -> Iterator[Result]:
        """The results in the order of the tasks, whoever ran them. Ends early at the deadline."""
        if self.executor is None:
            return self._run_here(tasks)
        return self._hand_out(self.executor, iter(tasks))

    def _run_here(self, tasks: Iterable[Callable[[], Result]]) -> Iterator[Result]:
        for task in tasks:
            self.report(*self._status)
            if self.late():
                return
            yield task()

    def _hand_out(
        self, executor: Executor, tasks: Iterator[Callable[[], Result]]
    ) -> Iterator[Result]:
        pending: deque[Future[Result]] = deque()
        try:
            while not self.late():
                pending.extend(map(executor.submit, islice(tasks, IN_FLIGHT - len(pending))))
                if not pending:
                    return
                self.report(*self._status)
                if wait([pending[0]], REPORT_SECONDS).done:
                    yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()
