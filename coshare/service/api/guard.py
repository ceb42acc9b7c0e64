"""Admit or refuse each request by its caller and its path, before any of its body is read."""

from collections.abc import Awaitable, Callable

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from coshare.errors import InputError, RefusalError
from coshare.graph_store.errors import StoreError
from coshare.ingest import limits
from coshare.service.api.callers import Caller, identify
from coshare.service.api.failures import HttpError
from coshare.service.api.needs import needed
from coshare.service.config import ServiceConfig
from coshare.service.desk.addresses import HOME, SHARED, SIGN_IN, UPLOAD, public_url, within
from coshare.service.desk.state import Desk
from coshare.service.public_url import PublicUrl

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


def unauthorised(options: ServiceConfig) -> HttpError:
    """The refusal of a caller who has no access at all."""
    if not options.is_guarded:
        return HttpError(403, "http.local_only")
    has_token = options.token or options.read_token
    return HttpError(401, "http.needs_token" if has_token else "http.needs_sign_in")


class Guard:
    """ASGI middleware that admits requests, and leaves the `Caller` in `request.state.caller`.

    It also limits each body's size, and adds the headers that keep other sites from reading or
    framing an answer. `refuse` words a refusal: as JSON for a program, and as a page at the desk.
    """

    def __init__(
        self,
        app: ASGIApp,
        desk: Desk,
        refuse: Callable[[Request, Exception], Awaitable[Response]],
    ) -> None:
        self._app = app
        self._desk = desk
        self._options = desk.service.config.service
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
        try:
            request.state.caller = await identify(request, self._desk)
            self._admit(request, request.state.caller)
        except (HttpError, InputError, RefusalError, StoreError) as error:
            await (await self._refuse(request, error))(scope, receive, send_guarded)
        else:
            await self._app(scope, self._limited(receive, scope["path"]), send_guarded)

    def _admit(self, request: Request, caller: Caller) -> None:
        method, path = request.method, request.scope["path"]
        if _from_another_site(method, request.headers, public_url(request)):
            raise HttpError(403, "http.cross_site")
        need = needed(method, path)
        if within(path, SIGN_IN) and not (self._options.is_guarded or caller.roles):
            raise unauthorised(self._options)
        if need and caller.login:
            caller.roles.require(need)
        elif need and not caller.roles.meet(need):
            if caller.roles and not within(path, HOME):
                raise HttpError(403, "http.aggregates_only")
            raise unauthorised(self._options)
        self._check_size(int(request.headers.get("content-length", 0)), path)

    def _limited(self, receive: Receive, path: str) -> Receive:
        """Wrap `receive` to count the body, since one that is sent in chunks states no size."""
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


def _from_another_site(method: str, headers: Headers, url: PublicUrl | None) -> bool:
    """Whether another site's page made the request, other than by a link that was followed.

    Only browsers send these headers, and a page cannot forge them. A proxy may rewrite `Host`, so
    the public URL stands over it. `Origin: null` alone is refused, as any site can cause it.
    """
    if site := headers.get("sec-fetch-site"):
        follows_link = method == "GET" and headers.get("sec-fetch-dest") == "document"
        return site not in ("same-origin", "none") and not follows_link
    if (origin := headers.get("origin")) is None:
        return False
    return origin != url.origin if url else origin.partition("://")[2] != headers.get("host")
