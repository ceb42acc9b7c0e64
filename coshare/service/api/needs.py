"""The role that each route needs. Whatever is not listed is the office's, and so starts out closed.

A route for a director or a researcher also asks, by `Roles.require`, whose data it is about.
"""

from coshare.campaign.core.access import DIRECTOR, OFFICE, READER, RESEARCHER, Need
from coshare.service.desk.addresses import ASSETS, SHARED, within

_OPEN = ("/", "/healthz", "/readyz", "/docs", "/openapi.json")
_AGGREGATES = (
    *("/v1/institution", "/v1/departments", "/v1/committees", "/v1/forecast"),
    "/public-reports",
)
_ROUTES: dict[str, Need | None] = {
    "GET /metrics": READER,
    "GET /v1/me": None,
    "GET /desk/sign-in": None,
    "POST /desk/sign-in": None,
    "GET /desk/sign-in/start": None,
    "GET /desk/sign-in/callback": None,
    "POST /desk/sign-out": None,
    # a researcher's own
    "GET /desk/me": RESEARCHER,
    "GET /desk/me/value": RESEARCHER,
    "POST /desk/me/rank": RESEARCHER,
    "POST /desk/me/claim": RESEARCHER,
    "POST /desk/me/withdraw": RESEARCHER,
    "GET /v1/ranking": RESEARCHER,
    "PUT /v1/ranking": RESEARCHER,
    "GET /v1/claims": RESEARCHER,
    "POST /v1/claims": RESEARCHER,
    "DELETE /v1/claims": RESEARCHER,
    # a director's own
    "GET /desk/director": DIRECTOR,
    "GET /desk/director/person": DIRECTOR,
    "GET /desk/director/change": DIRECTOR,
    "POST /desk/director/change": DIRECTOR,
    "POST /desk/director/approve": DIRECTOR,
    "GET /desk/director/report": DIRECTOR,
    "GET /desk/director/workbook": DIRECTOR,
    "GET /v1/approval": DIRECTOR,
    "POST /v1/approval": DIRECTOR,
}


def needed(method: str, path: str) -> Need | None:
    """The role that a request needs, or None if anybody may make it.

    A share link needs none, as it carries a secret of its own.

    >>> needed("GET", "/v1/departments/Law"), needed("GET", "/desk/me/anything")
    (Need(role='reader', subject=None), Need(role='office', subject=None))
    """
    method = "GET" if method.upper() == "HEAD" else method.upper()
    if method == "GET" and (path in _OPEN or within(path, ASSETS, SHARED)):
        return None
    if method == "GET" and within(path, *_AGGREGATES):
        return READER
    return _ROUTES.get(f"{method} {path}", OFFICE)
