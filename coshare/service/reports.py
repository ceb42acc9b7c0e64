"""The reports that the service serves: two that it keeps written, and others on request."""

import logging
import secrets
import shutil
import threading
from collections.abc import Callable, Collection, Hashable
from functools import partial
from pathlib import Path

from coshare.assessment.trends import Trends
from coshare.export.folder import write_folder
from coshare.graph_store.results import Results, Run
from coshare.reports.options import ReportOptions
from coshare.reports.site import write_reports
from coshare.service.current import Current, View
from coshare.service.folder import Site

MOST_KEPT = 6
"""Reports in a `ReportCache`."""

log = logging.getLogger(__name__)


class Sites:
    """Keeps the confidential and the public report written for the runs that `current` has.

    `options` gives the options of the reports, with what the store remembers.
    """

    def __init__(
        self, folder: Path, current: Current, options: Callable[[], ReportOptions]
    ) -> None:
        self.confidential = Site(folder / "reports")
        self.public = Site(folder / "public-reports")
        self._others = ReportCache(folder / "more-reports")
        self._current = current
        self._options = options
        self._written: dict[Site, tuple[View, ReportOptions]] = {}
        self._writing = threading.Lock()

    def site_of(self, view: View, options: ReportOptions) -> Site:
        """The report of any run under any options. One that is not on disk is written first."""
        own = self.public if options.public else self.confidential
        if self._written.get(own) == (view, options):
            return own
        return self._others.site_of(view, options)

    def write(self) -> None:
        """Bring both reports up to date. The public one is written even if the other fails."""
        with self._writing:
            options = self._options()
            self._withdraw_outdated()
            try:
                self._update(self.confidential, self._current.view, options, public=False)
            finally:
                shown = self._current.shown
                disclosable = shown if shown and shown.disclosure.total else None
                self._update(self.public, disclosable, options, public=True)

    def withdraw_outdated(self) -> None:
        """Stop serving the reports from before the last erasure, without waiting for new ones."""
        with self._writing:
            self._withdraw_outdated()

    def _withdraw_outdated(self) -> None:
        for site, (view, _) in list(self._written.items()):
            if view.erasure != self._current.erasure:
                site.withdraw()
                del self._written[site]
        self._others.keep_only(self._current.runs, self._current.erasure)

    def _update(self, site: Site, view: View | None, options: ReportOptions, public: bool) -> None:
        options = options.model_copy(update={"public": public})
        if view is None:
            site.withdraw()
            self._written.pop(site, None)
        elif self._written.get(site) != (view, options):
            write = partial(_write_site, view.results, options, trends=view.trends)
            site.replace(view.results.run.id, write)
            self._written[site] = view, options
            log.info("The %sreports show run %s.", "public " if public else "", site.run_id)


class ReportCache:
    """The reports of earlier runs and in other languages. Those read last are kept."""

    def __init__(self, folder: Path) -> None:
        # An earlier release kept the reports in other languages in `reports-it` and the like.
        for left_over in (folder, *folder.parent.glob("reports-??")):
            shutil.rmtree(left_over, ignore_errors=True)
        self._folder = folder
        self._sites: dict[tuple[Hashable, ...], Site] = {}
        self._writing = threading.Lock()

    def site_of(self, view: View, options: ReportOptions) -> Site:
        """The report of a run under these options, which is written first if it is not kept."""
        run, drawn = view.results.run, tuple(it.title for it in view.trends.runs)
        with self._writing:
            site = self._sites.pop(key := (run.id, run.started, view.erasure, options, drawn), None)
            if site is None:
                self._folder.mkdir(exist_ok=True)
                site = Site(self._folder / secrets.token_hex(8))
                site.replace(
                    run.id, partial(_write_site, view.results, options, trends=view.trends)
                )
            self._sites[key] = site
            if len(self._sites) > MOST_KEPT:
                self._sites.pop(next(iter(self._sites))).withdraw()
            return site

    def keep_only(self, runs: Collection[Run], erasure: str | None) -> None:
        """Delete the reports of runs that have left the history, or from before this erasure."""
        kept = {(run.id, run.started, erasure) for run in runs}
        with self._writing:
            for key in [key for key in self._sites if key[:3] not in kept]:
                self._sites.pop(key).withdraw()


def _write_site(
    results: Results, options: ReportOptions, out: Path, trends: Trends | None = None
) -> None:
    """Write a report's pages, and unless it is public its tables.

    No explanation is written: each name links to a route that works one out on request.
    """
    write_reports(results, out, options, explanations=None if options.public else {}, trends=trends)
    if not options.public:
        write_folder(results, out)
