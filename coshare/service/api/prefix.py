"""Answer under the path of `service.public_url`, whether the proxy strips it or passes it on."""

from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from coshare.service.desk.addresses import PUBLIC_URL
from coshare.service.public_url import PublicUrl


class Prefix:
    """ASGI middleware that strips the public path, so that the guard and the routes never see it.

    It leaves the public URL in the request, for `addresses.public_url`.
    """

    def __init__(self, app: ASGIApp, url: PublicUrl) -> None:
        self._app = app
        self._url = url

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path, prefix = scope["path"], self._url.prefix
        if prefix and path == prefix:  # relative links and cookies both need the slash
            await RedirectResponse(self._url.of(""))(scope, receive, send)
            return
        # In place, since the handler of unforeseen errors holds this same scope.
        scope[PUBLIC_URL] = self._url
        if path.startswith(f"{prefix}/"):
            scope["path"] = path.removeprefix(prefix)
        await self._app(scope, receive, send)
