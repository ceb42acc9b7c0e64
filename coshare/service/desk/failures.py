"""Failures at the desk, in reports and behind share links, as pages in the reader's language."""

import logging
from urllib.parse import quote

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from coshare.assessment.selection.conflicts import ConflictError
from coshare.campaign.core.history import InTheWayError
from coshare.campaign.core.log import StaleEditError
from coshare.errors import InputError, NotPermittedError, RefusalError
from coshare.graph_store.errors import StoreError
from coshare.ingest import limits
from coshare.ingest.problems import BadDataError
from coshare.messages import CodedError, catalogue, say, worded
from coshare.service.api.failures import HttpError
from coshare.service.desk.addresses import HOME, SHARED, here, within
from coshare.service.desk.routes.shared import NoResultsError, NotInRunError
from coshare.service.desk.routes.signin import sign_in_page
from coshare.service.desk.sessions import CrowdedError, Notice, cookie_name
from coshare.service.desk.steps import own_pages
from coshare.service.desk.visit import ForgedFormError, PageReader, Visit

_KINDS = {403: "forbidden", 404: "missing", 405: "missing", 410: "gone", 413: "too_large"}

log = logging.getLogger(__name__)


def failure_page(request: Request, error: Exception) -> Response:
    """The answer to a browser whose request has raised `error`.

    A refused form returns to its page, with a notice and what was typed. Anything else gets a page
    of its own. Only the office is told a reason that may quote somebody's data.
    """
    reader, path = PageReader(request), request.scope["path"]
    visit: Visit | None = getattr(request.state, "visit", None)
    match error:
        case NotPermittedError():
            return _not_permitted(reader, error)
        case InputError() | RefusalError() if visit and request.method == "POST":
            return visit.back(_refusal(visit, error))
        case HTTPException(status_code=401):
            return _ask_to_sign_in(reader, error)
        case HttpError(status_code=403 | 404 | 503) if not within(path, HOME, SHARED):
            return _page(reader, "no_report", error.status_code, worded(error.detail, reader.lang))
        case NotInRunError():
            kind = "link_not_in_run" if within(path, SHARED) else "not_in_run"
            return _page(reader, kind, error.status_code)
        case NoResultsError():
            return _page(reader, "no_results", error.status_code)
        case ForgedFormError() | CrowdedError():
            kind = "crowded" if isinstance(error, CrowdedError) else "old_form"
            return _page(reader, kind, error.status_code)
        case HTTPException():
            return _page(reader, _KINDS.get(error.status_code, "malformed"), error.status_code)
        case RequestValidationError():
            return _page(reader, "malformed", 422)
        case InputError() | RefusalError():
            return _page(reader, "unusable", 422, worded(error, reader.lang))
        case StoreError():
            log.error("A request failed: %s", error)
            return _page(reader, "store", 503, worded(error, reader.lang))
    return _page(reader, "failed", 500)


def _refusal(visit: Visit, error: Exception) -> Notice:
    """The notice that says why a form was refused."""
    match error:
        case StaleEditError() | ConflictError() | RefusalError() if not visit.caller.roles.office:
            return Notice("refused", visit.text("refused.ask_the_office"))  # these quote others
        case StaleEditError():
            text = visit.text("refused.stale", name=visit.words.author(error.entry))
            details = visit.words.entry(error.entry), visit.text("refused.look_again")
            return Notice("refused", text, details)
        case InTheWayError():
            text = visit.text("refused.in_the_way", number=error.entry.number)
            return Notice("refused", text, (visit.words.entry(error.entry),))
        case BadDataError():
            problems = tuple(map(visit.words.problem, error.problems[:10]))
            return Notice("refused", visit.text("refused.other"), problems)
        case ConflictError():
            lines = [line for item in error.conflicts for line in visit.words.conflict(item)]
            return Notice("refused", visit.text("refused.conflict"), tuple(lines))
        case CodedError(code=code) if f"desk.instead.{code}" in catalogue(visit.lang):
            # The desk's own sentence, where the general one sends the reader to a command.
            return Notice("refused", say(visit.lang, f"desk.instead.{code}", **error.fields))
    return Notice("refused", visit.text("refused.other"), (worded(error, visit.lang),))


def _not_permitted(reader: PageReader, error: NotPermittedError) -> Response:
    """The page for somebody who lacks the role. The desk's first page leads on to their own."""
    request, pages = reader.request, own_pages(reader.caller.roles)
    if pages and request.method == "GET" and request.scope["path"].rstrip("/") == HOME:
        return reader.remembering_language(reader.redirect(pages[0].address))
    if not reader.caller.roles:
        return reader.page("failure", 403, kind="no_role", detail=None, at_desk=False, megabytes=0)
    return _page(reader, "not_permitted", 403, error.worded(reader.lang))


def _ask_to_sign_in(reader: PageReader, error: HTTPException) -> Response:
    """The sign-in page, which returns to the page that was asked for.

    A report also asks for HTTP Basic, unless its reader came by the desk. It never does where the
    institution signs people in, since the browser's dialog would hide the page.
    """
    request = reader.request
    if request.method != "GET":
        return sign_in_page(reader, None, refusal="ended")
    if within(request.scope["path"], HOME):
        return sign_in_page(reader, here(request))
    page = sign_in_page(reader, quote(request.scope["path"].removeprefix("/")))
    if not (reader.service.config.service.knows_people or cookie_name(request) in request.cookies):
        page.headers.update(error.headers or {})
    return page


def _page(reader: PageReader, kind: str, status: int, detail: str | None = None) -> Response:
    """The page `desk.failure.KIND`, or a vaguer one for a reader who may not know the reason."""
    path, caller = reader.request.scope["path"], reader.caller
    is_known = bool(caller.roles.office or caller.login)
    at_desk = within(path, HOME) or (is_known and not within(path, SHARED))
    if kind in ("store", "unusable") and not caller.roles.office:
        kind, detail = "unavailable", None  # the reason may quote anybody's data
    if not at_desk and kind not in ("no_report", "link_not_in_run"):
        # An outsider learns nothing of the store.
        kind, detail = "link" if status == 404 else "link_unavailable", None
    megabytes = limits.FILE_BYTES // 10**6
    return reader.page(
        "failure", status, kind=kind, detail=detail, at_desk=at_desk, megabytes=megabytes
    )
