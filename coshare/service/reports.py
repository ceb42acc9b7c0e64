"""Reports as the service serves them, and those that it writes only when somebody asks."""

import secrets
import shutil
import threading
from collections.abc import Collection, Hashable
from functools import partial
from pathlib import Path

from coshare.assessment.trends import Trends
from coshare.export.folder import write_folder
from coshare.graph_store.results import Results, Run
from coshare.reports.options import ReportOptions
from coshare.reports.site import write_reports
from coshare.service.current import View
from coshare.service.folder import Site

MOST_KEPT = 6


class ReportCache:
    """The reports of earlier runs and in other languages. Those read last are kept."""

    def __init__(self, folder: Path) -> None:
        for left_over in (folder, *folder.parent.glob("reports-??")):
            shutil.rmtree(left_over, ignore_errors=True)
        self._folder = folder
        self._sites: dict[tuple[Hashable, ...], Site] = {}
        self._writing = threading.Lock()

    def site_of(self, view: View, options: ReportOptions) -> Site:
        run, drawn = view.results.run, tuple(it.title for it in view.trends.runs)
        with self._writing:
            site = self._sites.pop(key := (run.id, run.started, view.erasure, options, drawn), None)
            if site is None:
                self._folder.mkdir(exist_ok=True)
                site = Site(self._folder / secrets.token_hex(8))
                site.replace(run.id, partial(write_site, view.results, options, trends=view.trends))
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


def write_site(
    results: Results, options: ReportOptions, out: Path, trends: Trends | None = None
) -> None:
    """The pages, and unless they are public the tables. A route explains each name on request."""
    write_reports(results, out, options, explanations=None if options.public else {}, trends=trends)
    if not options.public:
        write_folder(results, out)
