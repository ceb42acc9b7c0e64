"""The time left, from the counted work that is left and the pace of the work so far.

The first estimate comes after two seconds, and is revised in every round. It starts high, since
controls that improve and bounds that tighten make samples needless. Under a deadline it is the time
until that deadline.
"""

from coshare.analytics.runtime.tasks import TaskRunner
from coshare.messages import Message

LONG_RUN = 90
"""The seconds left above which a run says, once, how long it will take."""
FIRST_GUESS = 2
"""The seconds of work to watch before forecasting the time left."""
SETTLED = 0.03
"""The share of a run after which a forecast is worth a notice: early ones rest on few samples."""
LATEST_NOTICE = 20
"""The seconds after which a long run gives its notice, however small a share of it is done."""


class Pace:
    """A reporter of one stage's progress and of the time left.

    `inherited` is the work that an earlier run had done. Timing starts at the first result, since
    the wait for that one may include compiling.
    """

    def __init__(self, runner: TaskRunner, stage: str, inherited: float) -> None:
        self._runner, self._stage, self._inherited = runner, stage, inherited
        self._goal = inherited
        self._first: tuple[float, float] | None = None
        self._warned = runner.timed

    def expect(self, done: float, left: float) -> None:
        """Revise the forecast of the work."""
        self._goal = done + left
        self.advance(done)

    def advance(self, done: float) -> None:
        """Report the progress, given all the work that is done, an earlier run's included."""
        own, left = done - self._inherited, max(self._goal - done, 0.0)
        fraction, seconds_left = own / max(own + left, 1), None
        if self._first is None:
            self._first = (self._runner.clock(), done) if own else None
        else:
            now = self._runner.clock()
            seconds, watched = now - self._first[0], done - self._first[1]
            if seconds > FIRST_GUESS and watched:
                seconds_left = seconds * left / watched
                if fraction >= SETTLED or seconds >= LATEST_NOTICE:
                    self._warn(seconds_left)
            if self._runner.timed:  # whatever time is left over goes into the bounds
                seconds_left = max(self._runner.deadline - now, 0.0)
        self._runner.report(self._stage, fraction, seconds_left)

    def _warn(self, seconds: float) -> None:
        if seconds > LONG_RUN and not self._warned:
            self._warned = True
            self._runner.observer.notice(Message("solver.long_run", count=round(seconds / 60)))
