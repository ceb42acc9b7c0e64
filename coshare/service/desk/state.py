"""What the desk holds between requests: sessions, unconfirmed uploads, and caches of the store."""

import threading
from typing import get_args

from coshare.reports.options import LanguageCode, ReportOptions
from coshare.reports.rendering import Renderer
from coshare.reports.site import write_reports
from coshare.service.desk.campaign import CampaignCache
from coshare.service.desk.forecasts import Forecasts
from coshare.service.desk.sessions import Sessions
from coshare.service.desk.steps import is_computing
from coshare.service.desk.uploads import Uploads
from coshare.service.folder import Site
from coshare.service.service import Service

LANGUAGES: tuple[str, ...] = get_args(LanguageCode)


class Desk:
    def __init__(self, service: Service) -> None:
        folder, report = service.config.service.folder, service.config.report
        self.service = service
        self.sessions = Sessions()
        self.uploads = Uploads(folder / "uploads")
        self.campaigns = CampaignCache(service.store, service.config)
        self.forecasts = Forecasts(lambda: is_computing(service))
        self.renderers = {code: Renderer(_in_language(report, code)) for code in LANGUAGES}
        self._translations = {code: Site(folder / f"reports-{code}") for code in LANGUAGES}
        self._translated: dict[str, tuple[str, ReportOptions]] = {}
        self._translating = threading.Lock()

    def report_options(self, language: str) -> ReportOptions:
        return _in_language(self.service.remembered().report, language)

    def report_pages(self, language: str) -> Site:
        """The service writes the report in one language. Another is written when first read."""
        view = self.service.current.view
        if view is None or language == self.service.config.report.lang:
            return self.service.reports
        site, results = self._translations[language], view.results
        options = self.report_options(language)
        with self._translating:
            if self._translated.get(language) != (results.run.id, options):
                site.replace(
                    results.run.id,
                    lambda out: write_reports(results, out, options, explanations={}),
                )
                self._translated[language] = results.run.id, options
        return site


def _in_language(options: ReportOptions, language: str) -> ReportOptions:
    return options.model_copy(update={"lang": language, "public": False})
