"""The current run and the history, held in memory so that readers never wait for the store."""

import threading
from collections.abc import Callable
from datetime import datetime

from coshare.assessment.figures.completion import completed
from coshare.assessment.membership import membership
from coshare.assessment.profile import Profile, stored_profile
from coshare.export.tables import run_caveats
from coshare.graph_store.history import current_run
from coshare.graph_store.protocol import Store
from coshare.graph_store.results import Results, Run
from coshare.reports.disclosure import disclose, public_forecasts


class View:
    """One whole run, arranged for look-up."""

    def __init__(self, results: Results, min_group: int) -> None:
        self.results = results
        self.researcher_ids = sorted(results.researchers)
        self.members = membership(results.dataset)
        self.caveats = run_caveats(results)
        self.scores_estimated = self.caveats["scores_estimated"]
        self.disclosure = disclose(results, min_group)
        self.public_forecasts = public_forecasts(results, min_group)


class Current:
    """`on_change` is called when a view or the profile has changed, whoever changed it."""

    def __init__(self, store: Store, min_group: int, on_change: Callable[[], None]) -> None:
        self.view: View | None = None
        """The newest finished run."""
        self.shown: View | None = None
        """The run for the read token and the public reports: the chosen one, or else `view`."""
        self.profile = Profile()
        self.runs: list[Run] = []
        self._earlier: View | None = None
        self._store = store
        self._min_group = min_group
        self._on_change = on_change
        self._revision: int | None = None
        # Without it, a slow refresh could put an older run over a newer one.
        self._refreshing = threading.Lock()

    def refresh(self) -> None:
        """Catch up with the store. Only a new run costs more than reading the history."""
        with self._refreshing:
            runs, view = self._store.runs(), self.view
            if _identity(current_run(runs)) != _identity(view.results.run if view else None):
                view = self._load(None)
            # Read after the run, so that no run is shown that came after a choice of another.
            revision, profile = self._store.revision(), self.profile
            if revision != self._revision or view is not self.view:
                profile = stored_profile(self._store)
            state = view, self._to_show(view, profile.shown_run), profile
            changed = state != (self.view, self.shown, self.profile)
            self.view, self.shown, self.profile = state
            self.runs, self._revision = runs, revision
        if changed:
            self._on_change()

    def view_of(self, name: str) -> View | None:
        """A finished run of the history, by its id or its number. The last one read is kept."""
        run = next((it for it in self.runs if name in (it.id, str(it.number))), None)
        at_hand = filter(None, (self.view, self.shown, self._earlier))
        view = next((it for it in at_hand if _identity(it.results.run) == _identity(run)), None)
        if run and view is None:
            view = self._earlier = self._load(run.id)
        return view

    def _load(self, run_id: str | None) -> View | None:
        """Read a finished run from the store."""
        results = self._store.results(run_id)
        return None if results is None else View(completed(results), self._min_group)

    def _to_show(self, newest: View | None, chosen: str | None) -> View | None:
        if chosen is None:
            return newest
        at_hand = (v for v in (self.shown, newest, self.view) if v and v.results.run.id == chosen)
        return next(at_hand, None) or self._load(chosen)


def _identity(run: Run | None) -> tuple[str, datetime] | None:
    """An id alone may recur, once an older backup of the store has been restored."""
    return (run.id, run.started) if run else None
