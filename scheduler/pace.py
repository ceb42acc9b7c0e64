"""How long the stage at hand will still take."""

import time
from collections.abc import Callable

SECONDS_TO_WATCH = 3.0


class Pace:
    """Extrapolates from a stage's first advance on, since compiling may come before that."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._stage = ""
        self._first: tuple[float, float] | None = None
        self._latest = (0.0, 0.0)
        """The time and the fraction of the first and of the latest advance."""

    def seconds_left(self, stage: str, fraction: float) -> float | None:
        """An estimate, or None until the stage has been seen to advance for a while."""
        now = self._clock()
        if stage != self._stage:
            self._stage, self._first, self._latest = stage, None, (now, 0.0)
        if fraction != self._latest[1]:
            self._latest = now, fraction
            self._first = self._first or self._latest
        if self._first is None:
            return None
        seconds, advance = self._latest[0] - self._first[0], fraction - self._first[1]
        if seconds < SECONDS_TO_WATCH or advance <= 0:
            return None
        return max(0.0, (1 - fraction) * seconds / advance - (now - self._latest[0]))
