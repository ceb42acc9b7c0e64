"""What the desk holds between requests: sessions, unconfirmed uploads, and caches of the store."""

from coshare.messages import LANGUAGES
from coshare.reports.options import ReportOptions
from coshare.reports.rendering import Renderer
from coshare.service.desk.addresses import CALLBACK
from coshare.service.desk.cache import CampaignCache
from coshare.service.desk.comparisons import Comparisons
from coshare.service.desk.durations import DurationForecaster
from coshare.service.desk.sessions import Session, Sessions
from coshare.service.desk.steps import is_computing
from coshare.service.desk.uploads import Uploads
from coshare.service.service import Service
from coshare.service.signin.attempts import Attempts
from coshare.service.signin.provider import Provider


class Desk:
    """The one object that all requests share, as `app.state.desk`."""

    def __init__(self, service: Service) -> None:
        options, report = service.config.service, service.config.report
        self.service = service
        self.sessions = Sessions()
        self.attempts = Attempts()
        redirect_uri = f"{options.public_url}{CALLBACK}"
        self.provider = Provider(options.oidc, redirect_uri) if options.oidc.issuer else None
        self.uploads = Uploads(options.folder / "uploads")
        service.on_erasure.append(self.uploads.discard_all)
        self.campaigns = CampaignCache(service.store, service.config)
        self.comparisons = Comparisons(service)
        self.durations = DurationForecaster(lambda: is_computing(service))
        self.renderers = {code: Renderer(_in_language(report, code)) for code in LANGUAGES}
        self.language_names = {
            code: renderer.language.text("desk.frame.language")
            for code, renderer in self.renderers.items()
        }

    def end(self, session: Session) -> None:
        """Close a session, and delete the upload that it has not confirmed."""
        self.uploads.discard(session.key)
        self.sessions.close(session)

    def report_options(self, language: str, *, public: bool = False) -> ReportOptions:
        """The options for rendering a report's page in a reader's language."""
        return _in_language(self.service.remembered().report, language, public=public)


def _in_language(options: ReportOptions, language: str, *, public: bool = False) -> ReportOptions:
    return options.model_copy(update={"lang": language, "public": public})
