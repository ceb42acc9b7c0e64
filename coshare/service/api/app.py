"""The routes, the guard and the answers to failures, as one application."""

from importlib.metadata import version

from fastapi import Depends, FastAPI, Request, Response
from starlette.concurrency import run_in_threadpool

from coshare.campaign.core.access import DIRECTOR, OFFICE, READER, RESEARCHER, Roles
from coshare.service.api import (
    approvals,
    budgets,
    changes,
    claims,
    committees,
    explanations,
    forecasts,
    grades,
    history,
    monitoring,
    pages,
    personal_data,
    products,
    progress,
    queries,
    runs,
    scenarios,
    submissions,
    users,
    values,
)
from coshare.service.api.failures import HANDLED, Failure, answer_failure
from coshare.service.api.guard import Guard
from coshare.service.api.needs import needed
from coshare.service.api.prefix import Prefix
from coshare.service.desk import routes as desk
from coshare.service.desk.addresses import HOME, REPORTS, SHARED, within
from coshare.service.desk.failures import failure_page
from coshare.service.desk.state import Desk
from coshare.service.desk.visit import is_browser
from coshare.service.service import Service

_DESCRIPTION = """\
Submit publications, start runs and read Shapley values.

Send a token as `Authorization: Bearer TOKEN`, or as the password of basic \
authentication. A trusted proxy's header names a person, whose roles then count, but a session at \
the desk opens no route under `/v1`. With no token and no sign-in configured, every direct request \
from this machine has full access. A caller who is not known gets 401, and one who lacks the role \
403. A request from another site's page gets 403.

Changes are logged under `?by=` with the reason `?note=`, and `POST /v1/undo` reverses them. \
Somebody who is signed in is logged under their own name.

Values carry the columns of the CSV files, and their `run_id`. `lower` and `upper` are proven. \
All confidence intervals hold together with probability 1 - `delta`. Neither includes `grade_std`, \
which is how far the guessed grades may move a value.

Lists take `offset` and `limit`, and give `count` and `items`. Pass `run_id` to keep all pages \
on one run.

A failure is a `Failure`, in English or by `Accept-Language` in Italian. A program should read \
its `code`, `fields` and `problem_codes`. Bad data is 422, and so is a query parameter that is \
unknown, or repeated though it is no list. A body over `service.max_body_bytes`, by default 10 MB, \
is 413. 503 means try again: the store is down, or no run is ready yet."""

_CALLERS = {
    None: "Anybody may call it.",
    OFFICE: "It needs the full token, or the role `office`.",
    READER: "It needs either token, or the role `office` or `reader`.",
    DIRECTOR: "It needs the full token, the role `office`, or that department's `director`.",
    RESEARCHER: "It needs the full token, the role `office`, or that `researcher`.",
}


def create_app(service: Service) -> FastAPI:
    """Build the ASGI application of a service: its API, its reports and its desk."""
    public = service.config.service.public
    app = FastAPI(
        title="coshare",
        version=version("coshare"),
        description=_DESCRIPTION,
        servers=[{"url": str(public)}] if public else None,
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        dependencies=[Depends(queries.refuse_unknown)],
        responses={"default": {"model": Failure, "description": "What is wrong and what to do."}},
        exception_handlers=dict.fromkeys(HANDLED, _answer_failure),
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    app.state.desk = Desk(service)
    writing = submissions, changes, grades, runs
    planning = scenarios, budgets, committees, progress, history
    people = users, claims, approvals, personal_data
    reading = forecasts, explanations, products, values, pages, monitoring
    for module in (*writing, *planning, *people, *reading, desk):
        app.include_router(module.router)
    app.add_middleware(Guard, desk=app.state.desk, refuse=_answer_failure)
    app.add_middleware(monitoring.Timing, histogram=service.metrics.requests)
    if public:
        app.add_middleware(Prefix, url=public)
    _describe_access(app)
    return app


async def _answer_failure(request: Request, error: Exception) -> Response:
    """Answer a failure with a page where people read, and with JSON where programs do."""
    path = request.scope["path"]
    is_report = path == "/" or within(path, *REPORTS)
    if within(path, HOME, SHARED) or (is_report and is_browser(request)):
        return await run_in_threadpool(failure_page, request, error)
    return await answer_failure(request, error)


def _describe_access(app: FastAPI) -> None:
    """Add to OpenAPI who may call each route. FastAPI keeps the document that it made first."""
    document = app.openapi()
    schemes = {Roles(office=True): "token", Roles(reader=True): "read_token"}
    document["components"]["securitySchemes"] = {
        name: {"type": "http", "scheme": "bearer"} for name in schemes.values()
    }
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            need = needed(method, path)
            operation["description"] += f"\n\n{_CALLERS[need]}"
            if need:
                operation["security"] = [
                    {name: []} for roles, name in schemes.items() if roles.meet(need)
                ]
