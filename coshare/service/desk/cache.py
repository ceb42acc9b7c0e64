"""The cache of the campaign's view, which reads the store again only after a change."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from coshare.assessment.selection.choice import Choice
from coshare.campaign.core.log import Editor
from coshare.campaign.core.selection import Outcome
from coshare.config import Config
from coshare.graph_store.model import Dataset
from coshare.graph_store.protocol import OFFICE_ONLY, Store
from coshare.service.desk.campaign import CampaignView

MOST_SECONDS_CACHED = 60
"""How long a view is trusted: an edit made in Neo4j by hand changes no revision.

So a `login` that is edited in Cypher keeps its role for up to this long."""


class CampaignCache:
    """Holds the `CampaignView` of the store's newest revision, for the desk and the API."""

    def __init__(self, store: Store, config: Config) -> None:
        self._store = store
        self._config = config
        self._campaign: CampaignView | None = None
        self._reading = threading.Lock()
        self._turn = threading.Lock()

    def current(self) -> CampaignView:
        """The view of the store as it is now. The store is read only if it may have changed."""
        with self._reading:
            # The revision comes first, so that a write during the reading is noticed next time.
            known, revision, now = self._campaign, self._store.revision(), time.monotonic()
            if known and known.revision == revision and now - known.read_at < MOST_SECONDS_CACHED:
                return known
            return self._keep(revision, self._store.snapshot(), now, None)

    def act(
        self, action: Callable[..., Outcome], editor: Editor, *arguments: Any, **options: Any
    ) -> Outcome:
        """Carry out an action of `coshare.campaign` that selects anew, and keep its selection.

        The action is called with the store, the rules, the editor and the other arguments. Callers
        take turns, since each change that was committed would make all the others solve again.
        """
        with self._turn:
            before = self.current()
            options["current"] = before.known_selection
            outcome = action(self._store, before.rules, editor, *arguments, **options)
            self.follow(before, outcome.after)
            return outcome

    def follow(self, before: CampaignView, selection: Choice | None = None) -> None:
        """Catch up with the caller's own write, made since `before`, without reading the graph.

        That write must have changed only the office's tables, or else have given `selection`. If
        there was another write too, this does nothing, and `current` reads the store.
        """
        with self._reading:
            office = self._store.snapshot(OFFICE_ONLY).office
            if self._store.revision() == before.revision + 1:
                graph = selection.dataset if selection else before.dataset
                office = graph.office.refreshed(office)
                self._keep(
                    before.revision + 1, replace(graph, office=office), before.read_at, selection
                )

    def _keep(
        self, revision: int, stored: Dataset, read_at: float, selection: Choice | None
    ) -> CampaignView:
        campaign = CampaignView(self._store, self._config, revision, stored, read_at)
        if self._campaign:
            campaign.inherit(self._campaign, selection)
        self._campaign = campaign
        return campaign
