"""The desk's addresses.

A page's links are relative, so that they stay right behind any proxy. Redirects, and links that
leave the desk, start from `service.public_url` where that is set.
"""

import re
from urllib.parse import unquote, urlencode

from starlette.requests import HTTPConnection

from coshare.service.public_url import PublicUrl

HOME = "/desk"
SIGN_IN = "/desk/sign-in"
CALLBACK = "/desk/sign-in/callback"
UPLOAD = "/desk/upload"
ASSETS = "/desk/assets"
SHARED = "/shared"
REPORTS = "/reports", "/public-reports"
PUBLIC_URL = "coshare.public_url"
"""The key under which a request's scope holds the `PublicUrl`."""

_OWN_PAGE = re.compile(r"desk(/[a-z-]*)*(\?[!-~]*)?|(public-)?reports/[!-~]*")


def within(path: str, *folders: str) -> bool:
    """Whether a path is one of the `folders`, or lies below one.

    >>> within("/desk/log", HOME), within("/desktop", HOME)
    (True, False)
    """
    return f"{path}/".startswith(tuple(f"{folder}/" for folder in folders))


def root(request: HTTPConnection) -> str:
    """The relative path from the page asked for to the top of the service, such as `../../`."""
    path: str = request.scope["path"]
    return "../" * (path.count("/") - 1)


def public_url(request: HTTPConnection) -> PublicUrl | None:
    """`service.public_url`, if it is set."""
    return request.scope.get(PUBLIC_URL)


def link_to(request: HTTPConnection, to: str) -> str:
    """The `Location` for a redirect to `to`, which is an address from the top of the service."""
    url = public_url(request)
    return url.of(to) if url else root(request) + to


def is_https(request: HTTPConnection) -> bool:
    """Whether the browser speaks HTTPS. Without a public URL, only it or the proxy can tell."""
    if url := public_url(request):
        return url.is_https
    told = (request.headers.get(name, "") for name in ("origin", "x-forwarded-proto"))
    return any(text.startswith("https") for text in told)


def service_url(request: HTTPConnection, form_page: str) -> str:
    """The whole URL of the top of the service, for a form that was sent from `form_page`.

    Without a public URL, only `Referer` tells of a proxy's path. It counts if it is that page, at
    the request's own origin.
    """
    if url := public_url(request):
        return url.of("")
    headers = request.headers
    by_host = f"{'https' if is_https(request) else 'http'}://{request.url.netloc}"
    origin = by_host if headers.get("origin", "null") == "null" else headers["origin"]
    page = headers.get("referer", "").partition("?")[0]
    if page.startswith(f"{origin}/") and page.endswith(f"/{form_page}"):
        return page.removesuffix(form_page)
    return f"{origin}/"


def address(page: str = "", /, **query: object) -> str:
    """A page's address from the top of the service. Parameters that are None are left out.

    >>> address("person", id="A&B", page=None)
    'desk/person?id=A%26B'
    """
    given = urlencode({name: value for name, value in query.items() if value is not None})
    return f"desk/{page}" + (f"?{given}" if given else "")


def here(request: HTTPConnection, **changes: object) -> str:
    """The address of the page asked for, with some parameters changed and without `lang`."""
    page = request.scope["path"].removeprefix(HOME).removeprefix("/")
    query = {name: value for name, value in request.query_params.items() if name != "lang"}
    given = {name: value for name, value in (query | changes).items() if value is not None}
    return address(page) + (f"?{urlencode(given)}" if given else "")


def own_page(wanted: object) -> str:
    """The address `wanted` if it is a page of the desk or of a report, and else the first page.

    Forms name the page to return to, so this keeps them from redirecting anywhere else.

    >>> own_page("desk/log?page=2"), own_page("//elsewhere.example")
    ('desk/log?page=2', 'desk/')
    >>> own_page("reports/%2E%2E/../another-application")
    'desk/'
    """
    if not (isinstance(wanted, str) and _OWN_PAGE.fullmatch(wanted)):
        return address()
    folders = unquote(wanted.partition("?")[0]).replace("\\", "/").split("/")
    return address() if ".." in folders else wanted
