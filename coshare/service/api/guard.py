"""Who may ask for what. It is decided by the path, before any of the body is read."""

import base64
import secrets
from enum import IntEnum
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from coshare.service.api.failures import refusal
from coshare.service.checks import is_loopback
from coshare.service.config import ServiceConfig


class Access(IntEnum):
    NONE = 0
    AGGREGATES = 1
    FULL = 2


_OPEN = {"/healthz", "/readyz", "/docs", "/openapi.json"}
_AGGREGATES = ("/v1/institution", "/v1/departments", "/v1/committees", "/public-reports")
_FORWARDED = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip")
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


def needed(method: str, path: str) -> Access:
    """Whatever is not listed needs full access, so a new route starts out closed."""
    if method.upper() in ("GET", "HEAD"):
        if path in _OPEN:
            return Access.NONE
        if path in ("/", "/metrics") or f"{path}/".startswith(tuple(f"{p}/" for p in _AGGREGATES)):
            return Access.AGGREGATES
    return Access.FULL


class Guard:
    """ASGI middleware. It leaves the caller's `Access` in `request.state.access`."""

    def __init__(self, app: ASGIApp, options: ServiceConfig) -> None:
        self._app = app
        self._options = options

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        try:
            scope.setdefault("state", {})["access"] = self._admit(scope)
        except HTTPException as error:
            await refusal(error)(scope, receive, send_guarded)
        else:
            await self._app(scope, self._limited(receive), send_guarded)

    def _admit(self, scope: Scope) -> Access:
        headers = Headers(scope=scope)
        if _from_another_site(scope["method"], headers):
            raise HTTPException(403, "Other web pages may not use this service.")
        need = needed(scope["method"], scope["path"])
        access = self._access(headers)
        if access >= need:
            self._check_size(int(headers.get("content-length", 0)))
            return access
        if not self._options.token:
            raise HTTPException(
                403, "Without service.token, only direct requests to localhost are answered."
            )
        if access is Access.NONE:
            raise HTTPException(
                401,
                "Send the token as `Authorization: Bearer TOKEN`, or in a browser as the password.",
                {"WWW-Authenticate": 'Basic realm="coshare"'},
            )
        raise HTTPException(403, "The read-only token sees aggregates only.")

    def _access(self, headers: Headers) -> Access:
        options = self._options
        if not options.token:
            # A web page can point its own name at 127.0.0.1, and a proxy brings in everyone.
            direct = not any(name in headers for name in _FORWARDED)
            return Access.FULL if direct and is_loopback(_host_name(headers)) else Access.NONE
        given = _given_token(headers)
        for token, access in (options.token, Access.FULL), (options.read_token, Access.AGGREGATES):
            if token and secrets.compare_digest(given, token.get_secret_value().encode()):
                return access
        return Access.NONE

    def _limited(self, receive: Receive) -> Receive:
        """A body that is sent in chunks does not state its size beforehand."""
        size = 0

        async def receive_counted() -> Message:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            self._check_size(size)
            return message

        return receive_counted

    def _check_size(self, size: int) -> None:
        if size > (limit := self._options.max_body_bytes):
            raise HTTPException(
                413, f"The body is over {limit:,} bytes. Split it, or use the inbox."
            )


def _from_another_site(method: str, headers: Headers) -> bool:
    """Only browsers send these headers, and a page cannot forge them. Following a link is fine."""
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
