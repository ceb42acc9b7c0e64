"""The names and attributes of every cookie, which follow from `service.public_url`."""

from hashlib import sha256
from typing import Any

from starlette.requests import HTTPConnection
from starlette.responses import Response

from coshare.service.desk.addresses import is_https, public_url

SESSION, LANGUAGE = "session", "language"


def name_of(request: HTTPConnection, kind: str) -> str:
    """The name of this service's cookie of one kind, such as `SESSION`.

    Browsers share cookies between ports and nested paths, so the name tells the services apart.
    They accept a `__Secure-` cookie over HTTPS only, and a `__Host-` one from no other host.
    """
    if url := public_url(request):
        mark = ("__Secure-" if url.prefix else "__Host-") if url.is_https else ""
        return f"{mark}coshare_{sha256(str(url).encode()).hexdigest()[:8]}_{kind}"
    _, port = request.scope.get("server") or ("", 0)
    return f"coshare_{kind}_{port}" if kind == SESSION else f"coshare_{kind}"


def read(request: HTTPConnection, kind: str) -> str | None:
    return request.cookies.get(name_of(request, kind))


def kinds(request: HTTPConnection, beginning: str) -> list[str]:
    """The kinds of a request's cookies that start with `beginning`, the oldest first."""
    start = name_of(request, beginning)
    return [beginning + it.removeprefix(start) for it in request.cookies if it.startswith(start)]


def keep(
    request: HTTPConnection, response: Response, kind: str, value: str, seconds: int | None = None
) -> None:
    """Set a cookie. Without `seconds` it lasts until the browser is closed."""
    response.set_cookie(name_of(request, kind), value, seconds, **_attributes(request))


def drop(request: HTTPConnection, response: Response, kind: str) -> None:
    response.delete_cookie(name_of(request, kind), **_attributes(request))


def _attributes(request: HTTPConnection) -> dict[str, Any]:
    """The attributes of every cookie.

    SameSite is Lax, because a browser must bring its cookies back from the sign-in provider.
    """
    url = public_url(request)
    path = f"{url.prefix}/" if url else "/"
    return {"path": path, "secure": is_https(request), "httponly": True, "samesite": "lax"}
