"""The current run and the history, held in memory so that readers never wait for the store."""

import threading
from collections import deque
from collections.abc import Callable, Iterable
from datetime import datetime

from coshare.assessment.figures.completion import completed
from coshare.assessment.membership import membership
from coshare.assessment.profile import Profile, stored_profile
from coshare.assessment.trends import Trends
from coshare.export.tables import run_caveats
from coshare.graph_store.history import IndexedRun, current_run, entry_called
from coshare.graph_store.office import LAST_ERASURE
from coshare.graph_store.protocol import SETTINGS_ONLY, Store
from coshare.graph_store.results import Results, Run
from coshare.reports.disclosure import disclose, public_forecasts


class View:
    """One finished run in memory, with what readers look up and what outsiders may see of it."""

    def __init__(
        self, results: Results, min_group: int, trends: Trends, erasure: str | None = None
    ) -> None:
        self.results = results
        self.erasure = erasure
        """The last erasure before the run was read. A later one may have rewritten the run."""
        self.trends = trends
        """The groups' values in the runs up to this one, which are for the office alone."""
        self.researcher_ids = sorted(results.researchers)
        self.members = membership(results.dataset)
        self.caveats = run_caveats(results)
        self.scores_estimated = self.caveats["scores_estimated"]
        self.disclosure = disclose(results, min_group)
        self.public_forecasts = public_forecasts(results, min_group)


class Current:
    """The service's copy of the history, which `refresh` brings up to date with the store.

    `on_change` is called when a view or the profile has changed, whichever process changed it.
    """

    def __init__(self, store: Store, min_group: int, on_change: Callable[[], None]) -> None:
        self.view: View | None = None
        """The newest finished run."""
        self.shown: View | None = None
        """The run for the read token and the public reports: the chosen one, or else `view`."""
        self.profile = Profile()
        self.runs: list[Run] = []
        self.entries: list[IndexedRun] = []
        """The index of `runs`."""
        self.erasure: str | None = None
        """The log's number of the last erasure."""
        self._records: dict[IndexedRun, Run] = {}
        self._checked: int | None = None
        self._caught_up: str | None = None
        self._earlier: deque[View] = deque(maxlen=2)
        self._store = store
        self._min_group = min_group
        self._on_change = on_change
        self._revision: int | None = None
        # Without it, a slow refresh could put an older run over a newer one.
        self._refreshing = threading.Lock()

    def refresh(self) -> None:
        """Catch up with the store. Only a new run or name costs more than the history's index."""
        with self._refreshing:
            erased = self._notice_erasure()
            entries, view = self._store.entries(), self.view
            records = self._records_of(entries)
            runs = list(records.values())
            # A view shows the names of its run and of those in its trends.
            renamed = erased or _names(entries) != _names(self.entries)
            if renamed or _identity(current_run(runs)) != _identity(
                view.results.run if view else None
            ):
                view = self._load(None)
            # Read after the run, so that no run is shown that came after a choice of another.
            revision, profile = self._store.revision(), self.profile
            if revision != self._revision or view is not self.view:
                profile = stored_profile(self._store)
            at_hand = (view,) if renamed else (view, self.shown, self.view)
            state = view, self._to_show(view, profile.shown_run, at_hand), profile
            changed = erased or state != (self.view, self.shown, self.profile)
            self.view, self.shown, self.profile = state
            self.runs, self.entries, self._records = runs, entries, records
            self._revision, self._caught_up = revision, self.erasure
            if renamed:
                self._earlier.clear()
        if changed:
            self._on_change()

    def entry_of(self, called: str) -> IndexedRun | None:
        """The finished run that has this name, number or id."""
        return entry_called(self.entries, called)

    def view_of(self, called: str | None) -> View | None:
        """The finished run that has this name, number or id, or for None the current one.

        It may have to be read from the store. The last two that were read are kept.
        """
        if called is None:
            return self.view
        entry = self.entry_of(called)
        if entry is None or (run := self._records.get(entry)) is None:
            return None
        held = filter(None, (self.view, self.shown, *self._earlier))
        at_hand = (it for it in held if it.erasure == self.erasure)
        view = next((it for it in at_hand if _identity(it.results.run) == _identity(run)), None)
        if view is None and (view := self._load(run.id)):
            self._earlier.append(view)
        return view

    def _notice_erasure(self) -> bool:
        """Look up the last erasure, and return whether anything held was read before it."""
        if (revision := self._store.revision()) != self._checked:
            erasure = self._store.snapshot(SETTINGS_ONLY).office.setting(LAST_ERASURE)
            if erasure != self.erasure:
                self.erasure, self._records = erasure, {}
            self._checked = revision
        return self._caught_up != self.erasure

    def _records_of(self, entries: list[IndexedRun]) -> dict[IndexedRun, Run]:
        """The record of each entry, in order. Only the new ones are read."""
        new = {entry.id: entry for entry in entries if entry not in self._records}
        known = self._records | {new[run.id]: run for run in (self._store.runs(new) if new else ())}
        return {entry: known[entry] for entry in entries if entry in known}

    def _load(self, run_id: str | None) -> View | None:
        """Read a finished run from the store."""
        erasure = self.erasure
        if (results := self._store.results(run_id)) is None:
            return None
        trends = Trends.up_to(self._store, results.run)
        return View(completed(results), self._min_group, trends, erasure)

    def _to_show(
        self, newest: View | None, chosen: str | None, at_hand: Iterable[View | None]
    ) -> View | None:
        """The view of the `chosen` run, read only if it is not at hand, or else the `newest`."""
        if chosen is None:
            return newest
        found = (view for view in at_hand if view and view.results.run.id == chosen)
        return next(found, None) or self._load(chosen)


def _names(entries: Iterable[IndexedRun]) -> set[IndexedRun]:
    return {entry for entry in entries if entry.name}


def _identity(run: Run | None) -> tuple[str, datetime] | None:
    """A run's id with its start. An id alone may recur once an older backup has been restored."""
    return (run.id, run.started) if run else None
