"""What a route of the desk receives: who asks, in which language, and how to answer them."""

import secrets
from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property, partial
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import Depends, Form, HTTPException, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from starlette.datastructures import FormData

from coshare.campaign.core.edit import record
from coshare.campaign.core.log import Action, Editor
from coshare.export.files import for_double_click
from coshare.graph_store.results import Run
from coshare.messages import LANGUAGES
from coshare.reports.language import Language
from coshare.service.api.callers import caller_of
from coshare.service.desk import cookies
from coshare.service.desk.addresses import HOME, address, here, link_to, own_page, root
from coshare.service.desk.campaign import CampaignView
from coshare.service.desk.retyping import TypedFields
from coshare.service.desk.runs import RunStatus, status_key
from coshare.service.desk.sessions import Notice, Session, cookie_name
from coshare.service.desk.state import Desk
from coshare.service.desk.steps import own_pages, steps_of
from coshare.service.desk.wording import Wording
from coshare.service.service import Service

LONGEST_NOTE = 1000
_MOST_FIELDS = 2 * 16_384 + 100
"""The most fields of a form. Mapping a table takes two a column, and Excel allows 16,384."""
_YEAR_SECONDS = 365 * 86_400
_POLICY = (
    "default-src 'self'; img-src data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
"""The pages' policy allows no inline script or style, so even unescaped text could not run."""


class PageReader:
    """A request from anybody with a browser, signed in or not, and the ways to answer it.

    Its language is the first that is offered by `?lang=`, the cookie and the browser, or else the
    configured one.
    """

    def __init__(self, request: Request) -> None:
        self.request = request
        self.caller = caller_of(request)
        self.desk: Desk = request.app.state.desk
        self.service: Service = self.desk.service
        self.lang = _language(request, self.service.config.report.lang)
        self.language: Language = self.desk.renderers[self.lang].language
        self._statuses: dict[Hashable, RunStatus] = {}

    @cached_property
    def campaign(self) -> CampaignView:
        """The campaign as this request first saw it, before any change that it makes."""
        return self.desk.campaigns.current()

    @cached_property
    def words(self) -> Wording:
        return self._wording(self.campaign)

    def words_now(self) -> Wording:
        """As `words`, for the store as it is after the request's own change."""
        return self._wording(self.desk.campaigns.current())

    def status_of(self, run: Run) -> RunStatus:
        key, current = status_key(run, self.campaign), self.service.current
        if key not in self._statuses:
            self._statuses[key] = RunStatus.of(run, self.campaign, current)
        return self._statuses[key].for_run(run, current)

    def text(self, key: str, /, **values: Any) -> str:
        """The message `desk.KEY` in the reader's language."""
        return self.language.text(f"desk.{key}", **values)

    def page(self, template: str, /, status: int = 200, **context: object) -> Response:
        """Render `desk/TEMPLATE.html` with what every page needs, and without the navigation."""
        top = root(self.request)
        frame = {
            "root": top,
            "url": lambda page="", /, **query: top + address(page, **query),
            "here": partial(here, self.request),
            "in_language": self._in_language,
            "languages": self.desk.language_names,
            "typed": TypedFields({}),
            "steps": (),
            "own_pages": (),
            "caller": self.caller,
            "session": self.caller.session,
            "notice": None,
        }
        html = self.desk.renderers[self.lang].render(f"desk/{template}.html", **frame | context)
        return self.remembering_language(
            HTMLResponse(html, status, {"Content-Security-Policy": _POLICY})
        )

    def remembering_language(self, response: Response) -> Response:
        """The response, with a cookie for the reader's language unless they have that already."""
        if cookies.read(self.request, cookies.LANGUAGE) != self.lang:
            cookies.keep(self.request, response, cookies.LANGUAGE, self.lang, _YEAR_SECONDS)
        return response

    def redirect(self, to: str) -> Response:
        return RedirectResponse(link_to(self.request, to), 303)

    def _wording(self, campaign: CampaignView) -> Wording:
        return Wording(self.language, campaign, self.service.config.service.timezone)

    def _in_language(self, code: str) -> str:
        """The link to this page in another language. After a post, it is to the first page."""
        if self.request.method != "GET":
            return root(self.request) + address(lang=code)
        return f"?{self.request.url.include_query_params(lang=code).query}"


class Visit(PageReader):
    """A request of somebody who is signed in.

    `form` holds the text fields of a post, and those that its button added to the address.
    """

    def __init__(self, request: Request, session: Session, posted: FormData) -> None:
        super().__init__(request)
        self.session = session
        self._posted = posted
        texts = {name: text for name, text in posted.items() if isinstance(text, str)}
        self.form = {**request.query_params, **texts} if posted else {}

    def field(self, name: str) -> str:
        """A field that the form must have."""
        if not self.form.get(name):
            raise HTTPException(422)
        return self.form[name]

    def number(self) -> int:
        """The field `number`, which names an entry of the log or a researcher's report."""
        if not (given := self.field("number")).isdecimal():
            raise HTTPException(422)
        return int(given[:18])

    def fields(self, name: str) -> list[str]:
        """Every field of that name, in order."""
        return [text for text in self._posted.getlist(name) if isinstance(text, str)]

    @property
    def editor(self) -> Editor:
        """Who sends this form, with their note and the last log entry that their page knew.

        An action is refused if a later entry has changed the same thing.
        """
        seen = self.form.get("seen", "")
        note = self.form.get("note", "")[:LONGEST_NOTE]
        return self.caller.editor(note or None, int(seen[:18]) if seen.isdecimal() else 0)

    def log(self, action: str, **detail: object) -> None:
        """Record something that was asked of the service, and so is no edit of the store."""
        before = self.campaign
        record(self.service.store, self.editor, Action(action, detail=detail))
        self.desk.campaigns.follow(before)

    def step_page(self, step: str, template: str, /, **context: object) -> Response:
        """A page with the navigation, in which `step` is marked, and with any waiting notice.

        Only the office is shown the steps, which tell of the whole institution. Anybody else is
        shown their own pages.
        """
        session, roles = self.session, self.caller.roles
        notice, session.notice = session.notice, None
        again = session.last_shown if "lang" in self.request.query_params else None
        kept = session.last_shown = notice or again
        uploading = self.desk.uploads.of(self.session.key) is not None
        return self.page(
            template,
            status=200,
            step=step,
            steps=steps_of(self.campaign, self.service, uploading) if roles.office else (),
            own_pages=own_pages(roles),
            notice=notice,
            attached=kept and kept.attached,
            typed=TypedFields(kept.typed if kept else {}),
            status_of=self.status_of,
            campaign=self.campaign,
            words=self.words,
            **context,
        )

    def back(self, notice: Notice | None = None, to: str | None = None) -> Response:
        """Answer a form: return to its page, or go to another, and show the outcome there."""
        if notice and notice.tone == "refused":
            action = self.request.scope["path"].removeprefix(f"{HOME}/")
            notice = replace(notice, typed={"form_name": action, **self.form})
        if notice and not self.caller.roles.office:
            notice = replace(notice, undo=None)
        self.session.notice = notice
        return self.redirect(to or own_page(self.form.get("back")))

    def missing(self) -> Response:
        """The answer for a missing record: 404, or the log if a form has just removed it."""
        if self.session.notice is None:
            raise HTTPException(404)
        return self.redirect(address("log"))

    def refuse(self, text: str, *details: str) -> Response:
        """Answer a form with a refusal. Its page keeps what was typed."""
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
    """The `Visit` of a request. It needs a session, and for a post that session's form token."""
    session = caller_of(request).session
    if session is None:
        raise NotSignedInError
    form = FormData()
    if request.method == "POST":
        form = await request.form(max_fields=_MOST_FIELDS)
        given = str(form.get("form_token", "")).encode(errors="replace")
        if not secrets.compare_digest(given, session.form_token.encode()):
            raise ForgedFormError
    visit = request.state.visit = Visit(request, session, form)
    return visit


TheReader = Annotated[PageReader, Depends(_reader)]
TheVisit = Annotated[Visit, Depends(_visit)]
Text = Annotated[str, Form()]
Flag = Annotated[bool, Form()]


def download(name: str, content: bytes) -> Response:
    """The response for a file that a person saves, and opens with a double click."""
    content = for_double_click(name, content)
    disposition = f"attachment; filename*=UTF-8''{quote(name, safe='')}"
    return Response(content, 200, {"Content-Disposition": disposition}, "application/octet-stream")


def is_browser(request: Request) -> bool:
    """Whether a request comes from a person's browser, and not from a program."""
    if request.headers.get("user-agent", "").startswith("Java/"):  # it asks for HTML by default
        return False
    return (
        "text/html" in request.headers.get("accept", "") or cookie_name(request) in request.cookies
    )


def _language(request: Request, default: str) -> str:
    accepted = request.headers.get("accept-language", "").lower().split(",")
    wishes = [request.query_params.get("lang"), cookies.read(request, cookies.LANGUAGE)]
    wishes += [wish.strip()[:2] for wish in accepted]
    return next((code for code in wishes if code and code in LANGUAGES), default)
