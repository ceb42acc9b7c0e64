"""The routes for browsers: the reports, and the reference of this API."""

import mimetypes
from importlib.resources import files

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment

from coshare.campaign.core.access import Roles
from coshare.service.api.callers import caller_of
from coshare.service.api.context import TheService, finished_run
from coshare.service.api.failures import HttpError
from coshare.service.api.guard import unauthorised
from coshare.service.current import View
from coshare.service.desk.addresses import address, link_to
from coshare.service.desk.banner import run_file_name, with_banner
from coshare.service.desk.visit import PageReader, TheReader, download, is_browser
from coshare.service.folder import Site

router = APIRouter()


@router.get("/", include_in_schema=False)
async def lead_on(request: Request, service: TheService) -> RedirectResponse:
    """Redirect to the reports that the caller may read, or to the desk while there are none."""
    caller = caller_of(request)
    if caller.roles == Roles(reader=True):
        return RedirectResponse(link_to(request, "public-reports/"))
    if service.sites.confidential.run_id is None or (caller.login and not caller.roles.office):
        return RedirectResponse(link_to(request, address()))
    if not caller.roles:
        raise unauthorised(service.config.service)
    return RedirectResponse(link_to(request, "reports/"))


@router.get("/reports", include_in_schema=False)
@router.get("/public-reports", include_in_schema=False)
async def add_slash(request: Request) -> RedirectResponse:
    """Redirect to a report's folder, since the links within a report are relative to it."""
    return RedirectResponse(link_to(request, f"{request.scope['path'][1:]}/"))


@router.get("/reports/runs/{run}/{path:path}", response_class=HTMLResponse)
def read_report_of_run(run: str, path: str, reader: TheReader) -> Response:
    """As `/reports/`, for any finished run of the history, by its name, number or id."""
    return _page(reader, finished_run(reader.service, run), path)


@router.get("/reports/{path:path}", response_class=HTMLResponse)
def read_report(path: str, reader: TheReader) -> Response:
    """The current run's report: its pages, and beside them the CSV files and run.json.

    A browser gets the pages in its language, under a banner. 503 until the first report is written.
    """
    view = reader.service.current.view
    if view and is_browser(reader.request):
        return _page(reader, view, path)
    return _file(reader.service.sites.confidential, path)


@router.get("/public-reports/{path:path}", response_class=HTMLResponse)
def read_public_report(path: str, reader: TheReader) -> Response:
    """The pages of the run on show that hold aggregates only.

    404 if the institution is too small to show, and 503 until they are written.
    """
    view = reader.service.current.shown
    if view and not view.disclosure.total:
        raise HttpError(404, "http.too_small_to_show")
    if view and is_browser(reader.request):
        return _page(reader, view, path, public=True)
    return _file(reader.service.sites.public, path)


@router.get("/docs", include_in_schema=False)
def read_reference(request: Request) -> HTMLResponse:
    """The reference of this API. FastAPI's own page would load its scripts from another site."""
    source = files(__package__).joinpath("reference.html").read_text("utf-8")
    template = Environment(autoescape=True).from_string(source)
    return HTMLResponse(template.render(request.app.openapi()))


def _page(reader: PageReader, view: View, path: str, *, public: bool = False) -> Response:
    """A file of a run's report. A browser gets a page in its language, and with the banner."""
    for_person = is_browser(reader.request) and (not path or path.endswith(".html"))
    language = reader.lang if for_person else reader.service.config.report.lang
    site = reader.service.sites.site_of(view, reader.desk.report_options(language, public=public))
    file = _file(site, path)
    for_office = reader.caller.roles.office
    if is_browser(reader.request) and path.endswith(".csv"):
        name = run_file_name(reader, path, view.results.run) if for_office else path
        return download(name, bytes(file.body))
    if not for_person:
        return file
    return with_banner(reader, bytes(file.body).decode(), view.results.run, for_office=for_office)


def _file(site: Site, path: str) -> Response:
    if site.run_id is None:
        raise HttpError(503, "http.no_reports_yet")
    name = path or "index.html"
    content = site.read(name)
    if content is None:
        raise HttpError(404, "http.no_page", page=name)
    return Response(content, media_type=mimetypes.guess_type(name)[0] or "application/octet-stream")
