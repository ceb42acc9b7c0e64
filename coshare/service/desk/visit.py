"""What a route of the desk receives: who asks, in which language, and how to answer them."""

import secrets
from functools import cached_property, partial
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import Depends, HTTPException, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse

from coshare.campaign.edit import record
from coshare.campaign.log import Action, Editor
from coshare.reports.language import Language
from coshare.service.desk.addresses import address, here, own_page, root
from coshare.service.desk.campaign import CampaignView
from coshare.service.desk.sessions import Notice, Session
from coshare.service.desk.state import LANGUAGES, Desk
from coshare.service.desk.steps import steps_of
from coshare.service.desk.wording import Wording
from coshare.service.service import Service

LANGUAGE_COOKIE = "coshare_language"
LONGEST_NOTE = 1000
_YEAR_SECONDS = 365 * 86_400
_POLICY = (
    "default-src 'self'; img-src data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
"""No inline script or style, so that even unescaped text could not run."""


class PageReader:
    """Anybody with a browser, signed in or not."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.desk: Desk = request.app.state.desk
        self.service: Service = self.desk.service
        self.lang = _language(request, self.service.config.report.lang)
        self.language: Language = self.desk.renderers[self.lang].language

    def text(self, key: str, /, **values: Any) -> str:
        return self.language.text(f"desk.{key}", **values)

    def page(self, template: str, /, status: int = 200, **context: object) -> Response:
        top = root(self.request)
        frame = {
            "root": top,
            "url": lambda page="", /, **query: top + address(page, **query),
            "here": partial(here, self.request),
            "in_language": self._in_language,
            "languages": {
                code: renderer.language.text("desk.frame.language")
                for code, renderer in self.desk.renderers.items()
            },
            "steps": (),
            "notice": None,
        }
        html = self.desk.renderers[self.lang].render(f"desk/{template}.html", **frame | context)
        response = HTMLResponse(html, status, {"Content-Security-Policy": _POLICY})
        if self.request.cookies.get(LANGUAGE_COOKIE) != self.lang:
            response.set_cookie(LANGUAGE_COOKIE, self.lang, _YEAR_SECONDS, httponly=True)
        return response

    def redirect(self, to: str) -> Response:
        return RedirectResponse(root(self.request) + to, 303)

    def _in_language(self, code: str) -> str:
        if self.request.method != "GET":
            return root(self.request) + address(lang=code)
        return f"?{self.request.url.include_query_params(lang=code).query}"


class Visit(PageReader):
    """A request of somebody who is signed in. `form` holds the text fields of a post."""

    def __init__(self, request: Request, session: Session, form: dict[str, str]) -> None:
        super().__init__(request)
        self.session = session
        self.form = form

    @cached_property
    def campaign(self) -> CampaignView:
        return self.desk.campaigns.current()

    @cached_property
    def words(self) -> Wording:
        return Wording(self.language, self.campaign, self.service.config.service.timezone)

    @property
    def editor(self) -> Editor:
        seen = self.form.get("seen", "")
        note = self.form.get("note", "")[:LONGEST_NOTE]
        return Editor(self.session.name, note or None, int(seen[:18]) if seen.isdecimal() else 0)

    def log(self, action: str, **detail: object) -> None:
        """Record something that was asked of the service, and so is no edit of the store."""
        before = self.campaign
        record(self.service.store, self.editor, Action(action, detail=detail))
        self.desk.campaigns.follow(before)

    def step_page(self, step: str, template: str, /, **context: object) -> Response:
        """A page within the frame, with that step marked as the current one."""
        notice, self.session.notice = self.session.notice, None
        uploading = self.desk.uploads.of(self.session.key) is not None
        return self.page(
            template,
            status=200,
            step=step,
            steps=steps_of(self.campaign, self.service, uploading),
            notice=notice,
            session=self.session,
            campaign=self.campaign,
            words=self.words,
            **context,
        )

    def back(self, notice: Notice | None = None, to: str | None = None) -> Response:
        """Answer a form: return to its page, or go to another, and show the outcome there."""
        self.session.notice = notice
        return self.redirect(to or own_page(self.form.get("back")))

    def refuse(self, text: str, *details: str) -> Response:
        return self.back(Notice("refused", text, details))


class NotSignedInError(HTTPException):
    def __init__(self) -> None:
        super().__init__(401, "Sign in at the desk first.")


class ForgedFormError(HTTPException):
    def __init__(self) -> None:
        super().__init__(403, "The form is not one of this session's.")


async def _reader(request: Request) -> PageReader:
    return PageReader(request)


async def _visit(request: Request) -> Visit:
    """Every route that takes a `Visit` needs a session, and every post its form token too."""
    session = request.app.state.desk.sessions.of(request)
    if session is None:
        raise NotSignedInError
    form = {}
    if request.method == "POST":
        form = {
            name: text for name, text in (await request.form()).items() if isinstance(text, str)
        }
        given = form.get("form_token", "").encode(errors="replace")
        if not secrets.compare_digest(given, session.form_token.encode()):
            raise ForgedFormError
    visit = request.state.visit = Visit(request, session, form)
    return visit


TheReader = Annotated[PageReader, Depends(_reader)]
TheVisit = Annotated[Visit, Depends(_visit)]


def download(name: str, content: bytes) -> Response:
    disposition = f"attachment; filename*=UTF-8''{quote(name, safe='')}"
    return Response(content, 200, {"Content-Disposition": disposition}, "application/octet-stream")


def chosen_language(request: Request) -> str | None:
    """The language in which this browser last saw the desk."""
    code = request.cookies.get(LANGUAGE_COOKIE)
    return code if code in LANGUAGES else None


def _language(request: Request, default: str) -> str:
    accepted = request.headers.get("accept-language", "").lower().split(",")
    wishes = [request.query_params.get("lang"), chosen_language(request)]
    wishes += [wish.strip()[:2] for wish in accepted]
    return next((code for code in wishes if code and code in LANGUAGES), default)
