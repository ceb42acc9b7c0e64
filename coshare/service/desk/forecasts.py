"""The likely time of a run. Each forecast costs a rehearsal of some seconds, so it is kept."""

import threading
from collections.abc import Callable
from dataclasses import replace

from coshare.analytics.forecast import forecast_seconds
from coshare.assessment.division import plan_for
from coshare.scheduler.workers import check_workers
from coshare.service.desk.campaign import CampaignView


class Forecasts:
    """`is_busy` tells whether a run is going on, whose cores a rehearsal must not take."""

    def __init__(self, is_busy: Callable[[], bool]) -> None:
        self._is_busy = is_busy
        self._game: object = None
        self._seconds: dict[float, float] = {}
        self._rehearsing = threading.Lock()

    def seconds(self, campaign: CampaignView, tolerance: float) -> float | None:
        """The likely length of a run. None on a cluster, or if its method reports no time left."""
        settings = replace(campaign.config.settings(), tolerance=tolerance)
        workers = check_workers(campaign.config.workers)
        if settings.method != "auto" or not isinstance(workers, int):
            return None
        game = campaign.selection.assessment.game
        with self._rehearsing:
            if (digest := game.digest()) != self._game:
                self._game, self._seconds = digest, {}
            if tolerance not in self._seconds and not self._is_busy():
                seconds = forecast_seconds(game, plan_for(campaign.dataset, settings), workers)
                self._seconds[tolerance] = min(seconds, settings.time_limit or seconds)
            return self._seconds.get(tolerance)
