"""The routes for browsers: the reports, and the reference of this API."""

import mimetypes
from importlib.resources import files

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment

from coshare.service.api.context import AggregatesOnly, TheService
from coshare.service.api.failures import RETRY
from coshare.service.folder import Site

router = APIRouter()


@router.get("/", include_in_schema=False)
async def go_to_reports(aggregates_only: AggregatesOnly) -> RedirectResponse:
    return RedirectResponse("public-reports/" if aggregates_only else "reports/")


@router.get("/reports", include_in_schema=False)
@router.get("/public-reports", include_in_schema=False)
async def add_slash(request: Request) -> RedirectResponse:
    """A relative address stays right behind a proxy."""
    return RedirectResponse(f"{request.scope['path'][1:]}/")


@router.get("/reports/{path:path}", response_class=HTMLResponse)
def read_report(path: str, service: TheService) -> Response:
    """The report pages, and beside them the CSV files and run.json."""
    return _file(service.reports, path)


@router.get("/public-reports/{path:path}", response_class=HTMLResponse)
def read_public_report(path: str, service: TheService) -> Response:
    """The report pages that hold aggregates only."""
    view = service.current.shown
    if view and not view.disclosure.total:
        raise HTTPException(404, "The institution is smaller than report.min_group.")
    return _file(service.public_reports, path)


@router.get("/docs", include_in_schema=False)
def read_reference(request: Request) -> HTMLResponse:
    """FastAPI's own page would load its scripts from another site."""
    source = files(__package__).joinpath("reference.html").read_text("utf-8")
    template = Environment(autoescape=True).from_string(source)
    return HTMLResponse(template.render(request.app.openapi()))


def _file(site: Site, path: str) -> Response:
    if site.run_id is None:
        raise HTTPException(503, "The reports are not written yet. Ask again later.", RETRY)
    name = path or "index.html"
    content = site.read(name)
    if content is None:
        raise HTTPException(404, f"The reports have no page {name!r}.")
    return Response(content, media_type=mimetypes.guess_type(name)[0] or "application/octet-stream")
