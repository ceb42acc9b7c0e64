"""A run's progress, accuracy and standing, as sentences."""

import math
from collections.abc import Iterator

from coshare.graph_store.results import Run
from coshare.service.desk.runs import RunProgress, RunStatus
from coshare.service.desk.wording.phrases import Phrases


class RunWording(Phrases):
    def duration(self, seconds: float) -> str:
        """A length of time, rounded as coarsely as a forecast deserves."""
        if seconds < 55:
            return self._text("time.seconds", count=5 * math.ceil(max(seconds, 1) / 5))
        if seconds < 90 * 60:
            return self._text("time.minutes", count=round(seconds / 60))
        return self._text("time.hours", count=round(seconds / 3600))

    def progress(
        self, stage: str | None, fraction: float, seconds_left: float | None, *, busy: bool = True
    ) -> RunProgress:
        """The progress of a run or a comparison, with its stage and its time left in words."""
        left = ""
        if seconds_left is not None:
            left = self._text("divide.left", time=self.duration(seconds_left))
        code = getattr(stage, "code", "stage.other")  # the solver's stages are all told as one
        return RunProgress(
            busy, self._text(code, default=self._text("stage.other")), fraction, left
        )

    def accuracy(self, status: RunStatus) -> str:
        """A run's accuracy, with the desk's name for it if it has one."""
        plain, run = self._language.plain, status.run
        aim = {"points": plain(status.tolerance), "percent": plain(100 * run.settings["epsilon"])}
        within = self._text("run.within" if run.accuracy_met else "run.not_within", **aim)
        name = status.accuracy and self._text(f"divide.choice.{status.accuracy}")
        return f"{name}, {within}" if name else within

    def run_label(self, run: Run) -> str:
        """A run's number, and its name if it has one."""
        return " · ".join(filter(None, (self._text("word.run", number=run.number), run.name)))

    def run(self, status: RunStatus) -> str:
        """A run's label, time and accuracy, and whether it is out of date."""
        run, stale = status.run, [self._text("run.out_of_date")] * status.is_stale
        name = self.run_label(run)
        kind = [self._text("run.filed_only")] * status.filed_only
        return " · ".join([name, self.moment(run.finished), *kind, self.accuracy(status), *stale])

    def about_run(self, status: RunStatus) -> list[str]:
        """The lines with which a download says what run it is of: `run`, then its `caveats`."""
        return [self.run(status), *self.caveats(status)]

    def caveats(self, status: RunStatus, *, for_office: bool = True) -> Iterator[str]:
        """Warnings that a run is out of date, and for the office, not the newest or not on show."""
        if status.is_stale:
            yield self._text("run.stale", number=status.run.number)
        if for_office and status.newer:
            yield self._text("run.newer", number=status.newer.number)
        if for_office and status.shown_instead:
            yield self._text("run.not_shown", number=status.shown_instead.number)
