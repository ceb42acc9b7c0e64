"""Who makes a request: the holder of a token, a person whom the institution vouches for, or nobody.

This only tells who they are. `coshare.campaign.core.access` says what that lets them do.
"""

import base64
import secrets
from typing import NamedTuple
from urllib.parse import urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.requests import Request

from coshare.campaign.core.access import Roles
from coshare.campaign.core.log import Editor
from coshare.service.config import ServiceConfig
from coshare.service.desk.addresses import HOME, REPORTS, within
from coshare.service.desk.sessions import Session
from coshare.service.desk.state import Desk
from coshare.service.public_url import is_loopback
from coshare.service.signin.header import vouched_for

_FORWARDED = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip")


class Caller(NamedTuple):
    """Who makes a request: their roles, their name, and any session that they have at the desk."""

    roles: Roles = Roles()
    login: str | None = None
    """The login that the institution has verified. None for a token or a local user."""
    name: str = ""
    """The name for the log. Without a login, nothing vouches for it."""
    session: Session | None = None

    def editor(self, note: str | None, seen: int | None = None) -> Editor:
        """The caller as the author of a change, with its `note` for the log."""
        return Editor(self.name, note, seen, self.login)


def caller_of(request: Request) -> Caller:
    """Whom the guard has found behind a request."""
    caller: Caller = getattr(request.state, "caller", Caller())
    return caller


async def identify(request: Request, desk: Desk) -> Caller:
    """Find out who makes a request.

    A valid token counts before a trusted proxy's header. The session's cookie counts on pages only.
    With no sign-in configured, a direct request from this machine is the office's.
    """
    options = desk.service.config.service
    session = desk.sessions.of(request) if _for_browsers(request.scope["path"]) else None
    roles = roles_of_token(_given_token(request.headers), options)
    if not roles and (login := vouched_for(request, options)):
        session = desk.sessions.of_login(login)
    if session and session.login:
        return await run_in_threadpool(_person, desk, session, session.login)
    if not options.is_guarded:
        roles = Roles(office=_is_local(request.headers))
    elif session:
        roles = Roles(office=True)
    return Caller(roles, None, session.name if session else "", session)


def roles_of_token(token: bytes, options: ServiceConfig) -> Roles:
    """The roles that a token gives, which are none for a wrong one. It takes constant time."""

    def is_given(name: str) -> bool:
        known = getattr(options, name)
        return bool(known) and secrets.compare_digest(token, known.get_secret_value().encode())

    return Roles(office=is_given("token"), reader=is_given("read_token"))


def _person(desk: Desk, session: Session, login: str) -> Caller:
    """The caller who has this login, with the roles that they have at this moment.

    Their name is the staff list's, or else the provider's.
    """
    campaign = desk.campaigns.current()
    roles = campaign.directory.roles_of(login)
    listed = campaign.dataset.researchers.get(roles.researcher_id or "")
    name = (listed and listed.name) or session.name
    return Caller(roles, login, f"{name} ({login})" if name else login, session)


def _for_browsers(path: str) -> bool:
    """Whether a desk session counts on this path: on pages, since API posts have no form token."""
    return path == "/" or within(path, HOME, *REPORTS)


def _is_local(headers: Headers) -> bool:
    """Whether a request names this machine as its host, and came through no proxy.

    A web page can point its own name at 127.0.0.1, and a proxy brings in everyone.
    """
    try:
        host = urlsplit(f"//{headers.get('host', '')}").hostname or ""
    except ValueError:
        return False
    return is_loopback(host) and not any(name in headers for name in _FORWARDED)


def _given_token(headers: Headers) -> bytes:
    """The bearer token, or the password of basic authentication, or else nothing."""
    scheme, _, credentials = headers.get("authorization", "").partition(" ")
    if scheme.lower() == "basic":
        try:
            return base64.b64decode(credentials).partition(b":")[2]
        except ValueError:
            return b""
    return credentials.strip().encode() if scheme.lower() == "bearer" else b""
