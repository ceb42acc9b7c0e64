"""The current run and the history, held in memory so that readers never wait for the store."""

import threading
from collections.abc import Callable

from coshare.assessment.membership import membership
from coshare.export.tables import estimated_scores
from coshare.graph_store.history import current_run
from coshare.graph_store.protocol import Store
from coshare.graph_store.results import Results, Run
from coshare.reports.disclosure import disclose


class View:
    """One whole run, arranged for look-up."""

    def __init__(self, results: Results, min_group: int) -> None:
        self.results = results
        self.researcher_ids = sorted(results.researchers)
        self.members = membership(results.dataset)
        self.scores_estimated = estimated_scores(results) > 0
        self.disclosure = disclose(results, min_group)


class Current:
    """`on_change` is called when another run becomes the current one, whoever published it."""

    def __init__(self, store: Store, min_group: int, on_change: Callable[[], None]) -> None:
        self.view: View | None = None
        self.runs: list[Run] = []
        self._store = store
        self._min_group = min_group
        self._on_change = on_change
        # Without it, a slow refresh could put an older run over a newer one.
        self._refreshing = threading.Lock()

    def refresh(self) -> None:
        """Catch up with the store. Only a new run costs more than reading the history."""
        with self._refreshing:
            runs = self._store.runs()
            changed = current_run(runs) != (self.view.results.run if self.view else None)
            if changed:
                self.view = self.load(None)
            self.runs = runs
        if changed:
            self._on_change()

    def load(self, run_id: str | None) -> View | None:
        """Read a finished run from the store."""
        results = self._store.results(run_id)
        return None if results is None else View(results, self._min_group)
