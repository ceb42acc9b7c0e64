"""Who may ask for what. It is decided by the path, before any of the body is read."""

import base64
import secrets
from collections.abc import Awaitable, Callable
from enum import IntEnum
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from coshare.ingest import limits
from coshare.service.api.failures import HttpError
from coshare.service.checks import is_loopback
from coshare.service.config import ServiceConfig
from coshare.service.desk.addresses import ASSETS, HOME, REPORTS, SHARED, SIGN_IN, UPLOAD, within
from coshare.service.desk.sessions import Sessions


class Access(IntEnum):
    NONE = 0
    AGGREGATES = 1
    FULL = 2


_OPEN = {"/", "/healthz", "/readyz", "/docs", "/openapi.json"}
_AGGREGATES = (
    *("/v1/institution", "/v1/departments", "/v1/committees", "/v1/forecast"),
    "/public-reports",
)
_FORWARDED = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip")
_FORM_OVERHEAD_BYTES = 1_000_000
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": (
        "default-src 'self' data:; style-src 'self' 'unsafe-inline'; "
        "script-src 'self' 'unsafe-inline'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_SECRET_ADDRESS = {"Referrer-Policy": "no-referrer", "X-Robots-Tag": "noindex"}


def needed(method: str, path: str) -> Access:
    """Whatever is not listed needs full access, so a new route starts out closed.

    `/` only leads elsewhere, and a share link carries a secret of its own.
    """
    if method.upper() in ("GET", "HEAD"):
        if path in _OPEN or within(path, ASSETS, SHARED):
            return Access.NONE
        if path == "/metrics" or within(path, *_AGGREGATES):
            return Access.AGGREGATES
    return Access.FULL


def unauthorised(options: ServiceConfig) -> HttpError:
    """The refusal of a caller who has no access at all."""
    if not options.token:
        return HttpError(403, "http.local_only")
    return HttpError(401, "http.needs_token")


def access_of(token: bytes, options: ServiceConfig) -> Access:
    """What a token opens."""
    for known, access in (options.token, Access.FULL), (options.read_token, Access.AGGREGATES):
        if known and secrets.compare_digest(token, known.get_secret_value().encode()):
            return access
    return Access.NONE


class Guard:
    """ASGI middleware. It leaves the caller's `Access` in `request.state.access`.

    `refuse` words a refusal for its reader: JSON for a program, a page for a visitor to the desk.
    """

    def __init__(
        self,
        app: ASGIApp,
        options: ServiceConfig,
        sessions: Sessions,
        refuse: Callable[[Request, Exception], Awaitable[Response]],
    ) -> None:
        self._app = app
        self._options = options
        self._sessions = sessions
        self._refuse = refuse

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                if within(scope["path"], SHARED):
                    headers.update(_SECRET_ADDRESS)
            await send(message)

        request = Request(scope)
        request.state.access = self._access(request)
        try:
            self._admit(request)
        except HttpError as error:
            await (await self._refuse(request, error))(scope, receive, send_guarded)
        else:
            await self._app(scope, self._limited(receive, scope["path"]), send_guarded)

    def _admit(self, request: Request) -> None:
        method, path = request.method, request.scope["path"]
        if _from_another_site(method, request.headers):
            raise HttpError(403, "http.cross_site")
        signs_in = path == SIGN_IN and self._options.token
        if request.state.access >= needed(method, path) or signs_in:
            self._check_size(int(request.headers.get("content-length", 0)), path)
        elif request.state.access is Access.NONE or within(path, HOME):
            raise unauthorised(self._options)
        else:
            raise HttpError(403, "http.aggregates_only")

    def _access(self, request: Request) -> Access:
        headers = request.headers
        if not self._options.token:
            # A web page can point its own name at 127.0.0.1, and a proxy brings in everyone.
            direct = not any(name in headers for name in _FORWARDED)
            return Access.FULL if direct and is_loopback(_host_name(headers)) else Access.NONE
        if _for_browsers(request.scope["path"]) and self._sessions.of(request):
            return Access.FULL
        return access_of(_given_token(headers), self._options)

    def _limited(self, receive: Receive, path: str) -> Receive:
        """A body that is sent in chunks does not state its size beforehand."""
        size = 0

        async def receive_counted() -> Message:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            self._check_size(size, path)
            return message

        return receive_counted

    def _check_size(self, size: int, path: str) -> None:
        limit = self._options.max_body_bytes
        if path == UPLOAD:
            limit = limits.FILE_BYTES + _FORM_OVERHEAD_BYTES
        if size > limit:
            raise HttpError(413, "http.too_large", limit=limit)


def _for_browsers(path: str) -> bool:
    """A desk session opens pages only. The API's posts carry no form token, so it stays shut."""
    return path == "/" or within(path, HOME, *REPORTS)


def _from_another_site(method: str, headers: Headers) -> bool:
    """Whether another site's page made the request, other than by a link that was followed.

    Only browsers send these headers, and a page cannot forge them.
    """
    if site := headers.get("sec-fetch-site"):
        follows_link = method == "GET" and headers.get("sec-fetch-dest") == "document"
        return site not in ("same-origin", "none") and not follows_link
    origin = headers.get("origin")
    return origin is not None and origin.partition("://")[2] != headers.get("host")


def _host_name(headers: Headers) -> str:
    try:
        return urlsplit(f"//{headers.get('host', '')}").hostname or ""
    except ValueError:
        return ""


def _given_token(headers: Headers) -> bytes:
    scheme, _, credentials = headers.get("authorization", "").partition(" ")
    if scheme.lower() == "basic":
        try:
            return base64.b64decode(credentials).partition(b":")[2]
        except ValueError:
            return b""
    return credentials.strip().encode() if scheme.lower() == "bearer" else b""
