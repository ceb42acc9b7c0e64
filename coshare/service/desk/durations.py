"""The likely duration of a run, which the Divide page shows beside each accuracy.

It comes from a short rehearsal, and can be off by a factor of two or three.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import replace

from coshare.analytics.forecast import forecast_seconds
from coshare.analytics.grades.spread import BATCHES
from coshare.analytics.runtime.compiled import on_first_compilation
from coshare.analytics.runtime.tasks import TaskRunner
from coshare.assessment.division import plan_for
from coshare.assessment.filed_game import assessment_for
from coshare.assessment.game import Assessment
from coshare.assessment.grades.outcomes import Guesses
from coshare.assessment.grades.spread import grade_spread
from coshare.scheduler.workers import check_workers
from coshare.service.desk.campaign import CampaignView


class DurationForecaster:
    """Forecasts how long a run would take. A rehearsal takes seconds, so each result is kept.

    `is_busy` tells whether a run is going on, whose cores a rehearsal must not take.
    """

    def __init__(self, is_busy: Callable[[], bool]) -> None:
        self._is_busy = is_busy
        self._games: dict[bool, tuple[object, dict[float, float]]] = {}
        """By `filed_only`: what identifies the game, and its seconds by tolerance."""
        self._rehearsing = threading.Lock()

    def seconds(self, campaign: CampaignView, tolerance: float, filed_only: bool) -> float | None:
        """The likely length of a run at this tolerance.

        None on a cluster, for a method other than `auto`, and while a run prevents the rehearsal.
        """
        settings = replace(campaign.config.settings(), tolerance=tolerance, filed_only=filed_only)
        workers = check_workers(campaign.config.workers)
        if settings.method != "auto" or not isinstance(workers, int):
            return None
        dataset, any_guess = campaign.dataset, campaign.grades.any_guess
        assessment = (
            assessment_for(dataset, settings) if filed_only else campaign.selection.assessment
        )
        with self._rehearsing:
            identity = assessment.game.digest(), any_guess
            if filed_only not in self._games or self._games[filed_only][0] != identity:
                self._games[filed_only] = identity, {}
            known = self._games[filed_only][1]
            if tolerance not in known and not self._is_busy():
                seconds = forecast_seconds(assessment.game, plan_for(dataset, settings), workers)
                seconds += _spreading_seconds(assessment) / workers if any_guess else 0
                known[tolerance] = min(seconds, settings.time_limit or seconds)
            return known.get(tolerance)


def _spreading_seconds(assessment: Assessment) -> float:
    """Roughly the time that `grade_std` takes on one core, from the first two of its batches."""
    guesses, compiled = Guesses.of(assessment), list[str]()
    began = time.thread_time()
    with on_first_compilation(compiled.append):
        grade_spread(assessment, guesses, {}, 0, TaskRunner(deadline=0))
    return (
        _spreading_seconds(assessment) if compiled else (time.thread_time() - began) * BATCHES / 2
    )
