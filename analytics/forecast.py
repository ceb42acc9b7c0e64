"""How long a run would take, from a rehearsal of its first few seconds."""

import time
from collections.abc import Callable
from contextlib import suppress

from coshare.analytics.game.allocation import Game
from coshare.analytics.plan import Plan
from coshare.analytics.runtime.compiled import on_first_compilation
from coshare.analytics.runtime.tasks import TaskRunner
from coshare.analytics.solver import solve


def forecast_seconds(
    game: Game, plan: Plan, workers: int = 1, clock: Callable[[], float] = time.thread_time
) -> float:
    """Roughly the time that `solve` takes with an empty cache, compilation apart.

    It runs the solver in this thread until that can say how much time is left, which takes
    about three seconds with the method `auto`. Other methods never say, and are run to their end.
    """
    rehearsal, began, compiled = _Rehearsal(), clock(), list[str]()
    with on_first_compilation(compiled.append), suppress(_SeenEnoughError):
        solve(game, plan, TaskRunner(observer=rehearsal, clock=clock))
    if compiled:
        return forecast_seconds(game, plan, workers, clock)
    return clock() - began + rehearsal.seconds_left / workers


class _SeenEnoughError(Exception):
    """Ends a rehearsal."""


class _Rehearsal:
    """An observer that stops the solver as soon as it can say how much time is left."""

    seconds_left = 0.0

    def progress(self, stage: str, fraction: float, seconds_left: float | None = None) -> None:
        if seconds_left is not None:
            self.seconds_left = seconds_left
            raise _SeenEnoughError

    def notice(self, message: str) -> None:
        pass
