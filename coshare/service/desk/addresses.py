"""The desk's addresses. All are relative, so that they stay right behind a proxy."""

import re
from urllib.parse import urlencode

from starlette.requests import HTTPConnection

HOME = "/desk"
SIGN_IN = "/desk/sign-in"
UPLOAD = "/desk/upload"
ASSETS = "/desk/assets"
SHARED = "/shared"
REPORTS = "/reports", "/public-reports"

_OWN_PAGE = re.compile(r"desk(/[a-z-]*)*(\?[!-~]*)?|(public-)?reports/[!-~]*")


def within(path: str, *folders: str) -> bool:
    """Whether a path is one of these, or lies below one.

    >>> within("/desk/log", HOME), within("/desktop", HOME)
    (True, False)
    """
    return f"{path}/".startswith(tuple(f"{folder}/" for folder in folders))


def root(request: HTTPConnection) -> str:
    """The way from the page asked for to the top of the service."""
    path: str = request.scope["path"]
    return "../" * (path.count("/") - 1)


def address(page: str = "", /, **query: object) -> str:
    """A page's address from the top of the service. Parameters that are None are left out.

    >>> address("person", id="A&B", page=None)
    'desk/person?id=A%26B'
    """
    given = urlencode({name: value for name, value in query.items() if value is not None})
    return f"desk/{page}" + (f"?{given}" if given else "")


def here(request: HTTPConnection, **changes: object) -> str:
    """The address asked for, with some parameters changed."""
    page = request.scope["path"].removeprefix(HOME).removeprefix("/")
    query = {name: value for name, value in request.query_params.items() if name != "lang"}
    given = {name: value for name, value in (query | changes).items() if value is not None}
    return address(page) + (f"?{urlencode(given)}" if given else "")


def own_page(wanted: object) -> str:
    """Where a form asks to return to, if that is a page of ours, and else the first page.

    >>> own_page("desk/log?page=2"), own_page("//elsewhere.example")
    ('desk/log?page=2', 'desk/')
    """
    return wanted if isinstance(wanted, str) and _OWN_PAGE.fullmatch(wanted) else address()
